//! Each cause is listed once, hides no other, and can be set aside.

use std::collections::BTreeSet;

use super::{CALCULATOR, EVALUATOR, NUMBER, ONLY_BRANCHES, inputs, project, run};
use crate::support::{Sandbox, assert_contains};

const COMMANDS: &str = r#"cmds ::= cmd | cmd ";" cmds ; cmd ::= "pop" | "put " 0..9 | "div " 0..9 ;"#;

const LISTS: &str = r#"
list ::= "[" (item ("," item)*)? "]" ;
item ::= NUMBER | list | "{" (NUMBER ":" item)? "}" | "(" item ")" ;
token NUMBER ::= [0-9]+ ;
skip SPACE ::= [ \n]+ ;
"#;

const REFERENCE: &str =
    "reference={adapter = 'python', entry = 'harness.py:right', rejects = ['ValueError']}";

#[track_caller]
fn failures(sandbox: &Sandbox, more: &[&str]) -> BTreeSet<String> {
    run(sandbox, "out", &[&["--overwrite", "--set", ONLY_BRANCHES], more].concat(), 1);
    let all = inputs(sandbox, "out", "failures");
    assert_eq!(all.len(), BTreeSet::from_iter(&all).len());
    all.into_iter().collect()
}

fn set<const N: usize>(inputs: [&str; N]) -> BTreeSet<String> {
    inputs.map(String::from).into()
}

fn reduced(sandbox: &Sandbox, input: &str) -> String {
    sandbox.write("input.txt", input);
    let ran = sandbox.run(&["reduce", "campaign.toml", "input.txt", "--set", REFERENCE], 1);
    assert!(!ran.stderr.contains("not fully reduced"), "{}", ran.stderr);
    ran.stdout
}

#[test]
fn crashes_in_one_helper_are_told_apart_by_their_messages_or_else_by_their_callers() {
    let harness = r#"
def check(ok, why):
    if not ok:
        raise AssertionError(why)

def run(text):
    depth = 0
    for command in text.split(";"):
        if command == "pop":
            check(depth > 0, "the stack is empty")
        elif command.startswith("div"):
            check(command != "div 0", f"cannot divide the {depth} in {text!r}")
        depth += command.startswith("put")
"#;
    let silent = harness.replace("AssertionError(why)", "AssertionError()");
    for harness in [harness, &silent] {
        assert_eq!(
            failures(&project(COMMANDS, harness), &["--set", "search.outside=0"]),
            set(["div 0", "pop"])
        );
    }
}

#[test]
fn one_assert_of_a_harness_has_as_many_causes_as_the_subject_has_faults() {
    let sandbox = project(COMMANDS, "import printer\ndef run(text):\n    assert printer.show(text) == text");
    let printer = r#"
def one(command):
    if command == "pop":
        return "Pop"
    if command.startswith("div"):
        return command.replace(" 7", " 8")
    return command

def show(text):
    return ";".join(map(one, text.split(";")))
"#;
    sandbox.write("printer.py", printer);
    let more = ["--set", "subject.instrument=['printer']", "--set", "search.outside=0"];
    assert_eq!(failures(&sandbox, &more), set(["div 7", "pop"]));
}

#[test]
fn a_wrong_value_does_not_swallow_a_wrong_acceptance() {
    let grammar = r#"day ::= "2023-02-" 01..31 @@ (if (le #1 28) #1 (reject)) ;"#;
    let sandbox = project(
        grammar,
        "def run(text):\n    day = int(text[-2:])\n    return [day] if day <= 28 else day - 28",
    );
    assert_eq!(failures(&sandbox, &["--set", "search.outside=0"]), set(["2023-02-01", "2023-02-29"]));
    let counts = sandbox.jsonl("out/failures.jsonl").into_iter().map(|it| it["count"].as_u64().unwrap());
    assert_eq!(BTreeSet::from_iter(counts), [3, 28].into());
}

#[test]
fn a_fault_that_shows_in_many_places_is_one_cause_and_its_pattern_names_what_may_vary() {
    let harness = "right = lambda text: text.replace(' ', '')\nrun = lambda text: right(text).replace(':[]', ':[ ]').replace('{}', '{ }')";
    let sandbox = project(LISTS, harness);
    let more = ["--set", REFERENCE, "--set", "search.outside=0", "--set", "budget.executions=1500"];
    assert_eq!(failures(&sandbox, &more), set(["[{0:[]}]", "[{}]"]));
    let patterns =
        sandbox.jsonl("out/failures.jsonl").into_iter().map(|it| it["pattern"].as_str().unwrap().to_owned());
    assert_eq!(BTreeSet::from_iter(patterns), set(["[{N:[]}]", "[{}]"]));

    sandbox.write("harness.py", "right = lambda text: 1\nrun = lambda text: 1 + ('(' in text)");
    sandbox.write("input.grammar", LISTS.replace("item ::= NUMBER", "item ::= 'x' | NUMBER"));
    failures(&sandbox, &more);
    assert_eq!(sandbox.jsonl("out/failures.jsonl")[0]["pattern"], "[(<item>)]");
}

#[test]
fn a_fault_that_only_shows_beside_a_frequent_one_is_found_once_that_is_taken_out() {
    let grammar = r#"s ::= ("+" @1000 | "-" @0.00001) 0..9 "," ("a" | "b" | "c") ;"#;
    let sandbox =
        project(grammar, "right = lambda text: 0\nrun = lambda text: int('+' in text or 'c' in text)");
    let more = ["--set", REFERENCE, "--set", "search.algorithm=rnd", "--set", "budget.executions=30"];
    assert_eq!(failures(&sandbox, &more), set(["+0,a", "-0,c"]));
    // Every input of the search failed, and the suite has what was left of them.
    assert!(inputs(&sandbox, "out", "suite").iter().any(|input| input.starts_with('-')));
}

#[test]
fn reduction_takes_out_any_element_shrinks_layout_and_keeps_to_its_cause() {
    let harness = r#"
def right(text):
    return 0

def run(text):
    if "  " in text:
        raise KeyError
    return int("77" in text or text == "[]")
"#;
    let sandbox = project(LISTS, harness);
    assert_eq!(reduced(&sandbox, "[1, {}, (5), 3477, 6]"), "[77]");
    let indented = format!("[\n{}  1\n]", "  {1: [\n    2,\n    (3)\n  ]},\n".repeat(200));
    assert_eq!(reduced(&sandbox, &indented), "[  ]");
}

#[test]
fn damaged_inputs_of_one_cause_end_as_one_short_text() {
    let harness = r#"
import json
def right(text):
    if set(text) - set("[],0123456789") or not text.startswith("["):
        raise ValueError
    return len(json.loads(text)) * 0
run = lambda text: right(text.replace(",]", "]"))
"#;
    let sandbox = project(r#"list ::= "[" item ("," item)* "]" ; item ::= 0..99 | list ;"#, harness);
    assert_eq!(reduced(&sandbox, "[1,2,3,[4,5],[[[6,7,]]],8,9]"), "[,]");
    let more =
        ["--set", REFERENCE, "--set", "search.outside=1.0", "--set", "budget.executions=8000", "--seed", "3"];
    assert_eq!(failures(&sandbox, &more), set(["[,]"]));
}

#[test]
fn a_reduction_that_ran_out_of_time_says_so() {
    let sandbox =
        project(NUMBER, "import time\ndef run(text):\n    time.sleep(0.4)\n    return 1 // (int(text) < 5)");
    sandbox.write("input.txt", "987654");
    let ran =
        sandbox.run(&["reduce", "campaign.toml", "input.txt", "-j1", "--set", "budget.closing=1500ms"], 1);
    assert_contains(&ran.stderr, "not fully reduced");
}

#[test]
fn the_limit_of_the_list_is_named_and_the_rest_is_counted() {
    let harness = "def run(text):\n    raise type('E' + text, (Exception,), {})()";
    let sandbox = project("n ::= 1..1010 ;", harness);
    let more =
        ["--set", "budget.executions=2000", "--set", "search.algorithm=rnd", "--set", "budget.closing=0s"];
    let ran = run(&sandbox, "out", &more, 1);
    let executions = sandbox.json("out/summary.json")["executions"].as_u64().unwrap();
    assert_contains(
        &ran.stderr,
        &format!("full at 1,000 causes, and leaves out {} failing", executions - 1000),
    );
    assert_contains(&ran.stdout, "and 990 more");
}

#[test]
fn a_known_cause_is_counted_apart_hides_no_other_and_is_pointed_out_once_it_is_mended() {
    let plus = EVALUATOR.replace("value += term(tokens)", "value += term(tokens) + 1");
    let sandbox = project(CALCULATOR, &plus);
    let report = run(&sandbox, "out", &["--set", ONLY_BRANCHES], 1).stdout;
    let pasted =
        Vec::from_iter(report.lines().skip_while(|line| line.trim() != "[[known]]").take(3)).join("\n");
    let campaign = sandbox.read("campaign.toml");
    sandbox.write("campaign.toml", format!("{campaign}\n{}", pasted.replace(r#""""#, r#""Mended in 2.0""#)));

    for command in [&["update", "out"][..], &["run", "campaign.toml", "--out", "again", "--seed", "2"]] {
        let ran = sandbox.run(command, 0);
        assert_contains(&ran.stdout, "Mended in 2.0");
        assert_contains(&ran.stdout, "failures: 0, and 1 known");
    }
    let known = &sandbox.jsonl("again/failures.jsonl")[0];
    assert!(
        known["known"] == true
            && known["count"].as_u64() > Some(10)
            && sandbox.json("again/summary.json")["failures"] == 0
    );
    assert_eq!(sandbox.jsonl("out/failures.jsonl")[0]["known"], true);

    sandbox.write("harness.py", plus.replace("value *= factor", "value *= -factor"));
    assert_eq!(failures(&sandbox, &["--set", "budget.failures=1"]), set(["1 * 1", "1 + 1"]));
    sandbox.write("harness.py", EVALUATOR);
    sandbox.write("known.txt", "2 + 2\n");
    sandbox.write("campaign.toml", format!("{campaign}\n[[known]]\nfile = 'known.txt'"));
    assert_contains(&run(&sandbox, "mended", &[], 0).stderr, "can no longer be seen: known.txt");
}

#[test]
fn a_wrong_known_table_is_named() {
    for (table, cause) in [
        ("[known]\ninput = '1'", "[[known]]"),
        ("[[known]]\nreason = 'why'", "exactly one of"),
        ("[[known]]\ninput = '1'\n[[known]]\ninptu = '1'", "number 2"),
        ("[[known]]\nhex = '+f'", "hexadecimal"),
        ("[[known]]\nfile = 'gone.txt'", "gone.txt"),
    ] {
        let sandbox = project(CALCULATOR, EVALUATOR);
        sandbox.write("campaign.toml", format!("{}\n{table}", sandbox.read("campaign.toml")));
        assert_contains(&run(&sandbox, "out", &[], 2).stderr, cause);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn a_stack_overflow_is_reduced_in_few_runs() {
    let harness = "def run(text):\n    open(__file__ + '.runs', 'a').write('.')\n    if len(text) >= 300:\n        raise RecursionError\n    return 0";
    let sandbox = project("s ::= [a-z]+ ;", harness);
    sandbox.write("input.txt", "abcdefghijklmnopqrstuvwxyz".repeat(20));
    let ran = sandbox.run(&["reduce", "campaign.toml", "input.txt"], 1);
    assert_contains(&ran.stderr, "not fully reduced");
    assert!((300..400).contains(&ran.stdout.len()), "{}", ran.stdout);
    assert!(sandbox.read("harness.py.runs").len() < 700);
}

const SHAPES: &str =
    r#"s ::= shape ("," shape)* ; shape ::= ("dot" | "line" | "box" | "ring" | "star") 0..9 "!"? ;"#;

/// `FAULT` is true in `run` alone.
const DRAWING: &str = r#"
def size(name, number):
    if name == "line":
        return number
    if name == "box":
        return side(number) * side(number)
    if name == "ring":
        return 3 // side(number)
    if name == "star":
        return number + 5 + FAULT
    return 1

def side(number):
    if number > 6:
        return 0 if FAULT else 6
    return number + 1

def draw(text, fault):
    global FAULT
    FAULT = fault
    return [size(it.rstrip("!")[:-1], int(it.rstrip("!")[-1])) for it in text.split(",")]

right = lambda text: draw(text, False)
run = lambda text: draw(text, True)
"#;

#[test]
fn a_crash_and_a_wrong_result_of_one_fault_are_one_report_that_names_both() {
    let sandbox = project(SHAPES, DRAWING);
    assert_eq!(
        failures(&sandbox, &["--set", REFERENCE, "--set", "search.outside=0"]),
        set(["ring7", "star0"])
    );
    let crash = sandbox.jsonl("out/failures.jsonl").into_iter().find(|it| it["kind"] == "crash").unwrap();
    assert_eq!(crash["also"], serde_json::json!(["box7"]));
}

#[test]
fn a_rejection_whose_message_cannot_be_made_is_a_crash() {
    let harness = r#"
class Bad(ValueError):
    def __str__(self):
        return "%s" % ()

def run(text):
    if text == "pop":
        raise Bad
"#;
    let sandbox = project(COMMANDS, harness);
    assert_eq!(failures(&sandbox, &["--set", "subject.rejects=['ValueError']"]), set(["pop"]));
    assert_contains(sandbox.jsonl("out/failures.jsonl")[0]["actual"].as_str().unwrap(), "TypeError");
}
