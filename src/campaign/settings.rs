//! A TOML file with `--set` overrides on top, and errors that point at the key in either.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use crate::error::{Error, Result};
use crate::grammar::{Diagnostic, Sources, Span};
use crate::keys::{self, KeyError};
use crate::search::FORMER_KEYS;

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
        settings.rename_former_keys()?;
        for assignment in overrides {
            assign(&mut settings.table, assignment)?;
            settings.rename_former_keys()?;
        }
        Ok(settings)
    }

    fn rename_former_keys(&mut self) -> Result<()> {
        for (former, current) in FORMER_KEYS {
            if self.get(former).is_some() && self.get(current).is_some() {
                let error = self.error(former, &format!("`{former}` is another name for `{current}`"));
                return Err(error.help("keep one of them"));
            }
            if let Some(value) = remove(&mut self.table, former) {
                assign(&mut self.table, &format!("{current}={value}"))?;
            }
        }
        Ok(())
    }

    /// The value of a dotted key.
    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        let mut parts = key.split('.');
        let first = self.table.get(parts.next()?)?;
        parts.try_fold(first, |value, part| value.get(part))
    }

    /// Reads the table `[name]`.
    pub(crate) fn table<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        keys::read(self.section(name)?).map_err(|error| self.blame(error.within(name)))
    }

    /// Reads a table whose keys belong to two structs.
    pub(crate) fn split_table<A: DeserializeOwned, B: DeserializeOwned>(&self, name: &str) -> Result<(A, B)> {
        let mut table = self.section(name)?;
        let first = keys::take(&mut table);
        let both = first.and_then(|first| Ok((first, keys::read(table)?)));
        both.map_err(|error| self.blame(error.beside(keys::names::<A>()).within(name)))
    }

    /// A copy of the table `[name]`, which is empty where the file has none.
    pub(crate) fn section(&self, name: &str) -> Result<Table> {
        match self.table.get(name) {
            None => Ok(Table::new()),
            Some(Value::Table(table)) => Ok(table.clone()),
            Some(_) => Err(self.error(name, &format!("`{name}` must be a table, written `[{name}]`"))),
        }
    }

    /// The error for the user, which points at the key. That is dotted from the top of the file.
    pub(crate) fn blame(&self, fault: KeyError) -> Error {
        fault.help().into_iter().fold(self.error(&fault.key, &fault.to_string()), Error::help)
    }

    /// An error that points at the place where a dotted key got its value.
    pub(crate) fn error(&self, key: &str, message: &str) -> Error {
        let mut former =
            FORMER_KEYS.iter().filter(|(_, current)| *current == key).map(|(former, _)| self.locate(former));
        let (span, exact) = former.find(|(_, exact)| *exact).unwrap_or_else(|| self.locate(key));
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

/// The key of `KEY=VALUE`, by its name of today.
pub(crate) fn key_of(assignment: &str) -> &str {
    let key = assignment.split_once('=').map_or(assignment, |(key, _)| key).trim();
    FORMER_KEYS.iter().find(|(former, _)| *former == key).map_or(key, |(_, current)| current)
}

fn remove(table: &mut Table, key: &str) -> Option<Value> {
    match key.split_once('.') {
        Some((first, rest)) => remove(table.get_mut(first)?.as_table_mut()?, rest),
        None => table.remove(key),
    }
}

fn is_inside(key: &str, table: &str) -> bool {
    key.strip_prefix(table).is_some_and(|rest| rest.starts_with('.'))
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
