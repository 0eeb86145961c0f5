//! Solves conditions on a test's numbers, with one job for each of a few open branches.

mod job;
mod jump;

use std::collections::BTreeMap;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::attempts::Attempts;
use super::{Knowledge, Report, Stage, StageId, Turn};
use crate::coverage::Goal;
use crate::search::{Proposal, tuning};
use job::{Job, Reading};

/// It marks each probe with its place in `probes`, and a jump with nothing.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Numbers {
    jobs: Vec<Job>,
    /// Those of this round, each with its job.
    probes: Vec<(usize, Reading)>,
    attempts: BTreeMap<Goal, Attempts>,
}

impl Stage for Numbers {
    /// Jobs go on only when all their probes have run.
    fn breed(&mut self, turn: &mut Turn<'_>) {
        if turn.nursery.shared.queue.current().iter().any(|proposal| probe_mark(proposal).is_some()) {
            return;
        }
        let advantage = turn.knowledge.scheduler.advantage(StageId::Numbers);
        let share = (advantage / tuning::PROBE_COST).powi(2).min(1.0) * turn.rates().solve;
        let most = tuning::LEAST_JOBS + turn.room as f64 / tuning::OFFSPRING_PER_JOB;
        self.renew_jobs((share * most + turn.random.random::<f64>()) as usize, turn);
        let (jobs, seen) = (self.jobs.iter_mut().collect(), &turn.nursery.shared.seen);
        let wishes =
            turn.each(StageId::Numbers, jobs, |mutator, job, random| job.advance(mutator, seen, random));
        self.probes.clear();
        for (job, wishes) in wishes.into_iter().enumerate() {
            for (input, reading) in wishes {
                let mark = reading.map(|_| self.probes.len());
                self.probes.extend(reading.map(|reading| (job, reading)));
                turn.enqueue(Proposal {
                    full: mark.is_some(),
                    mark,
                    ..Proposal::new(input, StageId::Numbers)
                });
            }
        }
    }

    fn absorb(&mut self, report: &Report<'_>, _: &mut Knowledge) {
        if let Some((job, reading)) = probe_mark(report.proposal).map(|mark| self.probes[mark]) {
            self.jobs[job].record(reading, report.execution);
        }
    }
}

impl Numbers {
    /// Ends the jobs that are done, and starts others until there are `count`.
    fn renew_jobs(&mut self, count: usize, turn: &mut Turn<'_>) {
        let (rates, archive, generation) =
            (turn.rates(), &turn.nursery.shared.archive, turn.nursery.shared.generation);
        self.jobs.retain(|job| !job.is_done() && !archive.is_covered(job.goal));
        let mut due = Vec::new();
        for (goal, parent) in (0..).zip(&archive.nearest) {
            let (Some(parent), Some((input, distance))) = (parent, archive.nearest(goal)) else { continue };
            let mut attempts = self.attempts.get(&goal).copied().unwrap_or_default();
            // A distance of 1 is mostly a flag, which has no slope.
            attempts.count += if distance == 1.0 { tuning::FREE_ATTEMPTS } else { 0 };
            let is_slow = || turn.knowledge.cost.is_slow(parent.steps, rates);
            let has_digits = || input.tree.is_some() && input.text.iter().any(u8::is_ascii_digit);
            if attempts.is_due(distance, generation) && !is_slow() && has_digits() {
                due.push((attempts.count, turn.random.random::<u32>(), goal, input, distance));
            }
        }
        due.sort_unstable_by_key(|due| (due.0, due.1, due.2));
        for (_, _, goal, input, distance) in due {
            if self.jobs.len() >= count {
                break;
            }
            if self.jobs.iter().all(|job| job.goal != goal) {
                self.attempts.entry(goal).or_default().add(distance);
                self.jobs.push(Job::new(goal, input.clone(), distance));
            }
        }
    }
}

fn probe_mark(proposal: &Proposal) -> Option<usize> {
    proposal.mark.filter(|_| proposal.stage == StageId::Numbers)
}
