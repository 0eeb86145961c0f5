//! Running trials on this machine: order, interruption and failure.

use super::*;
use crate::support::assert_contains;

#[test]
fn an_interrupted_experiment_goes_on_to_the_same_results() {
    let sandbox = project(TWO_ARMS);
    let ran = sandbox.run(&arguments("whole", &["--jobs", "1"]), 0);
    let order = ran.stderr.lines().filter_map(|line| line.split_once(": trial ")?.1.split(" on ").next());
    assert_eq!(Vec::from_iter(order), ["1 of rnd", "1 of gp", "2 of gp", "2 of rnd"]);

    sandbox.run(&arguments("out", &["--arm", "gp"]), 0);
    let child = start_held(&sandbox, &mut sandbox.command(&arguments("out", &["--jobs", "1"])));
    signal(&child, Signal::SIGINT);
    release(&sandbox);
    ends_with(child, 130);
    assert!(sandbox.json("out/summary.json")["trials_waiting"].as_u64() > Some(0));

    let mut child = start_held(&sandbox, &mut sandbox.command(&arguments("out", &["--jobs", "1"])));
    assert_contains(&sandbox.run(&arguments("out", &[]), 2).stderr, "in use");
    child.kill().unwrap();
    child.wait().unwrap();
    let adapter = Pid::from_raw(started(&sandbox)[0].0.parse().unwrap());
    let is_running = || std::fs::read(format!("/proc/{adapter}/cmdline")).is_ok_and(|line| !line.is_empty());
    await_that("the trial has died with the experiment", || !is_running());
    release(&sandbox);

    sandbox.run(&arguments("out", &["--jobs", "2"]), 0);
    assert_eq!(rows(&sandbox, "out"), rows(&sandbox, "whole"));
    sandbox.write("started", "");
    assert_contains(&sandbox.run(&arguments("out", &[]), 0).stdout, "4 trials finished");
    assert_eq!(started(&sandbox), []);

    let ran = sandbox.run(&arguments("out", &["--set", "budget.executions=11"]), 2);
    assert_contains(&ran.stderr, "`budget.executions` was 10, and is now 11");
}

#[test]
fn failed_trials_are_reported_and_tried_again() {
    let arms = "[[arm]]\nname = 'unready'\nset = { 'subject.prepare' = 'test -f ready' }\n\
        [[arm]]\nname = 'killed'\nset = { 'subject.entry' = 'killer.py:run' }";
    let sandbox = project(&format!("{}{arms}", TWO_ARMS.replace("repetitions = 2", "repetitions = 1")));
    sandbox.write("killer.py", "import os, subject\ndef run(text):\n    os.kill(os.getppid(), 9)");
    let ran = sandbox.run(&arguments("out", &[]), 3);
    assert_contains(&ran.stdout, "2 trials finished, 2 failed");
    assert_contains(&ran.stderr, "trial 1 of unready on numbers: `sh` failed");
    assert_contains(&ran.stderr, "trial 1 of killed on numbers: its process ended early");
    let statuses = Vec::from_iter(rows(&sandbox, "out").into_iter().map(|row| row["status"].clone()));
    assert_eq!(statuses, ["finished", "finished", "failed", "failed"]);
    assert_eq!(sandbox.json("out/summary.json")["failed_trials"][0]["arm"], "unready");
    assert_contains(&sandbox.read("out/report.html"), "its process ended early");

    sandbox.write("ready", "");
    sandbox.write("killer.py", HARNESS);
    assert_contains(&sandbox.run(&arguments("out", &[]), 0).stderr, "2 to run");
}

#[test]
fn a_timed_trial_has_one_core_whatever_jobs_says() {
    let sandbox = project(&TWO_ARMS.replace("repetitions = 2", "repetitions = 1"));
    let ran = sandbox.run(&arguments("out", &["--jobs", "5000", "--set", "budget.time=1h"]), 0);
    assert_contains(&ran.stderr, "timed trials never share a core");
    assert_eq!(Vec::from_iter(started(&sandbox).into_iter().map(|(_, cores)| cores)), ["1"; 4]);
    assert_contains(&sandbox.read("out/plots/numbers-curves.svg"), ">seconds<");
}
