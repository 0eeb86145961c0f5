//! `suitesmith experiment`, and the hidden command that runs one of its trials.

use std::collections::HashSet;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::run::interruptible;
use super::{Status, output};
use crate::error::{Error, Result};
use crate::experiment::{self, Analysis, Executor, Experiment, Options, Progress};
use crate::text::counted;

const CAUSES_SHOWN: usize = 5;

/// Run campaigns under several settings many times, and compare them
#[derive(clap::Args)]
#[command(after_help = "Examples:
  suitesmith experiment configs/experiments/quick.toml
  suitesmith experiment study.toml --out /shared/study --executor slurm

The same command goes on after an interruption. Finished trials never run again.")]
pub(super) struct Args {
    /// The experiment file
    experiment: PathBuf,
    /// The experiment's folder [default: runs/NAME, from the file's name]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many trials run at once [default: one for each core, and no limit under Slurm]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroU16>,
    /// Where the trials run
    #[arg(long, value_enum, default_value = "local")]
    executor: Executor,
    /// Override a key in every trial, as in budget.executions=1000
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Run only this campaign's trials for now; may be repeated
    #[arg(long, value_name = "NAME")]
    campaign: Vec<String>,
    /// Run only this arm's trials for now; may be repeated
    #[arg(long, value_name = "NAME")]
    arm: Vec<String>,
}

/// Run one trial of an experiment. Only `experiment` should start this
#[derive(clap::Args)]
pub(super) struct TrialArgs {
    campaign: PathBuf,
    run: PathBuf,
    overrides: Vec<String>,
}

pub(super) fn run(args: Args) -> Result<Status> {
    interruptible(|stop| {
        let experiment = Experiment::load(&args.experiment, &args.set)?;
        let out = args.out.unwrap_or_else(|| Path::new("runs").join(&experiment.name));
        let options = Options {
            out: &out,
            executor: args.executor,
            jobs: args.jobs.map_or(0, |jobs| jobs.get().into()),
            campaigns: &args.campaign,
            arms: &args.arm,
            stop,
        };
        let bar = progress_bar();
        let outcome = experiment::run(&experiment, &options, &mut |progress| show(&bar, progress));
        drop(bar);
        let analysis = outcome?;
        analysis.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        output::line(format_args!("{}{}\nresults: {}", analysis.text(), analysis.standing(), out.display()))?;
        if stop.interrupted() {
            output::note("the same command goes on from here");
        }
        failure(&analysis).map_or(Ok(Status::Done), Err)
    })
}

/// One error for all failed trials, with each cause once.
fn failure(analysis: &Analysis<'_>) -> Option<Error> {
    let failed = &analysis.failed_trials;
    let mut seen = HashSet::new();
    let causes = failed.iter().filter(|it| seen.insert(&it.error)).take(CAUSES_SHOWN).map(|it| {
        let more = failed.iter().filter(|other| other.error == it.error).count() - 1;
        let more = if more > 0 { format!(", and {more} more") } else { String::new() };
        format!("\ntrial {} of {} on {}{more}: {}", it.repetition, it.arm, it.campaign, it.error)
    });
    let message = format!(
        "{} failed, as results.csv lists; the same command tries again{}",
        counted(failed.len(), "trial"),
        String::from_iter(causes)
    );
    let error = if failed.iter().all(|it| it.usage) { Error::usage } else { Error::environment };
    (!failed.is_empty()).then(|| error(message))
}

pub(super) fn trial(args: TrialArgs) -> Result<Status> {
    super::run::limit_threads(1);
    interruptible(|stop| {
        experiment::execute(&args.campaign, &args.run, &args.overrides, stop).map(|()| Status::Done)
    })
}

fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:16.cyan} {pos}/{len} trials, {eta} left {wide_msg:.dim}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::no_length().with_style(style.progress_chars("━╸─")).with_finish(ProgressFinish::AndClear)
}

fn show(bar: &ProgressBar, Progress { ended, total, news }: &Progress) {
    if *ended == 0 {
        tracing::info!("{news}");
    } else if bar.is_hidden() {
        tracing::info!("{ended}/{total}: {news}");
    } else {
        bar.set_length(*total as u64);
        bar.set_position(*ended as u64);
        bar.set_message(news.clone());
    }
}
