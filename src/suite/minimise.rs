//! From the tests that a search kept to the suite: few, small, and verified by replay.
//!
//! Nothing here depends on the number of jobs, and the clock has a say only when the time limit is reached.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::cover::{Offer, Tally, choose};
use super::join::join;
use crate::coverage::{Goal, Outcome};
use crate::error::Result;
use crate::judge::{
    Comparison, Expectation, Expected, Finding, Judge, OracleKind, Probe, Scope, Shrinker, Verdict, holds,
};
use crate::parse::Parser;
use crate::stop::Stop;
use crate::tree::Input;

/// A test stops shrinking after this many proposals that hung, since each costs the subject's whole time limit.
const MAX_HANGS: u8 = 2;

/// What shrinking may cost. The replays are not optional, so only they can outlast `time`.
pub(crate) struct Effort {
    pub executions: u64,
    pub time: Duration,
    pub stop: Stop,
    /// With `false`, the tests are chosen by the survey's last run, and neither shrunk nor run again.
    pub verify: bool,
    /// Tells whether two tests in a row are a sentence.
    pub parser: Arc<Parser>,
}

pub(crate) struct Minimised {
    pub tests: Vec<Chosen>,
    /// For each goal, the tests that covered it in the replay.
    pub hits: Vec<u32>,
    /// Tests that passed in the search and failed when they ran again.
    pub failed: Vec<Finding>,
    /// Whether shrinking ended before its time did.
    pub complete: bool,
}

/// A test of the suite.
pub(crate) struct Chosen {
    pub input: Input,
    pub oracle: Expectation,
    /// The goals that no other test covers.
    pub own_goals: Vec<Goal>,
}

/// A test that has passed every time it ran.
#[derive(Clone)]
pub(super) struct Entry {
    pub input: Input,
    pub oracle: Expectation,
    /// Covered by every run.
    steady: Vec<Goal>,
    /// Covered by some runs only, as is what a subject does just once in a process.
    unsteady: Vec<Goal>,
    /// Covered by the last run.
    last: Vec<Goal>,
}

pub(crate) fn minimise(judge: &mut Judge, mut inputs: Vec<Input>, effort: &Effort) -> Result<Minimised> {
    let started = Instant::now();
    let goals = judge.gateway.program.goals();
    inputs.sort_by(|a, b| {
        (a.text.len(), &a.text, a.tree.is_none()).cmp(&(b.text.len(), &b.text, b.tree.is_none()))
    });
    inputs.dedup_by(|a, b| a.text == b.text);
    let mut replay = Replay { judge, failed: Vec::new() };
    let pool = replay.survey(inputs)?;
    let (suite, complete) = if effort.verify {
        refine(&mut replay, &pool, effort, started)?
    } else {
        let as_last_run = |entry: Entry| Entry { steady: entry.last.clone(), ..entry };
        (cover(&Vec::from_iter(pool.into_iter().map(as_last_run)), goals), true)
    };
    let mut hits = vec![0; goals];
    suite.iter().flat_map(|entry| &entry.last).for_each(|&goal| hits[goal as usize] += 1);
    let chosen = |Entry { input, oracle, mut last, .. }| {
        last.retain(|&goal| hits[goal as usize] == 1);
        Chosen { input, oracle, own_goals: last }
    };
    let tests = suite.into_iter().map(chosen).collect();
    Ok(Minimised { tests, hits, failed: replay.failed, complete })
}

/// Chooses tests from the pool, shrinks them and verifies them. Also returns whether shrinking ended before its time.
fn refine(
    replay: &mut Replay<'_>,
    pool: &[Entry],
    effort: &Effort,
    started: Instant,
) -> Result<(Vec<Entry>, bool)> {
    let goals = replay.judge.gateway.program.goals();
    let mut suite = cover(pool, goals);
    // Verifying the suite takes about as long as the survey of the larger pool did. A subject that is slow to start
    // must not leave shrinking with nothing.
    let time = effort.time.saturating_sub(started.elapsed() * 2).max(effort.time / 2);
    let (shrinking, joining) = (effort.stop.within(time - time / 10), effort.stop.within(time));
    let shrunk = shrink(replay.judge, &mut suite, effort.executions, &shrinking)?;
    let mut suite = cover(&suite, goals);
    let complete = join(replay.judge, &effort.parser, &mut suite, &joining)? && shrunk;
    let mut suite = replay.verify(cover(&suite, goals))?;
    let lost = make_up(pool, &suite, goals);
    if !lost.is_empty() {
        suite.extend(lost);
        suite = replay.verify(suite)?;
    }
    Ok((suite, complete))
}

/// The simplest input that covers all that a passing `input` does.
pub(crate) fn shrink_alone(judge: &mut Judge, input: Input, verdict: Verdict, stop: &Stop) -> Result<Input> {
    let mut suite = Vec::from_iter(Entry::new(input.clone(), verdict));
    shrink(judge, &mut suite, u64::MAX, stop)?;
    Ok(suite.pop().map_or(input, |entry| entry.input))
}

fn cover(entries: &[Entry], goals: usize) -> Vec<Entry> {
    let offers: Vec<_> = entries.iter().map(|entry| entry.steady_offer()).collect();
    let mut chosen = choose(&offers, goals);
    // Even a subject with nothing to cover deserves a test.
    if chosen.is_empty() {
        chosen.extend((0..entries.len()).min_by_key(|&index| offers[index].rank));
    }
    chosen.into_iter().map(|index| entries[index].clone()).collect()
}

/// Tests of the pool for the goals that the suite did not cover after all.
fn make_up(pool: &[Entry], suite: &[Entry], goals: usize) -> Vec<Entry> {
    let mut tally = Tally::new(goals);
    suite.iter().for_each(|entry| tally.add(&entry.offer(&entry.last)));
    let kept: HashSet<&[u8]> = suite.iter().map(|entry| &entry.input.text[..]).collect();
    let gain = |entry: &Entry| {
        let goals = entry.steady.iter().chain(&entry.unsteady).copied();
        let mut gain: Vec<Goal> = goals.filter(|&goal| !tally.covers(goal)).collect();
        gain.sort_unstable();
        gain
    };
    let spare = pool.iter().filter(|entry| !kept.contains(&entry.input.text[..]));
    let spare: Vec<_> = spare.map(|entry| (entry, gain(entry))).collect();
    let offers: Vec<_> = spare.iter().map(|(entry, gain)| entry.offer(gain)).collect();
    choose(&offers, goals).into_iter().map(|index| spare[index].0.clone()).collect()
}

/// In each round every test tries one simpler input, so the jobs stay busy and a time limit treats all alike.
/// Returns whether it ended before `stop`.
fn shrink(judge: &mut Judge, suite: &mut [Entry], executions: u64, stop: &Stop) -> Result<bool> {
    let generator = judge.generator.clone();
    let mut tally = Tally::new(judge.gateway.program.goals());
    suite.iter().for_each(|entry| tally.add(&entry.steady_offer()));
    let mut active: Vec<_> = suite
        .iter_mut()
        .map(|entry| (Shrinker::new(entry.input.clone(), Scope::Structure), entry, 0))
        .collect();
    let end = judge.gateway.executions().saturating_add(executions);
    while !active.is_empty() && judge.gateway.executions() < end {
        if stop.reached() {
            return Ok(false);
        }
        let mut inputs = Vec::new();
        active.retain_mut(|(shrinker, _, hangs)| {
            let input = if *hangs < MAX_HANGS { shrinker.propose(&generator) } else { None };
            input.map(|input| inputs.push(input)).is_some()
        });
        let verdicts = judge
            .gateway
            .run(&inputs.iter().map(|input| Probe::new(input, true)).collect::<Vec<_>>(), stop)?;
        for (((shrinker, entry, hangs), input), verdict) in active.iter_mut().zip(inputs).zip(verdicts) {
            *hangs += u8::from(matches!(verdict.execution.outcome, Outcome::Timeout | Outcome::Memory));
            let simpler = Entry::new(input, verdict).filter(|simpler| entry.may_become(simpler));
            let exchanged =
                |simpler: &Entry| tally.exchange(&entry.steady_offer(), Some(&simpler.steady_offer()));
            if let Some(simpler) = simpler.filter(exchanged) {
                shrinker.accept(simpler.input.clone());
                **entry = simpler;
            }
        }
    }
    Ok(true)
}

/// Runs tests again, and keeps those that still pass.
struct Replay<'a> {
    judge: &'a mut Judge,
    failed: Vec<Finding>,
}

impl Replay<'_> {
    /// Runs each test where the search ran it, and then backwards in fresh processes.
    fn survey(&mut self, inputs: Vec<Input>) -> Result<Vec<Entry>> {
        let verdicts = self.run(inputs.iter())?;
        let entries =
            inputs.into_iter().zip(verdicts).filter_map(|(input, verdict)| Entry::new(input, verdict));
        self.again(entries.rev().collect(), true)
    }

    /// Backwards in fresh processes, backwards again in the same, and at last as `replay` will run them.
    fn verify(&mut self, mut suite: Vec<Entry>) -> Result<Vec<Entry>> {
        suite.reverse();
        let suite = self.again(suite, true)?;
        let mut suite = self.again(suite, false)?;
        suite.reverse();
        self.again(suite, true)
    }

    fn again(&mut self, entries: Vec<Entry>, fresh: bool) -> Result<Vec<Entry>> {
        if fresh {
            self.judge.gateway.refresh();
        }
        let verdicts = self.run(entries.iter().map(|entry| &entry.input))?;
        let comparison = &self.judge.gateway.comparison;
        Ok(entries
            .into_iter()
            .zip(verdicts)
            .filter_map(|(entry, verdict)| entry.confirm(verdict, comparison))
            .collect())
    }

    fn run<'c>(&mut self, inputs: impl Iterator<Item = &'c Input> + Clone) -> Result<Vec<Verdict>> {
        let probes: Vec<_> = inputs.clone().map(|input| Probe::new(input, true)).collect();
        let verdicts = self.judge.gateway.run(&probes, &Stop::default())?;
        let failing = inputs.zip(&verdicts).filter(|(_, verdict)| verdict.failed);
        self.failed.extend(
            failing.filter_map(|(input, verdict)| Finding::new(self.judge, input.clone(), verdict, 0)),
        );
        Ok(verdicts)
    }
}

impl Entry {
    pub(super) fn new(input: Input, verdict: Verdict) -> Option<Self> {
        let Verdict { execution, oracle, failed: false } = verdict else { return None };
        let recorded =
            || Some(Expectation::new(OracleKind::Recorded, Expected::from_outcome(&execution.outcome)?));
        Some(Self {
            input,
            oracle: oracle.or_else(recorded)?,
            steady: execution.covered,
            unsteady: Vec::new(),
            last: Vec::new(),
        })
    }

    /// The entry after one more run. A result that varies is not expected, though its acceptance still is.
    fn confirm(mut self, verdict: Verdict, comparison: &Comparison) -> Option<Self> {
        let Verdict { execution, failed: false, .. } = verdict else { return None };
        if !holds(&self.oracle.expected, &execution.outcome, comparison) {
            let accepted = holds(&Expected::Accepted, &execution.outcome, comparison);
            if !accepted || self.oracle.expected == Expected::Rejected {
                return None;
            }
            self.oracle = Expectation::new(OracleKind::Recorded, Expected::Accepted);
        }
        self.unsteady
            .extend(execution.covered.iter().filter(|goal| self.steady.binary_search(goal).is_err()));
        self.unsteady
            .extend(self.steady.extract_if(.., |goal| execution.covered.binary_search(goal).is_err()));
        self.unsteady.sort_unstable();
        self.unsteady.dedup();
        Some(Self { last: execution.covered, ..self })
    }

    /// Tests that assert more come first. A rejection says nothing of what was computed before it.
    pub(super) fn rank(&self) -> usize {
        let rejected = usize::from(self.oracle.expected == Expected::Rejected);
        match (self.oracle.kind, &self.oracle.expected) {
            (OracleKind::Recorded, Expected::Accepted) => 5,
            _ if self.input.tree.is_none() => 4,
            (OracleKind::Recorded, _) => 2 + rejected,
            _ => rejected,
        }
    }

    /// A test of a result must not shrink into a test of a rejection, which says far less.
    fn may_become(&self, simpler: &Self) -> bool {
        let rejected = |entry: &Self| entry.oracle.expected == Expected::Rejected;
        simpler.rank() <= self.rank() && (rejected(self) || !rejected(simpler))
    }

    pub(super) fn steady_offer(&self) -> Offer<'_> {
        self.offer(&self.steady)
    }

    fn offer<'a>(&'a self, goals: &'a [Goal]) -> Offer<'a> {
        Offer { goals, input: &self.input.text, rank: self.rank() }
    }
}
