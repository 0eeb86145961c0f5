//! The campaign file, `--set`, and the choice of a run's folder.

use super::{CALCULATOR, CAMPAIGN, EVALUATOR, NUMBER, project, run};
use crate::support::assert_contains;

#[test]
fn a_mistake_in_the_file_is_named_with_its_line_and_its_remedy() {
    let sandbox = project(NUMBER, "");
    for (right, wrong, parts) in [
        ("executions", "executons", ["campaign.toml:11:1", "did you mean `executions`?"]),
        ("[budget]", "[budgets]", ["campaign.toml:10:2", "did you mean `budget`?"]),
        ("rejects", "reject", ["campaign.toml:7:1", "did you mean `rejects`?"]),
        ("\"python\"", "\"pyton\"", ["campaign.toml:5:1", "did you mean `python`?"]),
        ("executions = 300", "time = \"soon\"", ["campaign.toml:11:1", "\"soon\" is not a time"]),
        ("executions = 300", "executions = -3", ["campaign.toml:11:1", "a whole number above 0"]),
        ("executions = 300", "coverage = 90", ["campaign.toml:11:1", "a share such as \"90%\""]),
        ("executions = 300", "[derivation]\ncorpos = []", ["campaign.toml:12:1", "did you mean `corpus`?"]),
        (
            "executions = 300",
            "[derivation]\nstrategy = 'learned'",
            ["campaign.toml:12:1", "add `corpus` or `weights`"],
        ),
        ("entry = \"harness.py:run\"", "", ["campaign.toml:4:2", "needs `entry`"]),
        ("files = [\"input.grammar\"]", "", ["campaign.toml:1:2", "needs the key `files`"]),
        ("= 300", "300", ["campaign.toml:11:", "="]),
    ] {
        sandbox.write("campaign.toml", CAMPAIGN.replace(right, wrong));
        let ran = run(&sandbox, "out", &[], 2);
        parts.iter().for_each(|part| assert_contains(&ran.stderr, part));
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn a_mistake_in_an_override_is_blamed_on_the_override() {
    let sandbox = project(NUMBER, "");
    for (set, remedy) in [
        ("search.algoritm=rnd", "did you mean `algorithm`?"),
        ("serch.seed=1", "did you mean `search`?"),
        ("budget.executions=many", "a whole number"),
        ("grammar.files=[a]", "need quotes"),
        ("seed", "there is no `=`"),
    ] {
        let ran = run(&sandbox, "out", &["--set", set], 2);
        assert_contains(&ran.stderr, &format!("--set {set}"));
        assert_contains(&ran.stderr, remedy);
    }
}

#[test]
fn overrides_reach_the_run_however_the_files_were_saved() {
    let sandbox = project(CALCULATOR, EVALUATOR);
    let more = ["--seed", "7", "--set", "search.algorithm=rnd", "--set", "derivation.strategy=8020"];
    run(&sandbox, "clean", &more, 0);
    let summary = sandbox.json("clean/summary.json");
    assert_eq!(
        (&summary["seed"], &summary["algorithm"], &summary["strategy"]),
        (&7.into(), &"rnd".into(), &"8020".into())
    );

    let utf16 = |text: &str| {
        format!("\u{FEFF}{text}")
            .replace('\n', "\r\n")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    sandbox.write("mon répertoire/campaign.toml", utf16(CAMPAIGN));
    sandbox.write("mon répertoire/input.grammar", utf16(CALCULATOR));
    sandbox.write("mon répertoire/harness.py", EVALUATOR);
    sandbox
        .run(&[&["run", "mon répertoire/campaign.toml", "--out", "l'autre sortie"][..], &more].concat(), 0);
    assert_eq!(sandbox.read("l'autre sortie/suite.jsonl"), sandbox.read("clean/suite.jsonl"));
}

#[test]
fn a_folder_is_overwritten_only_when_asked_and_only_if_it_is_a_run() {
    let sandbox = project(CALCULATOR, EVALUATOR);
    assert_contains(&sandbox.run(&["run", "campaign.toml", "-j1"], 0).stdout, "runs/");
    let folder = std::fs::read_dir(sandbox.path("runs")).unwrap().next().unwrap().unwrap().path();
    let (out, summary) = (folder.to_str().unwrap(), || std::fs::read(folder.join("summary.json")).unwrap());
    let before = summary();
    assert_contains(&run(&sandbox, out, &[], 2).stderr, "--overwrite");
    run(&sandbox, out, &["--overwrite", "--set", "subject.entry=absent.py:run"], 2);
    assert_eq!(summary(), before);
    std::fs::write(folder.join("notes.md"), "mine").unwrap();
    run(&sandbox, out, &["--overwrite", "--seed", "2"], 0);
    assert_ne!(summary(), before);
    assert!(folder.join("notes.md").exists());
    sandbox.write("precious/suite/a.txt", "mine");
    assert_contains(&run(&sandbox, "precious", &["--overwrite"], 2).stderr, "not a run's");
    assert_eq!(sandbox.read("precious/suite/a.txt"), "mine");
}

#[test]
fn check_warns_of_the_usual_mistakes_and_of_nothing_else() {
    let sound = project(CALCULATOR, EVALUATOR).run(&["check", "campaign.toml"], 0);
    assert!(!sound.stderr.contains("warning"), "{}", sound.stderr);
    for (harness, warning) in [
        ("def run(text):\n    return text", "nothing is instrumented"),
        ("def run(text):\n    if text:\n        raise ValueError(text)", "everything is rejected"),
        ("import os\ndef run(text):\n    return os.getpid() if text else 0", "results vary"),
        ("def run(text):\n    return {}[text] if text else 0", "crashed or hung"),
    ] {
        assert_contains(&project(NUMBER, harness).run(&["check", "campaign.toml"], 0).stderr, warning);
    }
}

#[test]
fn a_rate_is_known_by_its_former_name_too() {
    let sandbox = project(CALCULATOR, EVALUATOR);
    let stages = |out: &str, sets: &[&str]| {
        let sets =
            sets.iter().chain(&["budget.executions=1000", "search.outside=0"]).flat_map(|set| ["--set", set]);
        run(&sandbox, out, &Vec::from_iter(sets), 0);
        sandbox.json(&format!("{out}/summary.json"))["operators"].clone()
    };
    let (usual, changed) = (stages("usual", &[]), stages("new", &["search.rates.cost_penalty=10"]));
    assert_ne!(usual, changed);
    assert_eq!(stages("former", &["search.rates.thrift=10"]), changed);

    sandbox.write("campaign.toml", format!("{CAMPAIGN}[search.rates]\nthrift = 10\necho = 1"));
    assert_eq!(stages("file", &[]), changed);
    assert_eq!(stages("overridden", &["search.rates.cost_penalty=1"]), usual);
    for (keys, said) in
        [("thrift = 11", "campaign.toml:13:1"), ("thrift = 1\ncost_penalty = 1", "keep one of them")]
    {
        sandbox.write("campaign.toml", format!("{CAMPAIGN}[search.rates]\n{keys}"));
        assert_contains(&run(&sandbox, "out", &[], 2).stderr, said);
    }
}

#[test]
fn an_obsolete_rate_is_accepted_with_a_warning() {
    let sandbox = project(CALCULATOR, EVALUATOR);
    sandbox.write("campaign.toml", format!("{CAMPAIGN}[search.rates]\nsplice = 0\nspot = 2"));
    let said = sandbox.run(&["check", "campaign.toml"], 0).stderr;
    assert_contains(&said, "`search.rates.splice` is obsolete and has no effect");
    assert_contains(&said, "`search.rates.spot` is obsolete and has no effect");
}
