//! Mistakes in an experiment's file or arguments, which end it before any trial.

use super::*;
use crate::support::assert_contains;

#[test]
fn each_mistake_is_named() {
    let cases = [
        ("repetitions = 2", "repetitions = 0", "`repetitions` must lie between 1 and 10000"),
        ("repetitions = 2", "repetitions = 99999999999", "study.toml:3:15"),
        ("repetitions = 2", "repetition = 2", "unknown field `repetition`"),
        ("repetitions = 2", "significance = 5.0", "`significance` must lie between 0 and 1"),
        ("repetitions = 2", "budget = { execution = 5 }", "did you mean `executions`?"),
        ("repetitions = 2", "slurm = { time = 1.5 }", "expected a text such as"),
        ("repetitions = 2", "set = { 'a=b' = 1 }", "`a=b` is no key"),
        ("repetitions = 2", "set = { 'grammar.start' = 'missing' }", "`missing`"),
        ("[\"numbers.toml\"]", "[]", "`campaigns` must name from 1"),
        ("numbers.toml", "words.toml", "there is no file words.toml"),
        ("\"numbers.toml\"", "'numbers.toml', './numbers.toml'", "another campaign is also called `numbers`"),
        ("\"numbers.toml\"", "{ path = 'numbers.toml' }", "a table with `file`"),
        ("name = \"gp\"", "name = 'rnd'", "another arm is also called `rnd`"),
        ("name = \"gp\"", "name = ' '", "a name has from 1 to 60 characters"),
        ("algorithm = \"gp\"", "algorithm = 'gq'", "this is the arm `gp` on numbers.toml"),
        (TWO_ARMS, "campaigns = ['numbers.toml']", "an experiment has from 1 to 100 arms"),
        (TWO_ARMS, CAMPAIGN, "study.toml is a campaign, not an experiment"),
    ];
    let sandbox = project("");
    for (old, new, message) in cases {
        sandbox.write("study.toml", TWO_ARMS.replace(old, new));
        assert_contains(&sandbox.run(&arguments("out", &[]), 2).stderr, message);
    }
    sandbox.write("study.toml", TWO_ARMS);
    assert_contains(&sandbox.run(&arguments("out", &["--arm", "rmd"]), 2).stderr, "did you mean `rnd`?");
    assert_contains(&sandbox.run(&arguments(".", &[]), 2).stderr, "is not an experiment's folder");
    assert_eq!(started(&sandbox), []);
}

#[test]
fn the_shipped_experiments_are_sound() {
    let sandbox = project("");
    for name in ["ablation", "quick", "replication", "selectors", "suites"] {
        let file = crate::support::repository(&format!("configs/experiments/{name}.toml"));
        // Names are checked once all the arms have loaded.
        let ran = sandbox.run(&["experiment", file.to_str().unwrap(), "--campaign", "?"], 2);
        assert_contains(&ran.stderr, "the experiment has no campaign `?`");
    }
}
