//! Runs inputs through the program under test: the protocol, adapter processes and their pool. It knows no language.

mod batch;
pub(crate) mod cache;
mod config;
mod conformance;
mod function;
mod group;
mod haste;
mod last_words;
mod launch;
mod meter;
mod one_shot;
mod pool;
mod process;
mod protocol;
mod session;
mod supervisor;
pub(crate) mod tool;
mod variation;
mod warnings;

use std::ffi::OsString;
use std::process::Command;
use std::sync::Arc;

use crate::coverage::{Execution, Goal, Program, Request};
use crate::error::{Error, Result};
use crate::stop::Stop;
use config::Prepare;
pub(crate) use config::{Config, Span};
pub(crate) use conformance::conformance;
pub(crate) use function::function;
pub(crate) use group::Group;
pub(crate) use last_words::is_overflow;
pub(crate) use launch::{Launch, ProcessKind, Setting};
use one_shot::OneShot;
use pool::Pool;
use session::Blueprint;
use supervisor::Supervisor;
pub(crate) use variation::{Aspect, Machine, Variation, can_set_clock, extended};
pub(crate) use warnings::Warnings;

/// Anything that can run inputs: a pool of adapters, or a function in this process.
pub(crate) trait Subject: Send {
    fn program(&self) -> &Arc<Program>;

    /// What its launcher and its runtime have warned of so far.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// Runs the inputs in parallel and returns their executions in order. The answer is shorter than
    /// `requests` only when `stop` was reached. Retired goals appear only where a request says `full`.
    fn run(&mut self, requests: &[Request<'_>], stop: &Stop) -> Result<Vec<Execution>>;

    /// Lets inputs start to run while the caller does other work. They come after those announced before, and
    /// `run` overtakes them.
    fn announce(&mut self, _: &[Request<'_>]) {}

    /// As `run`, for the first inputs that are announced and not yet collected. The others go on running.
    fn collect(&mut self, requests: &[Request<'_>], stop: &Stop) -> Result<Vec<Execution>> {
        self.run(requests, stop)
    }

    /// Gives up the inputs that are announced.
    fn withdraw(&mut self) {}

    /// Leaves these goals out of the executions that are asked for or announced from now on.
    fn retire(&mut self, goals: &[Goal]);

    /// As `retire`, for the distances of these branches only. It does nothing unless the program `mutes`.
    fn mute(&mut self, _: &[Goal]) {}

    /// Makes the next inputs run in processes that have run nothing yet.
    fn refresh(&mut self);

    /// Makes the inputs that are asked for from now on run as if on another machine, or here again.
    fn vary(&mut self, _: Option<Variation>) {}
}

/// Starts up to `jobs` processes. Reaching the setting's `stop` meanwhile gives an error.
pub(crate) fn start(setting: Setting<'_>, launch: Launch, jobs: usize) -> Result<Box<dyn Subject>> {
    let (Setting { config, directory, stop }, jobs) = (setting, jobs.max(1));
    if let ProcessKind::OneShot { rejects } = &launch.kind {
        return Ok(Box::new(Pool::new(
            Arc::default(),
            OneShot::team(config, &launch, rejects, jobs)?,
            setting,
        )?));
    }
    let warnings = launch.warnings.clone();
    let (blueprint, first) = Blueprint::first(config, directory, launch, stop)?;
    let mut pool = Pool::new(blueprint.program.clone(), Supervisor::team(blueprint, first, jobs), setting)?;
    pool.warnings = warnings;
    Ok(Box::new(pool))
}

/// Environment variables.
pub(crate) type Variables = Vec<(&'static str, OsString)>;

/// Runs the `prepare` command, if there is one, with these `variables` beside the campaign's `env`.
pub(crate) fn prepare(setting: Setting<'_>, variables: impl FnOnce() -> Result<Variables>) -> Result<()> {
    let Setting { config, directory, stop } = setting;
    let words = match &config.prepare {
        Some(Prepare::Shell(line)) => &vec!["sh".into(), "-c".into(), line.clone()],
        Some(Prepare::Program(words)) => words,
        None => &Vec::new(),
    };
    let [program, arguments @ ..] = words.as_slice() else { return Ok(()) };
    let mut command = Command::new(tool::locate(program, directory));
    command.args(arguments).current_dir(directory).envs(&config.env).envs(variables()?);
    let help = format!("this is `prepare` of [subject], which runs in {}", directory.display());
    tool::run(&mut command, &help, &help, stop).map(drop)
}

pub(crate) fn interrupted() -> Error {
    Error::environment("stopped before the subject was ready")
}
