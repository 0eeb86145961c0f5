//! The subject's own names go into the places of a plain grammar.

use super::{ONLY_BRANCHES, project, run};

const CALLS: &str = r#"s ::= ID "." ID "(" ")" ; token ID ::= [a-z]+ ;"#;

/// Nothing compares a name, so there is no distance and no operand. Only a pair of names reaches a function.
const HARNESS: &str = r#"
def floor(): return 1
def ceil(): return 2
def sqrt(): return 3
def members(): return {"floor": floor, "ceil": ceil, "sqrt": sqrt}

MODULES = {"math": members}

def run(text):
    try:
        module, member = text[:-2].split(".")
        return MODULES[module]()[member]()
    except KeyError:
        raise ValueError
"#;

#[test]
fn a_module_is_paired_with_each_of_its_members() {
    let sandbox = project(CALLS, HARNESS);
    let entered = |rate: &str| {
        let settings =
            [ONLY_BRANCHES, "budget.executions=2000", "search.outside=0", "search.rates.constant=0", rate];
        run(&sandbox, rate, &settings.map(|it| ["--set", it]).concat(), 0);
        sandbox.json(&format!("{rate}/summary.json"))["functions_covered"].clone()
    };
    assert_eq!([entered("search.rates.names=1"), entered("search.rates.names=0")], [5, 1]);
}

#[test]
fn a_string_after_a_name_gets_the_names_that_are_listed_near_it() {
    let grammar = r#"s ::= ID "(" STRING ")" ; token ID ::= [a-z]+ ; token STRING ::= "'" [a-z]* "'" ;"#;
    let harness = r#"
def stop(): return 1
def step(): return 2
def collect(option): return {"stop": stop, "step": step}[option]()

FUNCTIONS = {"collect": collect}

def run(text):
    try:
        name, option = text[:-2].split("('")
        return FUNCTIONS[name](option)
    except KeyError:
        raise ValueError
"#;
    let sandbox = project(grammar, harness);
    let settings = [ONLY_BRANCHES, "budget.executions=1000", "search.outside=0", "search.rates.constant=0"];
    run(&sandbox, "out", &settings.map(|it| ["--set", it]).concat(), 0);
    let summary = sandbox.json("out/summary.json");
    assert!(
        summary["functions_covered"] == 4 && summary["stages"]["options"]["covered"].as_u64() > Some(0),
        "{summary}"
    );
}

#[test]
fn a_function_gets_the_kinds_of_argument_that_a_shared_check_wants() {
    let grammar = r#"s ::= ID "(" (e ("," e)*)? ")" ; token ID ::= [a-z]+ ;
        e ::= "0" | "{}" | "''" | "!" | "?" | "-" e | "(" e ")" | e "+" e | e "*" e | e "/" e | e "<" e | e ">" e | e "=" e ;"#;
    let harness = r#"
def moved(): return 1
def move(arguments): return {"{},0,''": moved}[arguments]()

FUNCTIONS = {"move": move}

def run(text):
    try:
        name, arguments = text[:-1].replace(" ", "").split("(", 1)
        return FUNCTIONS[name](arguments)
    except KeyError:
        raise ValueError
"#;
    let sandbox = project(grammar, harness);
    let entered = |rate: &str| {
        let settings =
            [ONLY_BRANCHES, "budget.executions=6000", "search.outside=0", "search.rates.operand=0", rate];
        run(&sandbox, rate, &settings.map(|it| ["--set", it]).concat(), 0);
        sandbox.json(&format!("{rate}/summary.json"))["functions_covered"].clone()
    };
    assert_eq!([entered("search.rates.arguments=3"), entered("search.rates.arguments=0")], [3, 2]);
}
