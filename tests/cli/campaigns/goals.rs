//! Mutants and the grammar as goals, and `score`.

use serde_json::Value;

use super::{CALCULATOR, EVALUATOR, NUMBER, inputs, project, run};
use crate::support::{Sandbox, assert_contains};

fn goals(names: &str) -> String {
    format!("suite.goals={:?}", Vec::from_iter(names.split(' ')))
}

fn score(sandbox: &Sandbox, out: &str) -> Value {
    serde_json::from_str(&sandbox.run(&["score", out, "--format", "json"], 0).stdout).unwrap()
}

/// Whether the suite fails once the harness is changed so.
fn notices(sandbox: &Sandbox, out: &str, right: &str, wrong: &str) -> bool {
    let harness = sandbox.read("harness.py");
    assert_contains(&harness, right);
    sandbox.write("harness.py", harness.replace(right, wrong));
    let status = crate::support::finish(&mut sandbox.command(&["replay", out])).status;
    sandbox.write("harness.py", harness);
    assert!(status < 2);
    status == 1
}

#[test]
fn faults_that_no_branch_shows_are_noticed() {
    let harness = "
FEES = {'a': 3, 'b': 5, 'c': 7}
def run(text):
    amount = int(text[1:])
    return FEES.get(text[0], 0) + (amount > 731529) + 2 * (amount * 3 <= 60021)";
    let sandbox = project("s ::= [a-c] [1-9] [0-9]* ;", harness);
    let faults =
        [("'b': 5", "'b': 6"), ("'c': 7", "'c': 8"), ("> 731529", ">= 731529"), ("<= 60021", "< 60021")];
    let noticed = |out: &str, more: &[&str]| {
        run(&sandbox, out, &[more, &["--set", "budget.executions=5000"]].concat(), 0);
        faults.iter().filter(|(right, wrong)| notices(&sandbox, out, right, wrong)).count()
    };
    assert_eq!(noticed("all", &["--set", &goals("branches mutants")]), 4);
    assert!(noticed("small", &["--set", &goals("branches")]) < 3);
    assert!(sandbox.json("all/summary.json")["stages"]["survivors"]["executions"].as_u64() > Some(0));
}

#[test]
fn a_run_and_score_agree_and_score_names_what_survives() {
    let harness = "
def run(text):
    unused = 17
    return int(text) * 2";
    let sandbox = project(NUMBER, harness);
    let said = run(&sandbox, "out", &[], 0).stdout;
    let (summary, score) = (sandbox.json("out/summary.json"), score(&sandbox, "out"));
    assert_eq!(
        (&summary["mutants_total"], &summary["mutants_killed"]),
        (&score["mutants"], &score["killed"])
    );
    assert_contains(&said, &format!("mutants:  {} of {} killed", score["killed"], score["mutants"]));
    let survivors = score["survivors"].as_array().unwrap();
    assert!(score["killed"].as_u64() > Some(1) && !survivors.is_empty());
    assert!(survivors.iter().all(|it| it["file"] == "harness.py" && it["line"] == 3), "{survivors:?}");
    assert_contains(&sandbox.run(&["score", "out"], 0).stdout, "harness.py:3: `17` to `18`");

    sandbox.write("harness.py", harness.replace("* 2", "* 2 + 1"));
    assert_contains(&sandbox.run(&["score", "out"], 1).stderr, "fail with no mutant on");
}

#[test]
fn a_mutant_counts_only_where_the_test_would_fail() {
    let sandbox = project("s ::= 'x' ;", "def run(text):\n    raise ValueError('never')");
    let survives = |out: &str| {
        run(&sandbox, out, &["--set", &format!("oracle.rejections={out}")], 0);
        score(&sandbox, out)["survivors"].to_string().contains("'never'")
    };
    assert_eq!([survives("message"), survives("class")], [false, true]);
}

#[test]
fn every_choice_of_the_grammar_has_a_test_whose_result_depends_on_it() {
    // Only the last word counts, so a test that has a word elsewhere says nothing of it.
    let grammar = "s ::= word ' ' word ; word ::= {'one', 'two', 'three'} | 'n' 10..99 ;";
    let sandbox = project(grammar, "def run(text):\n    return text.split()[1]");
    run(&sandbox, "out", &["--set", &goals("branches grammar")], 0);
    let tests = inputs(&sandbox, "out", "suite");
    for word in ["one", "two", "three", "n10", "n99"] {
        assert!(tests.iter().any(|test| test.ends_with(&format!(" {word}"))), "{word}: {tests:?}");
    }
    // Two alternatives, five values, and both alternatives in both places, of which the first place shows nothing.
    let summary = sandbox.json("out/summary.json");
    assert_eq!((&summary["grammar_total"], &summary["grammar_covered"]), (&11.into(), &9.into()));
}

#[test]
fn max_tests_is_kept_and_what_it_costs_is_said() {
    let sandbox = project(
        "s ::= [a-j] ;",
        "TABLE = dict(a=1, b=2, c=3, d=4, e=5, f=6, g=7, h=8, i=9, j=10)\ndef run(text):\n    return TABLE[text]",
    );
    assert!(!run(&sandbox, "free", &[], 0).stderr.contains("the suite is full"));
    assert_eq!(sandbox.json("free/summary.json")["suite_size"], 10);
    assert_contains(
        &run(&sandbox, "few", &["--set", "suite.max_tests=4"], 0).stderr,
        "the suite is full at 4 tests",
    );
    assert_eq!(sandbox.json("few/summary.json")["suite_size"], 4);

    let sandbox = project(NUMBER, "def run(text):\n    return 1 if int(text) % 2 else 0");
    assert_contains(
        &run(&sandbox, "one", &["--set", "suite.max_tests=1"], 0).stderr,
        "the branches alone need 2 tests",
    );
    assert_eq!(sandbox.json("one/summary.json")["suite_size"], 1);
}

/// Few sentences have more than one letter, and no two sentences in a row are one.
const LETTERS: &str = "s ::= '[' items ']' ; items ::= item @8 | item ',' items ; item ::= [a-l] ;";
const LETTER_VALUES: &str = "import time
T = dict(a=1, b=2, c=3, d=4, e=5, f=6, g=7, h=8, i=9, j=10, k=11, l=12)
def run(text):
    return list(map(T.get, text))";

/// A figure of the summary after a short search of `LETTERS`: with no limit, and with three tests that are crossed
/// or only chosen.
fn free_crossed_and_chosen(harness: &str, names: &str, figure: &str) -> [u64; 3] {
    let sandbox = project(LETTERS, harness);
    [(500, 1), (3, 1), (3, 0)].map(|(most, rate)| {
        let out = format!("{most} {rate}");
        let own = [goals(names), format!("suite.max_tests={most}"), format!("search.rates.suites={rate}")];
        let short = ["search.algorithm=rnd", "derivation.strategy=uniform", "budget.executions=40"];
        let words = own.iter().map(String::as_str).chain(short).flat_map(|setting| ["--set", setting]);
        run(&sandbox, &out, &Vec::from_iter(words), 0);
        let summary = sandbox.json(&format!("{out}/summary.json"));
        assert!(summary["suite_size"].as_u64().unwrap() <= most);
        summary[figure].as_u64().unwrap()
    })
}

#[test]
fn tests_are_crossed_to_fit_more_branches_and_mutants_into_a_full_suite() {
    let branches = ('a'..='l').map(|c| format!("    if '{c}' in text:\n        found.append('{c}')\n"));
    let branches = format!("def run(text):\n    found = []\n{}    return found", String::from_iter(branches));
    for (harness, names, figure) in
        [(&*branches, "branches", "branches_covered"), (LETTER_VALUES, "mutants", "mutants_killed")]
    {
        let [free, crossed, chosen] = free_crossed_and_chosen(harness, names, figure);
        assert!(crossed == free && chosen < free, "{names}: {free} {crossed} {chosen}");
    }
}

#[test]
fn an_offspring_whose_result_differs_elsewhere_gives_way_to_its_parents() {
    // Only crossing makes a sentence of four letters.
    let harness = format!("{LETTER_VALUES} + [time.timezone] * len(text[8:9])");
    let [_, crossed, chosen] = free_crossed_and_chosen(&harness, "mutants", "mutants_killed");
    assert!(crossed >= chosen, "{crossed} {chosen}");
}

#[test]
fn the_published_algorithms_search_alike_whatever_the_goals() {
    let sandbox = project(CALCULATOR, EVALUATOR);
    for algorithm in ["rnd", "gp-paper"] {
        let figures = |names: &str| {
            let (out, algorithm) = (format!("{algorithm} {names}"), format!("search.algorithm={algorithm}"));
            run(
                &sandbox,
                &out,
                &["--set", &algorithm, "--set", &goals(names), "--set", "budget.executions=800"],
                0,
            );
            let summary = sandbox.json(&format!("{out}/summary.json"));
            (
                ["stages", "outcomes", "unique_share"].map(|key| summary[key].clone()),
                summary["mutants_killed"].clone(),
            )
        };
        let (plain, with_mutants) = (figures("branches"), figures("branches mutants"));
        assert_eq!(plain.0, with_mutants.0);
        assert!(plain.1 == 0 && with_mutants.1.as_u64() > Some(10));
    }
}

/// It doubles a number. Its mutant 0 gives another result for 7 alone, 1 ends the process, and 2 changes nothing.
const ADAPTER: &str = r#"
import json, sys
def send(**message):
    print(json.dumps(message), flush=True)
hello = json.loads(sys.stdin.readline())
mode = hello["config"]["options"]["mode"] if hello.get("mutants") else "none"
if mode == "broken":
    sys.exit("no mutants today")
goals = {"functions": [{"name": "double", "file": 0}]}
if mode != "none":
    goals = {"mutants": [{"file": 0, "line": line, "change": "c"} for line in (1, 2, 3)]}
send(type="ready", protocol=1, files=["double"], **goals)
for request in map(json.loads, sys.stdin):
    n = int(request["input"]) if request.get("input", "").isdigit() else 0
    if request["type"] == "try":
        if request["mutant"] == 1:
            sys.exit()
        send(outcome="nonsense" if mode == "garbled" else "returned", value=2 * n + (request["mutant"] == 0 and n == 7))
    elif request["type"] == "run":
        send(outcome="returned", value=2 * n, covered=[0] if mode == "none" else [0, 1, 2] if n == 7 else [1, 2])
"#;

#[test]
fn a_custom_adapter_may_have_mutants_and_works_without() {
    for (mode, killed, warning) in [
        ("good", 2, None),
        ("none", 0, Some("has no mutants of this subject")),
        ("broken", 0, Some("no mutants today")),
        ("garbled", 0, Some("mutants stopped answering")),
    ] {
        let campaign = format!(
            "grammar.files = ['g.grammar']\nbudget.executions = 10
            subject = {{ adapter = 'custom', command = ['python3', 'a.py'], timeout = '20s', options.mode = '{mode}' }}"
        );
        let sandbox =
            Sandbox::new(&[("campaign.toml", &campaign), ("g.grammar", "s ::= 0..9 ;"), ("a.py", ADAPTER)]);
        let said = run(&sandbox, "out", &[], 0).stderr;
        assert_eq!(sandbox.json("out/summary.json")["mutants_killed"], killed, "{mode}");
        assert!(
            warning.map_or(!said.contains("mutants"), |warning| said.contains(warning)),
            "{mode}: {said}"
        );
        assert_eq!(inputs(&sandbox, "out", "suite").contains(&"7".into()), mode == "good");
    }
}

#[test]
fn unusable_goals_are_refused() {
    let sandbox = project(NUMBER, "");
    for (set, said) in [
        (r#"suite.goals=["mutant"]"#, "did you mean `mutants`?"),
        ("suite.goals=[]", "names no goal"),
        ("suite.max_tests=0", "at least 1"),
        ("oracle.rejections=all", "`message`, `class`, `any`"),
    ] {
        assert_contains(&run(&sandbox, "out", &["--set", set], 2).stderr, said);
    }
}
