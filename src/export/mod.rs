//! Writes a stored suite as tests for other runners.

mod c;
mod cargo;
mod case;
mod junit;
mod literal;
mod node;
mod pytest;

use std::fs;
use std::path::{Path, PathBuf};

use crate::campaign::{self, Origin};
use crate::error::{Error, Result};
use crate::subject::{self, Adapter};
use crate::suite::{self, files};
use case::Case;
pub(crate) use literal::c as c_literal;

/// Marks the files that a later export may replace.
const MARK: &str = "Written by suitesmith export";
const FORMAT: u32 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// For the python and exec adapters
    Pytest,
    /// JUnit 5, for the jvm adapter
    Junit,
    /// For the rust adapter
    Cargo,
    /// node:test, for the node adapter
    Node,
    /// Plain C, for the c adapter
    C,
}

/// What was written, and the commands that run it from its folder.
pub(crate) struct Exported {
    pub tests: usize,
    pub failures: usize,
    pub run_tests: String,
    pub run_failures: String,
}

/// What every format is made from.
struct Plan<'a> {
    /// The campaign's name as an identifier.
    name: String,
    subject: &'a subject::Config,
    tolerance: Option<f64>,
    /// The campaign's folder and the export's, both absolute.
    directory: PathBuf,
    out: PathBuf,
    tests: Vec<Case>,
    failures: Vec<Case>,
}

/// The files of one format. Each has a path inside the export's folder.
struct Project {
    files: Vec<(String, String)>,
    /// Written only where there are failures.
    known_failures: (String, String),
    run_tests: String,
    run_failures: String,
}

pub(crate) fn export(run: &Path, overrides: &[String], format: Format, out: &Path) -> Result<Exported> {
    let (tests, failures) = (suite::read_tests(run)?, suite::read_failures(run)?);
    let config = Origin::read(run)?.config(run, overrides)?;
    let subject = config.subject()?;
    check_pairing(subject.adapter, format)?;
    fs::create_dir_all(out).map_err(|cause| Error::io("create", out, cause))?;
    let whole = |path: &Path| {
        Path::new(".").join(path).canonicalize().map_err(|cause| Error::io("find", path, cause))
    };
    let name = case::identifier(&config.name());
    let plan = Plan {
        name: if name.starts_with(char::is_alphabetic) { name } else { format!("campaign{name}") },
        subject,
        tolerance: config.comparison.tolerance,
        directory: whole(&config.directory)?,
        out: whole(out)?,
        tests: case::named_apart(tests.iter().map(Case::from)),
        failures: case::named_apart(failures.iter().map(Case::from)),
    };
    let project = match format {
        Format::Pytest => pytest::project(&plan),
        Format::Junit => junit::project(&plan)?,
        Format::Cargo => cargo::project(&plan)?,
        Format::Node => node::project(&plan),
        Format::C => c::project(&plan)?,
    };
    write(&project, out, !failures.is_empty())?;
    let Project { run_tests, run_failures, .. } = project;
    Ok(Exported { tests: tests.len(), failures: failures.len(), run_tests, run_failures })
}

fn check_pairing(adapter: Adapter, format: Format) -> Result<()> {
    let (fitting, name) = match adapter {
        Adapter::Python | Adapter::Exec => (Format::Pytest, "pytest"),
        Adapter::Jvm => (Format::Junit, "junit"),
        Adapter::Rust => (Format::Cargo, "cargo"),
        Adapter::Node => (Format::Node, "node"),
        Adapter::C => (Format::C, "c"),
        Adapter::Custom => {
            return Err(Error::usage("only suitesmith can run a subject behind a `custom` adapter").help(
                "use `suitesmith replay --junit FILE`, or name another way to run it with `--set subject...`",
            ));
        }
    };
    if format == fitting {
        return Ok(());
    }
    Err(Error::usage(format!("tests in this format cannot call a subject of the `{adapter}` adapter"))
        .help(format!("use `--format {name}`")))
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
    fn way_to(&self, path: &Path) -> String {
        let way = campaign::relative(&self.out, &path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        if way.as_os_str().is_empty() { ".".into() } else { way.to_string_lossy().into_owned() }
    }

    /// The way to the campaign's folder.
    fn root(&self) -> String {
        self.way_to(&self.directory)
    }

    /// What the patterns of the campaign's `key` match, from the campaign's folder where they lie inside it.
    fn expand(&self, key: &str, patterns: &[String]) -> Result<Vec<String>> {
        let inside = |path: PathBuf| {
            path.strip_prefix(&self.directory).unwrap_or(&path).to_string_lossy().into_owned()
        };
        Ok(subject::expand(key, patterns, &self.directory)?.into_iter().map(inside).collect())
    }

    fn entry(&self) -> &str {
        self.subject.entry.as_deref().unwrap_or_default()
    }

    /// Whole seconds. A test runner's machine may be much slower than the campaign's.
    fn patience(&self) -> u64 {
        (self.subject.timeout.0 * 10).as_secs().max(10)
    }
}
