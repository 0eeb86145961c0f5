//! `suitesmith observe` on C files and on classes.

mod campaigns;

use serde_json::Value;

use crate::support::{Sandbox, assert_contains};

fn ranking(sandbox: &Sandbox, arguments: &[&str]) -> Vec<Value> {
    let ran = sandbox.run(&[&["observe", "--format", "json"], arguments].concat(), 0);
    serde_json::from_str(&ran.stdout).unwrap()
}

fn names(ranking: &[Value]) -> Vec<&str> {
    let mut names: Vec<_> = ranking.iter().map(|it| it["variable"].as_str().unwrap()).collect();
    names.sort_unstable();
    names
}

#[test]
fn c_files_are_ranked_together_with_their_flags_positions_and_source() {
    let sandbox = Sandbox::new(&[
        ("é dir/shared.h", "static inline int same(int value) { return value; }\r\n"),
        (
            "a.c",
            "\u{feff}#include \"shared.h\"\r\nint add(int x, int y) {\r\n\tint sum = x + y * SCALE;\r\n\treturn sum;\r\n}\r\n",
        ),
        ("b.c", "#include \"shared.h\"\nint add(int, int);\nvoid f(void) { int total = add(1, 2); }\n"),
    ]);
    let arguments = ["a.c", "b.c", "--", "-Ié dir", "-DSCALE=2"];
    let ranked = ranking(&sandbox, &arguments);
    assert_eq!(names(&ranked), ["sum", "total", "value", "x", "y"]);
    let best = serde_json::json!({"variable": "sum", "function": "add", "file": "a.c", "line": 3, "occurrence": 1,
        "source": "int sum = x + y * SCALE;", "score": 3.0});
    assert_eq!(ranked[0], best);
    let text = sandbox.run(&[&["observe", "--top", "1"], &arguments[..]].concat(), 0).stdout;
    assert_eq!(text, "1.    3.000  sum in add, a.c:3\n               int sum = x + y * SCALE;\n");
}

#[test]
fn the_factorial_in_java_has_the_scores_of_a_calculation_by_hand() {
    let sandbox = Sandbox::new(&[("Factorial.java", include_str!("Factorial.java"))]);
    let ranked = ranking(&sandbox, &["Factorial.java", "--alpha", "0.5", "--top", "2"]);
    let scores: Vec<_> =
        ranked.iter().map(|it| (it["line"].as_u64().unwrap(), it["score"].as_f64().unwrap())).collect();
    assert_eq!(scores, [(25, 3.15625), (8, 1.90625)]);
    assert_eq!(ranked[0]["source"], "int result = num1 * num2;");
    assert_eq!(ranked[0]["function"], "Factorial.multiply(int, int)");
}

#[test]
fn a_virtual_call_goes_only_to_the_allocations_that_reach_it() {
    let sandbox = Sandbox::new(&[("Shapes.java", include_str!("Shapes.java"))]);
    let of = |arguments: &[&str]| ranking(&sandbox, &[&["Shapes.java", "--top", "99"], arguments].concat());
    assert_eq!(
        names(&of(&[])),
        ["area", "circle", "listed", "never", "operand", "ownVariable", "shown", "square"]
    );
    // The hierarchy, the set of allocated classes, and one field for all boxes would each keep `circle`.
    let cut = of(&["--entry", "*Test"]);
    assert_eq!(names(&cut), ["area", "square"]);
    assert_eq!((&cut[0]["variable"], &cut[0]["score"]), (&"area".into(), &2.0.into()));
    assert_eq!(names(&of(&["--entry", "Shapes#library"])), ["circle", "listed", "operand", "shown"]);
}

#[test]
fn unusable_arguments_say_what_is_wrong() {
    let sandbox = Sandbox::new(&[
        ("a.c", "int main(void) { return 0; }"),
        ("broken.c", "int f( {"),
        ("a.py", ""),
        ("a.jar", "not a jar"),
        ("A.class", "not a class"),
        ("empty/notes", ""),
        ("exec.toml", "[grammar]\nfiles = ['g']\n[subject]\nadapter = 'exec'\ncommand = ['true']"),
    ]);
    for (arguments, status, message) in [
        (&["missing.c"][..], 2, "cannot read missing.c"),
        (&["a.py"], 2, "a.py cannot be observed"),
        (&["a.c", "a.jar"], 2, "not all of one language"),
        (&["a.c", "--alpha", "nan"], 2, "from 0 to 1"),
        (&["a.c", "--entry", "mian"], 2, "did you mean `main`?"),
        (&["broken.c"], 3, "broken.c:1"),
        (&["a.jar"], 2, "neither a folder nor a jar"),
        (&["A.class"], 2, "A.class is damaged"),
        (&["empty"], 2, "there is no class in"),
        (&["exec.toml"], 2, "the `exec` adapter cannot observe variables"),
    ] {
        assert_contains(&sandbox.run(&[&["observe"], arguments].concat(), status).stderr, message);
    }
}
