//! What all exports share. Each language writes its own tests, as an [`Exporter`].

mod test;

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::paths::{self, absolute, relative};
use crate::store::{FailureRecord, TestRecord, files};
use crate::subject;
pub(crate) use test::ExportedTest;

/// Marks the files that a later export may replace.
const MARK: &str = "Written by suitesmith export";
const FORMAT: u32 = 1;

pub(crate) trait Exporter {
    fn project(&self, plan: &Plan<'_>) -> Result<Project>;
}

/// What is exported, and the campaign that it comes from.
pub(crate) struct Source<'a> {
    pub name: &'a str,
    pub directory: &'a Path,
    pub subject: &'a subject::Config,
    pub tolerance: Option<f64>,
    pub tests: &'a [TestRecord],
    pub failures: &'a [FailureRecord],
}

/// What was written, and the commands that run it from its folder.
pub(crate) struct Exported {
    pub tests: usize,
    pub failures: usize,
    pub run_tests: String,
    pub run_failures: String,
}

/// What every format is made from.
pub(crate) struct Plan<'a> {
    /// The campaign's name as an identifier.
    pub name: String,
    pub subject: &'a subject::Config,
    pub tolerance: Option<f64>,
    /// The campaign's folder and the export's, both absolute.
    pub directory: PathBuf,
    out: PathBuf,
    pub tests: Vec<ExportedTest>,
    pub failures: Vec<ExportedTest>,
}

/// The files of one format. Each has a path inside the export's folder.
pub(crate) struct Project {
    pub files: Vec<(String, String)>,
    /// Written only where there are failures.
    pub known_failures: (String, String),
    pub run_tests: String,
    pub run_failures: String,
}

pub(crate) fn export(exporter: &dyn Exporter, source: Source<'_>, out: &Path) -> Result<Exported> {
    let Source { name, directory, subject, tolerance, tests, failures } = source;
    fs::create_dir_all(out).map_err(|cause| Error::io("create", out, cause))?;
    let name = test::identifier(name);
    let project = exporter.project(&Plan {
        name: if name.starts_with(char::is_alphabetic) { name } else { format!("campaign{name}") },
        subject,
        tolerance,
        directory: absolute(directory)?,
        out: absolute(out)?,
        tests: test::named_apart(tests.iter().map(ExportedTest::from)),
        failures: test::named_apart(failures.iter().map(ExportedTest::from)),
    })?;
    write(&project, out, !failures.is_empty())?;
    let Project { run_tests, run_failures, .. } = project;
    Ok(Exported { tests: tests.len(), failures: failures.len(), run_tests, run_failures })
}

/// Writes nothing if one of the files is the user's own.
fn write(project: &Project, out: &Path, has_failures: bool) -> Result<()> {
    for (name, _) in project.files.iter().chain([&project.known_failures]) {
        let path = out.join(name);
        let is_ours = |text: String| text.lines().next().is_some_and(|line| line.contains(MARK));
        if path.exists() && !fs::read_to_string(&path).is_ok_and(is_ours) {
            return Err(Error::usage(format!(
                "{} exists, and is not from an earlier export",
                path.display()
            ))
            .help("give `--out` a folder of its own"));
        }
    }
    for (name, content) in project.files.iter().chain(has_failures.then_some(&project.known_failures)) {
        let path = out.join(name);
        let (open, close) = match path.extension().and_then(|extension| extension.to_str()) {
            Some("py" | "sh" | "toml") => ("#", ""),
            Some("xml") => ("<!--", " -->"),
            _ => ("//", ""),
        };
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(|cause| Error::io("write", &path, cause))?;
        let header = format!("{open} {MARK} (format {FORMAT}). The next export replaces this file.{close}");
        files::write(&path, format!("{header}\n{content}"))?;
    }
    let stale = out.join(&project.known_failures.0);
    if !has_failures && stale.exists() {
        fs::remove_file(&stale).map_err(|cause| Error::io("remove", &stale, cause))?;
    }
    Ok(())
}

impl Plan<'_> {
    /// The way from the export's folder to an absolute path.
    pub(crate) fn way_to(&self, path: &Path) -> String {
        let way = relative(&self.out, &path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        if way.as_os_str().is_empty() { ".".into() } else { way.to_string_lossy().into_owned() }
    }

    /// The way to the campaign's folder.
    pub(crate) fn root(&self) -> String {
        self.way_to(&self.directory)
    }

    /// What the patterns of the campaign's `key` match, from the campaign's folder where they lie inside it.
    pub(crate) fn expand(&self, key: &str, patterns: &[String]) -> Result<Vec<String>> {
        let inside = |path: PathBuf| {
            path.strip_prefix(&self.directory).unwrap_or(&path).to_string_lossy().into_owned()
        };
        Ok(paths::expand(key, patterns, &self.directory)?.into_iter().map(inside).collect())
    }

    /// Whole seconds. A test runner's machine may be much slower than the campaign's.
    pub(crate) fn patience(&self) -> u64 {
        (self.subject.timeout.0 * 10).as_secs().max(10)
    }
}
