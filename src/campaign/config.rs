//! A campaign file, checked. docs/campaign.md lists its keys.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Deserializer};

use super::budget::{self, Budget};
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::oracle::Comparison;
use crate::subject::Adapter;
use crate::{derive, search, subject};

const TABLES: [&str; 8] =
    ["grammar", "derivation", "subject", "reference", "oracle", "search", "budget", "checkpoint"];
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(30);

/// Its paths are joined to `directory` already, except those of the subjects.
#[derive(Debug, Clone)]
pub(crate) struct Config {
    pub settings: Settings,
    /// The folder that the campaign's paths are relative to.
    pub directory: PathBuf,
    pub grammar: GrammarKeys,
    pub derivation: derive::Settings,
    pub samples: Samples,
    /// `None` where a library user brings a function.
    subject: Option<subject::Config>,
    pub reference: Option<subject::Config>,
    pub comparison: Comparison,
    /// Whether the grammar's terms give expectations.
    pub denotations: bool,
    /// How many variables to record on each test.
    pub observe: usize,
    pub search: search::Settings,
    pub budget: Budget,
    pub checkpoint_interval: Duration,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GrammarKeys {
    #[serde(deserialize_with = "paths")]
    pub files: Vec<PathBuf>,
    pub start: Option<String>,
}

/// The keys of `[derivation]` that are about files.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Samples {
    #[serde(deserialize_with = "paths")]
    pub corpus: Vec<PathBuf>,
    pub weights: Option<PathBuf>,
    /// With `false`, the corpus is only learned from.
    pub corpus_as_tests: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct CheckpointKeys {
    #[serde(deserialize_with = "budget::duration")]
    interval: Option<Duration>,
}

impl Config {
    /// Each override is `KEY=VALUE`.
    pub(crate) fn load(path: &Path, overrides: &[String]) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::usage(format!("{} is a folder", path.display()))
                .help("name the campaign's .toml file"));
        }
        Self::new(Settings::read(path, overrides)?)
    }

    pub(crate) fn new(settings: Settings) -> Result<Self> {
        if let Some(wrong) = settings.table.keys().find(|name| !TABLES.contains(&name.as_str())) {
            return Err(settings.unknown("", wrong, &TABLES));
        }
        if settings.get("grammar").is_none() {
            let error = settings.error("grammar", "the campaign has no [grammar]");
            return Err(error.help("add `[grammar]` with `files = [\"my.grammar\"]`"));
        }
        let directory = settings.path.parent().unwrap_or(Path::new("")).to_owned();
        let mut grammar: GrammarKeys = settings.table("grammar")?;
        if grammar.files.is_empty() {
            return Err(settings.error("grammar.files", "`grammar.files` names no file"));
        }
        let own = ["corpus", "weights", "corpus_as_tests"];
        let mut derivation = settings.section("derivation")?;
        // Without quotes, the name `8020` reads as a number.
        if let Some(strategy) = derivation.get_mut("strategy").filter(|strategy| strategy.is_integer()) {
            *strategy = strategy.to_string().into();
        }
        let samples = own.iter().filter_map(|key| derivation.remove_entry(*key)).collect();
        let mut samples: Samples = settings.parse("derivation", samples, &[])?;
        for path in grammar.files.iter_mut().chain(&mut samples.corpus).chain(&mut samples.weights) {
            *path = directory.join(&path);
        }
        let mut oracle = settings.section("oracle")?;
        let denotations = oracle.remove("denotations").map_or(Some(true), |value| value.as_bool());
        let observe = oracle.remove("observe").map_or(Some(0), |value| value.as_integer()?.try_into().ok());
        let search: search::Settings = settings.table("search")?;
        search.check().map_err(|error| {
            let message = error.to_string();
            settings.error(message.split('`').nth(1).unwrap_or("search"), &message)
        })?;
        let config = Self {
            observe: observe.ok_or_else(|| {
                settings.error("oracle.observe", "`oracle.observe` is a number of variables, such as 10")
            })?,
            denotations: denotations.ok_or_else(|| {
                settings.error("oracle.denotations", "`oracle.denotations` is true or false")
            })?,
            derivation: settings.parse("derivation", derivation, &own)?,
            subject: subject_table(&settings, "subject")?,
            reference: subject_table(&settings, "reference")?,
            comparison: settings.parse("oracle", oracle, &["denotations", "observe"])?,
            search,
            budget: settings.table("budget")?,
            checkpoint_interval: settings
                .table::<CheckpointKeys>("checkpoint")?
                .interval
                .unwrap_or(CHECKPOINT_INTERVAL),
            settings,
            directory,
            grammar,
            samples,
        };
        if config.observe > 0 {
            config.observable_subject()?;
        }
        Ok(config)
    }

    /// The subject, if its variables can be analysed and recorded.
    pub(crate) fn observable_subject(&self) -> Result<&subject::Config> {
        let subject = self.subject()?;
        let (key, problem) = match subject.adapter {
            Adapter::Jvm => return Ok(subject),
            Adapter::C if subject.binary.is_none() => return Ok(subject),
            Adapter::C => ("subject.binary", "observing variables needs `sources`, not a `binary`".into()),
            other => (
                "subject.adapter",
                format!("the `{other}` adapter cannot observe variables; `c` and `jvm` can"),
            ),
        };
        let error = self.settings.error(key, &problem);
        Err(if self.observe > 0 { error.help("set `oracle.observe` to 0") } else { error })
    }

    pub(crate) fn subject(&self) -> Result<&subject::Config> {
        self.subject.as_ref().ok_or_else(|| {
            let error = self.settings.error("subject", "the campaign has no [subject]");
            error.help("add `[subject]` with an `adapter`; `suitesmith init` writes an example for each")
        })
    }

    /// The file's name, or its folder's where the file is just called campaign.toml.
    pub(crate) fn name(&self) -> String {
        let folder =
            || Some(Path::new(".").join(&self.directory).canonicalize().ok()?.file_name()?.to_owned());
        let stem = self.settings.path.file_stem().filter(|stem| *stem != "campaign").map(ToOwned::to_owned);
        stem.or_else(folder).map_or("campaign".into(), |name| name.to_string_lossy().into_owned())
    }
}

fn subject_table(settings: &Settings, name: &str) -> Result<Option<subject::Config>> {
    if settings.get(name).is_none() {
        return Ok(None);
    }
    let config: subject::Config = settings.table(name)?;
    config
        .validate()
        .map_err(|error| settings.error(&format!("{name}.{}", error.key), &error.message).help(error.help))?;
    Ok(Some(config))
}

/// One path stands for a list of one, so that `--set derivation.corpus=samples` works.
fn paths<'de, D: Deserializer<'de>>(source: D) -> std::result::Result<Vec<PathBuf>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a path or a list of paths")]
    enum Paths {
        One(PathBuf),
        Many(Vec<PathBuf>),
    }
    Ok(match Paths::deserialize(source)? {
        Paths::One(path) => vec![path],
        Paths::Many(paths) => paths,
    })
}
