//! Tests of whole subjects, below the search: given inputs in, executions out.

mod builds;
mod c;
mod crashes;
mod exec;
mod go;
mod interpreted;
mod interpreted_mutants;
mod late_errors;
mod native_mutants;
mod pool;
mod rejects;
mod runtimes;
mod rust;

use std::fs;

use tempfile::TempDir;

use super::*;
use crate::coverage::{Execution, Outcome, Request};
use crate::stop::Stop;
use crate::subject::{Subject, cache};

/// A campaign's folder, and its `[subject]` table.
struct Project {
    folder: TempDir,
    keys: SubjectKeys,
}

impl Project {
    fn new(table: &str, files: &[(&str, &str)]) -> Self {
        let folder = TempDir::with_prefix("a projéct ").unwrap();
        files.iter().for_each(|(name, content)| cache::write(&folder.path().join(name), content).unwrap());
        Self { folder, keys: SubjectKeys::read(table.parse().unwrap()).unwrap() }
    }

    fn try_start(&self, jobs: usize) -> Result<Box<dyn Subject>> {
        self.keys.start(self.folder.path(), jobs, &Stop::default())
    }

    #[track_caller]
    fn start(&self, jobs: usize) -> Box<dyn Subject> {
        self.try_start(jobs).unwrap_or_else(|error| panic!("{error}"))
    }

    fn conformance(&self, inputs: &[&str]) -> Vec<String> {
        let inputs: Vec<_> = inputs.iter().map(|input| input.as_bytes()).collect();
        self.keys.conformance(self.folder.path(), &inputs, &Stop::default()).unwrap()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap_or_default()
    }
}

fn requests(inputs: &[impl AsRef<str>]) -> Vec<Request<'_>> {
    inputs
        .iter()
        .map(|input| Request { operands: true, ..Request::new(input.as_ref().as_bytes(), false) })
        .collect()
}

fn run(subject: &mut dyn Subject, inputs: &[impl AsRef<str>]) -> Vec<Execution> {
    subject.run(&requests(inputs), &Stop::default()).unwrap()
}

/// Runs the inputs as one batch, and compares each outcome with its description.
#[track_caller]
fn assert_outcomes(subject: &mut dyn Subject, cases: &[(&str, &str)]) {
    let inputs: Vec<_> = cases.iter().map(|(input, _)| *input).collect();
    let described: Vec<_> =
        run(subject, &inputs).iter().map(|execution| describe(&execution.outcome)).collect();
    assert_eq!(inputs.into_iter().zip(described.iter().map(String::as_str)).collect::<Vec<_>>(), cases);
}

fn describe(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Value(json) => json.clone(),
        Outcome::Text(text) => format!("text {}", String::from_utf8_lossy(text)),
        Outcome::Rejected { class, .. } => format!("rejected {class}"),
        Outcome::Crash { class, location, .. } => format!("{class} {location}").trim_end().into(),
        Outcome::Timeout => "timeout".into(),
        Outcome::Memory => "memory".into(),
    }
}

/// The branches of `line` that `input` misses, as "label: distance left right".
fn misses(subject: &mut dyn Subject, input: &str, line: u32) -> Vec<String> {
    let execution = run(subject, &[input]).remove(0);
    let near = execution.near.iter().map(|near| (near, subject.program().branch(near.goal).unwrap()));
    let described = near.filter(|(_, branch)| branch.line == line).map(|(near, branch)| {
        let operands = execution.operands.iter().filter(|operands| operands.goal == near.goal);
        let operands = operands.flat_map(|operands| [&operands.left, &operands.right]);
        let operands: String = operands.map(|bytes| format!(" {}", String::from_utf8_lossy(bytes))).collect();
        format!("{}: {}{operands}", branch.label.split(',').next().unwrap(), near.distance)
    });
    described.collect()
}

/// The names of the subject's functions, sorted.
fn functions(subject: &dyn Subject) -> Vec<&str> {
    let mut names = Vec::from_iter(subject.program().functions.iter().map(|function| &*function.name));
    names.sort_unstable();
    names
}

#[track_caller]
fn assert_constants(subject: &dyn Subject, expected: &[&str]) {
    let constants = &subject.program().constants;
    assert!(expected.iter().all(|word| constants.iter().any(|known| known == word)), "{constants:?}");
}
