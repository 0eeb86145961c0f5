//! `suitesmith observe`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::run::interruptible;
use super::{Status, output};
use crate::campaign::Config;
use crate::campaign::observe::{Survey, rounded};
use crate::error::{Error, Result};
use crate::language;
use crate::observe::{Analysis, Fp, Method, Part};
use crate::paths::{absolute, has_extension};
use crate::stop::Stop;
use crate::store::observed::Identity;
use crate::store::{self, Origin};
use crate::subject::Setting;
use crate::text::{counted, show};

/// Rank the variables whose values would expose the most faults
#[derive(clap::Args)]
#[command(after_help = "Examples:
  suitesmith observe src/*.c -- -Iinclude -DNDEBUG
  suitesmith observe app.jar target/test-classes --entry 'com.acme.*Test'
  suitesmith observe campaign.toml    cut to what the harness can reach
  suitesmith observe runs/lua-1       cut to what the suite runs")]
pub(super) struct Args {
    /// C files; or jars, classes, folders of classes and Java files; or one campaign, or one run's folder
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How many variables to choose
    #[arg(long, value_name = "N", default_value = "10")]
    top: NonZeroUsize,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Rank only what this reaches: a C function, pkg.Class#method, or a class of tests; `*` matches anything
    #[arg(long, value_name = "NAME")]
    entry: Vec<String>,
    /// Rank only these C files and folders, or the classes whose names start so
    #[arg(long, value_name = "PART")]
    instrument: Vec<String>,
    /// A folder or jar with the sources of the classes
    #[arg(long, value_name = "PATH")]
    source_path: Vec<PathBuf>,
    /// How much of a fault passes through each variable between two others, from 0 to 1 [default: 0; 0.75 for a run]
    #[arg(long, value_parser = share)]
    alpha: Option<f64>,
    /// How far a chosen variable makes others needless for what it observes
    #[arg(long, value_enum, default_value = "differentiated")]
    fp: Fp,
    /// Flags for the C compiler
    #[arg(last = true, value_name = "FLAG")]
    flags: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Serialize)]
struct Ranked {
    variable: String,
    function: String,
    file: String,
    line: u32,
    occurrence: usize,
    source: String,
    score: f64,
}

fn share(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("it is a number from 0 to 1")
}

pub(super) fn run(args: Args) -> Result<Status> {
    interruptible(|stop| {
        let ranking = rank(&args, stop)?;
        match args.format {
            Format::Json => output::line(serde_json::to_string_pretty(&ranking).unwrap_or_default())?,
            Format::Text => output::write(table(&ranking).as_bytes()).map(drop)?,
        }
        Ok(Status::Done)
    })
}

fn rank(args: &Args, stop: &Stop) -> Result<Vec<Ranked>> {
    for path in args.files.iter().chain(&args.source_path) {
        path.metadata().map_err(|cause| Error::usage(format!("cannot read {}: {cause}", path.display())))?;
    }
    let top = args.top.get();
    let method = |usual: Method| Method { alpha: args.alpha.unwrap_or(usual.alpha), fp: args.fp };
    let mut part = Part { entries: args.entry.clone(), source_path: &args.source_path, ..Part::default() };
    let analysis = match args.files.as_slice() {
        [run] if Origin::exists(run) => {
            refuse_for("a run", args, !args.entry.is_empty())?;
            let (config, tests) = (Config::of_run(run, &[])?, store::read_tests(run)?);
            let survey = Survey::new(&config, &tests, &args.source_path, stop)?;
            return Ok(describe(&survey.analysis, survey.rank(top, method(Method::FOR_SUITES))));
        }
        [campaign] if has_extension(campaign, &["toml"]) => {
            refuse_for("a campaign", args, false)?;
            let config = Config::load(campaign, &[])?;
            let (observer, subject) = (config.observer()?, config.subject()?);
            part.entries.extend(args.entry.is_empty().then(|| observer.entry()));
            let directory = subject.prepare(&config.directory, stop)?;
            observer.read(Setting { config: &subject.common, directory: &directory, stop }, &part)?
        }
        files => {
            let setting = Setting { config: &Default::default(), directory: &absolute(Path::new(""))?, stop };
            language::observer_of(files, &args.flags, &args.instrument)?.read(setting, &part)?
        }
    };
    Ok(describe(&analysis, analysis.rank(top, method(Method::default()))))
}

fn refuse_for(what: &str, args: &Args, has_entry: bool) -> Result<()> {
    let given = [
        ("--entry", has_entry),
        ("--instrument", !args.instrument.is_empty()),
        ("compiler flags", !args.flags.is_empty()),
    ];
    given.iter().find(|(_, given)| *given).map_or(Ok(()), |(option, _)| {
        Err(Error::usage(format!("{option} cannot go with {what}"))
            .help("the campaign's [subject] says what the program is"))
    })
}

fn describe(analysis: &Analysis, chosen: Vec<(usize, f64)>) -> Vec<Ranked> {
    let (definitions, functions) =
        (counted(analysis.definition_count(), "definition"), counted(analysis.function_count(), "function"));
    output::note(format_args!(
        "{} chosen, from {definitions} in {functions}",
        counted(chosen.len(), "variable")
    ));
    let ranked = |(number, score)| {
        let Identity { variable, function, file, line, occurrence, .. } = analysis.identity(number);
        Ranked {
            variable,
            function,
            file,
            line,
            occurrence,
            source: analysis.source(number).into(),
            score: rounded(score),
        }
    };
    chosen.into_iter().map(ranked).collect()
}

fn table(ranking: &[Ranked]) -> String {
    let width = ranking.len().to_string().len();
    let safe = |text: &str| show(text.replace('\t', " ").as_bytes(), 300);
    let mut table = String::new();
    for (Ranked { variable, function, file, line, source, score, .. }, rank) in ranking.iter().zip(1..) {
        table += &format!(
            "{rank:width$}. {score:8.3}  {} in {}, {}:{line}\n",
            safe(variable),
            safe(function),
            safe(file)
        );
        table.extend((!source.is_empty()).then(|| format!("{:width$}{:14}{}\n", "", "", safe(source))));
    }
    table
}
