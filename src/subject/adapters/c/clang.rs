//! Finds a clang that is new enough, and knows its flags.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Error, Result};
use crate::stop::Stop;
use crate::subject::adapters::Setting;
use crate::subject::{native, tool};

/// The first with `-fsanitize-coverage=control-flow`.
const OLDEST: u32 = 16;

pub(super) const INSTALL: &str =
    "install clang 16 or later (on Debian: apt install clang-19), or name one with `compiler` in [subject]";

pub(super) struct Clang {
    pub path: PathBuf,
    /// All that `--version` says.
    pub version: String,
}

impl Clang {
    pub(super) fn find(Setting { config, directory, stop }: Setting<'_>) -> Result<Self> {
        Self::named(config.compiler.as_deref(), directory, INSTALL, stop)
    }

    fn named(compiler: Option<&str>, directory: &Path, install: &str, stop: &Stop) -> Result<Self> {
        let names = (OLDEST..=40).rev().map(|version| format!("clang-{version}"));
        let candidates: Vec<_> = match compiler {
            Some(name) => vec![tool::locate(name, directory)],
            None => ["clang".into()].into_iter().chain(names).filter_map(|name| tool::find(&name)).collect(),
        };
        let mut complaint = "C sources need clang, and there is none on PATH".to_owned();
        for path in candidates {
            let version = tool::run(Command::new(&path).arg("--version"), install, install, stop)?;
            let major = version
                .split_once("clang version ")
                .and_then(|(_, rest)| rest.split('.').next()?.parse().ok());
            if major.is_some_and(|major: u32| major >= OLDEST) {
                return Ok(Self { path, version });
            }
            let title = version.lines().next().unwrap_or_default();
            complaint = format!("`{}` is not clang {OLDEST} or later: {title}", path.display());
        }
        Err(Error::environment(complaint).help(install))
    }

    /// The driver that also links the C++ library.
    pub(super) fn for_cxx(&self) -> PathBuf {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        self.path.with_file_name(if name.contains("++") {
            name.into()
        } else {
            name.replacen("clang", "clang++", 1)
        })
    }
}

/// The clang of this name, or else the one on PATH. `install` says what to do without one.
pub(crate) fn find_clang(
    name: Option<&str>,
    directory: &Path,
    install: &str,
    stop: &Stop,
) -> Result<PathBuf> {
    Ok(Clang::named(name, directory, install, stop)?.path)
}

pub(super) fn instrumentation() -> Vec<String> {
    let coverage = "-fsanitize-coverage=trace-pc-guard,trace-cmp,pc-table,control-flow,no-prune";
    let calls = native::COMPARISONS.iter().map(|name| format!("-fno-builtin-{name}"));
    [coverage, "-gline-tables-only", "-fPIE"].into_iter().map(String::from).chain(calls).collect()
}

/// The user's flags, without libFuzzer, whose place the runtime takes.
pub(crate) fn flags(given: &[String]) -> Vec<String> {
    let without_fuzzer = |flag: &String| {
        let Some(list) = flag.strip_prefix("-fsanitize=") else { return Some(flag.clone()) };
        let others: Vec<_> = list.split(',').filter(|name| !name.starts_with("fuzzer")).collect();
        (!others.is_empty()).then(|| format!("-fsanitize={}", others.join(",")))
    };
    given.iter().filter_map(without_fuzzer).collect()
}
