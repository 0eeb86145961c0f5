//! How each adapter is unpacked, built and started.

mod c;
mod jvm;
mod node;
mod python;
mod rust;
mod setup;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Adapter, Config, Probes, tool};
use crate::error::Result;
use crate::stop::Stop;
pub(crate) use c::{find_clang, is_cxx, without_fuzzer_flags};
pub(crate) use jvm::analyse_classes;
pub(crate) use setup::expand;

/// What an adapter's module is given. The configuration is valid, and `prepare` has run.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub config: &'a Config,
    /// The campaign's folder, absolute.
    pub directory: &'a Path,
    pub stop: &'a Stop,
}

/// How to start one process that speaks the protocol. It starts in an empty folder, so paths are absolute.
#[derive(Debug, Clone, Default)]
pub(super) struct Launch {
    pub program: PathBuf,
    pub arguments: Vec<OsString>,
    /// The campaign's `env` overrides these.
    pub env: Vec<(OsString, OsString)>,
    /// What to do when `program` is missing.
    pub install: String,
    /// Bytes that the process may grow by, beyond `memory`, before the pool kills it. An adapter that enforces
    /// the limit itself, such as a virtual machine with a bounded heap, needs room for that.
    pub headroom: u64,
}

impl Launch {
    /// The program, without its arguments, set to run in `scratch`.
    pub(super) fn command(&self, config: &Config, scratch: &Path) -> Command {
        let mut command = Command::new(&self.program);
        command.current_dir(scratch).envs(self.env.iter().cloned()).envs(&config.env);
        command
    }
}

/// Unpacks or builds whatever the adapter needs. The handshake's `config` is the `[subject]` table.
pub(super) fn launch(setting: Setting<'_>) -> Result<Launch> {
    match setting.config.adapter {
        Adapter::Python => python::launch(setting),
        Adapter::Node => node::launch(setting),
        Adapter::Jvm => jvm::launch(setting),
        Adapter::C => c::launch(setting),
        Adapter::Rust => rust::launch(setting),
        Adapter::Exec | Adapter::Custom => Ok(command(setting)),
    }
}

/// The same for the build that records variables.
pub(super) fn launch_watching(setting: Setting<'_>, probes: &Probes, disturbance: u64) -> Result<Launch> {
    match probes {
        Probes::C(count, sources) => c::launch_watching(setting, *count, sources, disturbance),
        Probes::Jvm(sites) => jvm::launch_watching(setting, sites, disturbance),
    }
}

/// The variables that `prepare` gets beside the campaign's `env`.
pub(super) fn build_variables(setting: Setting<'_>) -> Result<Vec<(&'static str, OsString)>> {
    if setting.config.binary.is_some() { c::build_variables(setting) } else { Ok(Vec::new()) }
}

/// The campaign's `command`. An argument that names a file in the campaign's folder becomes its full path.
fn command(Setting { config, directory, .. }: Setting<'_>) -> Launch {
    let resolve = |word: &String| match directory.join(word) {
        path if path.is_file() || (word.contains('/') && path.exists()) => path.into(),
        _ => word.into(),
    };
    Launch {
        program: tool::locate(&config.command[0], directory),
        arguments: config.command[1..].iter().map(resolve).collect(),
        install: "check `command` in [subject]; a program in the campaign's folder is written `./name`"
            .into(),
        ..Launch::default()
    }
}
