//! The inputs that wait for their results: the rest of this generation, and the next one.
//!
//! The next is bred before this one has run, so that the jobs have work while the engine breeds, and while one of them
//! is slow to end a generation.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Candidate, solver};

/// Why an input is run.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) enum Purpose {
    /// It belongs to a suite.
    Member,
    /// Bred from the archive, first with this one of `Operator::ALL`.
    Offspring(usize),
    /// Derived from scratch.
    Fresh,
    /// Wanted by this solver job.
    Probe(usize, solver::Probe),
    /// Where a solver job expects its goal.
    Jump,
    Other,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Queue {
    current: Generation,
    next: Generation,
    /// How many of `current` have their results.
    done: usize,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Generation {
    candidates: Vec<Arc<Candidate>>,
    purposes: Vec<Purpose>,
}

impl Queue {
    /// The rest of this generation.
    pub(super) fn current(&self) -> &[Arc<Candidate>] {
        &self.current.candidates[self.done..]
    }

    pub(super) fn next(&self) -> &[Arc<Candidate>] {
        &self.next.candidates
    }

    /// Adds an input to the next generation.
    pub(super) fn push(&mut self, candidate: Candidate, purpose: Purpose) {
        self.next.candidates.push(Arc::new(candidate));
        self.next.purposes.push(purpose);
    }

    /// Takes the first input of this generation, which must have one.
    pub(super) fn pop(&mut self) -> (&Arc<Candidate>, Purpose) {
        self.done += 1;
        (&self.current.candidates[self.done - 1], self.current.purposes[self.done - 1])
    }

    /// Makes the next generation the current one.
    pub(super) fn advance(&mut self) {
        (self.current, self.done) = (std::mem::take(&mut self.next), 0);
    }

    /// Whether this generation still owes a result for such a purpose.
    pub(super) fn awaits(&self, wanted: impl Fn(&Purpose) -> bool) -> bool {
        self.current.purposes[self.done..].iter().any(wanted)
    }
}
