//! `suitesmith export`

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};

use super::{Status, output};
use crate::campaign::Config;
use crate::error::Result;
use crate::export::{Source, export};
use crate::judge::WithoutResult;
use crate::language::ADAPTERS;
use crate::store;
use crate::text::counted;

/// Write a run's suite as tests that need no suitesmith
#[derive(clap::Args)]
#[command(after_help = "Examples:
  suitesmith export runs/calc-1 --format pytest --out tests/generated")]
pub(super) struct Args {
    /// The folder that `run` wrote
    #[arg(value_name = "RUN_DIR")]
    run: PathBuf,
    /// The test runner, which must suit the subject's adapter
    #[arg(long, value_parser = formats())]
    format: String,
    /// Where to write; the files of an earlier export are replaced, and no others
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Override a key of the campaign, as in subject.entry=new.py:run
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

fn formats() -> PossibleValuesParser {
    let all: std::collections::BTreeSet<_> = ADAPTERS.iter().flat_map(|adapter| adapter.formats).collect();
    PossibleValuesParser::new(all.into_iter().map(|&(name, help)| PossibleValue::new(name).help(help)))
}

pub(super) fn run(args: Args) -> Result<Status> {
    let (mut tests, failures) = (store::read_tests(&args.run)?, store::read_failures(&args.run)?);
    let config = Config::of_run(&args.run, &args.set)?;
    tests.iter_mut().for_each(|test| test.oracle.limit(config.comparison.rejections));
    let subject = config.subject()?;
    let source = Source {
        name: &config.name(),
        directory: &config.directory,
        subject: &subject.common,
        tolerance: config.comparison.tolerance,
        tests: &tests,
        failures: &failures,
    };
    let exported = export(subject.exporter(&args.format)?, source, &args.out)?;
    let without_result = WithoutResult::among(tests.iter().map(|test| &test.oracle));
    without_result.warnings("test").iter().for_each(|warning| tracing::warn!("{warning}"));
    let (tests, out) = (counted(exported.tests, "test"), args.out.display());
    output::line(format_args!("wrote {tests} to {out}; run them there with: {}", exported.run_tests))?;
    if exported.failures > 0 {
        let failures = counted(exported.failures, "known failure");
        output::line(format_args!("and, apart from them, {failures}: {}", exported.run_failures))?;
    }
    Ok(Status::Done)
}
