//! Builds a C or C++ subject with clang, or takes the one that the user's build system made.

use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;

use super::{Keys, clang, compile};
use crate::c_source::Clang;
use crate::error::Result;
use crate::language::native::{self, Scope};
use crate::paths::expand;
use crate::subject::{Group, Launch, Setting, Variables, tool};

pub(super) fn launch(keys: &Keys, setting: Setting<'_>) -> Result<Launch> {
    let directory = setting.directory;
    let includes = includes(keys, directory)?;
    let scope = Scope {
        instrument: &keys.instrument,
        includes: &includes,
        root: directory,
        terminated_strings: true,
    };
    if let Some(binary) = &keys.binary {
        return native::launch(setting, &directory.join(binary), &scope, keys.fork);
    }
    let scratch = Group::new()?;
    let binary = scratch.scratch().join("subject");
    build(keys, setting, &binary)?;
    native::launch(setting, &binary, &scope, keys.fork)
}

/// Whether `instrument` names a file.
pub(super) fn includes(keys: &Keys, directory: &Path) -> Result<impl Fn(&Path) -> bool + use<>> {
    let chosen = expand("instrument", &keys.instrument, directory)?;
    let chosen: Vec<_> = chosen.iter().filter_map(|path| path.canonicalize().ok()).collect();
    Ok(move |file: &Path| match chosen.as_slice() {
        [] => !(file.starts_with("/usr") && file.iter().any(|folder| folder == "include")),
        chosen => chosen.iter().any(|path| file.starts_with(path)),
    })
}

/// The variables with which `prepare` can drive the user's own build system.
pub(super) fn variables(keys: &Keys, setting: Setting<'_>) -> Result<Variables> {
    let clang = keys.clang(setting)?;
    let [runtime, wraps] = native::link_arguments(&clang.path, clang::INSTALL, setting.stop)?;
    let ours = clang::flags(&keys.flags).join(" ");
    Ok(vec![
        ("SUITESMITH_CXX", clang.for_cxx().into()),
        ("SUITESMITH_CC", clang.path.into()),
        ("SUITESMITH_CFLAGS", format!("{} {ours}", clang::instrumentation().join(" ")).into()),
        ("SUITESMITH_LDFLAGS", [runtime, wraps, "-pie".into(), ours.into()].join(" ".as_ref())),
    ])
}

/// From the campaign's folder, where they lie below it.
pub(super) fn sources(keys: &Keys, directory: &Path) -> Result<Vec<PathBuf>> {
    let sources = expand("sources", &keys.sources, directory)?;
    Ok(sources.iter().map(|path| Path::new(".").join(path.strip_prefix(directory).unwrap_or(path))).collect())
}

fn build(keys: &Keys, setting: Setting<'_>, binary: &Path) -> Result<()> {
    let sources = sources(keys, setting.directory)?;
    let clang = keys.clang(setting)?;
    let objects = sources.par_iter().map(|source| compile::object(keys, setting, &clang, source));
    // Collected whole first, so that the error shown is that of the first file.
    let objects = objects.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()?;

    link(keys, setting, &clang, &sources, &objects, binary)
}

pub(super) fn link(
    keys: &Keys,
    setting: Setting<'_>,
    clang: &Clang,
    sources: &[PathBuf],
    objects: &[PathBuf],
    binary: &Path,
) -> Result<()> {
    let runtime = native::link_arguments(&clang.path, clang::INSTALL, setting.stop)?.map(PathBuf::from);
    link_only(keys, setting, clang, sources, &[objects, &runtime].concat(), binary)
}

/// `inputs` must hold a runtime.
pub(super) fn link_only(
    keys: &Keys,
    Setting { config, directory, stop }: Setting<'_>,
    clang: &Clang,
    sources: &[PathBuf],
    inputs: &[PathBuf],
    binary: &Path,
) -> Result<()> {
    let is_cxx = sources.iter().any(|source| compile::is_cxx(source));
    let mut command = Command::new(if is_cxx { clang.for_cxx() } else { clang.path.clone() });
    command.current_dir(directory).envs(&config.env).args(["-pie", "-Qunused-arguments", "-o"]).arg(binary);
    command.args(inputs);
    // The runtime can do without a harness, but a campaign cannot.
    command
        .args(clang::flags(&keys.flags))
        .args(["-lm", "-Wl,--defsym=suitesmith_entry=LLVMFuzzerTestOneInput"]);
    let mend = "`sources` must define LLVMFuzzerTestOneInput and all that it uses; libraries go in `flags`";
    tool::run(&mut command, clang::INSTALL, mend, stop).map(drop)
}
