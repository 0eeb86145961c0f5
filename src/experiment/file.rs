//! An experiment file, checked. docs/experiments.md lists its keys.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::{Spanned, Table, Value};

use super::slurm;
use crate::campaign::{Config, Settings};
use crate::error::{Error, Result};

const DEFAULT_REPETITIONS: u32 = 10;
const DEFAULT_SIGNIFICANCE: f64 = 0.05;
const MAX_REPETITIONS: u32 = 10_000;
const MAX_ARMS: usize = 100;
const MAX_CAMPAIGNS: usize = 100;
const MAX_TRIALS: usize = 100_000;
const MAX_NAME_CHARS: usize = 60;

pub(crate) struct Experiment {
    pub name: String,
    pub repetitions: u32,
    pub significance: f64,
    pub campaigns: Vec<String>,
    pub arms: Vec<String>,
    /// All arms of the first campaign, then those of the second.
    pub(super) cells: Vec<Cell>,
    pub(super) slurm: slurm::Keys,
}

/// One arm on one campaign.
pub(super) struct Cell {
    pub campaign: String,
    pub arm: String,
    /// Its seed is the one from which the trials' seeds are derived.
    pub config: Config,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    campaigns: Spanned<Vec<Spanned<Entry>>>,
    repetitions: Option<Spanned<i64>>,
    seed: Option<u64>,
    significance: Option<Spanned<f64>>,
    budget: Option<Table>,
    set: Option<Spanned<Table>>,
    #[serde(default)]
    arm: Vec<Arm>,
    #[serde(default)]
    slurm: slurm::Keys,
}

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
#[serde(expecting = "expected a path, or a table with `file` and optionally `name` and `set`")]
enum Entry {
    File(PathBuf),
    Changed { file: PathBuf, name: Option<String>, set: Option<Table> },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Arm {
    name: Spanned<String>,
    budget: Option<Table>,
    set: Option<Spanned<Table>>,
}

impl Experiment {
    /// Each of `last` is a `KEY=VALUE` for every trial, and wins over the file.
    pub(crate) fn load(path: &Path, last: &[String]) -> Result<Self> {
        let file = File(Settings::read(path, &[])?);
        let keys = file.keys()?;
        let repetitions = file.repetitions(&keys)?;
        let mut common = Vec::from_iter(keys.seed.map(|seed| format!("search.seed={seed}")));
        common.extend(file.overrides(keys.budget.as_ref(), keys.set.as_ref())?);
        let (mut arms, mut taken) = (Vec::new(), HashSet::new());
        for Arm { name, budget, set } in &keys.arm {
            file.claim("arm", name.get_ref(), name.span(), &mut taken)?;
            arms.push((name.get_ref().clone(), file.overrides(budget.as_ref(), set.as_ref())?));
        }
        let (mut campaigns, mut cells, mut taken) = (Vec::new(), Vec::new(), HashSet::new());
        for entry in keys.campaigns.get_ref() {
            let (source, name, set) = match entry.get_ref() {
                Entry::File(file) => (file, &None, &None),
                Entry::Changed { file, name, set } => (file, name, set),
            };
            let source = path.parent().unwrap_or(Path::new("")).join(source);
            if !source.is_file() {
                return Err(file.error(entry.span(), &format!("there is no file {}", source.display())));
            }
            let own =
                file.overrides(None, set.clone().map(|set| Spanned::new(entry.span(), set)).as_ref())?;
            for (arm, overrides) in &arms {
                let config = Config::load(&source, &[&common[..], &own, overrides, last].concat())
                    .and_then(|config| config.subject().map(drop).and(Ok(config)))
                    .map_err(|error| {
                        error.help(format!("this is the arm `{arm}` on {}", source.display()))
                    })?;
                let campaign = name.clone().unwrap_or_else(|| config.name());
                cells.push(Cell { campaign, arm: arm.clone(), config });
            }
            let name = &cells[cells.len() - 1].campaign;
            file.claim("campaign", name, entry.span(), &mut taken)?;
            campaigns.push(name.clone());
        }
        Ok(Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            repetitions,
            significance: file.significance(&keys)?,
            campaigns,
            arms: arms.into_iter().map(|(name, _)| name).collect(),
            cells,
            slurm: keys.slurm,
        })
    }
}

/// The experiment's text, for errors that point into it.
struct File(Settings);

impl File {
    fn keys(&self) -> Result<Keys> {
        let path = self.0.path.display();
        if self.0.get("grammar").is_some() && self.0.get("campaigns").is_none() {
            return Err(Error::usage(format!("{path} is a campaign, not an experiment"))
                .help("name it under `campaigns` in an experiment file, or use `suitesmith run`"));
        }
        let keys: Keys = toml::from_str(&self.0.text)
            .map_err(|cause| self.error(cause.span().unwrap_or(0..0), cause.message()))?;
        if !(1..=MAX_CAMPAIGNS).contains(&keys.campaigns.get_ref().len()) {
            let message = format!("`campaigns` must name from 1 to {MAX_CAMPAIGNS} files");
            return Err(self.error(keys.campaigns.span(), &message));
        }
        if !(1..=MAX_ARMS).contains(&keys.arm.len()) {
            return Err(Error::usage(format!("{path}: an experiment has from 1 to {MAX_ARMS} arms"))
                .help("write each as `[[arm]]`, with `name = \"rnd\"` and `set = { \"search.algorithm\" = \"rnd\" }`"));
        }
        Ok(keys)
    }

    fn repetitions(&self, keys: &Keys) -> Result<u32> {
        let Some(count) = &keys.repetitions else { return Ok(DEFAULT_REPETITIONS) };
        let cells = keys.arm.len() * keys.campaigns.get_ref().len();
        let message = match u32::try_from(*count.get_ref()) {
            Ok(count @ 1..=MAX_REPETITIONS) if cells * count as usize <= MAX_TRIALS => return Ok(count),
            Ok(1..=MAX_REPETITIONS) => format!("an experiment has at most {MAX_TRIALS} trials"),
            _ => format!("`repetitions` must lie between 1 and {MAX_REPETITIONS}"),
        };
        Err(self.error(count.span(), &message))
    }

    fn significance(&self, keys: &Keys) -> Result<f64> {
        match &keys.significance {
            None => Ok(DEFAULT_SIGNIFICANCE),
            Some(level) if *level.get_ref() > 0.0 && *level.get_ref() < 1.0 => Ok(*level.get_ref()),
            Some(level) => {
                Err(self.error(level.span(), "`significance` must lie between 0 and 1, as 0.05 does"))
            }
        }
    }

    /// A `budget` replaces the whole table, while `set` changes single keys.
    fn overrides(&self, budget: Option<&Table>, set: Option<&Spanned<Table>>) -> Result<Vec<String>> {
        let mut overrides =
            Vec::from_iter(budget.map(|budget| format!("budget={}", Value::from(budget.clone()))));
        let Some(set) = set else { return Ok(overrides) };
        for (key, value) in leaves(set.get_ref()) {
            if key.contains(|c: char| c == '=' || c.is_control()) {
                return Err(
                    self.error(set.span(), &format!("`{}` is no key of a campaign", key.escape_debug()))
                );
            }
            overrides.push(format!("{key}={value}"));
        }
        Ok(overrides)
    }

    fn claim(&self, what: &str, name: &str, span: Range<usize>, taken: &mut HashSet<String>) -> Result<()> {
        if name.trim().is_empty() || name.chars().count() > MAX_NAME_CHARS || name.contains(char::is_control)
        {
            return Err(
                self.error(span, &format!("a name has from 1 to {MAX_NAME_CHARS} characters, on one line"))
            );
        }
        if taken.insert(name.to_owned()) {
            return Ok(());
        }
        let error = self.error(span, &format!("another {what} is also called `{name}`"));
        Err(error.help(match what {
            "arm" => "give each arm a name of its own",
            _ => "name it, as in `{ file = \"lua.toml\", name = \"lua-2\" }`",
        }))
    }

    fn error(&self, span: Range<usize>, message: &str) -> Error {
        self.0.error_in_file(message, span)
    }
}

/// Every value of a table under its dotted key, as TOML.
pub(super) fn leaves(table: &Table) -> Vec<(String, String)> {
    let below = |(key, value): (&String, &Value)| match value {
        Value::Table(inner) if !inner.is_empty() => {
            leaves(inner).into_iter().map(|(rest, value)| (format!("{key}.{rest}"), value)).collect()
        }
        _ => vec![(key.clone(), value.to_string())],
    };
    table.iter().flat_map(below).collect()
}
