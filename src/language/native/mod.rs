//! What the `c` and `rust` adapters share: the runtime, and the analysis of a program linked with it.

mod constants;
mod flow;
mod goals;
mod image;
mod lines;
mod machine;
pub(super) mod mutants;
mod table;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::json;

use super::launch::embed;
use crate::error::{Error, Result};
use crate::stop::Stop;
use crate::subject::{Launch, Setting, cache, tool};

/// Raise it with any change to what the analysis writes, so that cached tables are made again.
const ANALYSIS_VERSION: &str = "7";

const SOURCES: &[(&str, &str)] = embed![
    "native": "runtime.h", "crash.c", "dormant.c", "foreign.c", "frames.c", "harness.c", "output.c", "serve.c",
    "trace.c", "wire.c",
    "mutants.h", "runner.c", "serve_mutants.c", "snapshot.c", "switches.c", "variants.c",
];
const RUNTIME: [&str; 9] = [
    "crash.c",
    "dormant.c",
    "foreign.c",
    "frames.c",
    "harness.c",
    "output.c",
    "serve.c",
    "trace.c",
    "wire.c",
];

/// The comparisons that the runtime measures. A compiler must not expand them in place.
pub(super) const COMPARISONS: [&str; 6] =
    ["strcmp", "strncmp", "strcasecmp", "strncasecmp", "memcmp", "bcmp"];
const STD_STRING_COMPARE: &str = "_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE7compareEPKc";

/// The analysis reads the debug information as it lies in the file.
pub(super) const UNCOMPRESSED: &str = "-Wl,--compress-debug-sections=none";

/// The part of a program that is the subject.
pub(super) struct Scope<'a> {
    /// Stands for `includes` in the cache.
    pub choice: &'a str,
    /// Whether a source file's functions are goals. It must depend on `choice` and `root` alone.
    pub includes: &'a dyn Fn(&Path) -> bool,
    /// Where relative paths in the debug information start.
    pub root: &'a Path,
    /// Whether string literals end in a zero byte.
    pub terminated_strings: bool,
}

/// The linker's arguments that add the runtime, which `compiler` builds on first use.
pub(super) fn link_arguments(compiler: &Path, install: &str, stop: &Stop) -> Result<[OsString; 2]> {
    let wraps: String =
        COMPARISONS.iter().chain([&STD_STRING_COMPARE]).map(|name| format!(",--wrap={name}")).collect();
    Ok([runtime(compiler, &RUNTIME, install, stop)?.into(), format!("-Wl{wraps}").into()])
}

/// An object with which instrumented programs link that do not have the runtime.
pub(super) fn idle_runtime(compiler: &Path, install: &str, stop: &Stop) -> Result<PathBuf> {
    runtime(compiler, &["foreign.c"], install, stop)
}

/// Whether an object file or a program has a `main` that would take the place of the runtime's.
pub(super) fn has_main(file: &Path) -> bool {
    fs::read(file).is_ok_and(|bytes| image::Image::read(&bytes).is_ok_and(|image| image.has_main()))
}

/// One object of these `files`.
fn runtime(compiler: &Path, files: &[&str], install: &str, stop: &Stop) -> Result<PathBuf> {
    if !cfg!(target_os = "linux") {
        return Err(
            Error::environment("the `c` and `rust` adapters need Linux").help("use the `exec` adapter")
        );
    }
    let sources = cache::unpack("native", SOURCES, stop)?;
    let key = cache::key([format!("{sources:?} {files:?}"), cache::program_stamp(compiler)]);
    let folder = cache::entry("runtime", &key, stop, |folder| {
        let mut command = Command::new(compiler);
        command
            .current_dir(&sources)
            .args(["-O2", "-fPIE", "-r", "-nostdlib", "-o"])
            .arg(folder.join("runtime.o"));
        command.args(files);
        tool::run(&mut command, install, "install the C library's headers (libc6-dev on Debian)", stop)
            .map(drop)
    })?;
    Ok(folder.join("runtime.o"))
}

/// Analyses `binary`, and starts a copy of it that a rebuild cannot disturb.
pub(super) fn launch(setting: Setting<'_>, binary: &Path, scope: &Scope<'_>, fork: bool) -> Result<Launch> {
    let bytes = fs::read(binary).map_err(|cause| {
        Error::io("read", binary, cause).help("build it first, or let `prepare` in [subject] do so")
    })?;
    let choices = format!("{ANALYSIS_VERSION} {:?} {:?} {:?}", setting.directory, scope.root, scope.choice);
    let key = cache::key([&bytes, choices.as_bytes(), env!("CARGO_PKG_VERSION").as_bytes()]);
    let folder = cache::entry("subject", &key, setting.stop, |folder| {
        let files = analyse(&bytes, scope, setting.directory).map_err(|cause| {
            Error::environment(format!("{} cannot serve as a subject: {cause}", binary.display())).help(
                "compile it with $SUITESMITH_CFLAGS, link it with $SUITESMITH_LDFLAGS, and do not strip it",
            )
        })?;
        install(folder, &files, setting.stop)
    })?;
    tracing::debug!("`{} FILE` runs one input by hand", folder.join("subject").display());
    Ok(launcher(setting, &folder, ("FORK", u8::from(fork).to_string())))
}

/// Writes a subject's files, of which `patched` becomes the program.
fn install(folder: &Path, files: &[(&str, Vec<u8>)], stop: &Stop) -> Result<()> {
    files.iter().try_for_each(|(name, content)| cache::write(&folder.join(name), content))?;
    cache::make_program(folder, ["patched", "subject"], stop)
}

/// Starts the subject in `folder`, with one more setting for its runtime.
fn launcher(Setting { config, .. }: Setting<'_>, folder: &Path, (name, value): (&str, String)) -> Launch {
    let env: [(&str, OsString); 5] = [
        ("TABLE", folder.join("table").into()),
        ("READY", folder.join("ready.json").into()),
        ("MEMORY", config.memory.0.to_string().into()),
        ("MAX_OUTPUT", config.max_output.0.to_string().into()),
        (name, value.into()),
    ];
    Launch {
        program: folder.join("subject"),
        env: env.map(|(name, value)| (format!("SUITESMITH_{name}").into(), value)).into(),
        install: "set SUITESMITH_CACHE to a folder from which programs may run".into(),
        ..Launch::default()
    }
}

/// The adapter's handshake, the runtime's table, and the program.
fn analyse(
    bytes: &[u8],
    scope: &Scope<'_>,
    directory: &Path,
) -> std::result::Result<[(&'static str, Vec<u8>); 3], String> {
    let image = image::Image::read(bytes)?;
    let flow = flow::Flow::read(&image)?;
    image.check_build()?;
    let lines = lines::Lines::read(&image, scope, directory)?;
    let (mut program, table) = goals::find(&image, &flow, &lines);
    program.constants = constants::find(&image, &flow, &lines, scope.terminated_strings);
    let mut ready = json!(program);
    (ready["type"], ready["protocol"], ready["form"]) = ("ready".into(), 1.into(), "binary".into());
    ready["mutes"] = true.into();
    let patched = without_idle_guards(bytes, &image, &flow, &table);
    Ok([
        ("ready.json", format!("{ready}\n").into()),
        ("table", table.to_bytes(image.base)),
        ("patched", patched),
    ])
}

/// Most blocks stand for no goal, and are instrumented only so that the tables list them. Their calls go.
fn without_idle_guards(
    bytes: &[u8],
    image: &image::Image<'_>,
    flow: &flow::Flow,
    table: &table::Table,
) -> Vec<u8> {
    let callback = image.address_of("__sanitizer_cov_trace_pc_guard");
    let idle = flow.blocks.iter().zip(&table.guards).filter(|(_, guard)| **guard == table::Guard::Passes);
    let calls = idle.filter_map(|(block, _)| machine::first_call(image, block.code.clone(), callback?));
    let mut patched = bytes.to_vec();
    for offset in calls.filter_map(|call| image.offset(call)) {
        patched[offset..][..machine::NO_CALL.len()].copy_from_slice(&machine::NO_CALL);
    }
    patched
}
