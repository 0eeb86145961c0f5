//! The `[subject]` table of a campaign, and which of its keys each adapter takes.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Error, nearest};

/// Paths are relative to the campaign's folder. [`Config::validate`] says what the types cannot.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Config {
    pub adapter: Adapter,
    /// Runs in the campaign's folder before anything is built.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prepare: Option<Prepare>,
    /// For each input.
    #[serde(default = "Span::seconds::<1>")]
    pub timeout: Span,
    /// For an adapter to load the subject and shake hands.
    #[serde(default = "Span::seconds::<60>")]
    pub start_timeout: Span,
    #[serde(default = "Size::mebibytes::<1024>")]
    pub memory: Size,
    /// The largest result of one input.
    #[serde(default = "Size::mebibytes::<1>")]
    pub max_output: Size,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub env: BTreeMap<String, String>,

    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entry: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub instrument: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rejects: Vec<String>,
    /// The `python3`, `node` or `java` to use.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interpreter: Option<String>,
    /// For the compiler, or for the interpreter.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flags: Vec<String>,
    /// Folders in which the interpreter looks for modules.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classpath: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub compiler: Option<String>,
    /// A program that the user's own build system linked with our runtime.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub binary: Option<PathBuf>,
    /// Runs each input in a process of its own.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fork: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub manifest: Option<PathBuf>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub features: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub command: Vec<String>,
    /// Passed on to a custom adapter.
    #[serde(default, skip_serializing_if = "serde_json::Map::is_empty")]
    pub options: serde_json::Map<String, serde_json::Value>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Adapter {
    Python,
    C,
    Rust,
    Jvm,
    Node,
    Exec,
    Custom,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a shell command, or a list of a program and its arguments")]
pub(crate) enum Prepare {
    Shell(String),
    Program(Vec<String>),
}

/// A key of `[subject]` that is missing, misplaced or out of range.
#[derive(Debug)]
pub(crate) struct KeyError {
    pub key: String,
    pub message: String,
    pub help: String,
}

const COMMON_KEYS: [&str; 7] =
    ["adapter", "prepare", "timeout", "start_timeout", "memory", "max_output", "env"];

/// A reply has room for a result of this size, even when every byte is escaped.
const LARGEST_OUTPUT: u64 = 16 << 20;

impl Adapter {
    /// The keys that this adapter needs, each with an example, and those that it allows.
    fn own_keys(self) -> (&'static [(&'static str, &'static str)], &'static [&'static str]) {
        const COMMAND: (&str, &str) = ("command", r#"["./program", "argument"]"#);
        match self {
            Self::Python => (
                &[("entry", r#""harness.py:run""#)],
                &["instrument", "rejects", "interpreter", "flags", "path"],
            ),
            Self::Node => {
                (&[("entry", r#""harness.js:run""#)], &["instrument", "rejects", "interpreter", "flags"])
            }
            Self::Jvm => (
                &[("entry", r#""pkg.Class#method""#)],
                &["classpath", "sources", "instrument", "rejects", "interpreter", "flags"],
            ),
            Self::C => (&[], &["sources", "flags", "instrument", "compiler", "binary", "fork"]),
            Self::Rust => (
                &[("entry", r#""krate::function""#)],
                &["manifest", "instrument", "features", "flags", "fork"],
            ),
            Self::Exec => (&[COMMAND], &["rejects"]),
            Self::Custom => (&[COMMAND], &["entry", "instrument", "rejects", "options"]),
        }
    }

    /// Every key of `[subject]` that goes with this adapter.
    pub(crate) fn keys(self) -> impl Iterator<Item = &'static str> {
        let (needed, allowed) = self.own_keys();
        needed.iter().map(|(key, _)| *key).chain(allowed.iter().copied()).chain(COMMON_KEYS)
    }
}

impl fmt::Display for Adapter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl Config {
    pub(crate) fn validate(&self) -> Result<(), KeyError> {
        let adapter = self.adapter;
        let fault =
            |key: &str, message: String, help: String| Err(KeyError { key: key.into(), message, help });
        let given = serde_json::to_value(self).unwrap_or_default();
        for key in given.as_object().into_iter().flat_map(|table| table.keys()) {
            if !adapter.keys().any(|known| known == key) {
                let help = match nearest(key, adapter.keys()) {
                    Some(known) => format!("did you mean `{known}`?"),
                    None => format!("its keys are {}", adapter.keys().collect::<Vec<_>>().join(", ")),
                };
                return fault(key, format!("the `{adapter}` adapter has no key `{key}`"), help);
            }
        }
        if let Some((key, example)) = adapter.own_keys().0.iter().find(|(key, _)| given.get(key).is_none()) {
            let help = format!("add `{key} = {example}` to [subject]");
            return fault(key, format!("the `{adapter}` adapter needs `{key}`"), help);
        }
        if adapter == Adapter::C && self.sources.is_empty() == self.binary.is_none() {
            let help = r#"give `sources = ["harness.c", "src/*.c"]`, or `binary` if you build it yourself"#;
            return fault(
                "sources",
                "the `c` adapter needs either `sources` or `binary`".into(),
                help.into(),
            );
        }
        if self.max_output.0 > LARGEST_OUTPUT {
            let message = format!("`max_output` is above the limit of {}", Size(LARGEST_OUTPUT));
            return fault("max_output", message, "let the harness return a digest of a large result".into());
        }
        Ok(())
    }
}

impl From<KeyError> for Error {
    fn from(error: KeyError) -> Self {
        Self::usage(error.message).help(error.help)
    }
}

/// A time above zero, written as `"1s"` or `"250ms"`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Span(pub Duration);

/// A number of bytes above zero, written as `"1GiB"`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Size(pub u64);

impl Span {
    fn seconds<const N: u64>() -> Self {
        Self(Duration::from_secs(N))
    }
}

impl Size {
    fn mebibytes<const N: u64>() -> Self {
        Self(N << 20)
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        humantime::format_duration(self.0).fmt(f)
    }
}

impl fmt::Display for Size {
    /// Exact, so that it reads back as the same size.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = (self.0.trailing_zeros() / 10).min(3);
        write!(f, "{}{}", self.0 >> (10 * unit), ["B", "KiB", "MiB", "GiB"][unit as usize])
    }
}

impl Serialize for Span {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Serialize for Size {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let usable = Duration::from_millis(1)..=Duration::from_secs(24 * 3600);
        quantity(deserializer, r#"a time from 1ms to 24h with its unit, such as "500ms" or "2s""#, |text| {
            humantime::parse_duration(text).ok().filter(|time| usable.contains(time)).map(Self)
        })
    }
}

impl<'de> Deserialize<'de> for Size {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        quantity(deserializer, r#"a size with its unit, such as "512MiB" or "2GiB""#, |text| {
            let bytes = text.parse::<bytesize::ByteSize>().ok()?.as_u64();
            (text.ends_with(char::is_alphabetic) && (1..1 << 50).contains(&bytes)).then_some(Self(bytes))
        })
    }
}

/// Reads a number with a unit. A bare number gets the same explanation as a wrong unit.
fn quantity<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    expected: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<T, D::Error> {
    let value = serde_json::Value::deserialize(deserializer)?;
    value.as_str().and_then(parse).ok_or_else(|| D::Error::custom(format!("{value} is not {expected}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn complaint(table: &str) -> String {
        match toml::from_str::<Config>(table) {
            Ok(config) => Error::from(config.validate().unwrap_err()).to_string(),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn an_unusable_table_says_what_to_write() {
        for (table, expected) in [
            ("adapter = 'python'", "add `entry = "),
            ("adapter = 'c'", "either `sources` or `binary`"),
            ("adapter = 'c'\nsources = ['a.c']\nclasspath = ['a']", "`c` adapter has no key `classpath`"),
            ("adapter = 'exec'\ncommand = ['a']\ntimeout = 5", "5 is not a time"),
            ("adapter = 'exec'\ncommand = ['a']\nmemory = '512'", "is not a size with its unit"),
            ("adapter = 'exec'\ncommand = ['a']\nmax_output = '1GiB'", "limit of 16MiB"),
        ] {
            assert!(complaint(table).contains(expected), "{table}: {}", complaint(table));
        }
    }

    #[test]
    fn a_table_reads_back_as_it_was_written() {
        let table = "adapter = 'exec'\ncommand = ['a']\ntimeout = '1500ms'\nmemory = '100MB'";
        let config: Config = toml::from_str(table).unwrap();
        assert_eq!((config.timeout.0.as_millis(), config.memory.0), (1500, 100_000_000));
        assert_eq!(toml::from_str::<Config>(&toml::to_string(&config).unwrap()).unwrap(), config);
    }
}
