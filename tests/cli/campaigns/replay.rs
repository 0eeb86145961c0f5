//! Replaying a stored suite, and accepting what changed.

use super::{CALCULATOR, EVALUATOR, project, run};
use crate::support::{Sandbox, assert_contains, finish};

#[test]
fn a_denotation_is_never_accepted_away() {
    let sandbox = project(CALCULATOR, EVALUATOR);
    run(&sandbox, "out", &[], 0);
    let before = sandbox.read("out/suite.jsonl");
    sandbox.write("broken.py", EVALUATOR.replace("value += term(tokens)", "value += term(tokens) + 1"));
    let ran = sandbox.run(&["replay", "out", "--accept", "--set", "subject.entry=broken.py:run"], 1);
    assert_contains(&ran.stdout, "(denotational)");
    assert_eq!(sandbox.read("out/suite.jsonl"), before);
}

#[test]
fn a_changed_recording_shows_as_a_diff_and_in_junit_until_it_is_accepted() {
    let sandbox = project(r#"s ::= "<&\u{1}]]>" ;"#, "def run(text):\n    return 'old'");
    run(&sandbox, "out", &["--set", "budget.executions=1"], 0);
    sandbox.write("harness.py", "def run(text):\n    return 'newer'");
    let ran = sandbox.run(&["replay", "out", "--junit", "ci/results.xml"], 1);
    assert_contains(&ran.stdout, "-\"old\"\n+\"newer\"");
    assert_contains(&ran.stderr, "--accept");
    let read = "import sys, xml.etree.ElementTree as E; s = E.parse(sys.argv[1]).find('testsuite'); \
                print(s.get('tests'), s.get('failures'), s.find('testcase/failure').text)";
    let xml =
        finish(std::process::Command::new("python3").args(["-c", read]).arg(sandbox.path("ci/results.xml")));
    assert_contains(&xml.stdout, "1 1 input: <&\\u{1}]]>");

    sandbox.run(&["replay", "out", "--accept"], 0);
    assert_eq!(sandbox.jsonl("out/suite.jsonl")[0]["oracle"]["expected"], "newer");
    sandbox.write("harness.py", "def run(text):\n    return {}[text]");
    assert_contains(&sandbox.run(&["replay", "out", "--accept"], 1).stdout, "KeyError");
}

#[test]
fn a_run_finds_its_campaign_after_either_has_moved() {
    let sandbox = project(CALCULATOR, EVALUATOR);
    run(&sandbox, "out", &[], 0);
    let elsewhere = Sandbox::new(&[]);
    std::fs::rename(sandbox.path("out"), elsewhere.path("out")).unwrap();
    elsewhere.run(&["replay", "out"], 0);
    for name in ["campaign.toml", "harness.py"] {
        std::fs::rename(sandbox.path(name), elsewhere.path(name)).unwrap();
    }
    elsewhere.run(&["replay", "out"], 0);
}

#[test]
fn a_damaged_or_later_folder_is_refused_with_the_place() {
    let test = |format, file| {
        format!(r#"{{"format":{format},"file":"{file}","oracle":{{"kind":"recorded","expected":1}}}}"#)
    };
    for (index, cause) in [
        (test(2, "suite/a"), "suite.jsonl:1: the file has format 2"),
        (test(1, "suite/a") + "\n{\"file\":", "suite.jsonl:2: the file is damaged"),
        (test(1, "suite/gone"), "suite/gone"),
        (test(1, "../a"), "outside the folder"),
    ] {
        let sandbox = Sandbox::new(&[("out/suite.jsonl", &index), ("out/suite/a", "1")]);
        assert_contains(&sandbox.run(&["replay", "out"], 2).stderr, cause);
    }
    assert_contains(&Sandbox::new(&[]).run(&["report", "."], 2).stderr, "not a run's folder");
}
