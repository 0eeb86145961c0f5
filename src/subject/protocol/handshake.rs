//! The first line in each direction.

use std::path::Path;

use serde::Deserialize;
use serde_json::json;

use super::{Decoded, Form, json};
use crate::coverage::{Branch, Function, Mutant, Program};
use crate::error::Error;
use crate::subject::{Config, tool};

const VERSION: u32 = 1;

pub(in crate::subject) fn hello(config: &Config, directory: &Path, for_mutants: bool) -> Vec<u8> {
    let mut table = json!(config);
    config.others.iter().for_each(|(key, value)| table[key] = value.clone());
    let mut message = json!({
        "type": "hello",
        "protocol": VERSION,
        "forms": ["binary", "json"],
        "directory": directory.to_string_lossy(),
        "timeout_ms": config.timeout.0.as_millis() as u64,
        "memory": config.memory.0,
        "max_output": config.max_output.0,
        "config": table,
    });
    if for_mutants {
        message["mutants"] = true.into();
    }
    let mut line = Vec::new();
    json::write_line(&message, &mut line);
    line
}

/// An adapter's answer to [`hello`].
#[derive(Debug)]
pub(in crate::subject) enum Greeting {
    Ready(Form, Program),
    Refused(Error),
}

impl Greeting {
    pub(in crate::subject) fn read(line: &[u8]) -> Decoded<Self> {
        let wire: WireGreeting = json::read_line(line, "a handshake")?;
        if wire.r#type == Kind::Error {
            let message = tool::excerpt(wire.message.as_bytes());
            let message = message.trim_start();
            let blame = if wire.cause == "config" { Error::usage } else { Error::environment };
            return Ok(Self::Refused(blame(message)));
        }
        if wire.protocol != Some(VERSION) {
            let theirs = wire.protocol.map_or("no `protocol`".into(), |number| format!("protocol {number}"));
            return Err(format!("a handshake with {theirs}, but this suitesmith speaks protocol {VERSION}"));
        }
        let WireGreeting { files, functions, branches, constants, mutes, mutants, .. } = wire;
        if let Some(index) = mutants.iter().position(|mutant| mutant.file as usize >= files.len()) {
            return Err(format!("a handshake in which the `file` of mutant {index} is not in `files`"));
        }
        if !mutants.is_empty() && !functions.is_empty() {
            return Err("a handshake with both `mutants` and `functions`".into());
        }
        if let Some(index) = functions.iter().position(|function| function.file as usize >= files.len()) {
            return Err(format!("a handshake in which the `file` of function {index} is not in `files`"));
        }
        if let Some(index) = branches.iter().position(|branch| branch.function as usize >= functions.len()) {
            return Err(format!(
                "a handshake in which the `function` of branch {index} is not in `functions`"
            ));
        }
        Ok(Self::Ready(wire.form, Program { files, functions, branches, constants, mutes, mutants }))
    }
}

#[derive(Deserialize)]
struct WireGreeting {
    r#type: Kind,
    protocol: Option<u32>,
    #[serde(default)]
    form: Form,
    #[serde(default)]
    files: Vec<String>,
    #[serde(default)]
    functions: Vec<Function>,
    #[serde(default)]
    branches: Vec<Branch>,
    #[serde(default)]
    constants: Vec<String>,
    #[serde(default)]
    mutes: bool,
    #[serde(default)]
    mutants: Vec<Mutant>,
    #[serde(default)]
    cause: String,
    #[serde(default)]
    message: String,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Ready,
    Error,
}
