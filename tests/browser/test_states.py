"""Reports of runs that are unfinished, cut short or moved, and the page of an experiment."""

import json
import re
import signal
import subprocess

import pytest
from page import records, suitesmith

MARKUP = "</script><!--<script><img src=x onerror=console.error(1)>"

HARNESS = """
def run(text):
    if text.endswith("!"):
        raise KeyError(text)
    if len(text) == 1000:  # </script>
        return None
    return "odd" if text[-1] in "13579" else "even"
"""

CAMPAIGN = """
[grammar]
files = ["input.grammar"]

[subject]
adapter = "python"
entry = "harness.py:run"

[budget]
executions = 20
"""

STUDY = """
campaigns = ["campaign.toml", { file = "campaign.toml", name = "again" }]
repetitions = 2
set = { "budget.verify" = false }

[[arm]]
name = "one"
set = { "budget.executions" = 1 }

[[arm]]
name = "twenty"

[[arm]]
name = "unready"
set = { "subject.prepare" = "false" }
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "harness.py").write_text(HARNESS)
    (tmp_path / "campaign.toml").write_text(CAMPAIGN)
    (tmp_path / "input.grammar").write_text("s ::= 0..1000000000 ;")
    return tmp_path


def report(folder):
    return (folder / "out/report.html").as_uri()


def test_markup_in_inputs_stays_text(browse, folder):
    (folder / "input.grammar").write_text(f's ::= "{MARKUP}" ("!" | "?") ;')
    suitesmith(folder, "run", "campaign.toml", "--out", "out", "--set", "search.algorithm=rnd", status=1)
    page = browse(report(folder))
    for view, text in [("Failures", f"{MARKUP}!"), ("Suite", f"{MARKUP}?"), ("Misses", MARKUP)]:
        page.click(view)
        assert text in page.text() and not page.driver.find_elements("tag name", "img")
    assert ["len(text) == 1000 is true", str(1000 - len(MARKUP) - 1)] in [row[1:4:2] for row in page.rows()]


def test_a_failure_shows_the_other_inputs_of_its_cause(browse, folder):
    (folder / "input.grammar").write_text('s ::= "a" ("!" | "?") ;')
    suitesmith(folder, "run", "campaign.toml", "--out", "out", "--set", "search.algorithm=rnd", status=1)
    page = browse(report(folder))
    page.click("Failures")
    assert "fail in other ways" not in page.text()
    stored = folder / "out/failures.jsonl"
    stored.write_text(json.dumps({**json.loads(stored.read_text()), "also": ["b!", MARKUP]}) + "\n")
    suitesmith(folder, "report", "out")
    page.open(report(folder))
    page.click("Failures")
    assert f"probably for this cause too\nb!\n{MARKUP}\n" in page.text()


def test_a_run_in_progress_says_so(browse, folder):
    settings = ["budget.executions=1e12", "budget.time=10m", "checkpoint.interval=1s", "search.outside=0"]
    command = ["suitesmith", "run", "campaign.toml", "--out", "out", "--jobs", "1"]
    with subprocess.Popen([*command, *(f"--set={it}" for it in settings)], cwd=folder) as running:
        try:
            page = browse("about:blank")
            page.until((folder / "out/report.html").exists)
            running.send_signal(signal.SIGSTOP)
            page.open(report(folder))
        finally:
            running.kill()
    assert "not ended yet" in page.text() and "Faults are planted when the search ends" in page.text()
    for view in ["Failures", "Weak places", "Misses", "Suite", "Grammar", "Source"]:
        page.click(view)
    page.click("Next open branch")
    assert "open, at distance" in page.text("aside")


def test_a_closing_phase_that_was_cut_short_and_a_missing_source_are_told(browse, folder):
    suitesmith(folder, "run", "campaign.toml", "--out", "out", "--set", "budget.closing=0")
    (folder / "harness.py").unlink()
    suitesmith(folder, "report", "out")
    page = browse(report(folder))
    assert "Warning: the closing phase was cut short" in page.text()
    assert "Faults noticed, at least" in page.text()
    assert "No input crashed or hung. No result was checked." in page.text()
    page.click("Misses")
    page.type("1000")
    page.click("harness.py:5")
    assert "The source is not at hand" in page.text()
    assert records(folder / "out", "suite")[0]["name"] in page.find("aside").get_attribute("textContent")


def test_checked_results_are_counted(browse, folder):
    (folder / "input.grammar").write_text('s ::= "1" @@ "odd" | "2" @@ "even" ;')
    suitesmith(folder, "run", "campaign.toml", "--out", "out", "--set", "search.algorithm=rnd")
    page = browse(report(folder))
    assert "none of 2 checked results was wrong" in page.text()
    assert "2 with an independent result" in page.text()


def test_an_experiment_puts_its_leader_first_and_follows_dark_mode(browse, folder):
    (folder / "study.toml").write_text(STUDY)
    suitesmith(folder, "experiment", "study.toml", "--out", "out", status=3)
    page = browse(report(folder))
    assert len(re.findall(r"twenty covers \d+ branches against \d+ for one \(\+[\d.]+%\)", page.text())) == 2
    assert "unready" in page.text("details")
    assert page.text(".plots + details tr + tr td") == "twenty"

    def ink(scheme):
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
        return sum(map(int, re.findall(r"\d+", page.find(".plots text").value_of_css_property("fill"))))

    assert ink("light") < 384 < ink("dark")
