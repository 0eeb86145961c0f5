//! Finds a clang that is new enough.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Error, Result};
use crate::stop::Stop;
use crate::subject::tool;

/// The first with `-fsanitize-coverage=control-flow`.
const OLDEST: u32 = 16;

pub(crate) struct Clang {
    pub path: PathBuf,
    /// All that `--version` says.
    pub version: String,
}

impl Clang {
    /// The one of this name, or else the one on PATH. `install` says what to do without one.
    pub(crate) fn find(compiler: Option<&str>, directory: &Path, install: &str, stop: &Stop) -> Result<Self> {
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
    pub(crate) fn for_cxx(&self) -> PathBuf {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        self.path.with_file_name(if name.contains("++") {
            name.into()
        } else {
            name.replacen("clang", "clang++", 1)
        })
    }
}
