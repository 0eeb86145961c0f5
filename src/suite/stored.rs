//! What a run's folder holds, as docs/results.md describes it.

use std::fmt;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::files;
use super::observed::{self, Observed, Variable};
use super::timeline::Timeline;
use crate::coverage::{Goal, Program};
use crate::error::{Error, Result};
use crate::oracle::Oracle;

/// The results of a campaign.
#[derive(Debug, Clone)]
pub(crate) struct Results {
    pub summary: Summary,
    pub tests: Vec<Test>,
    pub variables: Vec<Variable>,
    pub failures: Vec<Failure>,
    pub coverage: Coverage,
    pub timeline: Timeline,
}

impl Results {
    pub(crate) fn read(run: &Path) -> Result<Self> {
        let summary = files::read_json(&finished(run, "summary.json")?)?;
        let coverage: Coverage = files::read_json(&run.join("coverage.json"))?;
        if !coverage.is_consistent() {
            let path = run.join("coverage.json");
            return Err(Error::usage(format!("{}: the file is damaged: its lists disagree", path.display())));
        }
        Ok(Self {
            summary,
            tests: read_tests(run)?,
            variables: observed::read(run)?,
            failures: read_failures(run)?,
            coverage,
            timeline: Timeline::read(run)?,
        })
    }

    /// The summary comes last, so that a folder which has one has all the rest.
    pub(crate) fn write(&self, run: &Path) -> Result<()> {
        observed::write(run, &self.variables)?;
        write_tests(run, &self.tests)?;
        write_failures(run, &self.failures)?;
        self.timeline.write(run)?;
        files::write_json(&run.join("coverage.json"), &self.coverage, false)?;
        files::write_json(&run.join("summary.json"), &self.summary, true)
    }
}

/// `summary.json`
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Summary {
    pub suitesmith: String,
    pub campaign: String,
    pub algorithm: String,
    pub strategy: String,
    pub seed: u64,
    /// `None` while the campaign runs.
    pub ended: Option<End>,
    pub executions: u64,
    pub seconds: f64,
    pub branches_total: usize,
    pub branches_covered: usize,
    /// By any input, failing ones too.
    pub branches_reached: usize,
    pub functions_total: usize,
    pub functions_covered: usize,
    pub suite_size: usize,
    pub failures: usize,
    /// The share of the inputs made that had not run before.
    pub unique_share: f64,
    pub outcomes: Outcomes,
    /// Runs for reducing, shrinking and verifying, which the budget does not count.
    pub extra_executions: u64,
    pub closing_seconds: f64,
    /// Whether the closing phase did all its work within its limit.
    pub closing_complete: bool,
}

/// How the executions of the search ended.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Outcomes {
    pub accepted: u64,
    pub rejected: u64,
    pub faults: u64,
}

/// Why a search ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum End {
    /// The budget's executions were used.
    Executions,
    /// The budget's time was used.
    Time,
    /// The coverage goal was reached.
    Coverage,
    /// Nothing new was covered for as long as the budget allows.
    Stagnation,
    /// As many distinct failures were found as the budget asks for.
    Failures,
    /// No new input could be found.
    Exhausted,
    /// The user interrupted the campaign.
    Interrupted,
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Executions => "the execution budget was used",
            Self::Time => "the time budget was used",
            Self::Coverage => "the coverage goal was reached",
            Self::Stagnation => "coverage stopped growing",
            Self::Failures => "enough failures were found",
            Self::Exhausted => "no new input could be found",
            Self::Interrupted => "it was interrupted",
        })
    }
}

/// A line of `suite.jsonl`, with the input from its file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Test {
    pub file: String,
    #[serde(skip)]
    pub input: Vec<u8>,
    pub oracle: Oracle,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outside_grammar: bool,
    /// The first few goals that no other test covers.
    #[serde(default)]
    pub covers: Vec<Place>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observed: Option<Observed>,
}

/// A goal as people know it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Place {
    pub function: String,
    pub line: u32,
    /// Empty for the function itself.
    pub label: String,
}

impl Place {
    pub(crate) fn of(program: &Program, goal: Goal) -> Self {
        let (function, branch) = (program.function_of(goal), program.branch(goal));
        Self {
            function: function.name.clone(),
            line: branch.map_or(function.line, |branch| branch.line),
            label: branch.map(|branch| branch.label.clone()).unwrap_or_default(),
        }
    }
}

/// A line of `failures.jsonl`, with the input from its file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub file: String,
    #[serde(skip)]
    pub input: Vec<u8>,
    pub kind: FailureKind,
    pub pattern: String,
    /// The executions that failed for this cause.
    pub count: u64,
    /// `None` where any answer would have done.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub oracle: Option<Oracle>,
    pub actual: String,
    pub flaky: bool,
    /// Whether reduction has done all it can.
    pub reduced: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outside_grammar: bool,
    pub first_execution: u64,
    pub reproduce: String,
}

/// How a subject failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FailureKind {
    /// Its answer is not the expected one.
    WrongResult,
    /// It raised an exception, panicked, got a signal or exited.
    Crash,
    /// It ran past its time limit.
    Timeout,
    /// It needed more than its memory limit.
    Memory,
}

impl fmt::Display for FailureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WrongResult => "wrong-result",
            Self::Crash => "crash",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
        })
    }
}

/// `coverage.json`
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Coverage {
    pub program: Program,
    /// The hash of each of the program's files at the time of the run; `None` where it could not be read.
    pub source_hashes: Vec<Option<String>>,
    /// For each goal, how many tests of the suite cover it.
    pub hits: Vec<u32>,
    /// Goals that some input covered and the suite does not, as when only failing inputs reach them.
    pub reached: Vec<Goal>,
    /// The nearest first.
    pub misses: Vec<Miss>,
    /// The inputs of `misses`, made fit to show.
    pub nearest_inputs: Vec<String>,
    pub alternatives: usize,
    pub unused: Vec<Unused>,
}

/// An open branch whose condition ran.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Miss {
    pub goal: Goal,
    pub distance: f64,
    /// An index into `nearest_inputs`.
    pub input: usize,
}

/// An alternative of the grammar that no input took.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Unused {
    pub rule: String,
    pub text: String,
    pub file: String,
    pub line: u32,
}

impl Coverage {
    fn is_consistent(&self) -> bool {
        let program = &self.program;
        self.hits.len() == program.goals()
            && self.source_hashes.len() == program.files.len()
            && program.functions.iter().all(|function| (function.file as usize) < program.files.len())
            && program.branches.iter().all(|branch| (branch.function as usize) < program.functions.len())
            && self.reached.iter().all(|&goal| (goal as usize) < program.goals())
            && self
                .misses
                .iter()
                .all(|miss| program.branch(miss.goal).is_some() && miss.input < self.nearest_inputs.len())
    }
}

pub(crate) fn read_tests(run: &Path) -> Result<Vec<Test>> {
    let mut tests: Vec<Test> = files::read_lines(&finished(run, "suite.jsonl")?)?;
    for test in &mut tests {
        test.input = crate::text::read_bytes(&inside(run, &test.file)?)?;
    }
    Ok(tests)
}

pub(crate) fn read_failures(run: &Path) -> Result<Vec<Failure>> {
    let index = run.join("failures.jsonl");
    let mut failures: Vec<Failure> = if index.exists() { files::read_lines(&index)? } else { Vec::new() };
    for failure in &mut failures {
        failure.input = crate::text::read_bytes(&inside(run, &failure.file)?)?;
    }
    Ok(failures)
}

fn write_tests(run: &Path, tests: &[Test]) -> Result<()> {
    files::write_inputs(run, "suite", tests, tests.iter().map(|test| &test.input[..]))
}

pub(crate) fn write_failures(run: &Path, failures: &[Failure]) -> Result<()> {
    let inputs = failures.iter().map(|failure| &failure.input[..]);
    files::write_inputs(run, "failures", failures, inputs)
}

/// The path of a file that a run has once it has ended.
fn finished(run: &Path, name: &str) -> Result<PathBuf> {
    if run.join(name).exists() {
        Ok(run.join(name))
    } else if run.join("run.json").exists() {
        Err(Error::usage(format!("the run in {} has no {name} yet", run.display()))
            .help("wait for it to end, or go on with `suitesmith run CAMPAIGN --out DIR --resume`"))
    } else {
        Err(Error::usage(format!("{} is not a run's folder: it has no {name}", run.display()))
            .help("name the folder that `suitesmith run` printed"))
    }
}

fn inside(run: &Path, file: &str) -> Result<PathBuf> {
    if Path::new(file).components().all(|part| matches!(part, Component::Normal(_))) {
        return Ok(run.join(file));
    }
    Err(Error::usage(format!("{} lists {file:?}, which lies outside the folder", run.display())))
}
