//! What every engine makes the next generation with.
//!
//! Every piece of work draws from the random stream of its own place, and results merge in the order of those places,
//! so the outcome does not depend on the number of threads.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::material::Given;
use super::queue::{Proposal, Queue};
use super::seen::Seen;
use super::stage::StageId;
use super::{Algorithm, Archive, Settings, tuning};
use crate::derive::{Generator, History, Strategy};
use crate::parse::Parser;
use crate::random::{self, Random};
use crate::tree::Input;

/// Work is handed to threads in pieces of at least this many inputs, each with buffers of its own.
const MIN_PIECE: usize = 8;

/// The stream of the choices that are made once for a generation. A stage's own streams have its number.
const PLANNING: u64 = 0;

/// What stays the same during a search.
pub(super) struct Context {
    pub settings: Settings,
    pub generator: Arc<Generator>,
    pub parser: Arc<Parser>,
}

/// The state that every engine has.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Shared {
    pub generation: u64,
    pub executions: u64,
    /// How many inputs have been made, repeats included.
    pub generated: u64,
    /// How many of them were new.
    pub distinct: u64,
    /// How many sentences have been derived from scratch.
    derived: u64,
    history: History,
    pub queue: Queue,
    pub given: Given,
    pub seen: Seen,
    pub archive: Archive,
}

pub(super) struct Nursery<'a> {
    pub context: &'a Context,
    pub shared: &'a mut Shared,
}

impl Shared {
    pub(super) fn new(archive: Archive) -> Self {
        Self {
            generation: 0,
            executions: 0,
            generated: 0,
            distinct: 0,
            derived: 0,
            history: History::default(),
            queue: Queue::default(),
            given: Given::default(),
            seen: Seen::default(),
            archive,
        }
    }

    /// Adds an input to the next generation if it is new, and returns whether it is.
    pub(super) fn enqueue(&mut self, proposal: Proposal) -> bool {
        self.generated += 1;
        let new = self.seen.insert(proposal.key);
        self.distinct += u64::from(new);
        if new {
            self.queue.push(proposal);
        }
        new
    }
}

impl Nursery<'_> {
    /// Returns the generation's usual size.
    pub(super) fn begin_generation(&mut self) -> usize {
        self.shared.generation += 1;
        let sizes = tuning::GENERATION_SIZES;
        let size =
            (self.shared.executions / tuning::EXECUTIONS_PER_OFFSPRING).clamp(*sizes.start(), *sizes.end());
        (size as usize).max(self.context.settings.jobs * tuning::OFFSPRING_PER_JOB_AT_LEAST)
    }

    pub(super) fn planning(&self, slot: u64) -> Random {
        random::stream(self.context.settings.seed, [self.shared.generation, PLANNING, slot])
    }

    /// Does `task` for each item, in parallel. Each thread has `tools` of its own.
    pub(super) fn each<I: Send, T: Send, Tools>(
        &self,
        stage: StageId,
        items: Vec<I>,
        tools: impl Fn() -> Tools + Sync + Send,
        task: impl Fn(&mut Tools, I, &mut Random) -> T + Sync,
    ) -> Vec<T> {
        let (seed, generation) = (self.context.settings.seed, self.shared.generation);
        let stream = |slot: usize| random::stream(seed, [generation, stage as u64, slot as u64]);
        let items = items.into_par_iter().enumerate().with_min_len(MIN_PIECE);
        items.map_init(tools, |tools, (slot, item)| task(tools, item, &mut stream(slot))).collect()
    }

    /// The same for work that needs no tools and no chance.
    pub(super) fn map<I: Sync, T: Send>(&self, items: &[I], task: impl Fn(&I) -> T + Sync + Send) -> Vec<T> {
        items.par_iter().with_min_len(MIN_PIECE).map(task).collect()
    }

    /// Queues those of `count` sentences that are new.
    pub(super) fn add_fresh(&mut self, count: usize) {
        for proposal in self.derive(count, StageId::Fresh).into_iter().flatten() {
            self.enqueue(proposal);
        }
    }

    /// As [`Shared::enqueue`], but a repeat runs too where the settings say so.
    pub(super) fn enqueue(&mut self, proposal: Proposal) -> bool {
        let repeat = self.context.settings.run_repeats.then(|| proposal.clone());
        self.shared.enqueue(proposal) || repeat.map(|repeat| self.shared.queue.push(repeat)).is_some()
    }

    /// The next sentences from scratch. Their streams are numbered through the whole search.
    pub(super) fn derive(&mut self, count: usize, stage: StageId) -> Vec<Option<Proposal>> {
        let (seed, first, generator) =
            (self.context.settings.seed, self.shared.derived, &self.context.generator);
        self.shared.derived += count as u64;
        let stream = |slot: usize| random::stream(seed, [0, StageId::Fresh as u64, first + slot as u64]);
        let proposal = |input: Option<Input>| input.map(|input| Proposal::new(input, stage));
        // Gena's history cannot be shared among threads. `gp` needs it only for its first, few sentences.
        let needs_history =
            self.context.settings.algorithm != Algorithm::Gp || first < tuning::FRESH_WITH_HISTORY;
        if generator.strategy() == Strategy::Gena && needs_history {
            let (mut deriver, history) = (generator.deriver(), &mut self.shared.history);
            return (0..count)
                .map(|slot| proposal(deriver.sentence(Some(history), &mut stream(slot))))
                .collect();
        }
        let slots = (0..count).into_par_iter().with_min_len(MIN_PIECE);
        slots
            .map_init(
                || generator.deriver(),
                |deriver, slot| proposal(deriver.sentence(None, &mut stream(slot))),
            )
            .collect()
    }
}
