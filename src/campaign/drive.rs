//! The loop between the search and the subject.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::budget::Limits;
use super::results::failure_records;
use super::state::RunState;
use super::{Config, Progress};
use crate::coverage::Outcome;
use crate::error::Result;
use crate::judge::{Finding, Judge, Probe};
use crate::parse::Parser;
use crate::report;
use crate::search::{Proposal, Search};
use crate::stop::Stop;
use crate::store::checkpoint::{self, Checkpoint, Fingerprint};
use crate::store::{self, End, Point};
use crate::tree::Input;

/// Failures, checkpoints and progress are handled between batches, so a batch should not last much longer.
const BATCH_TIME: f64 = 0.25;
const MIN_BATCH_PER_JOB: usize = 8;
/// Saving waits this many times as long as it last took, which keeps it under 5% of the run.
const SAVING_PAUSE: u32 = 20;

/// After so many inputs that enter no function, a long search is likely to be wasted.
const UNSEEN_EXECUTIONS: u64 = 5000;

/// A campaign under way.
pub(super) struct Campaign<'a> {
    pub config: &'a Config,
    /// Where the search leaves its checkpoints and failures.
    pub run: Option<&'a Path>,
    pub judge: Judge,
    pub parser: Arc<Parser>,
    pub search: Search,
    pub state: RunState,
    pub limits: Limits,
    pub fingerprint: Fingerprint,
    pub jobs: usize,
    /// Those that were known before the search.
    pub warnings: Vec<String>,
}

impl Campaign<'_> {
    /// Searches until the budget ends, and leaves a checkpoint, even when the subject can no longer be run.
    pub(super) fn search(&mut self, stop: &Stop, progress: &mut dyn FnMut(&Progress)) -> Result<End> {
        let (started, earlier) = (Instant::now(), self.state.spent());
        let (mut saved, mut saving_time, mut failures_saved) = (started, Duration::ZERO, 0);
        let mut size = MIN_BATCH_PER_JOB * self.jobs;
        let end = loop {
            let spent = self.state.spent();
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
            self.state.time = clock();
            let rate = |since: &super::budget::Spent| {
                (self.state.executions - since.executions) as f64
                    / (self.state.time - since.time).as_secs_f64().max(1e-6)
            };
            size = ((rate(&spent) * BATCH_TIME) as usize).max(MIN_BATCH_PER_JOB * self.jobs);
            progress(&self.progress(false, rate(&earlier)));
            self.sample(false);
            if (spent.executions..self.state.executions).contains(&UNSEEN_EXECUTIONS)
                && self.has_entered_nothing()
            {
                super::blindness::never_entered(self.config)
                    .inspect(|error| tracing::warn!("so far, {error}"));
            }
            let due = saved.elapsed() >= self.config.checkpoint_interval
                || self.state.failures.revision() > failures_saved;
            if due && saved.elapsed() >= saving_time * SAVING_PAUSE {
                let saving = Instant::now();
                self.save()?;
                (saved, saving_time, failures_saved) =
                    (Instant::now(), saving.elapsed(), self.state.failures.revision());
            }
        };
        self.judge.gateway.withdraw();
        self.sample(true);
        let saved = self.save();
        end.and_then(|end| saved.map(|()| end))
    }

    /// Runs one batch of at most `size` inputs. Returns whether the search had any.
    fn batch(&mut self, size: usize, stop: &Stop, clock: impl Fn() -> Duration) -> Result<bool> {
        let Self { judge, search, state, limits, config, .. } = self;
        if state.failures.is_due() {
            let before = judge.gateway.executions();
            let stepped = state.failures.step(judge, stop);
            state.admit_mended(config.extends_suite());
            state.extra_executions += judge.gateway.executions() - before;
            if stepped.is_err()
                || state.failures.is_due()
                || limits.end(&state.spent()) == Some(End::Failures)
            {
                return stepped.map(|()| true);
            }
        }
        if state.hunt.is_due() {
            let before = judge.gateway.executions();
            state.hunt.step(&mut judge.gateway, stop).into_iter().for_each(|leads| search.follow(leads));
            state.extra_executions += judge.gateway.executions() - before;
            if state.hunt.is_due() {
                return Ok(true);
            }
        }
        let left = limits.executions.map_or(u64::MAX, |limit| limit - state.executions);
        let [current, next] = search.propose();
        let current = &current[..left.min(current.len() as u64) as usize];
        let next = &next[..(left - current.len() as u64).min(next.len() as u64) as usize];
        // All timeouts are one cause, so a second tells nothing new. But the clock must have no say in a counted search.
        let hurries = config.budget.counts_nothing() && state.failures.has_timeout();
        let probes = |proposals| probes(proposals, hurries);
        let announced = judge.gateway.announced();
        judge.gateway.announce(&probes(current.get(announced..).unwrap_or_default()));
        judge.gateway.leave_out(&state.unwanted_lately);
        judge
            .gateway
            .announce(&probes(next.get(announced.saturating_sub(current.len())..).unwrap_or_default()));
        // A hang near the end holds back the inputs before it, so the last batches must not end between them.
        let overtime = config.subject().map_or(Duration::ZERO, |keys| limits.overtime(keys.common.timeout.0));
        let is_last = limits.time.is_some_and(|time| clock() + overtime >= time);
        let batch =
            if is_last && !overtime.is_zero() { current } else { &current[..size.min(current.len())] };
        if batch.is_empty() {
            return Ok(false);
        }
        let verdicts = judge.gateway.collect(&probes(batch), &stop.with_overtime(overtime))?;
        state.time = clock();
        let (mut executions, mut failures) = (Vec::with_capacity(verdicts.len()), state.failures.len());
        for (proposal, verdict) in batch.iter().zip(verdicts) {
            let (input, is_new) = (&proposal.input, state.count(&proposal.input, &verdict));
            state.witnesses.extend(is_new.then(|| Input::clone(input)));
            if !verdict.failed && config.extends_suite() {
                state.reserve.offer(input, !matches!(verdict.execution.outcome, Outcome::Rejected { .. }));
                let (kind, rate) = ((is_new, proposal.is_for_a_mutant()), config.search.rates.survivors);
                state.hunt.offer(input, kind, state.executions, rate);
            }
            if verdict.execution.outcome == Outcome::Timeout && proposal.probe(hurries).request.hurried {
                state.tally.given_up += 1;
            } else if verdict.failed
                && let Some(finding) = Finding::new(judge, Input::clone(input), &verdict, state.executions)
            {
                let revision = state.failures.revision();
                state.failures.note(finding);
                if state.failures.revision() != revision {
                    failures = state.failures.len();
                }
            }
            executions.push(verdict.execution);
            if limits.counted_end(state.executions, state.branches_covered, failures).is_some() {
                break;
            }
        }
        state.release(&search.absorb(executions));
        if search.ends_generation() {
            state.end_generation();
        }
        Ok(true)
    }

    /// Whether inputs were answered, and none came into the instrumented code.
    pub(super) fn has_entered_nothing(&self) -> bool {
        let RunState { outcomes, goals, .. } = &self.state;
        outcomes.accepted + outcomes.rejected > 0
            && !goals.is_empty()
            && !goals.iter().any(|goal| goal.reached)
    }

    /// Adds a point to the timeline when coverage grew, and otherwise ever more seldom.
    fn sample(&mut self, last: bool) {
        let state = &mut self.state;
        let seconds = state.time.as_secs_f64();
        let due = state.timeline.points.last().is_none_or(|point| {
            let waited = last || seconds - point.seconds >= (seconds / 100.0).max(0.05);
            point.branches_covered != state.branches_covered || waited && point.executions != state.executions
        });
        if due {
            state.timeline.push(Point {
                seconds,
                executions: state.executions,
                branches_covered: state.branches_covered,
                functions_covered: state.functions_covered,
                fitness: self.search.fitness(),
                failures: state.failures.len(),
                ..Point::default()
            });
        }
    }

    pub(super) fn progress(&self, closing: bool, executions_per_second: f64) -> Progress {
        let spent = self.state.spent();
        let to_go = self.limits.executions.map(|limit| limit.saturating_sub(spent.executions) as f64);
        let estimate =
            to_go.and_then(|to_go| Duration::try_from_secs_f64(to_go / executions_per_second).ok());
        Progress {
            closing,
            executions: spent.executions,
            executions_per_second,
            branches_covered: spent.branches,
            branches_total: self.judge.gateway.program.branches.len(),
            is_uninstrumented: !self.judge.gateway.is_instrumented(),
            failures: spent.failures,
            elapsed: spent.time,
            left: self.limits.time_left(&spent).into_iter().chain(estimate).min(),
        }
    }

    /// Writes the checkpoint, and the state of things for people.
    fn save(&self) -> Result<()> {
        let Some(run) = self.run else { return Ok(()) };
        self.write_checkpoint(run)?;
        store::write_failures(run, &failure_records(self.run, self.config, &self.state.failures))?;
        self.state.timeline.write(run)?;
        report::write(run, &self.results(None))
    }

    pub(super) fn write_checkpoint(&self, run: &Path) -> Result<()> {
        let state = &self.state;
        let tests = state.witnesses.iter().chain(state.hunt.witnesses());
        let failures = state.failures.all();
        let inputs = tests.chain(failures.iter().map(|finding| &finding.input));
        let checkpoint = Checkpoint {
            fingerprint: self.fingerprint,
            executions: state.executions,
            time: state.time,
            inputs: inputs.map(|input| input.text.clone()).collect(),
            state: checkpoint::encode(&(state, self.search.state()))?,
        };
        checkpoint.write(run)
    }
}

fn probes(proposals: &[Proposal], hurries: bool) -> Vec<Probe<'_>> {
    proposals.iter().map(|proposal| proposal.probe(hurries)).collect()
}
