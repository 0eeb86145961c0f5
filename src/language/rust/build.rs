//! Builds a Rust subject on the stable toolchain: cargo builds the user's own package, with its lock file and
//! its patches, and rustc links our harness against the result.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

use super::Keys;
use crate::error::{Error, Result, nearest};
use crate::language::native::{self, Scope};
use crate::stop::Stop;
use crate::subject::{Launch, Setting, cache, tool};

const HARNESS: &str = include_str!("../../../sut-adapters/rust/harness.rs");
const ANSWER: &str = include_str!("../../../sut-adapters/rust/answer.rs");

const INSTALL: &str = "install Rust (https://rustup.rs), with a C compiler named `cc` to link";

/// Unoptimised code keeps the source's functions and branches, and aborting leaves out the paths that unwind.
const CODE_FLAGS: [&str; 6] = [
    "-Copt-level=0",
    "-Cpanic=abort",
    "-Cforce-unwind-tables=yes",
    "-Cdebuginfo=line-tables-only",
    "-Csplit-debuginfo=off",
    "-Cstrip=none",
];

const COVERAGE: [&str; 6] =
    ["level=3", "trace-pc-guard", "trace-compares", "pc-table", "control-flow", "prune-blocks=0"];

pub(super) fn launch(keys: &Keys, setting: Setting<'_>) -> Result<Launch> {
    let Setting { config, directory, stop } = setting;
    let manifest = keys.manifest(directory);
    let manifest = manifest.canonicalize().map_err(|cause| {
        Error::usage(format!("cannot read {}: {cause}", manifest.display()))
            .help("set `manifest` in [subject] to the Cargo.toml of the library that holds the entry")
    })?;
    let (krate, entry) = keys.entry()?;
    let toolchain = |program: &str| {
        let mut command = Command::new(std::env::var_os(program.to_uppercase()).unwrap_or(program.into()));
        // rustup picks the toolchain by the working directory.
        command.current_dir(manifest.parent().unwrap_or(directory)).envs(&config.env);
        command
    };
    let version = tool::run(toolchain("rustc").arg("-vV"), INSTALL, INSTALL, stop)?;
    let choices = format!("{manifest:?} {:?} {:?} {version}", keys.flags, keys.features);
    let (target, _lock) = cache::workshop(&format!("cargo-{}", cache::key([choices])), stop)?;
    let build = Build::run(keys, stop, &toolchain, &manifest, &target, &version)?;

    let chosen = keys.instrument.iter().map(|name| build.library(name, "instrument"));
    let mut roots: Vec<_> = chosen.map(|library| Ok(library?.folder())).collect::<Result<_>>()?;
    let library = build.library(&krate, "entry")?;
    if roots.is_empty() {
        roots.push(library.folder());
    }
    // A package may lie inside another's folder, so a file belongs to the nearest.
    let folders: Vec<_> = build.libraries().map(Artifact::folder).collect();
    let includes = |file: &Path| {
        let owner = file.ancestors().find(|folder| folders.iter().any(|known| known == folder));
        owner.is_some_and(|owner| roots.iter().any(|root| root == owner))
    };
    let binary = link(keys, stop, toolchain("rustc"), &build, library, &entry)?;
    let scope =
        Scope { instrument: &keys.instrument, includes: &includes, root: &target, terminated_strings: false };
    native::launch(setting, &binary, &scope, keys.fork)
}

/// What cargo said of a build.
struct Build(Vec<Artifact>);

/// A message about a crate or a build script.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Artifact {
    manifest_path: PathBuf,
    target: Target,
    filenames: Vec<PathBuf>,
    linked_paths: Vec<String>,
}

#[derive(Default, Deserialize)]
struct Target {
    name: String,
}

impl Build {
    fn run(
        keys: &Keys,
        stop: &Stop,
        toolchain: &dyn Fn(&str) -> Command,
        manifest: &Path,
        target: &Path,
        version: &str,
    ) -> Result<Self> {
        let mut flags: Vec<_> =
            CODE_FLAGS.into_iter().chain(["-Cpasses=sancov-module"]).map(String::from).collect();
        flags.extend(COVERAGE.map(|option| format!("-Cllvm-args=-sanitizer-coverage-{option}")));
        flags.extend_from_slice(&keys.flags);
        // Naming the target keeps the flags away from build scripts and procedural macros.
        let host = version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default();
        if !target.join(host).is_dir() {
            tracing::info!("compiling {}", manifest.display());
        }
        let mut cargo = toolchain("cargo");
        cargo.args([
            "build",
            "--lib",
            "--quiet",
            "--message-format=json-render-diagnostics",
            "--target",
            host,
        ]);
        cargo.arg("--manifest-path").arg(manifest).arg("--target-dir").arg(target);
        cargo.arg("--features").arg(keys.features.join(","));
        cargo.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f")).env("CARGO_INCREMENTAL", "0");
        let said = tool::run(
            &mut cargo,
            INSTALL,
            "the package must have a library, and `cargo build --lib` must pass",
            stop,
        )?;
        let mut artifacts: Vec<Artifact> =
            said.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        // Those for the subject come before those for build scripts, and not in the order in which they finished.
        let is_for_host =
            |artifact: &Artifact| !artifact.filenames.iter().any(|file| file.starts_with(target.join(host)));
        artifacts.sort_by_key(|artifact| {
            (is_for_host(artifact), artifact.filenames.clone(), artifact.linked_paths.clone())
        });
        Ok(Self(artifacts))
    }

    fn libraries(&self) -> impl Iterator<Item = &Artifact> {
        self.0.iter().filter(|artifact| artifact.rlib().is_some())
    }

    fn library(&self, name: &str, key: &str) -> Result<&Artifact> {
        let name = name.replace('-', "_");
        self.libraries().find(|library| library.target.name == name).ok_or_else(|| {
            let error =
                Error::usage(format!("`{key}` names the crate `{name}`, which is no library of this build"));
            match nearest(&name, self.libraries().map(|library| library.target.name.as_str())) {
                Some(known) => error.help(format!("did you mean `{known}`?")),
                None => error.help(
                    "name the package of `manifest` or a dependency; its `crate-type` must include `lib`",
                ),
            }
        })
    }
}

impl Artifact {
    fn rlib(&self) -> Option<&PathBuf> {
        self.filenames.iter().find(|file| file.extension().is_some_and(|extension| extension == "rlib"))
    }

    fn folder(&self) -> PathBuf {
        let folder = self.manifest_path.parent().unwrap_or(&self.manifest_path);
        folder.canonicalize().unwrap_or_else(|_| folder.into())
    }
}

fn link(
    keys: &Keys,
    stop: &Stop,
    mut rustc: Command,
    build: &Build,
    library: &Artifact,
    entry: &str,
) -> Result<PathBuf> {
    let joined = |prefix: &str, rest: &Path| [OsString::from(prefix), rest.into()].join("".as_ref());
    rustc
        .args(["--edition=2021", "--crate-name=suitesmith_harness", "--cap-lints=allow"])
        .args(CODE_FLAGS)
        .args(&keys.flags);
    rustc.args(library.rlib().map(|rlib| joined(&format!("--extern={}=", library.target.name), rlib)));
    let files = || build.0.iter().flat_map(|artifact| &artifact.filenames);
    let folders: std::collections::BTreeSet<_> = files().filter_map(|file| file.parent()).collect();
    rustc.args(folders.into_iter().map(|folder| joined("-Ldependency=", folder)));
    rustc.args(build.0.iter().flat_map(|script| &script.linked_paths).map(|path| format!("-L{path}")));
    let runtime = native::link_arguments("cc".as_ref(), INSTALL, stop)?;
    // The runtime comes after Rust's own list of libraries, so it names the one that it needs again.
    rustc.args(runtime.iter().map(|argument| joined("-Clink-arg=", argument.as_ref()))).arg("-Clink-arg=-lc");

    let harness = format!("{HARNESS}\nharness!(::{entry});\n");
    let times: Vec<_> = files().map(|file| file.metadata().and_then(|file| file.modified()).ok()).collect();
    let key = cache::key([&format!("{rustc:?} {times:?}"), &harness, ANSWER]);
    let folder = cache::entry("rust", &key, stop, |folder| {
        cache::write(&folder.join("harness.rs"), &harness)?;
        cache::write(&folder.join("answer.rs"), ANSWER)?;
        rustc.arg(folder.join("harness.rs")).arg("-o").arg(folder.join("subject"));
        tool::run(
            &mut rustc,
            INSTALL,
            "`entry` must be a public function that takes one `&str` or `&[u8]`",
            stop,
        )
        .map(drop)
    })?;
    Ok(folder.join("subject"))
}
