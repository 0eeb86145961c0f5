//! The inputs that wait for their results: the rest of this generation, and the next one.
//!
//! The next is bred before this one has run, so that the jobs have work while the engine breeds, and while one of them
//! is slow to end a generation.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Key;
use super::nursery::Context;
use super::stage::StageId;
use crate::judge::Probe;
use crate::tree::Input;

/// An input to run, with what is wanted of its execution.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Proposal {
    pub input: Arc<Input>,
    /// The input's, worked out by the thread that made it.
    pub(super) key: Key,
    /// Its execution should report operands.
    pub(super) operands: bool,
    /// Its execution should report retired goals and muted branches too.
    pub(super) full: bool,
    pub(super) stage: StageId,
    /// A number that its stage knows it by.
    pub(super) mark: Option<usize>,
    /// The test of the archive that it was bred from.
    pub(super) parent: Option<Key>,
}

impl Proposal {
    pub(super) fn new(input: impl Into<Arc<Input>>, stage: StageId) -> Self {
        let input = input.into();
        Self { key: input.key(), input, operands: false, full: false, stage, mark: None, parent: None }
    }

    pub(crate) fn is_for_a_mutant(&self) -> bool {
        self.stage == StageId::Survivors
    }

    /// The user's own inputs are never hurried.
    pub(crate) fn probe(&self, hurries: bool) -> Probe<'_> {
        let mut probe = Probe::new(&self.input, self.full);
        probe.request.operands = self.operands;
        probe.request.hurried = hurries && self.stage != StageId::Corpus;
        probe
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Queue {
    current: Vec<Proposal>,
    next: Vec<Proposal>,
    /// How many of `current` have their results.
    done: usize,
}

impl Queue {
    /// The rest of this generation.
    pub(super) fn current(&self) -> &[Proposal] {
        &self.current[self.done..]
    }

    pub(super) fn next(&self) -> &[Proposal] {
        &self.next
    }

    /// Adds an input to the next generation.
    pub(super) fn push(&mut self, proposal: Proposal) {
        self.next.push(proposal);
    }

    /// Gives the first input of this generation its tree, if it is a sentence that has not been parsed.
    pub(super) fn read_first(&mut self, context: &Context) {
        let Proposal { input, stage, .. } = &mut self.current[self.done];
        if input.tree.is_none() && *stage != StageId::Corpus {
            *input = Arc::new(context.parser.on_second_look(input, &context.generator));
        }
    }

    /// Takes the first input of this generation, which must have one.
    pub(super) fn pop(&mut self) -> &Proposal {
        self.done += 1;
        &self.current[self.done - 1]
    }

    /// The last so many inputs that were taken.
    pub(super) fn taken(&self, count: usize) -> &[Proposal] {
        &self.current[self.done - count..self.done]
    }

    /// Makes the next generation the current one.
    pub(super) fn advance(&mut self) {
        discard(std::mem::replace(&mut self.current, std::mem::take(&mut self.next)));
        self.done = 0;
    }
}

/// Has another thread free them, if they are many. This thread's work limits how many jobs stay busy.
pub(super) fn discard<T: Send + 'static>(items: Vec<T>) {
    const MANY: usize = 128;
    if items.len() >= MANY {
        rayon::spawn(move || drop(items));
    }
}
