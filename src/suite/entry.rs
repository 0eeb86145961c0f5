//! A test while the suite is being made.

use super::cover::Offer;
use super::goals::{Claim, Test};
use crate::coverage::Goal;
use crate::judge::{Comparison, Expectation, Expected, OracleKind, Verdict};
use crate::tree::Input;

/// A test that has passed every time it ran.
#[derive(Clone)]
pub(super) struct Entry {
    pub input: Input,
    pub oracle: Expectation,
    /// Covered by every run.
    pub steady: Vec<Goal>,
    /// Covered by some runs only, as is what a subject does just once in a process.
    pub unsteady: Vec<Goal>,
    /// Covered by the last run.
    pub last: Vec<Goal>,
    /// The goals other than branches that the suite relies on this test for.
    pub claims: Vec<Claim>,
    /// It has lost a part of its expectation, or the test that it was shrunk from has.
    pub is_weakened: bool,
}

impl Entry {
    pub(super) fn new(input: Input, verdict: Verdict, comparison: &Comparison) -> Option<Self> {
        let Verdict { execution, oracle, failed: false, checked, .. } = verdict else { return None };
        let oracle =
            Expectation { checked, ..Expectation::recording(oracle, &execution.outcome, comparison)? };
        Some(Self {
            input,
            oracle,
            steady: execution.covered,
            unsteady: Vec::new(),
            last: Vec::new(),
            claims: Vec::new(),
            is_weakened: false,
        })
    }

    /// The entry after one more run. What varies is no longer asserted, and nothing is claimed by it.
    pub(super) fn confirm(mut self, verdict: Verdict, comparison: &Comparison) -> Option<Self> {
        let Verdict { execution, failed: false, .. } = verdict else { return None };
        if !self.oracle.holds(&execution.outcome, comparison) {
            self.oracle.keep_what_repeats(&execution.outcome, comparison).then_some(())?;
            self.weaken();
        }
        self.unsteady
            .extend(execution.covered.iter().filter(|goal| self.steady.binary_search(goal).is_err()));
        self.unsteady
            .extend(self.steady.extract_if(.., |goal| execution.covered.binary_search(goal).is_err()));
        self.unsteady.sort_unstable();
        self.unsteady.dedup();
        Some(Self { last: execution.covered, ..self })
    }

    pub(super) fn weaken(&mut self) {
        self.claims.clear();
        self.is_weakened = true;
    }

    /// Tests that assert more come first. A rejection says nothing of what was computed before it.
    pub(super) fn rank(&self) -> usize {
        let rejected = usize::from(self.is_rejected());
        match (self.oracle.kind, &self.oracle.expected) {
            (OracleKind::Recorded, Expected::Accepted) => 6,
            _ if self.is_weakened => 6,
            _ if self.input.tree.is_none() => 4 + rejected,
            (OracleKind::Recorded, _) => 2 + rejected,
            _ => rejected,
        }
    }

    /// A test of a result must not shrink into a test of a rejection, which says far less.
    pub(super) fn may_become(&self, simpler: &Self) -> bool {
        simpler.rank() <= self.rank() && (self.is_rejected() || !simpler.is_rejected())
    }

    pub(super) fn is_rejected(&self) -> bool {
        self.oracle.expected == Expected::Rejected
    }

    pub(super) fn test(&self) -> Test<'_> {
        Test { input: &self.input, oracle: &self.oracle }
    }

    pub(super) fn steady_offer(&self) -> Offer<'_> {
        self.offer(&self.steady)
    }

    pub(super) fn offer<'a>(&'a self, goals: &'a [Goal]) -> Offer<'a> {
        Offer { goals, input: &self.input.text, rank: self.rank() }
    }
}
