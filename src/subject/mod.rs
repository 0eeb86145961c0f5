//! Runs inputs through the program under test.

mod adapters;
mod batch;
mod cache;
mod config;
mod conformance;
mod exec;
mod group;
mod native;
mod pool;
mod process;
mod protocol;
mod session;
mod supervisor;
#[cfg(test)]
mod tests;
pub(crate) mod tool;
mod watch;

use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use adapters::Setting;
pub(crate) use adapters::{analyse_classes, expand, find_clang, is_cxx, without_fuzzer_flags};
use config::Prepare;
pub(crate) use config::{Adapter, Config};
pub(crate) use conformance::conformance;
use exec::Exec;
use pool::Pool;
use session::Blueprint;
use supervisor::Supervisor;
pub(crate) use watch::{Probes, Trace, Watched};

use crate::coverage::{Execution, Goal, Program, Request};
use crate::error::{Error, Result};
use crate::stop::Stop;

/// Anything that can run inputs: a pool of adapters, or a function in this process.
pub(crate) trait Subject: Send {
    fn program(&self) -> &Arc<Program>;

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
}

/// Prepares and builds the subject, and starts up to `jobs` adapters. `directory` is the campaign's folder.
/// Reaching `stop` meanwhile gives an error.
pub(crate) fn start(config: &Config, directory: &Path, jobs: usize, stop: &Stop) -> Result<Box<dyn Subject>> {
    let directory = prepare(config, directory, stop)?;
    let launch = adapters::launch(Setting { config, directory: &directory, stop })?;
    serve(config, &directory, launch, jobs, stop)
}

fn serve(
    config: &Config,
    directory: &Path,
    launch: adapters::Launch,
    jobs: usize,
    stop: &Stop,
) -> Result<Box<dyn Subject>> {
    let jobs = jobs.max(1);
    if config.adapter == Adapter::Exec {
        return Ok(Box::new(Pool::new(Arc::default(), Exec::team(config, &launch, jobs)?, config)?));
    }
    let (blueprint, first) = Blueprint::first(config, directory, launch, stop)?;
    Ok(Box::new(Pool::new(blueprint.program.clone(), Supervisor::team(blueprint, first, jobs), config)?))
}

/// Checks the configuration, runs its `prepare` command, and returns the absolute `directory`.
pub(crate) fn prepare(config: &Config, directory: &Path, stop: &Stop) -> Result<std::path::PathBuf> {
    config.validate()?;
    let directory = absolute(directory)?;
    let words = match &config.prepare {
        Some(Prepare::Shell(line)) => &vec!["sh".into(), "-c".into(), line.clone()],
        Some(Prepare::Program(words)) => words,
        None => &Vec::new(),
    };
    if let [program, arguments @ ..] = words.as_slice() {
        let mut command = Command::new(tool::locate(program, &directory));
        command.args(arguments).current_dir(&directory).envs(&config.env);
        command.envs(adapters::build_variables(Setting { config, directory: &directory, stop })?);
        let help = format!("this is `prepare` of [subject], which runs in {}", directory.display());
        tool::run(&mut command, &help, &help, stop)?;
    }
    Ok(directory)
}

/// A campaign's folder as the adapters know it.
pub(crate) fn absolute(directory: &Path) -> Result<std::path::PathBuf> {
    let directory = Path::new(".").join(directory);
    directory.canonicalize().map_err(|cause| Error::io("find", &directory, cause))
}

fn interrupted() -> Error {
    Error::environment("stopped before the subject was ready")
}
