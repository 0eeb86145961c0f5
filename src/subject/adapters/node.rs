//! Starts the node adapter.

use super::{Launch, Setting};
use crate::error::Result;
use crate::subject::tool;

pub(super) fn launch(Setting { config, directory, .. }: Setting<'_>) -> Result<Launch> {
    Ok(Launch {
        program: tool::locate(config.interpreter.as_deref().unwrap_or("node"), directory),
        arguments: config.flags.iter().map(Into::into).collect(),
        install: "install Node.js, or name it with `interpreter` in [subject]".into(),
        ..Launch::default()
    })
}
