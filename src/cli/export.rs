//! `suitesmith export`

use std::path::PathBuf;

use super::{Status, output};
use crate::error::Result;
use crate::export::{Format, export};
use crate::report::counted;

/// Write a run's suite as tests that need no suitesmith
#[derive(clap::Args)]
#[command(after_help = "Examples:
  suitesmith export runs/calc-1 --format pytest --out tests/generated")]
pub(super) struct Args {
    /// The folder that `run` wrote
    #[arg(value_name = "RUN_DIR")]
    run: PathBuf,
    /// The test runner, which must suit the subject's adapter
    #[arg(long)]
    format: Format,
    /// Where to write; the files of an earlier export are replaced, and no others
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Override a key of the campaign, as in subject.entry=new.py:run
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

pub(super) fn run(args: Args) -> Result<Status> {
    let exported = export(&args.run, &args.set, args.format, &args.out)?;
    let (tests, out) = (counted(exported.tests, "test"), args.out.display());
    output::line(format_args!("wrote {tests} to {out}; run them there with: {}", exported.run_tests))?;
    if exported.failures > 0 {
        let failures = counted(exported.failures, "known failure");
        output::line(format_args!("and, apart from them, {failures}: {}", exported.run_failures))?;
    }
    Ok(Status::Done)
}
