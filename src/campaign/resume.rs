//! Starts a campaign afresh, or from the checkpoint in its folder.

use std::path::Path;

use super::Config;
use super::drive::Campaign;
use super::fingerprint::fingerprint;
use super::replay::{Replayed, Stored, replay};
use super::setup::Setup;
use super::state::RunState;
use crate::error::{Error, Result};
use crate::search::{self, Search};
use crate::stop::Stop;
use crate::store::checkpoint::{self, Checkpoint, Fingerprint};
use crate::store::{self, Existing, Folder, Origin, TestRecord, Timeline};
use crate::suite::Hunt;
use crate::text::{counted, quote, show};
use crate::tree::Input;

const CHANGES_SHOWN: usize = 10;
/// The folder for the inputs of a checkpoint that cannot be resumed.
const SALVAGED: &str = "salvaged";

/// Also returns the tests of a resumed run that their owner wants to keep.
pub(super) fn begin<'a>(
    config: &'a Config,
    mut setup: Setup,
    folder: Option<&'a Folder>,
    stop: &Stop,
) -> Result<(Campaign<'a>, Vec<TestRecord>)> {
    let Some(folder) = folder else { return Ok((from_tests(config, setup, []), Vec::new())) };
    let resumed = match folder.existing {
        Existing::Resume => resume(config, &setup, &folder.work)?,
        _ => None,
    };
    let mut tests = Vec::new();
    if resumed.is_some() {
        tests = still_passing(&mut setup, &folder.work, stop)?;
        tests.retain(TestRecord::is_wanted);
    }
    if resumed.is_some() { folder.reopen() } else { folder.clear() }?;
    let settings = &config.settings;
    Origin::write(&folder.work, &settings.path, &settings.text, &settings.overrides)?;
    let start = resumed.unwrap_or_else(|| new_search(config, &setup, Vec::new()));
    Ok((Campaign { run: Some(&folder.work), ..campaign(config, setup, start) }, tests))
}

/// A campaign that writes nothing while it searches, and whose first inputs are those of the tests.
pub(super) fn from_tests<'a, 't>(
    config: &'a Config,
    setup: Setup,
    tests: impl IntoIterator<Item = &'t TestRecord>,
) -> Campaign<'a> {
    let input = |test: &TestRecord| setup.parser.input(test.input.clone(), &setup.judge.generator);
    let start = new_search(config, &setup, tests.into_iter().map(input).collect());
    campaign(config, setup, start)
}

/// The run's tests, if it has any yet. A fingerprint does not see all that a subject depends on, and a search that
/// went on after a change would record what the subject does now.
fn still_passing(setup: &mut Setup, run: &Path, stop: &Stop) -> Result<Vec<TestRecord>> {
    if store::has_suite(run).is_err() {
        return Ok(Vec::new());
    }
    let (tests, gateway) = (store::read_tests(run)?, &mut setup.judge.gateway);
    let replayed = replay(gateway, &Vec::from_iter(tests.iter().map(Stored::from)), stop)?.tests;
    gateway.refresh();
    let changed = Vec::from_iter(replayed.iter().filter(|test| !test.passed()));
    if stop.interrupted() {
        return Err(Error::environment("interrupted before the run went on"));
    } else if changed.is_empty() {
        return Ok(tests);
    }
    let diff = |test: &&Replayed<'_>| {
        format!("\nFAILED {}\n{}\n", show(test.stored.file.as_bytes(), 200), test.diff())
    };
    let diffs: String = changed.iter().take(CHANGES_SHOWN).map(diff).collect();
    let (count, run) = (changed.len(), quote::shell(&run.to_string_lossy()));
    Err(Error::changed(format!(
        "cannot resume {run}: it fails {count} of its {}\n{diffs}",
        counted(tests.len(), "test")
    ))
    .help(format!(
        "nothing was changed; if the new results are as intended: suitesmith update {run} --accept"
    )))
}

fn campaign(config: &Config, setup: Setup, (state, search): (RunState, Search)) -> Campaign<'_> {
    let fingerprint = fingerprint(config, &setup.judge);
    let Setup { mut judge, jobs, parser, warnings, .. } = setup;
    judge.gateway.leave_out(&state.unwanted());
    judge.gateway.mutants.iter_mut().for_each(|mutants| mutants.retire(&state.hunt.killed()));
    let limits = config.budget.limits(judge.gateway.program.branches.len());
    Campaign { config, run: None, judge, parser, search, state, limits, fingerprint, jobs, warnings }
}

fn new_search(config: &Config, setup: &Setup, earlier: Vec<Input>) -> (RunState, Search) {
    let (gateway, search) = (&setup.judge.gateway, setup.search(config, earlier));
    let mut state = RunState::new(&gateway.program);
    if let Some(mutants) = gateway.mutants.as_ref().filter(|_| search.follows_leads()) {
        state.hunt = Hunt::new(mutants.program().mutants.len());
    }
    (state, search)
}

fn resume(config: &Config, setup: &Setup, run: &Path) -> Result<Option<(RunState, Search)>> {
    let now = fingerprint(config, &setup.judge);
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
    tracing::info!("resuming after {}", counted(checkpoint.executions, "execution"));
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

/// Only the budget, the checkpoint interval, the subject's limits and the keys that the search does not read may differ.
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
        ("[[property]]", config.settings.get("property") != earlier.settings.get("property")),
        ("`suite.goals`", config.suite.goals != earlier.suite.goals),
        (
            "[oracle]",
            differs(|config| format!("{:?}", (config.comparison, config.denotations, &config.normalise))),
        ),
    ];
    parts.into_iter().find(|(_, changed)| *changed).map(|(part, _)| part)
}

/// The command that goes on from the old tests. A run that never ended has them only in its checkpoint, so they are
/// written out for a new campaign.
fn way_on(config: &Config, run: &Path) -> String {
    let sets = |sets: &mut dyn Iterator<Item = &String>| {
        String::from_iter(sets.map(|set| format!(" --set {}", quote::shell(set))))
    };
    let overrides = &config.settings.overrides;
    if store::has_suite(run).is_ok() {
        let stored = Origin::read(run).map(|origin| origin.overrides).unwrap_or_default();
        let sets = sets(&mut overrides.iter().filter(|set| !stored.contains(set)));
        let run = quote::shell(&run.to_string_lossy());
        return format!("go on from the old suite, and keep its tests:\n    suitesmith update {run}{sets}");
    }
    let unpack = || store::unpack(run, SALVAGED, &Checkpoint::read(run).ok()??.inputs).ok();
    if unpack().is_none() {
        return "start a new run in another folder, or replace this one with --overwrite".into();
    }
    let whole = |path: &Path| {
        toml::Value::from(std::path::absolute(path).unwrap_or(path.into()).to_string_lossy().as_ref())
    };
    let corpus = config.samples.corpus.iter().map(|path| whole(path)).chain([whole(&run.join(SALVAGED))]);
    let corpus = format!("derivation.corpus={}", toml::Value::Array(corpus.collect()));
    let sets = sets(&mut overrides.iter().chain([&corpus]));
    let campaign = quote::shell(&config.settings.path.to_string_lossy());
    format!("start a new campaign from its inputs:\n    suitesmith run {campaign}{sets}")
}
