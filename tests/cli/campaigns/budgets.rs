//! When a campaign ends, and subjects that would keep it from ending.

use super::{
    CALCULATOR, EVALUATOR, NOTE_PID, NUMBER, ONLY_BRANCHES, assert_no_process_left, project, right_grouping,
    run,
};
use crate::support::assert_contains;

const ENDLESS: &str = "budget.executions=1e12";

#[test]
fn each_kind_of_budget_ends_the_search_and_is_named() {
    for (harness, set, ended, status) in [
        (EVALUATOR.to_owned(), "budget.coverage=100%", "coverage", 0),
        (EVALUATOR.to_owned(), "budget.stagnation=300ms", "stagnation", 0),
        (right_grouping(), "budget.failures=1", "failures", 1),
    ] {
        let sandbox = super::project_of_sentences(CALCULATOR, &harness);
        run(&sandbox, "out", &["--set", ENDLESS, "--set", set, "--set", ONLY_BRANCHES], status);
        let summary = sandbox.json("out/summary.json");
        assert_eq!((&summary["ended"], &summary["failures"]), (&ended.into(), &status.into()));
    }
}

#[test]
fn a_small_language_is_run_once_and_the_campaign_says_so() {
    let sandbox = project(r#"s ::= "a" | "b" | "c" @@ "c" ;"#, "def run(text):\n    return text");
    assert_contains(&run(&sandbox, "out", &[], 0).stdout, "no new input could be found");
    assert_eq!(sandbox.json("out/summary.json")["executions"], 3);
}

#[test]
fn a_subject_that_spins_does_not_outlast_the_time_budget() {
    let harness = format!("{NOTE_PID}\ndef run(text):\n    while text.endswith('7'):\n        pass");
    let sandbox = project(NUMBER, &harness);
    // With a limit of an hour for one input, only the budget can end this run.
    run(&sandbox, "out", &["--set", ENDLESS, "--set", "budget.time=2s", "--set", "subject.timeout=1h"], 0);
    assert_eq!(sandbox.json("out/summary.json")["ended"], "time");
    assert_no_process_left(&sandbox);
}

#[test]
fn a_hang_is_reported_although_the_time_ends_during_it() {
    let harness =
        "import time\ndef run(text):\n    time.sleep(60 * (text == 'b'))\ndef none(text):\n    pass";
    let sandbox = project(r#"s ::= [a-z] ;"#, harness);
    let settings = [ENDLESS, ONLY_BRANCHES, "budget.time=1s", "subject.timeout=1s", "search.outside=0"];
    let reference = "reference={adapter='python', entry='harness.py:none'}";
    let words = settings.into_iter().chain([reference]).flat_map(|setting| ["--set", setting]);
    run(&sandbox, "out", &words.collect::<Vec<_>>(), 1);
    assert_eq!(sandbox.json("out/summary.json")["ended"], "time");
    assert_eq!(sandbox.json("out/failures.jsonl")["kind"], "timeout");
}

#[test]
fn once_a_hang_is_known_only_a_counted_search_waits_for_the_others() {
    let harness = "import time\ndef run(text):\n    while int(text) % 400 == 399:\n        time.sleep(60)";
    let sandbox = project("s ::= 0..1999 ;", harness);
    let hangs = |out: &str, budget: &str| {
        let settings = [budget, ONLY_BRANCHES, "subject.timeout=200ms", "search.algorithm=rnd"];
        let words = Vec::from_iter(settings.into_iter().flat_map(|setting| ["--set", setting]));
        let said = run(&sandbox, out, &words, 1).stderr;
        assert_eq!(sandbox.json(&format!("{out}/summary.json"))["executions"], 2000);
        let count = sandbox.json(&format!("{out}/failures.jsonl"))["count"].as_u64().unwrap();
        (count, said.contains("once a hang was known, the search gave up on"))
    };
    assert_eq!(hangs("counted", "budget={executions=1e12}"), (5, false));
    assert!(matches!(hangs("timed", "budget={time='1h'}"), (1..5, true)));
}

#[test]
fn an_adapter_that_dies_and_then_stalls_loses_nothing() {
    let harness = format!(
        r#"
import itertools, os, time
def first_time(name):
    try:
        os.mkdir(os.path.join(os.path.dirname(__file__), name))
        return True
    except FileExistsError:
        return False
if os.path.exists(os.path.join(os.path.dirname(__file__), "died")) and first_time("stalled"):
    time.sleep(3600)
calls = itertools.count(1)
def run(text):
    import evaluator
    if next(calls) == 100 and first_time("died"):
        os.kill(os.getpid(), 9)
    return evaluator.run(text)
{NOTE_PID}"#
    );
    let sandbox = project(CALCULATOR, &harness);
    sandbox.write("evaluator.py", EVALUATOR);
    let more = ["--set", "subject.instrument=['evaluator']", "--set", "subject.start_timeout=4s"];
    run(&sandbox, "troubled", &more, 0);
    assert!(sandbox.path("stalled").exists());
    run(&sandbox, "calm", &more, 0);
    assert_eq!(sandbox.read("troubled/suite.jsonl"), sandbox.read("calm/suite.jsonl"));
    assert_eq!(sandbox.json("troubled/summary.json")["executions"], 300);
    assert_no_process_left(&sandbox);
}
