//! Adds tests for the goals that the tests for the branches leave open: mutants, and the grammar's own.
//!
//! For each kind of goal in turn: see what the suite meets already, look for spare tests that meet more, choose few
//! of them, and shrink each to what it was chosen for. So an added test is short and has one point, and nothing that
//! the suite noticed is lost.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::cover::{Tally, choose, choose_within};
use super::cross::Crossing;
use super::entry::Entry;
use super::goals::{Claim, Goals, GrammarGoals, Limits, MutantGoals};
use super::join::join;
use super::minimise::{distinct, shortest_first};
use super::shrink::{Needs, shrink};
use super::verify::Verifier;
use super::{Effort, GoalName, Hunt};
use crate::coverage::Goal;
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
    /// Some test was not tried on some survivor.
    pub mutants_untried: bool,
}

#[derive(Default)]
pub(super) struct Extended {
    pub goals: Goals,
    pub figures: Figures,
    pub survivors: Vec<Goal>,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// The tests that there are so far.
pub(super) struct Tests<'a> {
    /// They never change, and do not count towards `limit`.
    pub kept: Vec<Entry>,
    pub suite: &'a mut Vec<Entry>,
    pub limit: usize,
    /// Those that were surveyed for their branches.
    pub spare: Vec<Entry>,
    pub others: Vec<Input>,
}

struct Extension<'a, 'j> {
    verifier: &'a mut Verifier<'j>,
    effort: &'a Effort<'a>,
    kept: Vec<Entry>,
    suite: &'a mut Vec<Entry>,
    limit: usize,
    spare: Vec<Entry>,
    /// The spare tests are stored ones: none is built or changed, and each is tried on every goal.
    only_chooses: bool,
    goals: Goals,
    deadline: Option<Instant>,
    complete: bool,
    /// Whether `limit` kept a test out.
    full: bool,
    /// The kind of goal that is worth longer tests: for it, tests are crossed to make room.
    crosses_for: Option<usize>,
}

/// The suite ends verified. Without a `hunt` there was no search, and it only chooses among stored tests.
pub(super) fn extend(
    verifier: &mut Verifier<'_>,
    Tests { kept, suite, limit, mut spare, others }: Tests<'_>,
    hunt: Option<&Hunt>,
    effort: &Effort<'_>,
    time: Duration,
) -> Result<Extended> {
    let (mut goals, judge, settings) = (Goals::default(), &*verifier.judge, effort.settings);
    let mutants = judge
        .gateway
        .mutants
        .as_ref()
        .map(|it| goals.add(MutantGoals::new(it.program(), hunt.map(Hunt::pasts).unwrap_or_default())));
    let grammar =
        settings.wants(GoalName::Grammar).then(|| goals.add(GrammarGoals::new(judge.generator.clone())));
    let deadline = Instant::now().checked_add(time);
    spare.iter_mut().for_each(leave_branches);
    spare.sort_by(|a, b| shortest_first(&a.input, &b.input));
    let (only_chooses, complete, full) = (hunt.is_none(), true, false);
    let mut work = Extension {
        verifier,
        effort,
        kept,
        suite,
        limit,
        spare,
        only_chooses,
        goals,
        deadline,
        complete,
        full,
        crosses_for: mutants.filter(|_| effort.breeds && !only_chooses && limit > 0),
    };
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
    work.suite.extend(work.spare.first().filter(|_| work.suite.is_empty() && work.kept.is_empty()).cloned());
    *work.suite = work.verifier.verify(std::mem::take(work.suite))?;
    let (mut warnings, mut survivors) = (Vec::new(), Vec::new());
    if let Some(kind) = mutants {
        let exhaustive = work.credit(kind, work.open(kind), usize::MAX, 1.0)?.is_empty();
        let open = work.open(kind);
        figures.mutants = (open.len(), open.iter().filter(|open| !**open).count());
        figures.mutants_untried = !exhaustive;
        survivors.extend((0..).zip(open).filter_map(|(goal, open): (Goal, _)| open.then_some(goal)));
        warnings.extend((!exhaustive).then(|| {
            "not every test was tried on every surviving mutant, so the suite may kill more than it is said to\n  \
             = `suitesmith score` tries them all"
                .into()
        }));
    }
    warnings.extend(work.full.then(|| {
        format!(
            "the suite is full at {}, and more would meet further goals\n  = raise `suite.max_tests`",
            counted(work.kept.len() + limit, "test")
        )
    }));
    Ok(Extended { goals: work.goals, figures, survivors, complete: work.complete, warnings })
}

/// Other tests answer for the branches.
fn leave_branches(entry: &mut Entry) {
    (entry.steady, entry.unsteady, entry.last) = Default::default();
}

impl Extension<'_, '_> {
    /// Lets a kind of goal build spare tests. Returns whether any is new.
    fn build(&mut self, kind: usize, open: Option<&[bool]>) -> Result<bool> {
        if self.only_chooses {
            return Ok(false);
        }
        let tests = Vec::from_iter(self.kept.iter().chain(&self.spare).map(Entry::test));
        let (built, before) =
            (self.goals.build(kind, &tests, open, self.effort.executions), self.spare.len());
        self.gather(distinct(built))?;
        Ok(self.spare.len() > before)
    }

    /// Makes spare tests of the inputs.
    fn gather(&mut self, mut inputs: Vec<Input>) -> Result<()> {
        let known: FxHashSet<u64> =
            self.kept.iter().chain(&self.spare).map(|entry| entry.input.key()).collect();
        inputs.retain(|input| !known.contains(&input.key()));
        if inputs.is_empty() {
            return Ok(());
        }
        let stop = self.step("gathering", 0.1);
        let mut entries = self.verifier.entries(inputs, false, &stop)?;
        entries.iter_mut().for_each(leave_branches);
        self.spare.extend(entries);
        self.spare.sort_by(|a, b| shortest_first(&a.input, &b.input));
        self.complete &= !stop.reached();
        Ok(())
    }

    /// It may take this share of the time that is left.
    fn add_tests(&mut self, kind: usize, share: f64) -> Result<()> {
        self.credit(kind, self.open(kind), FIRST_TRIES, share * 0.35)?;
        let (open, stop) = (self.open(kind), self.step("trying spare tests", share * 0.6));
        if !open.contains(&true) {
            return Ok(());
        }
        let tries =
            (self.effort.executions / EXECUTIONS_PER_TRY).clamp(SPARE_TRIES.0, SPARE_TRIES.1) as usize;
        let tries = if self.only_chooses { usize::MAX } else { tries };
        // A full suite only asks whether more would help.
        let crosses = self.crosses_for == Some(kind);
        let tries = if crosses || self.suite.len() < self.limit { tries } else { 1 };
        let limits = Limits { tries, attempts: self.attempts(kind), choice: true, stop: &stop };
        let taken: FxHashSet<u64> = self.suite.iter().map(|entry| entry.input.key()).collect();
        let spare: Vec<&Entry> =
            self.spare.iter().filter(|entry| !taken.contains(&entry.input.key())).collect();
        let tests: Vec<_> = spare.iter().map(|entry| entry.test()).collect();
        let mut met = self.goals.search(kind, &mut self.verifier.judge.gateway, &tests, &open, &limits)?.met;
        self.complete &= !stop.reached();
        let spare = Vec::from_iter(
            spare.into_iter().zip(&met).filter(|(_, met)| !met.is_empty()).map(|it| it.0.clone()),
        );
        met.retain(|met| !met.is_empty());
        if !self.kept.is_empty() || self.only_chooses {
            self.keep_only_news(kind, &mut met, share * 0.4)?;
        }

        let offers: Vec<_> = spare.iter().zip(&met).map(|(it, goals)| it.offer(goals)).collect();
        let (mut open, mut added) = (open, Vec::new());
        // Joining can make room for as many again, and crossing for more.
        let room = self.limit.saturating_sub(self.suite.len()).saturating_mul(2);
        let room = room.saturating_add(if crosses { self.limit } else { 0 });
        self.full |= choose(&offers, open.len()).len() > room;
        for index in choose_within(&offers, open.len(), room, self.effort.breeds) {
            let own = met[index].iter().filter(|&&goal| std::mem::take(&mut open[goal as usize]));
            added.push(Entry {
                claims: own.map(|&goal| Claim { kind, goal }).collect(),
                ..spare[index].clone()
            });
        }
        added.sort_by_key(|entry| Reverse(entry.claims.len()));
        self.admit(added, share, crosses)
    }

    /// Takes out of `met` the goals that the suite meets after all, or may meet, for all that is known in time.
    fn keep_only_news(&mut self, kind: usize, met: &mut [Vec<Goal>], share: f64) -> Result<()> {
        let mut asked = vec![false; self.goals.count(kind)];
        met.iter().flatten().for_each(|&goal| asked[goal as usize] = true);
        let unsettled = self.credit(kind, asked, usize::MAX, share)?;
        let mut is_new = self.open(kind);
        // In doubt a stored test stays, and a new one does not come.
        unsettled.into_iter().for_each(|goal| is_new[goal as usize] = self.only_chooses);
        met.iter_mut().for_each(|goals| goals.retain(|&goal| is_new[goal as usize]));
        Ok(())
    }

    /// Shrinks new tests, and fits them into the suite.
    fn admit(&mut self, mut added: Vec<Entry>, share: f64, crosses: bool) -> Result<()> {
        if self.only_chooses {
            self.suite.extend(added);
            self.cut_to_limit();
            return Ok(());
        }
        let shrinking = self.step("shrinking", share * 0.6);
        let executions = self.effort.executions.max(LEAST_TRIES * LEAST_TRIES_PER_GOAL);
        let needs = Needs { branches: None, goals: &mut self.goals };
        self.complete &= shrink(self.verifier.judge, &mut added, needs, executions, &shrinking)?;
        for entry in added {
            match self
                .kept
                .iter_mut()
                .chain(self.suite.iter_mut())
                .find(|known| known.input.text == entry.input.text)
            {
                Some(known) => known.claims.extend(entry.claims),
                None => self.suite.push(Entry { steady: Vec::new(), ..entry }),
            }
        }
        let joining = self.step("joining", share * 0.5);
        let most = (self.limit, &mut self.goals);
        self.complete &= join(self.verifier.judge, &self.effort.parser, self.suite, most, &joining)?;
        if crosses {
            let stop = self.step("crossing", share * 0.7);
            let crossing = Crossing { most: self.limit, goals: &mut self.goals, executions, stop: &stop };
            self.complete &= crossing.run(self.verifier, self.suite)?;
        }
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

    /// Gives the suite's tests the `open` goals that they meet. Returns those left on which not every test was tried.
    fn credit(&mut self, kind: usize, open: Vec<bool>, tries: usize, share: f64) -> Result<Vec<Goal>> {
        let stop = self.step("trying the suite", share);
        let limits = Limits { tries, attempts: self.attempts(kind), choice: false, stop: &stop };
        let tests: Vec<_> = self.kept.iter().chain(&*self.suite).map(Entry::test).collect();
        let found = self.goals.search(kind, &mut self.verifier.judge.gateway, &tests, &open, &limits)?;
        for (entry, met) in self.kept.iter_mut().chain(self.suite.iter_mut()).zip(found.met) {
            entry.claims.extend(met.into_iter().map(|goal| Claim { kind, goal }));
        }
        self.complete &= !stop.reached();
        Ok(found.unsettled)
    }

    /// For each goal of a kind: whether no test claims it.
    fn open(&self, kind: usize) -> Vec<bool> {
        let mut open = vec![true; self.goals.count(kind)];
        let claims = self
            .kept
            .iter()
            .chain(&*self.suite)
            .flat_map(|entry| &entry.claims)
            .filter(|claim| claim.kind == kind);
        claims.for_each(|claim| open[claim.goal as usize] = false);
        open
    }

    fn attempts(&self, kind: usize) -> u64 {
        if self.only_chooses {
            return u64::MAX;
        }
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
