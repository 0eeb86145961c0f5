//! A TOML file with `--set` overrides on top, and errors that point at the key in either.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use crate::error::{Error, Result, nearest};
use crate::grammar::{Diagnostic, Sources, Span};

/// The settings as the user wrote them.
#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub path: PathBuf,
    pub text: String,
    /// Each is `KEY=VALUE`. A later one wins.
    pub overrides: Vec<String>,
    pub table: Table,
}

impl Settings {
    pub(crate) fn read(path: &Path, overrides: &[String]) -> Result<Self> {
        Self::new(path, crate::text::read(path)?, overrides)
    }

    pub(crate) fn new(path: &Path, text: String, overrides: &[String]) -> Result<Self> {
        let parsed = text.parse::<Table>();
        let mut settings =
            Self { path: path.to_owned(), text, overrides: overrides.to_vec(), table: Table::new() };
        settings.table =
            parsed.map_err(|cause| settings.error_in_file(cause.message(), cause.span().unwrap_or(0..0)))?;
        for assignment in overrides {
            assign(&mut settings.table, assignment)?;
        }
        Ok(settings)
    }

    /// The value of a dotted key.
    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        let mut parts = key.split('.');
        let first = self.table.get(parts.next()?)?;
        parts.try_fold(first, |value, part| value.get(part))
    }

    /// Reads the table `[name]`.
    pub(crate) fn table<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.parse(name, self.section(name)?, &[])
    }

    /// A copy of the table `[name]`, which is empty where the file has none.
    pub(crate) fn section(&self, name: &str) -> Result<Table> {
        match self.table.get(name) {
            None => Ok(Table::new()),
            Some(Value::Table(table)) => Ok(table.clone()),
            Some(_) => Err(self.error(name, &format!("`{name}` must be a table, written `[{name}]`"))),
        }
    }

    /// Reads `table`, which is all or part of `[name]`. `others` are the keys that were taken out of it.
    pub(crate) fn parse<T: DeserializeOwned>(&self, name: &str, table: Table, others: &[&str]) -> Result<T> {
        table.try_into().map_err(|cause: toml::de::Error| {
            let message = cause.message();
            // The keys that lead to the error are only to be had from its last line.
            let shown = cause.to_string();
            let inner = shown.lines().last().and_then(|line| line.strip_prefix("in `")?.strip_suffix('`'));
            let key = inner.map_or_else(|| name.to_owned(), |inner| format!("{name}.{inner}"));
            let mut quoted = message.split('`').skip(1).step_by(2);
            match quoted.next() {
                Some(wrong) if message.starts_with("unknown field") => {
                    self.unknown(&key, wrong, &quoted.chain(others.iter().copied()).collect::<Vec<_>>())
                }
                Some(wrong) if message.starts_with("unknown variant") => {
                    let problem = format!("`{key}` cannot be `{}`", wrong.escape_debug());
                    self.error(&key, &problem).help(suggestion(wrong, &quoted.collect::<Vec<_>>()))
                }
                Some(missing) if message.starts_with("missing field") => {
                    self.error(&key, &format!("[{key}] needs the key `{missing}`"))
                }
                Some(first) if self.get(&format!("{key}.{first}")).is_some() => {
                    self.error(&format!("{key}.{first}"), &format!("[{key}]: {message}"))
                }
                _ => self.error(&key, &format!("`{key}`: {message}")),
            }
        })
    }

    /// The error for a key `wrong` that the table `within` does not have. The top level is "".
    pub(crate) fn unknown(&self, within: &str, wrong: &str, known: &[&str]) -> Error {
        let shown = wrong.escape_debug();
        let error = match within {
            "" => self.error(wrong, &format!("there is no table [{shown}]")),
            _ => self.error(&format!("{within}.{wrong}"), &format!("[{within}] has no key `{shown}`")),
        };
        error.help(suggestion(wrong, known))
    }

    /// An error that points at the place where a dotted key got its value.
    pub(crate) fn error(&self, key: &str, message: &str) -> Error {
        let (span, exact) = self.locate(key);
        let touches = |assignment: &&String| {
            let set = key_of(assignment);
            set == key || !exact && (is_inside(set, key) || is_inside(key, set))
        };
        match self.overrides.iter().rfind(touches) {
            Some(assignment) => {
                let shown = crate::text::show(assignment.as_bytes(), 100);
                Error::usage(format!("{message}\n  in --set {shown}"))
            }
            None if span.is_empty() => Error::usage(format!("{}: {message}", self.path.display())),
            None => self.error_in_file(message, span),
        }
    }

    /// The place of the longest beginning of `key` that the file has, and whether that is all of it.
    fn locate(&self, key: &str) -> (Range<usize>, bool) {
        let Ok(root) = DeTable::parse(&self.text) else { return (0..0, false) };
        let (mut table, mut span) = (Some(root.get_ref()), 0..0);
        for part in key.split('.') {
            let entry = table.and_then(|table| table.iter().find(|(name, _)| name.get_ref() == part));
            let Some((name, value)) = entry else { return (span, false) };
            (table, span) = (DeValue::as_table(value.get_ref()), name.span());
        }
        (span, true)
    }

    pub(crate) fn error_in_file(&self, message: &str, span: Range<usize>) -> Error {
        let mut sources = Sources::default();
        let file = sources.add(&self.path, self.text.clone());
        sources.error(&[Diagnostic::new(message, Span::new(file, span.start, span.end))])
    }
}

/// The key of `KEY=VALUE`.
pub(crate) fn key_of(assignment: &str) -> &str {
    assignment.split_once('=').map_or(assignment, |(key, _)| key).trim()
}

fn is_inside(key: &str, table: &str) -> bool {
    key.strip_prefix(table).is_some_and(|rest| rest.starts_with('.'))
}

fn suggestion(wrong: &str, known: &[&str]) -> String {
    match nearest(wrong, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("the choices are `{}`", known.join("`, `")),
    }
}

/// A value that is not TOML is a string, so that `search.algorithm=rnd` needs no quotes.
fn assign(mut table: &mut Table, assignment: &str) -> Result<()> {
    let refuse = |cause: &str| {
        Error::usage(format!("--set {}: {cause}", crate::text::show(assignment.as_bytes(), 100)))
            .help("write it as in `--set search.algorithm=rnd`")
    };
    let (_, text) = assignment.split_once('=').ok_or_else(|| refuse("there is no `=`"))?;
    let parts: Vec<&str> = key_of(assignment).split('.').collect();
    if parts.len() > MAX_KEY_PARTS || parts.contains(&"") {
        return Err(refuse("that is no key"));
    }
    let value = match text.trim().parse::<Value>() {
        Ok(value) => value,
        Err(cause) if text.trim_start().starts_with(['[', '{']) => {
            return Err(refuse(&format!("{}; strings in a list need quotes", cause.message())));
        }
        Err(_) => Value::String(text.to_owned()),
    };
    for part in &parts[..parts.len() - 1] {
        let inner = table.entry(*part).or_insert_with(|| Table::new().into());
        table = inner.as_table_mut().ok_or_else(|| refuse(&format!("`{part}` is not a table")))?;
    }
    table.insert(parts[parts.len() - 1].to_owned(), value);
    Ok(())
}

/// Tables are dropped by recursion, so their depth needs a bound.
const MAX_KEY_PARTS: usize = 16;
