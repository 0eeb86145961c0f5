//! What an experiment says and writes.

use std::collections::BTreeSet;

use super::*;
use crate::support::assert_contains;

#[test]
fn the_better_arm_wins_in_every_output_and_names_stay_text() {
    const ODD: &str = "=../<b>&_|%";
    let sandbox = project(&format!(
        "campaigns = ['numbers.toml']\nrepetitions = 4\nset = {{ 'search.algorithm' = 'rnd' }}\n\
         [[arm]]\nname = '{ODD}'\nset = {{ 'budget.executions' = 1 }}\n\
         [[arm]]\nname = 'long'\nbudget = {{ executions_per_branch = 20, verify = false }}"
    ));
    let ran = sandbox.run(&["experiment", "study.toml"], 0);
    assert_contains(&ran.stdout, &format!("numbers: long wins: it covers significantly more than {ODD}."));
    assert_contains(&ran.stdout, "results: runs/study");

    let rows = rows(&sandbox, "runs/study");
    assert_eq!(BTreeSet::from_iter(rows.iter().map(|row| &row["seed"])).len(), 8);
    assert_eq!(rows[0]["arm"], format!("'{ODD}"));
    let columns = ["branches_covered", "branches_total", "executions"];
    assert_eq!(columns.map(|column| &rows[7][column]), ["12", "12", "240"]);
    // One number in seven is rejected.
    assert!((0.75..0.95).contains(&rows[7]["valid_share"].parse::<f64>().unwrap()));

    let pair = &sandbox.json("runs/study/summary.json")["comparisons"][0];
    assert_eq!(
        [&pair["campaign"], &pair["a"], &pair["b"], &pair["winner"]],
        ["numbers", ODD, "long", "long"]
    );
    assert_eq!(pair["a12"], 0.0);
    let overlap = &pair["overlap"];
    assert_eq!(overlap["only_a"], 0);
    assert_eq!(overlap["jaccard"], overlap["both"].as_f64().unwrap() / 12.0);

    assert_contains(&sandbox.read("runs/study/tables.md"), r"| =../&lt;b\>&amp;\_\|% | 4 |");
    assert_contains(&sandbox.read("runs/study/tables.tex"), r"=../$<$b$>$\&\_$|$\% & 4 &");
    for file in ["report.html", "plots/numbers-boxes.svg", "plots/numbers-curves.svg"] {
        let text = sandbox.read(&format!("runs/study/{file}"));
        assert_contains(&text, "=../&lt;b&gt;&amp;_|%");
        assert!(!text.contains("<b>") && !text.contains("NaN"), "{file}");
    }

    // A trial is a run like any other, and its seed repeats it.
    let (trial, seed) = (format!("runs/study/{}", rows[0]["folder"]), &rows[0]["seed"]);
    sandbox.run(&["replay", &trial], 0);
    let sets = ["--set", "search.algorithm=rnd", "--set", "budget.executions=1"];
    sandbox.run(&[&["run", "numbers.toml", "--out", "alone", "--seed", seed], &sets[..]].concat(), 0);
    assert_eq!(sandbox.read("alone/suite.jsonl"), sandbox.read(&format!("{trial}/suite.jsonl")));
}

#[test]
fn dropping_selectors_is_measured_against_the_arm_that_keeps_them() {
    let sandbox = project(
        "campaigns = ['numbers.toml']\nrepetitions = 1\n\
         [[arm]]\nname = 'unlike'\nset = { 'search.algorithm' = 'rnd' }\n\
         [[arm]]\nname = 'all'\n\
         [[arm]]\nname = 'none'\nset = { 'derivation.drop_selectors' = 1.0 }",
    );
    sandbox.write("number.grammar", r#"type t = odd, even ; s ::= n<odd> ; n ::= <odd> "7" | <even> "4" ;"#);
    let ran = sandbox.run(&arguments("out", &[]), 0);
    assert_contains(&ran.stdout, "No arm wins");
    assert_contains(&ran.stdout, "may need 5 repetitions");
    let dropped = &sandbox.json("out/summary.json")["dropped_selectors"][0];
    assert_eq!([&dropped["arm"], &dropped["baseline"]], ["none", "all"]);
    // 7 takes one branch of the twelve, and 4 takes three others.
    assert_eq!(dropped["change"], 25.0);
    assert_contains(&sandbox.read("out/tables.md"), "| none | all | 100.0% | +25.00 |");
}

#[test]
fn a_subject_that_changes_between_sittings_is_pointed_out() {
    let sandbox = project(&TWO_ARMS.replace("repetitions = 2", "repetitions = 1"));
    assert_contains(&sandbox.run(&arguments("out", &["--arm", "gp"]), 0).stdout, "Only gp has results");
    sandbox.write("subject.py", SUBJECT.replace("500", "600"));
    assert_contains(&sandbox.run(&arguments("out", &[]), 0).stderr, "did not all run the same subject");
    assert!(sandbox.json("out/summary.json")["comparisons"][0]["overlap"].is_null());
}

#[test]
fn only_learning_from_a_corpus_runs_none_of_it() {
    let sandbox = project(
        "campaigns = ['numbers.toml']\nrepetitions = 1\n\
         set = { 'derivation.corpus' = 'sample', 'budget.executions' = 1 }\n\
         [[arm]]\nname = 'run'\n[[arm]]\nname = 'unrun'\nset = { 'derivation.corpus_as_tests' = false }",
    );
    sandbox.write("sample", "777");
    sandbox.run(&arguments("out", &[]), 0);
    let test = |arm: &str| {
        let run = format!("out/trials/numbers/{arm}/1");
        sandbox.read(&format!(
            "{run}/{}",
            sandbox.jsonl(&format!("{run}/suite.jsonl"))[0]["file"].as_str().unwrap()
        ))
    };
    assert_eq!(test("run"), "777");
    assert_ne!(test("unrun"), "777");
}
