//! What a trial leaves for the analysis: `trial.json` once it has finished, or a note of why it failed.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::file::leaves;
use crate::campaign::{Config, key_of};
use crate::error::{Error, ErrorKind, Result};
use crate::store::{Results, Summary, files};

const FILE: &str = "trial.json";
/// A longer curve is thinned, since no plot could show it.
const CURVE_POINTS: usize = 500;

#[derive(Debug, Clone)]
pub(super) enum State {
    Waiting,
    Finished(Box<Record>),
    Failed(Failure),
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Record {
    /// Every key that the campaign file or an override gave, with its value as TOML.
    pub settings: BTreeMap<String, String>,
    /// Digests of the grammar's text, and of the subject's sources and goals.
    pub grammar: String,
    pub subject: String,
    pub summary: Summary,
    /// The branches that the suite covers, in rising order.
    pub covered: Vec<u32>,
    /// Seconds, executions and branches covered, during the search.
    pub curve: Vec<(f64, u64, usize)>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Failure {
    pub message: String,
    /// Whether the cause lies in the settings, and not in the machine.
    pub usage: bool,
}

impl State {
    /// `run` is the trial's folder.
    pub(super) fn read(run: &Path) -> Result<Self> {
        if is_finished(run) {
            let again = format!("delete {} to run that trial again", run.display());
            let mut record: Box<Record> =
                files::read_json(&run.join(FILE)).map_err(|error| error.help(again))?;
            let renamed = |(key, value): (String, String)| (key_of(&key).to_owned(), value);
            record.settings = record.settings.into_iter().map(renamed).collect();
            return Ok(Self::Finished(record));
        }
        if has_failed(run) {
            files::read_json(&run.with_extension("failed")).map(Self::Failed)
        } else {
            Ok(Self::Waiting)
        }
    }

    pub(super) fn record(&self) -> Option<&Record> {
        if let Self::Finished(record) = self { Some(record) } else { None }
    }
}

pub(super) fn is_finished(run: &Path) -> bool {
    run.join(FILE).exists()
}

pub(super) fn has_failed(run: &Path) -> bool {
    run.with_extension("failed").exists()
}

/// The note stands beside the trial's folder, because a trial can fail before it has one.
pub(super) fn note_failure(run: &Path, error: &Error) -> Result<()> {
    let failure = Failure { message: error.to_string(), usage: error.kind() == ErrorKind::Usage };
    files::write_json(&run.with_extension("failed"), &failure, true)
}

pub(super) fn forget_failure(run: &Path) -> Result<()> {
    let path = run.with_extension("failed");
    if path.exists() {
        std::fs::remove_file(&path).map_err(|cause| Error::io("remove", &path, cause))
    } else {
        Ok(())
    }
}

pub(super) fn settings(config: &Config) -> BTreeMap<String, String> {
    leaves(&config.settings.table).into_iter().collect()
}

impl Record {
    pub(super) fn new(config: &Config, grammar: String, results: Results) -> Self {
        let Results { summary, coverage, timeline, .. } = results;
        let program = &coverage.program;
        let functions =
            program.functions.iter().map(|function| format!("{} {}", function.name, function.line));
        let branches = program.branches.iter().map(|branch| format!("{} {}", branch.function, branch.line));
        let hits = (0..).zip(&coverage.hits[program.functions.len()..]);
        let (count, step) = (timeline.points.len(), timeline.points.len().div_ceil(CURVE_POINTS));
        let points = timeline.points.iter().enumerate().filter(|(at, _)| at % step == 0 || at + 1 == count);
        Self {
            settings: settings(config),
            grammar,
            subject: digest(
                coverage.source_hashes.iter().flatten().cloned().chain(functions).chain(branches),
            ),
            summary,
            covered: hits.filter(|(_, hits)| **hits > 0).map(|(branch, _)| branch).collect(),
            curve: points
                .map(|(_, point)| (point.seconds, point.executions, point.branches_covered))
                .collect(),
        }
    }

    pub(super) fn write(&self, run: &Path) -> Result<()> {
        files::write_json(&run.join(FILE), self, false)
    }
}

pub(super) fn digest(parts: impl Iterator<Item = String>) -> String {
    format!("{:016x}", xxh3_64(parts.collect::<Vec<_>>().join("\0").as_bytes()))
}
