//! The sample programs, and what becomes of their tests.

use super::*;
use crate::support::{assert_contains, repository};

fn solved(name: &str, more: &[&str]) -> Sandbox {
    let source = std::fs::read_to_string(repository(&format!("samples/{name}.c"))).unwrap();
    let sandbox = Sandbox::new(&[("unit.c", &source)]);
    solve(&sandbox, more, 0);
    sandbox
}

/// marks.c takes too long without optimisation, and is left to scripts/measure/solve-benchmark.
#[test]
fn every_branch_of_the_samples_is_taken() {
    for name in ["expression_tree", "histogram", "lists", "meter", "pattern", "quicksort", "word_count"] {
        let sandbox = solved(name, &[]);
        assert_eq!((open_goals(&sandbox), untaken(&sandbox)), (vec![], vec![]), "{name}");
    }
}

#[test]
fn k_rises_to_the_five_iterations_that_a_goal_needs() {
    let sandbox = solved("shortest_path", &[]);
    assert_eq!(untaken(&sandbox), [0; 0]);
    let report = sandbox.json("out/solve.json");
    assert_eq!(list(&report["functions"]).find(|function| function["name"] == "is_tiring").unwrap()["k"], 5);
}

#[test]
fn the_infeasible_goal_is_named_and_the_problems_are_written() {
    let sandbox = solved("triangle", &["--lp"]);
    assert_eq!((open_goals(&sandbox), untaken(&sandbox)), (vec!["classify: infeasible".into()], vec![22]));
    let problems = shell(&sandbox, "cat lp/classify-line16-*-k0.lp").stdout;
    for part in
        ["\\ classify, line 16: `b == c` is", "\\ x0: `int a` at line 5", "Minimize", "Subject To", "General"]
    {
        assert_contains(&problems, part);
    }
}

#[test]
fn the_tests_fail_when_a_result_the_output_or_a_written_field_changes() {
    let changes = [
        ("triangle", "return EQUILATERAL;", "return SCALENE;", "result is 1, not 3"),
        ("word_count", "words++;", "words += 2;", "the output is"),
        ("lists", "(node){value, *list, NULL}", "(node){value + 1, *list, NULL}", "list[0]->value is"),
    ];
    for (name, old, new, message) in changes {
        let sandbox = solved(name, &[]);
        assert_eq!(shell(&sandbox, "cc tests.c && ./a.out").status, 0);
        sandbox.write("unit.c", sandbox.read("unit.c").replace(old, new));
        let ran = shell(&sandbox, "cc tests.c && ./a.out");
        assert_eq!(ran.status, 1, "{name}");
        assert_contains(&ran.stdout, message);
    }
}
