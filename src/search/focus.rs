//! The archive's part in a generation of `gp`: offspring of the tests that are nearest to open branches or that
//! covered something lately, with operators chosen by what has paid.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;
use serde::{Deserialize, Serialize};

use super::archive::{Archive, Gain, Parent};
use super::operands::Hint;
use super::operators::{Operator, Weights};
use super::queue::Purpose;
use super::solver::Job;
use super::words::{Words, is_number};
use super::{Candidate, Rates};
use crate::coverage::{Execution, Goal};
use crate::random::Random;

/// What is remembered of an operator's success shrinks by this factor in each generation.
const MEMORY: f64 = 0.95;
/// About this many pairs of operands are asked for with each execution, on average.
const OPERANDS_WANTED: f64 = 40.0;
/// How many pairs of operands and solver jobs a branch gets before they have to be earned by coming nearer.
const FREE_ATTEMPTS: u32 = 3;
/// The running median moves by this factor at most with each execution.
const MEDIAN_PACE: f64 = 1.03;
/// A test that takes this many times the usual steps is slow.
const SLOW: f64 = 4.0;
/// Neither deriving nor breeding ever stops, or it could not show that it pays again.
const LEAST_FRESH: f64 = 0.04;
const MOST_FRESH: f64 = 0.85;
/// A probe reports every goal, so it costs about this many other executions.
const PROBE_COST: f64 = 3.0;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Focus {
    pub words: Words,
    pub jobs: Vec<Job>,
    hints: BTreeMap<Goal, Hint>,
    attempts: BTreeMap<Goal, Attempts>,
    /// For each of `Operator::ALL`: offspring, and what they gained.
    payoffs: [(f64, f64); Operator::ALL.len()],
    /// Sentences derived from scratch, and what they gained.
    fresh: (f64, f64),
    /// The solver's probes and jumps, and what they gained.
    solved: (f64, f64),
    /// A running mean over the executions.
    mean_near: f64,
    /// A running median, which a few very slow inputs cannot raise.
    usual_steps: f64,
}

/// What has been spent on solving one branch.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Attempts {
    hints: u32,
    jobs: u32,
    /// The distance at which the last of each started.
    hinted_at: f64,
    solved_at: f64,
}

/// A test to breed from, and how far it is from the branch that it was chosen for.
pub(super) type Pick = (Arc<Candidate>, Option<f64>);

impl Focus {
    pub(super) fn weights(&self, rates: &Rates) -> Weights {
        let (tries, gains) =
            self.payoffs.iter().fold((1.0, 1e-9), |sum, payoff| (sum.0 + payoff.0, sum.1 + payoff.1));
        let weight = |(operator, (own_tries, own_gains)): (Operator, (f64, f64))| {
            // Three successes' worth of the average keep a lucky hit from taking over.
            let advantage = (own_gains + 3.0) / (own_tries * gains / tries + 3.0);
            let usable = operator != Operator::Constant || !self.words.is_empty();
            operator.prior(rates) * advantage.clamp(0.2, 4.0) * f64::from(u8::from(usable))
        };
        let operators = std::array::from_fn(|index| weight((Operator::ALL[index], self.payoffs[index])));
        Weights { operators, spot: rates.spot / (rates.spot + 1.0), echo: rates.echo / (rates.echo + 1.5) }
    }

    fn slowness(&self, steps: u64, rates: &Rates) -> f64 {
        (steps as f64 / self.usual_steps.max(1.0)).max(1.0 / SLOW).powf(rates.thrift)
    }

    /// Whether a test is too slow for the work that spends many executions on one parent.
    pub(super) fn is_slow(&self, steps: u64, rates: &Rates) -> bool {
        rates.thrift > 0.0 && steps as f64 > self.usual_steps.max(1.0) * SLOW
    }

    /// How well some work has paid for each execution, against breeding.
    fn advantage(&self, payoff: (f64, f64)) -> f64 {
        let rate = |(tries, gains): (f64, f64)| (gains + 0.5) / (tries + 1.0);
        let bred = self.payoffs.iter().fold((0.0, 0.0), |sum, payoff| (sum.0 + payoff.0, sum.1 + payoff.1));
        rate(payoff) / rate(bred)
    }

    /// The share of a generation that should be derived from scratch.
    pub(super) fn fresh_share(&self, rates: &Rates) -> f64 {
        let odds = self.advantage(self.fresh).powi(2);
        ((odds / (odds + 1.0)).max(LEAST_FRESH) * rates.fresh).min(MOST_FRESH)
    }

    /// A factor on the number of solver jobs.
    pub(super) fn solver_share(&self, rates: &Rates) -> f64 {
        (self.advantage(self.solved) / PROBE_COST).powi(2).min(1.0) * rates.solve
    }

    /// The share of offspring that should report their operands.
    pub(super) fn operand_share(&self) -> f64 {
        (OPERANDS_WANTED / self.mean_near.max(1.0)).min(1.0)
    }

    pub(super) fn end_generation(&mut self) {
        for (tries, gains) in self.payoffs.iter_mut().chain([&mut self.fresh, &mut self.solved]) {
            (*tries, *gains) = (*tries * MEMORY, *gains * MEMORY);
        }
    }

    pub(super) fn reward(&mut self, purpose: Purpose, gain: Gain) {
        let (tries, gains) = match purpose {
            Purpose::Offspring(operator) => &mut self.payoffs[operator],
            Purpose::Fresh => &mut self.fresh,
            Purpose::Probe(..) | Purpose::Jump => &mut self.solved,
            Purpose::Member | Purpose::Other => return,
        };
        *tries += 1.0;
        *gains += if gain.covered > 0 { 1.0 } else { 0.1 * gain.nearer.min(1) as f64 };
    }

    /// Takes note of an execution whose near branches are all open.
    pub(super) fn observe(
        &mut self,
        candidate: &Arc<Candidate>,
        execution: &Execution,
        archive: &Archive,
        generation: u64,
        rates: &Rates,
    ) {
        self.mean_near += (execution.near.len() as f64 - self.mean_near) / 64.0;
        let steps = execution.steps as f64;
        self.usual_steps = if self.usual_steps == 0.0 {
            steps
        } else {
            steps.clamp(self.usual_steps / MEDIAN_PACE, self.usual_steps * MEDIAN_PACE)
        };
        let is_slow = self.is_slow(execution.steps, rates);
        for operands in execution.operands.iter().filter(|_| !is_slow) {
            let Some((_, distance)) = archive.nearest(operands.goal) else { continue };
            let attempts = self.attempts.entry(operands.goal).or_default();
            if !is_due(attempts.hints, attempts.hinted_at, distance, generation)
                || self.hints.contains_key(&operands.goal)
            {
                continue;
            }
            let hint = Hint {
                candidate: candidate.clone(),
                left: operands.left.clone(),
                right: operands.right.clone(),
            };
            let swaps = hint.swaps();
            for (_, wanted) in swaps.iter().filter(|(found, wanted)| found.len() > 1 && !is_number(wanted)) {
                self.words.add(wanted);
            }
            if !swaps.is_empty() {
                (attempts.hints, attempts.hinted_at) = (attempts.hints + 1, distance);
                self.hints.insert(operands.goal, hint);
            }
        }
    }

    /// The hints of the branches that have had the fewest.
    pub(super) fn take_hints(&mut self, count: usize, archive: &Archive) -> Vec<Hint> {
        self.hints.retain(|&goal, _| !archive.is_covered(goal));
        let mut goals: Vec<_> = self.hints.keys().copied().collect();
        goals.sort_by_key(|goal| self.attempts[goal].hints);
        goals.iter().take(count).filter_map(|goal| self.hints.remove(goal)).collect()
    }

    /// Ends the jobs that are done, and starts others until there are `count`.
    pub(super) fn renew_jobs(
        &mut self,
        count: usize,
        archive: &Archive,
        generation: u64,
        rates: &Rates,
        random: &mut Random,
    ) {
        self.jobs.retain(|job| !job.is_done() && !archive.is_covered(job.goal));
        let mut due = Vec::new();
        for goal in 0..archive.nearest.len() as Goal {
            let Some((candidate, distance)) = archive.nearest(goal) else { continue };
            let attempts = self.attempts.get(&goal).copied().unwrap_or_default();
            // A distance of 1 is mostly a flag, which has no slope.
            let rank = attempts.jobs + if distance == 1.0 { FREE_ATTEMPTS } else { 0 };
            let is_slow = || {
                archive.nearest[goal as usize].as_ref().is_some_and(|test| self.is_slow(test.steps, rates))
            };
            let has_digits = || candidate.tree.is_some() && candidate.input.iter().any(u8::is_ascii_digit);
            if is_due(rank, attempts.solved_at, distance, generation) && !is_slow() && has_digits() {
                due.push((rank, random.random::<u32>(), goal, candidate, distance));
            }
        }
        due.sort_unstable_by_key(|due| (due.0, due.1, due.2));
        for (_, _, goal, candidate, distance) in due {
            if self.jobs.len() >= count {
                break;
            }
            if self.jobs.iter().all(|job| job.goal != goal) {
                let attempts = self.attempts.entry(goal).or_default();
                (attempts.jobs, attempts.solved_at) = (attempts.jobs + 1, distance);
                self.jobs.push(Job::new(goal, candidate.clone(), distance));
            }
        }
    }

    /// Draws parents. The less a test has been tried and the less it costs, the likelier it is, so that branches
    /// that never move are given up by degrees.
    pub(super) fn pick(
        &self,
        count: usize,
        archive: &mut Archive,
        rates: &Rates,
        random: &mut Random,
    ) -> Vec<Pick> {
        let weight = |parent: &Parent| {
            let fitness = if parent.faulty {
                0.02
            } else if parent.candidate.tree.is_none() {
                0.1
            } else {
                1.0
            };
            fitness / self.slowness(parent.steps, rates) / (4.0 + f64::from(parent.tries)).powi(2)
        };
        let nearest =
            archive.nearest.iter().map(|parent| parent.as_ref().map_or(0.0, weight) * rates.nearest);
        let Ok(weights) = WeightedAliasIndex::new(nearest.chain(archive.kept.iter().map(weight)).collect())
        else {
            return Vec::new();
        };
        let goals = archive.nearest.len();
        let pick = |_| {
            let index = weights.sample(random);
            let distance = archive.nearest(index as Goal).map(|(_, distance)| distance);
            let parent = if index < goals {
                archive.nearest[index].as_mut()?
            } else {
                &mut archive.kept[index - goals]
            };
            parent.tries = parent.tries.saturating_add(1);
            Some((parent.candidate.clone(), distance))
        };
        (0..count).filter_map(pick).collect()
    }
}

/// Whether a branch deserves another attempt: at first, when it has come nearer, and otherwise ever more seldom.
fn is_due(attempts: u32, last_distance: f64, distance: f64, generation: u64) -> bool {
    attempts < FREE_ATTEMPTS || distance < last_distance || 2 * u64::from(attempts).pow(2) < generation
}
