//! What ends up in a suite.

use super::{CALCULATOR, EVALUATOR, NUMBER, inputs, project, run};
use crate::support::{Sandbox, assert_contains};

#[test]
fn one_seed_gives_one_suite_for_any_number_of_jobs() {
    let sandbox = project(CALCULATOR, EVALUATOR);
    let suite = |(out, jobs, seed)| {
        run(&sandbox, out, &["--jobs", jobs, "--seed", seed], 0);
        (
            sandbox.read(&format!("{out}/suite.jsonl")),
            sandbox.json(&format!("{out}/summary.json"))["outcomes"].clone(),
        )
    };
    let runs =
        [("a", "1", "1"), ("b", "2", "1"), ("c", "5", "1"), ("d", "1", "1"), ("e", "2", "1")].map(suite);
    assert!(runs.iter().all(|other| *other == runs[0]), "{runs:?}");
    assert_ne!(suite(("f", "1", "2")), runs[0]);
}

#[test]
fn a_right_calculator_gets_a_small_denotational_suite_that_covers_it() {
    let sandbox = project(CALCULATOR, EVALUATOR);
    let ran = run(&sandbox, "out", &[], 0);
    assert_contains(&ran.stderr, "branches (");
    let (summary, tests) = (sandbox.json("out/summary.json"), sandbox.jsonl("out/suite.jsonl"));
    assert_eq!(summary["executions"], 300);
    assert_eq!(summary["branches_covered"], summary["branches_total"]);
    assert_eq!(summary["suite_size"], tests.len());
    assert_eq!(std::fs::read_dir(sandbox.path("out/suite")).unwrap().count(), tests.len());
    assert!(tests.iter().all(|test| test["oracle"]["kind"] == "denotational"));
    // `(1 + 2 * 3) - 4` covers it all, so a few operators must do.
    let text = inputs(&sandbox, "out", "suite").concat();
    assert!(text.matches(['+', '-', '*', '(']).count() <= 6, "{text}");
    assert_eq!(sandbox.read("out/failures.jsonl"), "");
}

#[test]
fn a_result_that_holds_a_process_id_or_a_counter_is_not_expected() {
    let harness = "
import itertools, os
calls = itertools.count()
def run(text):
    call = next(calls)
    if int(text) % 3 == 0:
        return os.getpid()
    if int(text) % 3 == 1:
        return call
    return 'steady'";
    let sandbox = project(NUMBER, harness);
    run(&sandbox, "out", &[], 0);
    let tests = sandbox.jsonl("out/suite.jsonl");
    assert_eq!(tests.len(), 3);
    for (test, input) in tests.iter().zip(inputs(&sandbox, "out", "suite")) {
        let steady = input.parse::<u32>().is_ok_and(|number| number % 3 == 2);
        let expected = if steady { "steady".into() } else { serde_json::json!({"$accepted": true}) };
        assert_eq!((&test["oracle"]["kind"], &test["oracle"]["expected"]), (&"recorded".into(), &expected));
    }
    sandbox.run(&["replay", "out"], 0);
}

#[test]
fn a_branch_that_a_process_takes_only_once_stays_covered() {
    let harness = "
table = []
def run(text):
    if len(text) > 3:
        if not table:
            table.append(1)
    return len(text)";
    let sandbox = project(NUMBER, harness);
    run(&sandbox, "out", &[], 0);
    let summary = sandbox.json("out/summary.json");
    assert_eq!(summary["branches_covered"], summary["branches_total"]);
    let all = format!("{0} of {0} branches", summary["branches_total"]);
    assert_contains(&sandbox.run(&["replay", "out"], 0).stdout, &all);
}

#[test]
fn a_corpus_gives_the_first_tests() {
    let harness = "import zlib\ndef run(text):\n    if {zlib.crc32(b'271828'): 1}.get(zlib.crc32(text.encode())):\n        return 'e'";
    let sandbox = project(NUMBER, harness);
    sandbox.write("samples/e.txt", "271828");
    run(&sandbox, "out", &["--set", "derivation.corpus=samples", "--set", "budget.executions=20"], 0);
    assert!(inputs(&sandbox, "out", "suite").contains(&"271828".into()));
}

#[test]
fn a_branch_is_left_to_a_rejected_input_only_if_no_accepted_one_takes_it() {
    let harness = "
def run(text):
    value = 1 if int(text) % 2 else 2
    if int(text) < 900000:
        raise ValueError(text)
    return value";
    let sandbox = project(NUMBER, harness);
    run(&sandbox, "out", &["--set", "search.algorithm=rnd"], 0);
    let tests = sandbox.jsonl("out/suite.jsonl");
    let mut expected: Vec<_> = tests.iter().map(|test| test["oracle"]["expected"].to_string()).collect();
    expected.sort();
    assert_eq!(expected, ["1", "2", r#"{"$rejected":true}"#]);
}

#[test]
fn the_short_tests_of_a_large_suite_are_joined_if_they_print_the_same() {
    let suite = |ending: &str| {
        let conditions: String = (0..250).map(|n| format!(r#"if (n == {n}) puts("{n}");"#)).collect();
        let harness = format!(
            r#"#include <stdio.h>
            int LLVMFuzzerTestOneInput(const char *data, size_t size) {{
              for (int n = 0; size--; data++) if (*data != ';') n = 10 * n + *data - '0'; else {{ {conditions} n = 0; }}
              printf("%s", "{ending}");
              return 0;
            }}"#
        );
        let campaign = "grammar.files = ['input.grammar']\nsubject = { adapter = 'c', sources = ['h.c'] }
            search.algorithm = 'rnd'\nbudget.executions = 300";
        // Only the parser takes an alternative of weight 0, so the search cannot cover two numbers with one test.
        let grammar = "items ::= 0..249 ';' | 0..249 ';' items @0 ;";
        let sandbox =
            Sandbox::new(&[("campaign.toml", campaign), ("input.grammar", grammar), ("h.c", &harness)]);
        run(&sandbox, "out", &[], 0);
        assert_eq!(sandbox.json("out/summary.json")["branches_covered"], 2 * 252);
        sandbox.run(&["replay", "out"], 0);
        inputs(&sandbox, "out", "suite")
    };
    let joined = suite("");
    assert_eq!((joined.len(), joined.concat().matches(';').count()), (125, 250));
    assert_eq!(suite("the end").len(), 250);
}
