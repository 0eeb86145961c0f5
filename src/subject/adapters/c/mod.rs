//! Builds a C or C++ subject with clang, or takes the one that the user's build system made.

mod clang;
mod compile;
mod ir;
mod watch;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;

use super::setup::expand;
use super::{Launch, Setting};
use crate::error::Result;
use crate::subject::group::Group;
use crate::subject::native::{self, Scope};
use crate::subject::tool;
use clang::Clang;
pub(crate) use clang::{find_clang, flags as without_fuzzer_flags};
pub(crate) use compile::is_cxx;
pub(super) use watch::launch as launch_watching;

pub(super) fn launch(setting: Setting<'_>) -> Result<Launch> {
    let Setting { config, directory, .. } = setting;
    let chosen = expand("instrument", &config.instrument, directory)?;
    let chosen: Vec<_> = chosen.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let includes = |file: &Path| match chosen.as_slice() {
        [] => !(file.starts_with("/usr") && file.iter().any(|folder| folder == "include")),
        chosen => chosen.iter().any(|path| file.starts_with(path)),
    };
    let scope = Scope { includes: &includes, root: directory, terminated_strings: true };
    if let Some(binary) = &config.binary {
        return native::launch(setting, &directory.join(binary), &scope);
    }
    let scratch = Group::new()?;
    let binary = scratch.scratch().join("subject");
    build(setting, &binary)?;
    native::launch(setting, &binary, &scope)
}

/// The variables with which `prepare` can drive the user's own build system.
pub(super) fn build_variables(setting: Setting<'_>) -> Result<Vec<(&'static str, OsString)>> {
    let clang = Clang::find(setting)?;
    let [runtime, wraps] = native::link_arguments(&clang.path, clang::INSTALL, setting.stop)?;
    let ours = clang::flags(&setting.config.flags).join(" ");
    Ok(vec![
        ("SUITESMITH_CXX", clang.for_cxx().into()),
        ("SUITESMITH_CC", clang.path.into()),
        ("SUITESMITH_CFLAGS", format!("{} {ours}", clang::instrumentation().join(" ")).into()),
        ("SUITESMITH_LDFLAGS", [runtime, wraps, "-pie".into(), ours.into()].join(" ".as_ref())),
    ])
}

/// From the campaign's folder, where they lie below it.
fn sources(Setting { config, directory, .. }: Setting<'_>) -> Result<Vec<PathBuf>> {
    let sources = expand("sources", &config.sources, directory)?;
    Ok(sources.iter().map(|path| Path::new(".").join(path.strip_prefix(directory).unwrap_or(path))).collect())
}

fn build(setting: Setting<'_>, binary: &Path) -> Result<()> {
    let sources = sources(setting)?;
    let clang = Clang::find(setting)?;
    let objects = sources.par_iter().map(|source| compile::object(setting, &clang, source));
    // Collected whole first, so that the error shown is that of the first file.
    let objects = objects.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()?;

    link(setting, &clang, &sources, &objects, binary)
}

fn link(
    setting: Setting<'_>,
    clang: &Clang,
    sources: &[PathBuf],
    objects: &[PathBuf],
    binary: &Path,
) -> Result<()> {
    let Setting { config, directory, stop } = setting;
    let is_cxx = sources.iter().any(|source| compile::is_cxx(source));
    let mut command = Command::new(if is_cxx { clang.for_cxx() } else { clang.path.clone() });
    command.current_dir(directory).envs(&config.env).args(["-pie", "-Qunused-arguments", "-o"]).arg(binary);
    command.args(objects).args(native::link_arguments(&clang.path, clang::INSTALL, stop)?);
    // The runtime can do without a harness, but a campaign cannot.
    command
        .args(clang::flags(&config.flags))
        .args(["-lm", "-Wl,--defsym=suitesmith_entry=LLVMFuzzerTestOneInput"]);
    let mend = "`sources` must define LLVMFuzzerTestOneInput and all that it uses; libraries go in `flags`";
    tool::run(&mut command, clang::INSTALL, mend, stop).map(drop)
}
