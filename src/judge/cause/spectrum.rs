//! What the coverage of a reduced failure and of its neighbours says about its cause. All lists are in rising order.

use serde::{Deserialize, Serialize};

use super::symptom::Sign;
use crate::coverage::Goal;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Spectrum {
    /// By the reduced input.
    covered: Vec<Goal>,
    /// Every failing neighbour covers these.
    pub core: Vec<Goal>,
    /// Every failing neighbour covers these, and no passing one does.
    pub own: Vec<Goal>,
    /// Whether a neighbour was rightly accepted.
    pub has_contrast: bool,
}

/// For each goal of the reduced input, how many neighbours cover it.
pub(super) struct Tally {
    covered: Vec<Goal>,
    failing: Counts,
    accepted: Counts,
    rejected: Counts,
}

#[derive(Clone)]
pub(super) struct Counts {
    inputs: usize,
    each: Vec<usize>,
}

impl Tally {
    pub(super) fn new(covered: &[Goal]) -> Self {
        let none = Counts { inputs: 0, each: vec![0; covered.len()] };
        Self { covered: covered.into(), failing: none.clone(), accepted: none.clone(), rejected: none }
    }

    pub(super) fn add_failing(&mut self, covered: &[Goal]) {
        self.failing.add(&self.covered, covered);
    }

    pub(super) fn failing(&self) -> Counts {
        self.failing.clone()
    }

    pub(super) fn restore_failing(&mut self, failing: Counts) {
        self.failing = failing;
    }

    /// Returns in how many goals it differs from the reduced input.
    pub(super) fn add_passing(&mut self, covered: &[Goal], is_rejected: bool) -> usize {
        let shared =
            if is_rejected { &mut self.rejected } else { &mut self.accepted }.add(&self.covered, covered);
        self.covered.len() + covered.len() - 2 * shared
    }

    pub(super) fn spectrum(self, sign: &Sign) -> Spectrum {
        let Self { covered, failing, accepted, rejected } = self;
        let always = |is: &dyn Fn(usize) -> bool| {
            (0..covered.len())
                .filter(|&at| failing.each[at] == failing.inputs && is(at))
                .map(|at| covered[at])
                .collect()
        };
        let has_contrast = accepted.inputs > 0;
        let passing = if has_contrast { &accepted } else { &rejected };
        // A rejected neighbour misses all that comes after parsing, and takes the path of a wrong rejection too.
        let own = match sign {
            Sign::WronglyRejected { .. } => always(&|at| has_contrast && accepted.each[at] == 0),
            Sign::WronglyAccepted => {
                always(&|at| passing.inputs > 0 && accepted.each[at] + rejected.each[at] == 0)
            }
            _ => always(&|at| has_contrast && accepted.each[at] + rejected.each[at] == 0),
        };
        Spectrum { core: always(&|_| true), covered, own, has_contrast }
    }
}

impl Counts {
    /// Returns how many of the `goals` it covers.
    fn add(&mut self, goals: &[Goal], covered: &[Goal]) -> usize {
        self.inputs += 1;
        let hits = self.each.iter_mut().zip(goals).filter(|(_, goal)| covered.binary_search(goal).is_ok());
        hits.map(|(count, _)| *count += 1).count()
    }
}

impl Spectrum {
    pub(super) fn covers(&self, goal: Goal) -> bool {
        self.covered.binary_search(&goal).is_ok()
    }

    /// Keeps only these goals as evidence.
    pub(super) fn retain(&mut self, counts: impl Fn(&Goal) -> bool) {
        [&mut self.core, &mut self.own].into_iter().for_each(|goals| goals.retain(&counts));
    }

    pub(super) fn shared_core<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Goal> + 'a {
        self.core.iter().copied().filter(|goal| other.core.binary_search(goal).is_ok())
    }

    /// The share of these goals that it covers, or 0 if there are none.
    pub(super) fn share_of(&self, goals: &[Goal]) -> f64 {
        self.shared(goals) as f64 / goals.len().max(1) as f64
    }

    /// Whether both have goals of their own, and neither covers more than half of the other's.
    pub(super) fn is_apart_from(&self, other: &Self) -> bool {
        let avoids = |a: &Self, b: &Self| !b.own.is_empty() && a.share_of(&b.own) <= 0.5;
        avoids(self, other) && avoids(other, self)
    }

    /// Of the goals that either covers, the share that both do.
    pub(super) fn likeness(&self, other: &Self) -> f64 {
        let shared = self.shared(&other.covered);
        shared as f64 / (self.covered.len() + other.covered.len() - shared).max(1) as f64
    }

    fn shared(&self, goals: &[Goal]) -> usize {
        goals.iter().filter(|&&goal| self.covers(goal)).count()
    }
}
