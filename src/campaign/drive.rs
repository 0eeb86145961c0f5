//! The loop between the search and the subject, and the closing phase after it.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::budget::Limits;
use super::checkpoint::{self, Checkpoint};
use super::fingerprint::Fingerprint;
use super::ledger::Ledger;
use super::{Config, Progress, quoted};
use crate::coverage::Request;
use crate::error::Result;
use crate::parse::Parser;
use crate::report;
use crate::search::{Candidate, Search};
use crate::stop::Stop;
use crate::suite::{self, Case, Effort, End, Failures, Finding, Point, Probe, Results, Runner};

/// Failures, checkpoints and progress are handled between batches, so a batch should not last much longer.
const BATCH_TIME: f64 = 0.25;
const MIN_BATCH_PER_JOB: usize = 8;
/// Saving waits this many times as long as it last took, which keeps it under 5% of the run.
const SAVING_PAUSE: u32 = 20;
/// Shrinking may run as many inputs as the search did, or this many.
const MIN_SHRINKING: u64 = 300;

/// A campaign under way.
pub(super) struct Campaign<'a> {
    pub config: &'a Config,
    pub run: Option<&'a Path>,
    pub runner: Runner,
    pub parser: Arc<Parser>,
    pub search: Search,
    pub ledger: Ledger,
    pub limits: Limits,
    pub fingerprint: Fingerprint,
    pub jobs: usize,
}

impl Campaign<'_> {
    /// Searches until the budget ends, and leaves a checkpoint, even when the subject can no longer be run.
    pub(super) fn search(&mut self, stop: &Stop, progress: &mut dyn FnMut(&Progress)) -> Result<End> {
        let (started, earlier) = (Instant::now(), self.ledger.spent());
        let (mut saved, mut saving_time, mut failures_saved) = (started, Duration::ZERO, earlier.failures);
        let mut size = MIN_BATCH_PER_JOB * self.jobs;
        let end = loop {
            let spent = self.ledger.spent();
            if let Some(end) = self.limits.end(&spent).or(stop.interrupted().then_some(End::Interrupted)) {
                break Ok(end);
            }
            let deadline =
                self.limits.time_left(&spent).map_or_else(|| stop.clone(), |left| stop.within(left));
            let clock = || earlier.time + started.elapsed();
            match self.batch(size, &deadline, clock) {
                Ok(true) => {}
                Ok(false) => break Ok(End::Exhausted),
                Err(_) if stop.interrupted() => break Ok(End::Interrupted),
                Err(error) => break Err(error),
            }
            self.ledger.time = clock();
            let rate = |since: &super::budget::Spent| {
                (self.ledger.executions - since.executions) as f64
                    / (self.ledger.time - since.time).as_secs_f64().max(1e-6)
            };
            size = ((rate(&spent) * BATCH_TIME) as usize).max(MIN_BATCH_PER_JOB * self.jobs);
            progress(&self.progress(false, rate(&earlier)));
            self.sample(false);
            let due = saved.elapsed() >= self.config.checkpoint_interval
                || self.ledger.failures.len() > failures_saved;
            if due && saved.elapsed() >= saving_time * SAVING_PAUSE {
                let saving = Instant::now();
                self.save()?;
                (saved, saving_time, failures_saved) =
                    (Instant::now(), saving.elapsed(), self.ledger.failures.len());
            }
        };
        self.runner.withdraw();
        self.sample(true);
        let saved = self.save();
        end.and_then(|end| saved.map(|()| end))
    }

    /// Runs one batch of at most `size` inputs. Returns whether the search had any.
    fn batch(&mut self, size: usize, stop: &Stop, clock: impl Fn() -> Duration) -> Result<bool> {
        let Self { runner, search, ledger, limits, run, .. } = self;
        let left = limits.executions.map_or(u64::MAX, |limit| limit - ledger.executions);
        let [current, next] = search.propose();
        let current = &current[..left.min(current.len() as u64) as usize];
        let next = &next[..(left - current.len() as u64).min(next.len() as u64) as usize];
        let announced = runner.announced();
        announce(runner, current.get(announced..));
        runner.leave_out(&ledger.unwanted_lately);
        announce(runner, next.get(announced.saturating_sub(current.len())..));
        let batch = &current[..size.min(current.len())];
        if batch.is_empty() {
            return Ok(false);
        }
        let verdicts =
            runner.collect(&batch.iter().map(|candidate| probe(candidate)).collect::<Vec<_>>(), stop)?;
        ledger.time = clock();
        let (mut executions, mut noted) = (Vec::with_capacity(verdicts.len()), Ok(()));
        let before = runner.executions;
        for (candidate, verdict) in batch.iter().zip(verdicts) {
            if ledger.count(&candidate.input, &verdict) {
                ledger.witnesses.push(case(candidate));
            }
            if verdict.failed
                && let Some(finding) = Finding::new(runner, case(candidate), &verdict, ledger.executions)
            {
                noted = ledger
                    .failures
                    .note(finding, runner, stop, &mut |failures| save_failures(*run, failures));
            }
            executions.push(verdict.execution);
            let end = limits.counted_end(ledger.executions, ledger.branches_covered, ledger.failures.len());
            if end.is_some() || noted.is_err() {
                break;
            }
        }
        // The search hears of all that the ledger counted, even after an error, or a checkpoint would be torn.
        ledger.release(&search.absorb(executions));
        ledger.extra_executions += runner.executions - before;
        if search.ends_generation() {
            ledger.end_generation();
        }
        noted.map(|()| true)
    }

    /// Adds a point to the timeline when coverage grew, and otherwise ever more seldom.
    fn sample(&mut self, last: bool) {
        let ledger = &mut self.ledger;
        let seconds = ledger.time.as_secs_f64();
        let due = ledger.timeline.points.last().is_none_or(|point| {
            let waited = last || seconds - point.seconds >= (seconds / 100.0).max(0.05);
            point.branches_covered != ledger.branches_covered
                || waited && point.executions != ledger.executions
        });
        if due {
            ledger.timeline.push(Point {
                seconds,
                executions: ledger.executions,
                branches_covered: ledger.branches_covered,
                functions_covered: ledger.functions_covered,
                fitness: self.search.fitness(),
                failures: ledger.failures.len(),
                ..Point::default()
            });
        }
    }

    fn progress(&self, closing: bool, executions_per_second: f64) -> Progress {
        let spent = self.ledger.spent();
        let to_go = self.limits.executions.map(|limit| limit.saturating_sub(spent.executions) as f64);
        let estimate =
            to_go.and_then(|to_go| Duration::try_from_secs_f64(to_go / executions_per_second).ok());
        Progress {
            closing,
            executions: spent.executions,
            executions_per_second,
            branches_covered: spent.branches,
            branches_total: self.runner.program.branches.len(),
            failures: spent.failures,
            elapsed: spent.time,
            left: self.limits.time_left(&spent).into_iter().chain(estimate).min(),
        }
    }

    /// Writes the checkpoint, and the state of things for people.
    fn save(&self) -> Result<()> {
        let Some(run) = self.run else { return Ok(()) };
        self.write_checkpoint(run)?;
        save_failures(self.run, &self.ledger.failures)?;
        self.ledger.timeline.write(run)?;
        report::write(run, &self.results(None))
    }

    fn write_checkpoint(&self, run: &Path) -> Result<()> {
        let ledger = &self.ledger;
        let cases = ledger.witnesses.iter().chain(ledger.failures.cases());
        let checkpoint = Checkpoint {
            fingerprint: self.fingerprint,
            executions: ledger.executions,
            time: ledger.time,
            inputs: cases.map(|case| case.input.clone()).collect(),
            state: checkpoint::encode(&(ledger, self.search.state()))?,
        };
        checkpoint.write(run)
    }

    /// Reduces the failures, minimises and verifies the suite, and writes the results. After an interruption it
    /// only chooses the tests and verifies them.
    pub(super) fn close(
        &mut self,
        end: End,
        stop: &Stop,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Results> {
        progress(&self.progress(true, 0.0));
        let (started, before) = (Instant::now(), self.runner.executions);
        let time = self.limits.closing_time(&self.ledger.spent());
        let Self { runner, ledger, search, .. } = self;
        let settled = ledger.failures.settle(runner, &stop.within(time / 3))?;
        let kept = search
            .archive()
            .tests()
            .chain(search.archive().spare_tests())
            .filter(|test| !ledger.has_failed(&test.input))
            .map(|candidate| case(candidate));
        let cases = ledger.witnesses.iter().cloned().chain(kept).collect();
        let executions = ledger.executions.max(MIN_SHRINKING);
        let verify = self.config.budget.verify != Some(false);
        let effort = Effort {
            executions,
            time: time.saturating_sub(started.elapsed()),
            stop: stop.clone(),
            verify,
            parser: self.parser.clone(),
        };
        let mut minimised = suite::minimise(runner, cases, &effort)?;
        let deadline = stop.within(time.saturating_sub(started.elapsed()));
        for mut finding in std::mem::take(&mut minimised.failed) {
            finding.first_execution = ledger.executions;
            ledger.failures.note(finding, runner, &deadline, &mut |_| Ok(()))?;
        }
        ledger.extra_executions += runner.executions - before;
        let complete = settled && minimised.complete;
        let mut results = self.results(Some(minimised));
        // The suite is written even if this fails.
        let observed = match self.config.observe > 0 && !results.tests.is_empty() && !stop.interrupted() {
            true => {
                super::observe::record(self.config, &mut results.tests, stop).map(|it| results.variables = it)
            }
            false => Ok(()),
        };
        results.summary.ended = Some(if stop.interrupted() { End::Interrupted } else { end });
        results.summary.closing_seconds = started.elapsed().as_millis() as f64 / 1e3;
        results.summary.closing_complete = complete;
        if let Some(run) = self.run {
            self.write_checkpoint(run)?;
            report::write(run, &results)?;
            results.write(run)?;
        }
        match observed {
            Err(error) if !stop.interrupted() => {
                Err(error.help("the suite is complete but for `oracle.observe`"))
            }
            _ => Ok(results),
        }
    }
}

fn announce(runner: &mut Runner, inputs: Option<&[Arc<Candidate>]>) {
    runner.announce(&inputs.into_iter().flatten().map(|input| probe(input).request).collect::<Vec<_>>());
}

pub(super) fn probe(candidate: &Candidate) -> Probe<'_> {
    let request = Request { input: &candidate.input, full: candidate.full, operands: candidate.operands };
    Probe { request, tree: candidate.tree.as_deref() }
}

pub(super) fn case(candidate: &Candidate) -> Case {
    Case { input: candidate.input.clone(), tree: candidate.tree.clone() }
}

fn save_failures(run: Option<&Path>, failures: &Failures) -> Result<()> {
    run.map_or(Ok(()), |run| suite::write_failures(run, &failures.records(&replay_command(Some(run)))))
}

pub(super) fn replay_command(run: Option<&Path>) -> String {
    format!("suitesmith replay {}", run.map_or("RUN_DIR".into(), |run| quoted(&run.to_string_lossy())))
}
