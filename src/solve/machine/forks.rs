//! Where a path forks, and what it must assume to stay clear of crashes and undefined behaviour.

use super::{Flow, Halt, Machine};
use crate::c_source::{BlockId, Span};
use crate::solve::formula::{Constraint, Fact, Point, Simplified};
use crate::solve::milp::{self, Unsolved};

/// After this many turns of a loop, and each time that number has doubled, a run looks for a way out.
const PATIENCE: u32 = 16;
/// A fork costs as much fuel as this many expressions.
const FORK_COST: usize = 100;

/// What a run does at the end of its replayed choices.
pub(crate) enum Arrival {
    Halt,
    Solve,
    Follow(Point),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Site {
    /// A branch or a switch of the program.
    Decision(Span),
    /// A case distinction inside an expression, such as whether two indices are equal.
    Within(Span),
}

#[derive(Default)]
pub(super) struct Visits {
    /// How often each option was taken.
    taken: Vec<u32>,
    /// The last option, and how often in a row a solution led there.
    streak: (usize, u32),
}

pub(super) struct Choice {
    pub constraint: Constraint,
    /// Such as a wrap-around, or an alias. It counts as one iteration.
    pub unusual: bool,
}

/// A fork that a run passed, with the options that simplification could not rule out.
pub(crate) struct Fork {
    pub taken: u16,
    pub options: Vec<Alternative>,
    /// The block of the function under test that was running.
    pub block: BlockId,
    /// Whether the options are that block's successors.
    pub is_decision: bool,
}

pub(crate) struct Alternative {
    pub index: u16,
    /// The k of the smallest execution tree that holds it.
    pub iterations: u32,
    pub novelty: Novelty,
}

/// Taking one option of one site, after it was taken so many times on the same path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Novelty {
    site: Site,
    option: u16,
    pub repeats: u32,
}

impl Choice {
    pub(super) fn when(constraint: Constraint) -> Self {
        Self { constraint, unusual: false }
    }

    pub(super) fn rarely(constraint: Constraint) -> Self {
        Self { constraint, unusual: true }
    }
}

impl Machine<'_> {
    pub(super) fn decide(&mut self, constraint: Constraint) -> Flow<bool> {
        if let Some(known) = constraint.known() {
            return Ok(known);
        }
        let choices = [Choice::when(constraint.negated()), Choice::when(constraint)];
        Ok(self.fork(Site::Within(self.at), &choices)? == 1)
    }

    /// Picks one of `count` options that no condition decides. The first is the usual one.
    pub(super) fn pick(&mut self, count: usize) -> Flow<usize> {
        let choice = |index| Choice { constraint: Constraint::constant(true), unusual: index > 0 };
        self.fork(Site::Within(self.at), &(0..count).map(choice).collect::<Vec<_>>())
    }

    /// Takes one of the choices, and assumes its constraint.
    pub(super) fn fork(&mut self, site: Site, choices: &[Choice]) -> Flow<usize> {
        self.spend(choices.len() * self.simplification_cost())?;
        let simplified = choices.iter().enumerate().filter_map(|(index, choice)| {
            match self.facts.simplify(&choice.constraint) {
                Simplified::Always => Some((index, None)),
                Simplified::If(fact) => Some((index, Some(fact))),
                Simplified::Never => None,
            }
        });
        let mut open: Vec<_> = simplified.collect();
        if let [(index, _)] = open[..] {
            return Ok(index);
        }
        self.spend(FORK_COST)?;
        let at = match self.choices.split_first() {
            Some((&index, _)) => open.iter().position(|option| option.0 == usize::from(index)),
            None => self.followed(site, &open),
        };
        let at = at.ok_or_else(|| Halt::Unsupported("a value that is not a number".into()))?;
        if self.finished {
            return Ok(open[at].0);
        }

        let visits = self.visits.entry(site).or_default();
        visits.taken.resize(choices.len().max(visits.taken.len()), 0);
        if matches!(site, Site::Decision(_)) {
            self.cost.0 = self.cost.0.max(visits.taken.iter().sum());
        }
        if self.choices.is_empty() {
            let alternative = |&(index, _): &(usize, _)| Alternative {
                index: index as u16,
                iterations: self.cost.0 + self.cost.1 + u32::from(choices[index].unusual),
                novelty: Novelty { site, option: index as u16, repeats: visits.taken[index] },
            };
            let is_decision = matches!(site, Site::Decision(_)) && self.frames.len() == 1;
            let (taken, options) = (open[at].0 as u16, open.iter().map(alternative).collect());
            self.forks.push(Fork { taken, options, block: self.block, is_decision });
        }
        let (index, fact) = open.swap_remove(at);
        visits.taken[index] += 1;
        self.cost.1 += u32::from(choices[index].unusual);
        if fact.is_some_and(|fact| !self.facts.assume(fact, false)) {
            return Err(Halt::Unsolved(Unsolved::Infeasible));
        }
        if let [_, rest @ ..] = self.choices {
            self.choices = rest;
            if rest.is_empty() {
                self.point = Some(match std::mem::replace(&mut self.arrival, Arrival::Solve) {
                    Arrival::Halt => return Err(Halt::Arrived),
                    Arrival::Solve => milp::solve(&self.facts, Point::default()).map_err(Halt::Unsolved)?,
                    Arrival::Follow(point) => point,
                });
            }
        }
        Ok(index)
    }

    fn simplification_cost(&self) -> usize {
        2 + self.facts.forms.len() / 8
    }

    /// The option that the solution takes. In a long loop, the solution is changed to take another.
    fn followed(&mut self, site: Site, open: &[(usize, Option<Fact>)]) -> Option<usize> {
        let point = self.solution()?;
        let at = open.iter().position(|(_, fact)| fact.as_ref().is_none_or(|fact| fact.holds(point)))?;
        let streak = &mut self.visits.entry(site).or_default().streak;
        *streak = (open[at].0, if streak.0 == open[at].0 { streak.1 + 1 } else { 1 });
        // Within an expression, the first option is the usual one however often it comes.
        let usual = matches!(site, Site::Within(_)) && open[at].0 == 0;
        if streak.1 < PATIENCE || !streak.1.is_power_of_two() || usual {
            return Some(at);
        }
        let other = (at + 1) % open.len();
        let mut facts = self.facts.clone();
        let possible = open[other].1.clone().is_some_and(|fact| facts.assume(fact, false));
        let Some(Ok(point)) = self.point.clone().filter(|_| possible).map(|start| milp::solve(&facts, start))
        else {
            return Some(at);
        };
        self.point = Some(point);
        Some(other)
    }

    /// Assumes what must hold for the program to go on, and changes the solution if need be.
    pub(super) fn require(&mut self, constraint: &Constraint, otherwise: Halt) -> Flow<()> {
        self.spend(self.simplification_cost())?;
        let fact = match self.facts.simplify(constraint) {
            Simplified::Always => return Ok(()),
            Simplified::Never => return Err(otherwise),
            Simplified::If(fact) => fact,
        };
        let holds = self.solution().is_none_or(|point| fact.holds(point));
        if self.finished {
            return if holds { Ok(()) } else { Err(otherwise) };
        }
        if !self.facts.assume(fact, matches!(otherwise, Halt::Undefined(_))) {
            return Err(otherwise);
        }
        if !holds {
            self.spend(5 * FORK_COST + 4 * self.facts.symbols.len())?;
            match milp::solve(&self.facts, self.point.clone().unwrap_or_default()) {
                Ok(point) => self.point = Some(point),
                Err(Unsolved::Infeasible) => return Err(otherwise),
                Err(unsolved) => return Err(Halt::Unsolved(unsolved)),
            }
        }
        Ok(())
    }
}
