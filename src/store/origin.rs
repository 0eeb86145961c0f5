//! `run.json`: the campaign that a run's folder came from.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::files;
use crate::error::{Error, Result};
use crate::paths::{absolute, relative};

pub(super) const FILE: &str = "run.json";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The campaign file from the run's folder, which still leads there when both move together.
    campaign: String,
    /// For when the run's folder has moved alone.
    absolute: String,
    /// False where a library user gave the text, and the path only says what its paths are relative to.
    is_file: bool,
    pub text: String,
    pub overrides: Vec<String>,
}

impl Origin {
    pub(crate) fn write(run: &Path, campaign: &Path, text: &str, overrides: &[String]) -> Result<()> {
        let directory = absolute(campaign.parent().unwrap_or(Path::new("")))?;
        let campaign = directory.join(campaign.file_name().unwrap_or_default());
        let origin = Self {
            campaign: relative(&absolute(run)?, &campaign).to_string_lossy().into_owned(),
            is_file: crate::text::read(&campaign).is_ok_and(|now| now == text),
            absolute: campaign.to_string_lossy().into_owned(),
            text: text.into(),
            overrides: overrides.into(),
        };
        files::write_json(&run.join(FILE), &origin, true)
    }

    pub(crate) fn exists(run: &Path) -> bool {
        run.join(FILE).exists()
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

    /// The campaign's path and text as they are today. Where the file is gone, the stored text stands in.
    pub(crate) fn today(&self, run: &Path) -> Result<(PathBuf, String)> {
        let path = self.path(run);
        if !path.parent().is_some_and(Path::exists) {
            let error =
                Error::usage(format!("the campaign of {} is no longer at {}", run.display(), path.display()));
            return Err(
                error.help(format!("give its new place as `campaign` in {}", run.join(FILE).display()))
            );
        }
        let text = if self.is_file && path.exists() { crate::text::read(&path)? } else { self.text.clone() };
        Ok((path, text))
    }
}
