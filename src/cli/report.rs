//! `suitesmith report`

use std::path::PathBuf;

use super::{Status, output};
use crate::error::Result;
use crate::report;
use crate::store::{self, Results};

/// Write a run's report.html and lcov.info again, from its stored results
#[derive(clap::Args)]
#[command(after_help = "Example:\n  suitesmith report runs/calc-1")]
pub(super) struct Args {
    /// The folder that `run` wrote
    #[arg(value_name = "RUN_DIR")]
    run: PathBuf,
}

pub(super) fn run(args: Args) -> Result<Status> {
    let results = Results::read(&args.run)?;
    let _lock = store::lock(&args.run)?;
    report::write(&args.run, &results)?;
    output::line(args.run.join("report.html").display())?;
    Ok(Status::Done)
}
