//! What a test asserts beyond its oracle, and what is said when that is little.

use serde_json::json;

use super::{NUMBER, project, run};
use crate::support::{Sandbox, assert_contains};

const BRANCHES: [&str; 2] = ["--set", r#"suite.goals=["branches"]"#];

const REFUSING: &str = "
def run(text):
    if int(text) % 2:
        raise ValueError('odd')
    return int(text)";

fn rejection(sandbox: &Sandbox, out: &str) -> serde_json::Value {
    let tests = sandbox.jsonl(&format!("{out}/suite.jsonl"));
    let oracles = tests.iter().map(|test| test["oracle"].clone());
    oracles.into_iter().find(|oracle| oracle["expected"] == json!({"$rejected": true})).unwrap()
}

#[test]
fn a_rejection_asserts_its_class_and_its_message() {
    let sandbox = project(NUMBER, REFUSING);
    run(&sandbox, "out", &BRANCHES, 0);
    let oracle = rejection(&sandbox, "out");
    assert_eq!((&oracle["class"], &oracle["message"]), (&json!("ValueError"), &json!("odd")));
    let replay = |level: &str, status| {
        sandbox.run(&["replay", "out", "--set", &format!("oracle.rejections={level}")], status)
    };

    sandbox.write("harness.py", REFUSING.replace("'odd'", "'uneven'"));
    assert_contains(
        &replay("message", 1).stdout,
        "-rejected (ValueError: odd)\n+rejected (ValueError: uneven)",
    );
    replay("class", 0);
    sandbox.write("harness.py", REFUSING.replace("ValueError", "UnicodeError"));
    replay("class", 1);
    replay("any", 0);
    sandbox.run(&["replay", "out", "--accept"], 0);
    assert_eq!(rejection(&sandbox, "out")["class"], "UnicodeError");

    run(&sandbox, "loose", &[&BRANCHES[..], &["--set", "oracle.rejections=class"]].concat(), 0);
    assert_eq!(rejection(&sandbox, "loose").get("message"), None);
}

#[test]
fn a_message_that_varies_is_left_out_and_its_class_stays() {
    let sandbox = project(NUMBER, &REFUSING.replace("'odd'", "__import__('os').getpid()"));
    run(&sandbox, "out", &[], 0);
    let oracle = rejection(&sandbox, "out");
    assert_eq!((&oracle["class"], oracle.get("message")), (&json!("ValueError"), None));
    sandbox.run(&["replay", "out"], 0);
}

#[test]
fn a_grammar_that_only_says_accept_or_reject_has_the_rest_recorded() {
    let harness =
        "def run(text):\n    if text == 'b':\n        raise ValueError('no a')\n    return len(text)";
    let sandbox = project("s ::= 'a'+ @@ (accept) | 'b' @@ (reject) ;", harness);
    run(&sandbox, "out", &BRANCHES, 0);
    let oracles = Vec::from_iter(sandbox.jsonl("out/suite.jsonl").iter().map(|test| test["oracle"].clone()));
    let accepted =
        json!({"kind": "denotational", "expected": {"$accepted": true}, "printed": false, "recorded": 1});
    assert!(oracles.contains(&accepted), "{oracles:?}");

    sandbox.write("harness.py", harness.replace("len(text)", "0").replace("no a", "a b"));
    assert_eq!(sandbox.run(&["replay", "out"], 1).stdout.matches("(recorded)").count(), 2);
    sandbox.run(&["replay", "out", "--accept"], 0);
    assert!(sandbox.jsonl("out/suite.jsonl").iter().all(|test| test["oracle"]["kind"] == "denotational"));
    // What the grammar says is never accepted away.
    sandbox.write("harness.py", "def run(text):\n    return 0");
    assert_contains(&sandbox.run(&["replay", "out", "--accept"], 1).stdout, "(denotational)");
}

#[test]
fn tests_that_assert_no_result_are_counted_by_every_command() {
    for (result, cause) in [("None", "gives no result"), ("[text, next(calls)]", "vary from run to run")] {
        let harness = format!(
            "import itertools\ncalls = itertools.count()\ndef run(text):\n    if int(text) % 2:\n        pass\n    return {result}"
        );
        let sandbox = project(NUMBER, &harness);
        assert_contains(&sandbox.run(&["check", "campaign.toml"], 0).stderr, cause);
        let said = run(&sandbox, "out", &BRANCHES, 0).stderr;
        let exported = sandbox.run(&["export", "out", "--format", "pytest", "--out", "tests"], 0).stderr;
        let summary = sandbox.json("out/summary.json");
        assert_eq!(summary["tests_without_result"], 2);
        for warning in [&said, &exported, summary["warnings"][0].as_str().unwrap()] {
            assert_contains(warning, "2 of 2 tests assert nothing");
            assert_contains(warning, cause);
        }
    }
}

#[test]
fn a_run_in_which_no_input_is_accepted_says_so() {
    let sandbox = project(NUMBER, "def run(text):\n    raise ValueError('no such module')");
    assert_contains(&run(&sandbox, "out", &BRANCHES, 0).stderr, "the subject accepted no input");
    assert_contains(&sandbox.json("out/summary.json")["warnings"].to_string(), "accepted no input");
}
