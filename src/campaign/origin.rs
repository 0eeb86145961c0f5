//! The configuration of a stored run.

use std::path::Path;

use super::Config;
use super::settings::{Settings, key_of};
use crate::error::Result;
use crate::store::{Existing, Folder, Origin};

impl Config {
    /// The campaign as its file is today, with the run's overrides and then these.
    pub(crate) fn of_run(run: &Path, overrides: &[String]) -> Result<Self> {
        let origin = Origin::read(run)?;
        let (path, text) = origin.today(run)?;
        inherit(&origin, &Settings::new(&path, text, overrides)?)
    }

    /// The campaign at `path` as it was run.
    pub(crate) fn as_run(run: &Path, path: &Path) -> Result<Self> {
        let origin = Origin::read(run)?;
        Self::new(Settings::new(path, origin.text, &origin.overrides)?)
    }

    /// A resumed run keeps the overrides that it was started with.
    pub(crate) fn continuing(self, folder: &Folder) -> Result<Self> {
        match folder.existing == Existing::Resume && Origin::exists(&folder.path) {
            true => inherit(&Origin::read(&folder.path)?, &self.settings),
            false => Ok(self),
        }
    }
}

/// `now` with the run's overrides beneath its own, except where the file itself has since changed the key.
fn inherit(origin: &Origin, now: &Settings) -> Result<Config> {
    let file = |text: &str| Settings::new(&now.path, text.to_owned(), &[]);
    let (then, today) = (file(&origin.text)?, file(&now.text)?);
    let stands = |assignment: &&String| {
        let key = key_of(assignment);
        then.get(key) == today.get(key) && now.overrides.iter().all(|newer| key_of(newer) != key)
    };
    let overrides: Vec<String> =
        origin.overrides.iter().filter(stands).chain(&now.overrides).cloned().collect();
    Config::new(Settings::new(&now.path, now.text.clone(), &overrides)?)
}
