//! Experiments, from their file to their tables.

mod files;
mod local;
mod results;
mod slurm;

use std::collections::BTreeMap;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::Sandbox;

/// One input covers few of these branches, and sixty cover nearly all.
const SUBJECT: &str = "
def kind(number):
    if number % 7 == 0:
        raise ValueError(number)
    if number % 2 == 0:
        return 'even' if number % 4 else 'fourfold'
    if number % 3 == 0:
        return 'threefold' if number > 500 else 'small'
    return 'other' if number % 5 else 'fivefold'
";

/// Notes each process that runs inputs, and waits while there is a file `hold`.
const HARNESS: &str = "
import functools, os, pathlib, time
import subject

HERE = pathlib.Path(__file__).parent

@functools.cache
def announce():
    with open(HERE / 'started', 'a') as log:
        print(os.environ.get('SLURM_JOB_ID', os.getpid()), len(os.sched_getaffinity(0)), file=log)

def run(text):
    announce()
    while (HERE / 'hold').exists():
        time.sleep(0.02)
    return subject.kind(int(text))
";

const CAMPAIGN: &str = r#"
[grammar]
files = ["number.grammar"]

[subject]
adapter = "python"
entry = "harness.py:run"
instrument = ["subject"]
rejects = ["ValueError"]
timeout = "5m"

[budget]
executions = 10
verify = false
"#;

const TWO_ARMS: &str = r#"
campaigns = ["numbers.toml"]
repetitions = 2

[[arm]]
name = "rnd"
set = { "search.algorithm" = "rnd" }

[[arm]]
name = "gp"
set = { search.algorithm = "gp" }
"#;

fn project(experiment: &str) -> Sandbox {
    Sandbox::new(&[
        ("study.toml", experiment),
        ("numbers.toml", CAMPAIGN),
        ("number.grammar", "n ::= 0..1000 ;"),
        ("subject.py", SUBJECT),
        ("harness.py", HARNESS),
    ])
}

fn arguments<'a>(out: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["experiment", "study.toml", "--out", out], more].concat()
}

/// The rows of results.csv, times aside.
fn rows(sandbox: &Sandbox, out: &str) -> Vec<BTreeMap<String, String>> {
    let text = sandbox.read(&format!("{out}/results.csv"));
    let mut rows: Vec<BTreeMap<String, String>> =
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect();
    rows.iter_mut().for_each(|row| row.retain(|column, _| !column.ends_with("seconds")));
    rows
}

/// What the harness noted, in two words for each process.
fn started(sandbox: &Sandbox) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(sandbox.path("started")).unwrap_or_default();
    text.lines().filter_map(|line| line.split_once(' ')).map(|(a, b)| (a.into(), b.into())).collect()
}

/// Starts the command, and returns once a trial is stuck in its first input.
fn start_held(sandbox: &Sandbox, command: &mut Command) -> Child {
    sandbox.write("started", "");
    sandbox.write("hold", "");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    await_that("a trial has started", || !started(sandbox).is_empty() || child.try_wait().unwrap().is_some());
    assert!(!started(sandbox).is_empty(), "{:?}", child.wait_with_output());
    child
}

fn release(sandbox: &Sandbox) {
    std::fs::remove_file(sandbox.path("hold")).unwrap();
}

fn signal(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

/// Checks the exit status, and returns stderr.
#[track_caller]
fn ends_with(child: Child, status: i32) -> String {
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(status), "{stderr}");
    stderr
}

#[track_caller]
fn await_that(what: &str, mut holds: impl FnMut() -> bool) {
    let begun = Instant::now();
    while !holds() {
        assert!(begun.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}
