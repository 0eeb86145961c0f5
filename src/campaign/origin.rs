//! `run.json`: the campaign that a run's folder came from.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Config;
use super::settings::{Settings, key_of};
use crate::error::{Error, Result};
use crate::suite::files;

pub(super) const FILE: &str = "run.json";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The campaign file from the run's folder, which still leads there when both move together.
    campaign: String,
    /// For when the run's folder has moved alone.
    absolute: String,
    /// False where a library user gave the text, and the path only says what its paths are relative to.
    is_file: bool,
    text: String,
    overrides: Vec<String>,
}

impl Origin {
    pub(super) fn write(run: &Path, config: &Config) -> Result<()> {
        let settings = &config.settings;
        let whole = |path: &Path| {
            Path::new(".").join(path).canonicalize().map_err(|cause| Error::io("find", path, cause))
        };
        let absolute = whole(&config.directory)?.join(settings.path.file_name().unwrap_or_default());
        let origin = Self {
            campaign: relative(&whole(run)?, &absolute).to_string_lossy().into_owned(),
            is_file: crate::text::read(&absolute).is_ok_and(|text| text == settings.text),
            absolute: absolute.to_string_lossy().into_owned(),
            text: settings.text.clone(),
            overrides: settings.overrides.clone(),
        };
        files::write_json(&run.join(FILE), &origin, true)
    }

    pub(crate) fn read(run: &Path) -> Result<Self> {
        files::read_json(&run.join(FILE))
    }

    /// Where the campaign file is today.
    pub(super) fn path(&self, run: &Path) -> PathBuf {
        let near = run.join(&self.campaign);
        let near = near.parent().and_then(|folder| folder.canonicalize().ok()).zip(near.file_name());
        let near = near.map(|(folder, name)| folder.join(name));
        let absolute = PathBuf::from(&self.absolute);
        match near {
            Some(near) if near.exists() || !absolute.parent().is_some_and(Path::exists) => near,
            _ => absolute,
        }
    }

    /// The campaign as its file is today, with the run's overrides and then these. Where the file is gone, the
    /// stored text stands in.
    pub(crate) fn config(&self, run: &Path, overrides: &[String]) -> Result<Config> {
        let path = self.path(run);
        if !path.parent().is_some_and(Path::exists) {
            let error =
                Error::usage(format!("the campaign of {} is no longer at {}", run.display(), path.display()));
            return Err(
                error.help(format!("give its new place as `campaign` in {}", run.join(FILE).display()))
            );
        }
        let text = if self.is_file && path.exists() { crate::text::read(&path)? } else { self.text.clone() };
        self.inherit(&Settings::new(&path, text, overrides)?)
    }

    /// `now` with the run's overrides beneath its own, except where the file itself has since changed the key.
    pub(super) fn inherit(&self, now: &Settings) -> Result<Config> {
        let file = |text: &str| Settings::new(&now.path, text.to_owned(), &[]);
        let (then, today) = (file(&self.text)?, file(&now.text)?);
        let stands = |assignment: &&String| {
            let key = key_of(assignment);
            then.get(key) == today.get(key) && now.overrides.iter().all(|newer| key_of(newer) != key)
        };
        let overrides: Vec<String> =
            self.overrides.iter().filter(stands).chain(&now.overrides).cloned().collect();
        Config::new(Settings::new(&now.path, now.text.clone(), &overrides)?)
    }

    /// The campaign as it was run.
    pub(crate) fn as_run(&self, path: &Path) -> Result<Config> {
        Config::new(Settings::new(path, self.text.clone(), &self.overrides)?)
    }
}

/// The way from the folder `from` to `to`. Both are absolute and hold no links.
pub(crate) fn relative(from: &Path, to: &Path) -> PathBuf {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    from.components().skip(shared).map(|_| Component::ParentDir).chain(to.components().skip(shared)).collect()
}
