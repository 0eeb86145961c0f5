//! `suitesmith solve`. Coverage is counted by gcov, which shares no code with it.

mod constructs;
mod failures;
mod samples;

use std::process::Command;

use serde_json::Value;

use crate::support::{Ran, Sandbox, finish};

/// Solves `unit.c` into `out`. The limit is one that no test comes near, so that a busy machine changes nothing.
#[track_caller]
fn solve(sandbox: &Sandbox, more: &[&str], status: i32) -> Ran {
    sandbox.run(&[&["solve", "unit.c", "--out", "out", "--time", "3m"], more].concat(), status)
}

fn shell(sandbox: &Sandbox, script: &str) -> Ran {
    finish(Command::new("sh").args(["-c", script]).current_dir(sandbox.path("out")))
}

/// Builds and runs tests.c, and returns the line of each branch of `unit.c` that gcov did not see taken.
#[track_caller]
fn untaken(sandbox: &Sandbox) -> Vec<u64> {
    let ran = shell(
        sandbox,
        "gcc --coverage tests.c -o tests && ./tests >&2 && gcov --branch-probabilities --json-format --stdout tests.c",
    );
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    let coverage: Value = serde_json::from_str(&ran.stdout).unwrap();
    let unit = list(&coverage["files"]).find(|file| file["file"] == "../unit.c").unwrap();
    let branches =
        list(&unit["lines"]).flat_map(|line| list(&line["branches"]).map(move |branch| (line, branch)));
    let branches: Vec<_> = branches.collect();
    assert!(!branches.is_empty());
    branches
        .iter()
        .filter(|(_, branch)| branch["count"] == 0)
        .map(|(line, _)| line["line_number"].as_u64().unwrap())
        .collect()
}

/// The function and the reason of each open goal.
fn open_goals(sandbox: &Sandbox) -> Vec<String> {
    let report = sandbox.json("out/solve.json");
    let goals = list(&report["functions"])
        .flat_map(|function| list(&function["open"]).map(move |goal| (function, goal)));
    goals
        .map(|(function, goal)| {
            format!("{}: {}", function["name"].as_str().unwrap(), goal["detail"].as_str().unwrap())
        })
        .collect()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().unwrap().iter()
}
