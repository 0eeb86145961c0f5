//! Drives one run: configuration, budget, checkpoints and progress.

mod budget;
mod check;
mod checkpoint;
mod config;
mod drive;
mod fingerprint;
mod folder;
mod ledger;
pub(crate) mod observe;
mod origin;
mod reduce;
mod results;
mod resume;
mod settings;
mod setup;

use std::time::Duration;

pub(crate) use check::check;
pub(crate) use config::Config;
pub(crate) use folder::{Existing, Folder, lock};
pub(crate) use origin::{Origin, relative};
pub(crate) use reduce::{Reduced, reduce};
pub(crate) use settings::Settings;

use crate::error::Result;
use crate::oracle::Operations;
use crate::stop::Stop;
use crate::subject::Subject;
use crate::suite::Results;

/// What a campaign's file does not say.
#[derive(Default)]
pub(crate) struct Options {
    /// 0 is one for each core.
    pub jobs: usize,
    pub operations: Operations,
    /// Stands in for `[subject]`.
    pub subject: Option<Box<dyn Subject>>,
    pub stop: Stop,
}

/// Where a campaign stands. It is told after every batch.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Progress {
    /// The search has ended, and the suite is being minimised.
    pub closing: bool,
    pub executions: u64,
    /// Of this sitting.
    pub executions_per_second: f64,
    pub branches_covered: usize,
    pub branches_total: usize,
    pub failures: usize,
    pub elapsed: Duration,
    pub left: Option<Duration>,
}

/// Runs a campaign to its end or its interruption. Without a `folder`, nothing is written.
pub(crate) fn run(
    config: &Config,
    options: Options,
    folder: Option<&Folder>,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Results> {
    let stop = options.stop.clone();
    let setup = setup::Setup::new(config, options)?;
    let mut campaign = resume::begin(config, setup, folder)?;
    let end = campaign.search(&stop, progress)?;
    campaign.close(end, &stop, progress)
}

/// A word that a POSIX shell reads back as it is.
pub(crate) fn quoted(word: &str) -> String {
    let plain = |c: char| c.is_alphanumeric() || "-_./=:,+@".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
