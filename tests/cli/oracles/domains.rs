//! Operations from Rhai scripts.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_contains};

fn sandbox(script: &str, term: &str) -> Sandbox {
    let grammar = format!("domain \"ops.rhai\" ;\ns ::= \"x\" @@ {term} ;\n");
    Sandbox::new(&[("sub/ops.rhai", script), ("sub/g.grammar", &grammar)])
}

/// The denotation, which is null where there is none, and the warnings.
#[track_caller]
fn denote(script: &str, term: &str) -> (Value, String) {
    let ran = sandbox(script, term).run(&["generate", "sub/g.grammar", "-n", "1", "--format", "jsonl"], 0);
    (serde_json::from_str::<Value>(&ran.stdout).unwrap()["expected"].take(), ran.stderr)
}

#[test]
fn a_script_beside_the_grammar_defines_and_replaces_operations() {
    let script = r#"
        const BONUS = 100;
        fn add(a, b) { a + b + global::BONUS }
        fn describe(items, options) { #{ last: items[-1], half: options.size / 2.0, initial: items[0][0], none: () } }
        fn tomorrow(day) { builtin("add", [day, builtin("duration", [1, "days"])]) }"#;
    let term = r#"(list (add 1 2) (describe (list "ab" true) (map "size" 3)) (tomorrow (date 2024 12 31)))"#;
    let described = json!({"last": true, "half": 1.5, "initial": "a", "none": null});
    assert_eq!(denote(script, term).0, json!([103, described, {"$date": "2025-01-01"}]));
}

#[test]
fn a_script_can_reject_and_can_be_undefined() {
    assert_eq!(denote("fn f() { try { reject() } catch { } 1 }", "(f)").0, json!({"$rejected": true}));
    assert_eq!(denote("fn f(n) { 1 / n }", "(try (f 0) 7)").0, json!(7));
    assert_eq!(denote("fn f() { unspecified() }", "(try (f) 7)").0, Value::Null);
}

#[test]
fn a_runaway_script_costs_only_its_denotation() {
    for body in ["loop { }", "f()", "let s = \"a\"; loop { s += s }", "let a = []; loop { a = [a] }"] {
        let (expected, warnings) = denote(&format!("fn f() {{ {body} }}"), "(f)");
        assert_eq!(expected, Value::Null);
        assert_contains(&warnings, "passed the limit");
    }
}

#[test]
fn a_script_reaches_no_clock_and_no_other_file() {
    for (body, cause) in [("timestamp()", "timestamp"), ("Fn(\"sleep\").call(1000)", "cannot sleep")] {
        assert_contains(&denote(&format!("fn f() {{ {body} }}"), "(f)").1, cause);
    }
    for body in ["import \"ops\" as other; 1", "eval(\"1\")"] {
        let ran = sandbox(&format!("fn f() {{ {body} }}"), "(f)").run(&["check", "sub/g.grammar"], 2);
        assert_contains(&ran.stderr, "ops.rhai:1:");
    }
}

#[test]
fn faults_in_a_domain_are_reported_where_they_are() {
    for (script, term, message) in [
        ("fn f() {\n  let = 1;\n}", "(f)", "ops.rhai:2:7"),
        ("fn f(a) { a }\nfn f(a, b) { a }", "(f)", "`f` takes 1 or 2 arguments, but is given 0"),
        ("private fn hidden() { 1 }", "(hidden)", "unknown operation `hidden`"),
    ] {
        assert_contains(&sandbox(script, term).run(&["check", "sub/g.grammar"], 2).stderr, message);
    }
    let missing = Sandbox::new(&[("g.grammar", "s ::= \"x\" ;\ndomain \"gone.rhai\" ;")]);
    assert_contains(&missing.run(&["check", "g.grammar"], 2).stderr, "g.grammar:2:");
    assert_contains(&denote("fn f() { throw \"oops\" }", "(f)").1, "oops");
    assert_contains(&denote("", "(add 1 \"a\")").1, "`add` cannot be applied to (int, string)");
}
