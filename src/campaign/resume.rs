//! Starts a campaign afresh, or from the checkpoint in its folder.

use std::path::Path;

use super::Config;
use super::drive::Campaign;
use super::fingerprint::fingerprint;
use super::setup::Setup;
use super::state::RunState;
use crate::error::{Error, Result};
use crate::search::{self, Search};
use crate::store::checkpoint::{self, Checkpoint, Fingerprint};
use crate::store::{Existing, Folder, Origin, Timeline, files};
use crate::suite::Hunt;
use crate::text::quote;
use crate::tree::Input;

pub(super) fn begin<'a>(
    config: &'a Config,
    setup: Setup,
    folder: Option<&'a Folder>,
) -> Result<Campaign<'a>> {
    let fingerprint = fingerprint(config, &setup.judge);
    let resumed = match folder.filter(|folder| folder.existing == Existing::Resume) {
        Some(folder) => resume(config, &setup, fingerprint, &folder.path)?,
        None => None,
    };
    let fresh = resumed.is_none();
    let (state, search) = match resumed {
        Some(state) => state,
        None => new_search(config, &setup, Vec::new()),
    };
    if let Some(folder) = folder {
        // A summary says that the run has ended.
        if fresh { folder.clear() } else { folder.remove("summary.json") }?;
        let settings = &config.settings;
        Origin::write(&folder.path, &settings.path, &settings.text, &settings.overrides)?;
    }
    let Setup { mut judge, jobs, parser, warnings, .. } = setup;
    judge.gateway.leave_out(&state.unwanted());
    judge.gateway.mutants.iter_mut().for_each(|mutants| mutants.retire(&state.hunt.killed()));
    let limits = config.budget.limits(judge.gateway.program.branches.len());
    let run = folder.map(|folder| folder.path.as_path());
    Ok(Campaign { config, run, judge, parser, search, state, limits, fingerprint, jobs, warnings })
}

fn new_search(config: &Config, setup: &Setup, earlier: Vec<Input>) -> (RunState, Search) {
    let (gateway, search) = (&setup.judge.gateway, setup.search(config, earlier));
    let mut state = RunState::new(&gateway.program);
    if let Some(mutants) = gateway.mutants.as_ref().filter(|_| search.follows_leads()) {
        state.hunt = Hunt::new(mutants.program().mutants.len());
    }
    (state, search)
}

fn resume(
    config: &Config,
    setup: &Setup,
    now: Fingerprint,
    run: &Path,
) -> Result<Option<(RunState, Search)>> {
    let refuse = |problem: String| Error::usage(problem).help(way_on(config, run));
    let Some(checkpoint) = Checkpoint::read(run).map_err(|error| refuse(error.to_string()))? else {
        if run.join("suite.jsonl").exists() {
            return Err(refuse(format!("{} has a suite but no {}", run.display(), checkpoint::FILE)));
        }
        tracing::info!("{} has no checkpoint yet, so the campaign starts from the beginning", run.display());
        return Ok(None);
    };
    if let Some(part) =
        changed_part(config, &Config::as_run(run, &config.settings.path)?, now, checkpoint.fingerprint)
    {
        return Err(refuse(format!(
            "cannot resume {}: {part} has changed since the run began",
            run.display()
        )));
    }
    tracing::info!("resuming after {}", crate::text::counted(checkpoint.executions, "execution"));
    let state = Some(&checkpoint.state).filter(|_| checkpoint.fingerprint.layout == now.layout);
    if let Some((state, search)) =
        state.and_then(|state| checkpoint::decode::<(RunState, search::State)>(state))
    {
        return Ok(Some((state, setup.resume_search(config, search))));
    }
    tracing::warn!(
        "the checkpoint is from another release of suitesmith, so the search starts again from its tests"
    );
    let input = |text| setup.parser.input(text, &setup.judge.generator);
    let inputs: Vec<Input> = checkpoint.inputs.into_iter().map(input).collect();
    let (mut state, search) = new_search(config, setup, inputs.clone());
    (state.executions, state.time, state.progress_time) =
        (checkpoint.executions, checkpoint.time, checkpoint.time);
    state.timeline = Timeline::read(run).unwrap_or_default();
    state.witnesses = inputs;
    Ok(Some((state, search)))
}

/// Only the budget, the checkpoint interval, `suite.max_tests` and the subject's limits may differ.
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
        ("`suite.goals`", config.suite.goals != earlier.suite.goals),
        ("[oracle]", (config.comparison, config.denotations) != (earlier.comparison, earlier.denotations)),
    ];
    parts.into_iter().find(|(_, changed)| *changed).map(|(part, _)| part)
}

/// The command for a new campaign that starts from the old tests. A run that never ended has them only in its
/// checkpoint, so they are written out.
fn way_on(config: &Config, run: &Path) -> String {
    let unpack = || {
        let inputs = Checkpoint::read(run).ok()??.inputs;
        files::write_folder(run, "suite", inputs.iter().map(Vec::as_slice)).ok()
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
        .map(|set| format!(" --set {}", quote::shell(set)))
        .collect();
    let campaign = quote::shell(&config.settings.path.to_string_lossy());
    format!("start a new campaign from the old suite:\n    suitesmith run {campaign}{sets}")
}
