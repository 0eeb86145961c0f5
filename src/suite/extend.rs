//! Adds tests for the goals that the tests for the branches leave open: mutants, and the grammar's own.
//!
//! For each kind of goal in turn: see what the suite meets already, look for spare tests that meet more, choose few
//! of them, and shrink each to what it was chosen for. So an added test is short and has one point, and nothing that
//! the suite noticed is lost.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::cover::{Tally, choose};
use super::entry::Entry;
use super::goals::{Claim, Goals, GrammarGoals, Limits, MutantGoals};
use super::join::join;
use super::minimise::distinct;
use super::shrink::{Needs, shrink};
use super::verify::Verifier;
use super::{Effort, GoalName, Hunt};
use crate::error::Result;
use crate::stop::Stop;
use crate::text::counted;
use crate::tree::Input;

/// How many of the suite's tests are tried on a goal before others are looked for.
const FIRST_TRIES: usize = 12;
/// One spare test is tried on a goal for so many executions of the search, within these bounds.
const EXECUTIONS_PER_TRY: u64 = 100;
const SPARE_TRIES: (u64, u64) = (16, 256);
/// A step may make as many tries as the search made executions. Where goals are many, it may make so many for each,
/// but a glance at a large subject does not turn into hours.
const LEAST_TRIES_PER_GOAL: u64 = 4;
const MOST_TRIES_PER_EXECUTION: u64 = 10;
const LEAST_TRIES: u64 = 1000;

/// How many goals of each kind there are, and how many the suite meets.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Figures {
    pub mutants: (usize, usize),
    pub grammar: (usize, usize),
}

#[derive(Default)]
pub(super) struct Extended {
    pub goals: Goals,
    pub figures: Figures,
    pub complete: bool,
    pub warnings: Vec<String>,
}

struct Extension<'a, 'j> {
    verifier: &'a mut Verifier<'j>,
    effort: &'a Effort<'a>,
    suite: &'a mut Vec<Entry>,
    limit: usize,
    spare: Vec<Entry>,
    goals: Goals,
    deadline: Option<Instant>,
    complete: bool,
    /// Whether `limit` kept a test out.
    full: bool,
}

/// `spare` has the tests that were surveyed for their branches, and other inputs. The suite ends verified.
pub(super) fn extend(
    verifier: &mut Verifier<'_>,
    (suite, limit): (&mut Vec<Entry>, usize),
    (spare, others): (Vec<Entry>, Vec<Input>),
    hunt: &Hunt,
    effort: &Effort<'_>,
    time: Duration,
) -> Result<Extended> {
    let (mut goals, judge, settings) = (Goals::default(), &*verifier.judge, effort.settings);
    let mutants =
        judge.gateway.mutants.as_ref().map(|it| goals.add(MutantGoals::new(it.program(), hunt.pasts())));
    let grammar =
        settings.wants(GoalName::Grammar).then(|| goals.add(GrammarGoals::new(judge.generator.clone())));
    let deadline = Instant::now().checked_add(time);
    let mut work =
        Extension { verifier, effort, suite, limit, spare, goals, deadline, complete: true, full: false };
    work.gather(others)?;
    for kind in mutants.into_iter().chain(grammar) {
        work.build(kind, None)?;
    }
    if let Some(kind) = mutants {
        work.add_tests(kind, if grammar.is_some() { 0.75 } else { 0.85 })?;
    }
    let mut figures = Figures::default();
    if let Some(kind) = grammar {
        work.add_tests(kind, 0.5)?;
        if work.suite.len() < limit && work.build(kind, Some(&work.open(kind)))? {
            work.add_tests(kind, 0.4)?;
        }
        let open = work.open(kind);
        figures.grammar = (open.len(), open.iter().filter(|open| !**open).count());
        work.goals.relax(kind, &open);
        work.add_tests(kind, 0.3)?;
    }
    // Even a subject with nothing to meet deserves a test.
    work.suite.extend(work.spare.first().filter(|_| work.suite.is_empty()).cloned());
    *work.suite = work.verifier.verify(std::mem::take(work.suite))?;
    let mut warnings = Vec::new();
    if let Some(kind) = mutants {
        let exhaustive = work.credit(kind, usize::MAX, 1.0)?;
        let open = work.open(kind);
        figures.mutants = (open.len(), open.iter().filter(|open| !**open).count());
        warnings.extend((!exhaustive).then(|| {
            "not every test was tried on every surviving mutant, so the suite may kill more than it is said to\n  \
             = `suitesmith score` tries them all"
                .into()
        }));
    }
    warnings.extend(work.full.then(|| {
        format!(
            "the suite is full at {}, and more would meet further goals\n  = raise `suite.max_tests`",
            counted(limit, "test")
        )
    }));
    Ok(Extended { goals: work.goals, figures, complete: work.complete, warnings })
}

impl Extension<'_, '_> {
    /// Lets a kind of goal build spare tests. Returns whether any is new.
    fn build(&mut self, kind: usize, open: Option<&[bool]>) -> Result<bool> {
        let (tests, before) = (Vec::from_iter(self.spare.iter().map(Entry::test)), self.spare.len());
        let built = self.goals.build(kind, &tests, open, self.effort.executions);
        self.gather(distinct(built))?;
        Ok(self.spare.len() > before)
    }

    /// Makes spare tests of the inputs.
    fn gather(&mut self, mut inputs: Vec<Input>) -> Result<()> {
        let stop = self.step("gathering", 0.1);
        let known: FxHashSet<u64> = self.spare.iter().map(|entry| entry.input.key()).collect();
        inputs.retain(|input| !known.contains(&input.key()));
        self.spare.extend(self.verifier.entries(inputs, false, &stop)?);
        // Other tests answer for the branches.
        self.spare
            .iter_mut()
            .for_each(|entry| (entry.steady, entry.unsteady, entry.last) = Default::default());
        self.spare
            .sort_by(|a, b| (a.input.text.len(), &a.input.text).cmp(&(b.input.text.len(), &b.input.text)));
        self.complete &= !stop.reached();
        Ok(())
    }

    /// It may take this share of the time that is left.
    fn add_tests(&mut self, kind: usize, share: f64) -> Result<()> {
        self.credit(kind, FIRST_TRIES, share * 0.35)?;
        let (open, stop) = (self.open(kind), self.step("trying spare tests", share * 0.6));
        if !open.contains(&true) {
            return Ok(());
        }
        let tries =
            (self.effort.executions / EXECUTIONS_PER_TRY).clamp(SPARE_TRIES.0, SPARE_TRIES.1) as usize;
        // A full suite only asks whether more would help.
        let tries = if self.suite.len() < self.limit { tries } else { 1 };
        let limits = Limits { tries, attempts: self.attempts(kind), choice: true, stop: &stop };
        let taken: FxHashSet<u64> = self.suite.iter().map(|entry| entry.input.key()).collect();
        let spare: Vec<&Entry> =
            self.spare.iter().filter(|entry| !taken.contains(&entry.input.key())).collect();
        let tests: Vec<_> = spare.iter().map(|entry| entry.test()).collect();
        let met = self.goals.search(kind, &mut self.verifier.judge.gateway, &tests, &open, &limits)?.met;
        self.complete &= !stop.reached();

        let offers: Vec<_> = spare.iter().zip(&met).map(|(it, goals)| it.offer(goals)).collect();
        let (mut open, mut added) = (open, Vec::new());
        for index in choose(&offers, open.len()) {
            let own = met[index].iter().filter(|&&goal| std::mem::take(&mut open[goal as usize]));
            added.push(Entry {
                claims: own.map(|&goal| Claim { kind, goal }).collect(),
                ..spare[index].clone()
            });
        }
        // Joining can make room for as many again.
        let room = 2 * self.limit.saturating_sub(self.suite.len());
        added.sort_by_key(|entry| Reverse(entry.claims.len()));
        self.full |= added.len() > room;
        added.truncate(room);
        self.admit(added, share)
    }

    /// Shrinks new tests, and fits them into the suite.
    fn admit(&mut self, mut added: Vec<Entry>, share: f64) -> Result<()> {
        let shrinking = self.step("shrinking", share * 0.6);
        let executions = self.effort.executions.max(LEAST_TRIES * LEAST_TRIES_PER_GOAL);
        let needs = Needs { branches: None, goals: &mut self.goals };
        self.complete &= shrink(self.verifier.judge, &mut added, needs, executions, &shrinking)?;
        for entry in added {
            match self.suite.iter_mut().find(|known| known.input.text == entry.input.text) {
                Some(known) => known.claims.extend(entry.claims),
                None => self.suite.push(Entry { steady: Vec::new(), ..entry }),
            }
        }
        let joining = self.step("joining", share * 0.5);
        let most = (self.limit, &mut self.goals);
        self.complete &= join(self.verifier.judge, &self.effort.parser, self.suite, most, &joining)?;
        self.cut_to_limit();
        Ok(())
    }

    /// Drops the tests that answer for least, and for no branch.
    fn cut_to_limit(&mut self) {
        let mut tally = Tally::of(self.suite, self.verifier.judge.gateway.program.goals());
        let mut order: Vec<usize> = (0..self.suite.len()).collect();
        // The earlier kinds of goal count for more.
        order.sort_by_key(|&index| {
            let claims = &self.suite[index].claims;
            (claims.iter().filter(|claim| claim.kind == 0).count(), claims.len(), Reverse(index))
        });
        let is_spare = |&index: &usize| {
            let entry = &self.suite[index];
            entry.last.is_empty() && tally.exchange(&entry.steady_offer(), None)
        };
        let excess = self.suite.len().saturating_sub(self.limit);
        let mut gone: Vec<usize> = order.into_iter().filter(is_spare).take(excess).collect();
        gone.sort_unstable();
        gone.into_iter().rev().for_each(|index| drop(self.suite.remove(index)));
        self.full |= excess > 0;
    }

    /// Gives the suite's tests the open goals that they meet. Returns whether every test was tried on those left.
    fn credit(&mut self, kind: usize, tries: usize, share: f64) -> Result<bool> {
        let (open, stop) = (self.open(kind), self.step("trying the suite", share));
        let limits = Limits { tries, attempts: self.attempts(kind), choice: false, stop: &stop };
        let tests: Vec<_> = self.suite.iter().map(Entry::test).collect();
        let found = self.goals.search(kind, &mut self.verifier.judge.gateway, &tests, &open, &limits)?;
        for (entry, met) in self.suite.iter_mut().zip(found.met) {
            entry.claims.extend(met.into_iter().map(|goal| Claim { kind, goal }));
        }
        self.complete &= !stop.reached();
        Ok(found.exhaustive)
    }

    /// For each goal of a kind: whether no test claims it.
    fn open(&self, kind: usize) -> Vec<bool> {
        let mut open = vec![true; self.goals.count(kind)];
        let claims = self.suite.iter().flat_map(|entry| &entry.claims).filter(|claim| claim.kind == kind);
        claims.for_each(|claim| open[claim.goal as usize] = false);
        open
    }

    fn attempts(&self, kind: usize) -> u64 {
        let (executions, wanted) =
            (self.effort.executions, self.goals.count(kind) as u64 * LEAST_TRIES_PER_GOAL);
        executions.max(wanted.min(executions.saturating_mul(MOST_TRIES_PER_EXECUTION)) + LEAST_TRIES)
    }

    /// Begins a step, which stops after this share of the time that is left.
    fn step(&self, name: &str, share: f64) -> Stop {
        let gateway = &self.verifier.judge.gateway;
        let (runs, mutant_runs) =
            (gateway.executions(), gateway.mutants.as_ref().map_or(0, |mutants| mutants.runs));
        let claims: usize = self.suite.iter().map(|entry| entry.claims.len()).sum();
        tracing::debug!(
            "{name}: {} tests meet {claims} goals; {runs} runs, {mutant_runs} on mutants",
            self.suite.len()
        );
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        left.map_or_else(|| self.effort.stop.clone(), |left| self.effort.stop.within(left.mul_f64(share)))
    }
}
