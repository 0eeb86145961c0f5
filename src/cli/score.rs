//! `suitesmith score`

use std::path::PathBuf;

use super::run::{Common, interruptible};
use super::{Status, output};
use crate::campaign::{self, Config};
use crate::error::Result;
use crate::store;
use crate::text::{counted, percent, show};

/// Count the small faults that a stored suite notices, and list those that it does not
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  suitesmith score runs/calc-1\n  suitesmith score runs/calc-1 --format json"
)]
pub(super) struct Args {
    /// The folder that `run` wrote
    #[arg(value_name = "RUN_DIR")]
    run: PathBuf,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub(super) fn run(args: Args) -> Result<Status> {
    interruptible(|stop| {
        let (tests, config) = (store::read_tests(&args.run)?, Config::of_run(&args.run, &args.common.set)?);
        let score = campaign::score(&config, &tests, args.common.options(stop).jobs, stop)?;
        match args.format {
            Format::Json => output::line(serde_json::to_string_pretty(&score).unwrap_or_default())?,
            Format::Text => {
                for survivor in &score.survivors {
                    let line = format!("{}:{}: {}", survivor.file, survivor.line, survivor.change);
                    output::line(show(line.as_bytes(), 500))?;
                }
                let (killed, mutants) =
                    (indicatif::HumanCount(score.killed as u64), counted(score.mutants, "mutant"));
                output::line(format_args!(
                    "{killed} of {mutants} killed ({})",
                    percent(score.killed, score.mutants)
                ))?;
            }
        }
        if score.failing_tests == 0 {
            return Ok(Status::Done);
        }
        tracing::warn!(
            "{} of {} fail with no mutant on, and were left out\n  = `suitesmith replay` shows why",
            score.failing_tests,
            counted(tests.len(), "test")
        );
        Ok(Status::Finding)
    })
}
