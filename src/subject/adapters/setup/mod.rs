//! What the adapters' launchers have in common.

#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::{Launch, Setting};
use crate::error::{Error, Result};
use crate::subject::tool;

/// Files of one folder of sut-adapters, for `cache::unpack`.
macro_rules! embed {
    ($adapter:literal: $($path:literal),* $(,)?) => {
        &[$(($path, include_str!(concat!("../../../sut-adapters/", $adapter, "/", $path)))),*]
    };
}
pub(super) use embed;

/// The paths that the campaign's `key` matches, in a fixed order. Each pattern must match something.
pub(crate) fn expand(key: &str, patterns: &[String], directory: &Path) -> Result<Vec<PathBuf>> {
    let root = PathBuf::from(glob::Pattern::escape(&directory.to_string_lossy()));
    let mut paths = Vec::new();
    for pattern in patterns {
        // A plain name may hold brackets.
        if directory.join(pattern).exists() {
            paths.push(directory.join(pattern));
            continue;
        }
        let whole = if pattern.ends_with("**") { root.join(pattern).join("*") } else { root.join(pattern) };
        let matches = glob::glob(&whole.to_string_lossy()).map_err(|cause| {
            Error::usage(format!("\"{pattern}\" in `{key}` is no pattern: {}", cause.msg))
        })?;
        let before = paths.len();
        paths.extend(matches.flatten());
        if paths.len() == before {
            return Err(Error::usage(format!("\"{pattern}\" in `{key}` matches nothing"))
                .help(format!("paths count from the campaign's folder, {}", directory.display())));
        }
    }
    let mut seen = std::collections::HashSet::new();
    paths.retain(|path| seen.insert(path.clone()));
    Ok(paths)
}

/// The campaign's `interpreter`, or else `usual`.
pub(super) fn interpreter(setting: Setting<'_>, usual: &str, install: &str) -> Result<PathBuf> {
    let name = setting.config.interpreter.as_deref().unwrap_or(usual);
    let path = tool::locate(name, setting.directory);
    let found = if path.is_absolute() { path.is_file().then_some(path) } else { tool::find(name) };
    let found = found.and_then(|path| std::path::absolute(path).ok());
    found.ok_or_else(|| Error::environment(format!("cannot start `{name}`: it was not found")).help(install))
}

/// Starts a runtime that cannot move descriptors itself, with the protocol on 3 and 4.
pub(super) fn on_private_descriptors(program: PathBuf, arguments: Vec<OsString>) -> Launch {
    let shell = ["-c", r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null"#].map(OsString::from);
    Launch {
        program: "/bin/sh".into(),
        arguments: shell.into_iter().chain([program.into()]).chain(arguments).collect(),
        ..Launch::default()
    }
}
