//! Starts the python adapter.

use super::setup::embed;
use super::{Launch, Setting};
use crate::error::Result;
use crate::subject::{cache, tool};

const FILES: &[(&str, &str)] = embed!["python":
    "main.py",
    "suitesmith_adapter/__init__.py",
    "suitesmith_adapter/conditions.py",
    "suitesmith_adapter/distance.py",
    "suitesmith_adapter/execute.py",
    "suitesmith_adapter/goals.py",
    "suitesmith_adapter/loader.py",
    "suitesmith_adapter/probes.py",
    "suitesmith_adapter/rewrite.py",
    "suitesmith_adapter/serve.py",
    "suitesmith_adapter/values.py",
];

pub(super) fn launch(Setting { config, directory, stop }: Setting<'_>) -> Result<Launch> {
    let main = cache::unpack("python", FILES, stop)?.join("main.py");
    Ok(Launch {
        program: tool::locate(config.interpreter.as_deref().unwrap_or("python3"), directory),
        arguments: config.flags.iter().map(Into::into).chain([main.into()]).collect(),
        // Otherwise the order of a set of strings, and with it coverage, differs between processes.
        env: vec![("PYTHONHASHSEED".into(), "0".into())],
        install: "install CPython 3.9 or later, or name it with `interpreter` in [subject]".into(),
        headroom: 64 << 20,
    })
}
