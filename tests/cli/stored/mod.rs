//! What released versions stored still opens. Each folder here was written by a release, and never changes.

use std::process::Command;

use crate::support::{Sandbox, assert_contains, finish, repository};

/// A copy of the folder of each released format.
fn formats() -> Vec<Sandbox> {
    let folders =
        std::fs::read_dir(repository("tests/cli/stored")).unwrap().map(|entry| entry.unwrap().path());
    let copy = |folder: std::path::PathBuf| {
        let sandbox = Sandbox::new(&[]);
        assert_eq!(
            finish(Command::new("cp").arg("-R").arg(folder.join(".")).arg(sandbox.path(""))).status,
            0
        );
        sandbox
    };
    let formats = Vec::from_iter(folders.filter(|path| path.is_dir()).map(copy));
    assert!(!formats.is_empty());
    formats
}

#[test]
fn a_run_still_replays_reports_exports_and_resumes() {
    for sandbox in formats() {
        sandbox.run(&["replay", "out"], 0);
        sandbox.run(&["replay", "out", "--only", "failures"], 1);
        sandbox.run(&["report", "out"], 0);
        sandbox.run(&["export", "out", "--format", "pytest", "--out", "exported"], 0);
        let before = sandbox.json("out/summary.json");
        let ran = sandbox
            .run(&["run", "campaign.toml", "--out", "out", "--resume", "--set", "budget.executions=60"], 1);
        assert_contains(&ran.stderr, &format!("resuming after {} executions", before["executions"]));
        let after = sandbox.json("out/summary.json");
        assert_eq!((&after["executions"], &after["failures"]), (&60.into(), &before["failures"]));
        assert!(after["branches_covered"].as_u64() >= before["branches_covered"].as_u64());
    }
}

#[test]
fn weights_still_give_the_sentences_that_they_gave() {
    for sandbox in formats() {
        let ran = sandbox
            .run(&["generate", "weights/list.grammar", "--weights", "weights/list.weights", "-n", "40"], 0);
        assert_eq!(ran.stdout, sandbox.read("weights/sentences.txt"));
    }
}

#[test]
fn an_experiment_keeps_its_trials_and_takes_more() {
    for sandbox in formats() {
        let (arguments, table) = (["experiment", "study.toml", "--out", "study"], "study/results.csv");
        let rows = || -> Vec<std::collections::BTreeMap<String, String>> {
            csv::Reader::from_reader(sandbox.read(table).as_bytes())
                .deserialize()
                .map(Result::unwrap)
                .collect()
        };
        let (before, comparisons) = (rows(), sandbox.json("study/summary.json")["comparisons"].clone());
        assert_contains(&sandbox.run(&arguments, 0).stderr, "4 of 4 trials have finished");
        assert_eq!(sandbox.json("study/summary.json")["comparisons"], comparisons);

        sandbox.write("study.toml", sandbox.read("study.toml").replace("repetitions = 2", "repetitions = 3"));
        assert_contains(&sandbox.run(&arguments, 0).stderr, "4 of 6 trials have finished");
        let after = rows();
        assert_eq!(after.len(), 6);
        assert!(
            before
                .iter()
                .all(|old| after.iter().any(|new| old.iter().all(|(key, value)| new[key] == *value)))
        );
    }
}
