//! The shipped semantics against the real programs.

use std::process::Command;

use serde_json::Value;

use super::run_shipped;
use crate::support::{Sandbox, finish, repository};

#[test]
fn each_semantics_agrees_with_its_real_program() {
    for language in ["json", "toml", "sql", "lua"] {
        let mut command = Command::new(repository("scripts/measure/semantics-agreement"));
        let ran = finish(
            command.args([language, "-n", "1000"]).env("SUITESMITH", env!("CARGO_BIN_EXE_suitesmith")),
        );
        assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{language}");
        let counts: Value = serde_json::from_str(&ran.stdout).unwrap();
        // About half of the TOML documents are to be rejected.
        assert!(counts["values"].as_u64().unwrap() > 400, "{language}: {counts}");
    }
}

#[test]
fn the_shipped_semantics_draw_no_warning() {
    let grammars =
        ["calc", "json", "toml", "sql-expressions", "lua-core"].map(|name| format!("grammars/{name}"));
    let others = ["json/python", "tomllib/python", "parking/scripts"].map(|name| format!("configs/{name}"));
    for grammar in grammars.iter().chain(&others) {
        let path = repository(&format!("{grammar}.grammar"));
        assert_eq!(Sandbox::new(&[]).run(&["check", path.to_str().unwrap()], 0).stderr, "");
    }
}

#[test]
fn an_array_that_lacks_a_comma_is_malformed_toml_unless_a_date_and_a_time_join() {
    let grammar = repository("grammars/malformed/toml.grammar");
    let sandbox = Sandbox::new(&[("numbers", "[1 2]"), ("moment", "[0001-01-01 00:00:00]")]);
    for (input, status) in [("numbers", 0), ("moment", 1)] {
        sandbox
            .run(&["parse", grammar.to_str().unwrap(), "--start", "wrong_value", "--input", input], status);
    }
}

#[test]
fn the_python_campaigns_raise_no_alarm_and_denote_every_sentence() {
    for campaign in ["calc", "json", "tomllib"] {
        let sandbox = Sandbox::new(&[]);
        run_shipped(&sandbox, campaign, &["budget.executions=1000"], 0);
        // An expected string may hold an unpaired surrogate, which `serde_json::Value` cannot.
        let suite = sandbox.read("run/suite.jsonl");
        assert!(
            !suite.is_empty()
                && suite.lines().all(|test| test.contains(r#""kind":"denotational""#)
                    || test.contains(r#""outside_grammar":true"#)),
            "{campaign}"
        );
        let summary = sandbox.json("run/summary.json");
        let branches = |key: &str| summary[key].as_u64().unwrap();
        assert!(2 * branches("branches_covered") > branches("branches_total"), "{campaign}: {summary}");
    }
}
