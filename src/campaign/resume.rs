//! Starts a campaign afresh, or from the checkpoint in its folder.

use std::path::Path;

use super::checkpoint::{self, Checkpoint};
use super::drive::Campaign;
use super::fingerprint::Fingerprint;
use super::ledger::Ledger;
use super::setup::Setup;
use super::{Config, Existing, Folder, Origin, quoted};
use crate::error::{Error, Result};
use crate::search::{self, Search};
use crate::suite::{self, Case, Timeline};

pub(super) fn begin<'a>(
    config: &'a Config,
    setup: Setup,
    folder: Option<&'a Folder>,
) -> Result<Campaign<'a>> {
    let fingerprint = Fingerprint::of(config, &setup.runner);
    let resumed = match folder.filter(|folder| folder.existing == Existing::Resume) {
        Some(folder) => resume(config, &setup, fingerprint, &folder.path)?,
        None => None,
    };
    let fresh = resumed.is_none();
    let (ledger, search) = match resumed {
        Some(state) => state,
        None => (Ledger::new(&setup.runner.program), setup.search(config, Vec::new())?),
    };
    if let Some(folder) = folder {
        // A summary says that the run has ended.
        if fresh { folder.clear() } else { folder.remove("summary.json") }?;
        Origin::write(&folder.path, config)?;
    }
    let Setup { mut runner, jobs, parser, .. } = setup;
    runner.leave_out(&ledger.unwanted());
    let limits = config.budget.limits(runner.program.branches.len());
    let run = folder.map(|folder| folder.path.as_path());
    Ok(Campaign { config, run, runner, parser, search, ledger, limits, fingerprint, jobs })
}

fn resume(config: &Config, setup: &Setup, now: Fingerprint, run: &Path) -> Result<Option<(Ledger, Search)>> {
    let refuse = |problem: String| Error::usage(problem).help(way_on(config, run));
    let Some(checkpoint) = Checkpoint::read(run).map_err(|error| refuse(error.to_string()))? else {
        if run.join("suite.jsonl").exists() {
            return Err(refuse(format!("{} has a suite but no {}", run.display(), checkpoint::FILE)));
        }
        tracing::info!("{} has no checkpoint yet, so the campaign starts from the beginning", run.display());
        return Ok(None);
    };
    if let Some(part) =
        changed_part(config, &Origin::read(run)?.as_run(&config.settings.path)?, now, checkpoint.fingerprint)
    {
        return Err(refuse(format!(
            "cannot resume {}: {part} has changed since the run began",
            run.display()
        )));
    }
    tracing::info!("resuming after {}", crate::report::counted(checkpoint.executions, "execution"));
    let state = Some(&checkpoint.state).filter(|_| checkpoint.fingerprint.layout == now.layout);
    if let Some((ledger, state)) =
        state.and_then(|state| checkpoint::decode::<(Ledger, search::State)>(state))
    {
        return Ok(Some((ledger, setup.resume_search(config, state))));
    }
    tracing::warn!(
        "the checkpoint is from another release of suitesmith, so the search starts again from its tests"
    );
    let case = |input| Case::parsed(input, &setup.parser, &setup.runner.generator);
    let cases: Vec<Case> = checkpoint.inputs.into_iter().map(case).collect();
    let mut ledger = Ledger::new(&setup.runner.program);
    (ledger.executions, ledger.time, ledger.progress_time) =
        (checkpoint.executions, checkpoint.time, checkpoint.time);
    ledger.timeline = Timeline::read(run).unwrap_or_default();
    ledger.witnesses.clone_from(&cases);
    Ok(Some((ledger, setup.search(config, cases)?)))
}

/// Only the budget, the checkpoint interval and the subject's limits may differ.
fn changed_part(
    config: &Config,
    earlier: &Config,
    now: Fingerprint,
    then: Fingerprint,
) -> Option<&'static str> {
    let differs = |part: fn(&Config) -> String| part(config) != part(earlier);
    let parts = [
        ("the grammar", now.grammar != then.grammar),
        ("the subject", now.subject != then.subject),
        ("[search]", differs(|config| format!("{:?}", config.search))),
        ("[derivation]", differs(|config| format!("{:?} {:?}", config.derivation, config.samples))),
        ("[oracle]", (config.comparison, config.denotations) != (earlier.comparison, earlier.denotations)),
    ];
    parts.into_iter().find(|(_, changed)| *changed).map(|(part, _)| part)
}

/// The command for a new campaign that starts from the old tests. A run that never ended has them only in its
/// checkpoint, so they are written out.
fn way_on(config: &Config, run: &Path) -> String {
    let unpack = || {
        let inputs = Checkpoint::read(run).ok()??.inputs;
        suite::files::write_folder(run, "suite", inputs.iter().map(Vec::as_slice)).ok()
    };
    if !run.join("suite.jsonl").exists() && unpack().is_none() {
        return "start a new run in another folder, or replace this one with --overwrite".into();
    }
    let whole = |path: &Path| {
        toml::Value::from(std::path::absolute(path).unwrap_or(path.into()).to_string_lossy().as_ref())
    };
    let corpus = config.samples.corpus.iter().map(|path| whole(path)).chain([whole(&run.join("suite"))]);
    let corpus = format!("derivation.corpus={}", toml::Value::Array(corpus.collect()));
    let sets: String = config
        .settings
        .overrides
        .iter()
        .chain([&corpus])
        .map(|set| format!(" --set {}", quoted(set)))
        .collect();
    let campaign = quoted(&config.settings.path.to_string_lossy());
    format!("start a new campaign from the old suite:\n    suitesmith run {campaign}{sets}")
}
