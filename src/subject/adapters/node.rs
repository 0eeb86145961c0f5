//! Starts the node adapter.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::setup::{embed, expand, interpreter, on_private_descriptors};
use super::{Launch, Setting};
use crate::error::{Error, Result};
use crate::subject::cache;

const FILES: &[(&str, &str)] = embed!["node":
    "distance.cjs",
    "execute.cjs",
    "goals.cjs",
    "hooks.mjs",
    "loader.cjs",
    "main.cjs",
    "probes.cjs",
    "rewrite.cjs",
    "values.cjs",
];

pub(super) fn launch(setting: Setting<'_>) -> Result<Launch> {
    let Setting { config, stop, .. } = setting;
    let install = "install Node.js 20.6 or later, or name it with `interpreter` in [subject]";
    let node = interpreter(setting, "node", install)?;
    // V8 aborts when its heap is full. With this much room, the pool's limit on memory comes first.
    let heap = format!("--max-old-space-size={}", 2 * (config.memory.0 >> 20) + 512);
    // The adapter parses with the acorn inside Node, and so needs no package.
    let mut arguments: Vec<OsString> = vec!["--expose-internals".into(), heap.into()];
    arguments.extend(config.flags.iter().map(Into::into));
    arguments.push(cache::unpack("node", FILES, stop)?.join("main.cjs").into());
    arguments.extend(instrumented(setting)?.into_iter().map(Into::into));
    Ok(Launch { headroom: 128 << 20, ..on_private_descriptors(node, arguments) })
}

/// The scripts that `instrument` matches, or else the entry's own.
fn instrumented(Setting { config, directory, .. }: Setting<'_>) -> Result<Vec<PathBuf>> {
    let entry = config.entry.as_deref().unwrap_or_default();
    let Some((file, _)) = entry.rsplit_once(':') else {
        return Err(Error::usage(format!("`entry` is \"{entry}\"")).help("write it as \"harness.js:run\""));
    };
    let harness = expand("entry", &[file.into()], directory)?;
    if config.instrument.is_empty() {
        return Ok(harness);
    }
    let whole_folders = |pattern: &String| match directory.join(pattern).is_dir() {
        true => format!("{}/**", glob::Pattern::escape(pattern)),
        false => pattern.clone(),
    };
    let patterns: Vec<_> = config.instrument.iter().map(whole_folders).collect();
    let mut scripts = expand("instrument", &patterns, directory)?;
    scripts.retain(|path| is_script(path));
    if scripts.is_empty() {
        return Err(Error::usage("`instrument` matches no .js, .cjs or .mjs file")
            .help("for TypeScript, name the JavaScript that it compiles to"));
    }
    Ok(scripts)
}

fn is_script(path: &Path) -> bool {
    path.is_file() && path.extension().is_some_and(|end| end == "js" || end == "cjs" || end == "mjs")
}
