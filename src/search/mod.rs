//! Evolves suites. It proposes inputs and is told their results, and does no I/O.
//!
//! Results are taken in one by one, in the order proposed, and goals that are already covered are ignored. So the
//! search does not depend on where a batch is cut.

mod archive;
mod donors;
mod drift;
mod echo;
mod edit;
mod fitness;
mod focus;
mod generation;
mod hotspot;
mod operands;
mod operators;
mod outside;
mod population;
mod published;
mod queue;
mod seen;
mod settings;
mod solver;
mod spelling;
#[cfg(test)]
mod tests;
mod words;
#[cfg(feature = "benchmarks")]
pub(crate) mod workloads;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::coverage::{Execution, Program, Unwanted};
use crate::derive::{Generator, History, Sentence, Sentences};
use crate::error::Result;
use crate::parse::Parser;
use crate::tree::Tree;
pub(crate) use archive::Archive;
use donors::Donors;
pub(crate) use drift::drift;
use fitness::Trace;
use focus::Focus;
use population::Population;
use queue::{Purpose, Queue};
use seen::Seen;
pub(crate) use settings::{Algorithm, Rates, Settings};

/// After this many generations with no new input, only derivation from scratch is tried.
const BARREN_GENERATIONS: usize = 3;
const LAST_DRAWS_AT_ONCE: usize = 1000;

/// The hash of an input.
type Key = u64;

/// An input to run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub input: Vec<u8>,
    /// `None` for an input that was not derived from the grammar.
    pub tree: Option<Tree>,
    /// Its execution should report operands.
    pub operands: bool,
    /// Its execution should report retired goals and muted branches too.
    pub full: bool,
    /// The nodes in which it differs from its parent, if it has one.
    spot: Option<std::ops::Range<u32>>,
}

impl Candidate {
    pub(crate) fn new(input: Vec<u8>, tree: Option<Tree>) -> Self {
        Self { input, tree, operands: false, full: false, spot: None }
    }

    fn key(&self) -> Key {
        xxhash_rust::xxh3::xxh3_64(&self.input)
    }
}

impl From<Sentence> for Candidate {
    fn from(sentence: Sentence) -> Self {
        Self::new(sentence.text, Some(sentence.tree))
    }
}

pub(crate) struct Search {
    settings: Settings,
    generator: Arc<Generator>,
    parser: Arc<Parser>,
    donors: Donors,
    state: State,
}

/// All that a checkpoint needs.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct State {
    generation: u64,
    executions: u64,
    /// How many sentences have been derived from scratch.
    derived: u64,
    /// How many inputs have been made, repeats included.
    generated: u64,
    queue: Queue,
    corpus: Vec<Arc<Candidate>>,
    seen: Seen,
    history: History,
    archive: Archive,
    population: Population,
    focus: Focus,
    used: Vec<bool>,
}

impl Search {
    /// The `first` tests run before any other, and their trees, which may come from the parser, are donors.
    pub(crate) fn new(
        settings: Settings,
        generator: Arc<Generator>,
        parser: Arc<Parser>,
        program: Arc<Program>,
        first: Vec<Candidate>,
    ) -> Result<Self> {
        settings.check()?;
        let typed = |candidate: Candidate| {
            let tree = candidate.tree.as_deref().map(|nodes| {
                let mut nodes = nodes.to_vec();
                generator.retype(&mut nodes, generator.grammar().start);
                Tree::new(nodes)
            });
            Arc::new(Candidate { tree, ..candidate })
        };
        let mut focus = Focus::default();
        program.constants.iter().for_each(|word| focus.words.add(word.as_bytes()));
        let state = State {
            generation: 0,
            executions: 0,
            derived: 0,
            generated: 0,
            queue: Queue::default(),
            corpus: first.into_iter().map(typed).collect(),
            seen: Seen::default(),
            history: History::default(),
            archive: Archive::new(&program, settings.rates.mute),
            population: Population::default(),
            focus,
            used: vec![false; generator.grammar().alts.len()],
        };
        let mut search = Self::resume(settings, generator, parser, state);
        for candidate in search.state.corpus.clone() {
            search.enqueue(Candidate::clone(&candidate), Purpose::Member);
        }
        Ok(search)
    }

    /// The arguments must be those that the search which left `state` was made with.
    pub(crate) fn resume(
        settings: Settings,
        generator: Arc<Generator>,
        parser: Arc<Parser>,
        state: State,
    ) -> Self {
        let mut donors = Donors::default();
        state.corpus.iter().chain(state.archive.tests()).for_each(|test| donors.add(&generator, test));
        Self { settings, generator, parser, donors, state }
    }

    /// The inputs that have no result yet: those of this generation, and those of the next. Both are empty when no
    /// new one can be found.
    pub(crate) fn propose(&mut self) -> [&[Arc<Candidate>]; 2] {
        if self.ends_generation() {
            if self.state.queue.next().is_empty() {
                self.refill();
            }
            self.state.queue.advance();
            if !self.ends_generation() {
                self.next_generation();
            }
        }
        [self.state.queue.current(), self.state.queue.next()]
    }

    /// Takes the results of this generation's first so many inputs. Returns what it no longer needs.
    pub(crate) fn absorb(&mut self, executions: Vec<Execution>) -> Unwanted {
        let (state, algorithm, rates) = (&mut self.state, self.settings.algorithm, &self.settings.rates);
        let mut unwanted = Unwanted::default();
        for mut execution in executions {
            let (candidate, purpose) = state.queue.pop();
            state.executions += 1;
            if let Purpose::Probe(job, probe) = purpose {
                state.focus.jobs[job].record(probe, &execution);
            }
            let before = unwanted.retired.len();
            let gain = state.archive.record(candidate, &execution, &mut unwanted);
            if let Some(tree) = &candidate.tree {
                tree.iter().for_each(|node| state.used[node.alt as usize] = true);
                if gain.covered > 0 {
                    self.donors.add(&self.generator, candidate);
                }
            }
            if algorithm == Algorithm::Gp {
                execution.covered = unwanted.retired[before..].to_vec();
                execution.near.retain(|near| !state.archive.is_covered(near.goal));
                state.focus.observe(candidate, &execution, &state.archive, state.generation, rates);
            }
            match purpose {
                // A slow test would spread through the suites, which know nothing of cost.
                Purpose::Member
                    if algorithm == Algorithm::Gp && state.focus.is_slow(execution.steps, rates) => {}
                Purpose::Member if algorithm != Algorithm::Rnd => {
                    state
                        .population
                        .store(candidate.clone(), Trace { covered: execution.covered, near: execution.near });
                }
                _ => state.focus.reward(purpose, gain),
            }
        }
        // The published fitness counts every goal for ever.
        if algorithm == Algorithm::GpPaper { Unwanted::default() } else { unwanted }
    }

    /// Whether all inputs of this generation have their results.
    pub(crate) fn ends_generation(&self) -> bool {
        self.state.queue.current().is_empty()
    }

    pub(crate) fn archive(&self) -> &Archive {
        &self.state.archive
    }

    /// That of the best suite under `gp-paper`, and otherwise that of the archive.
    pub(crate) fn fitness(&self) -> f64 {
        match self.settings.algorithm {
            Algorithm::GpPaper if self.state.generation > 1 => self.state.population.best_fitness,
            _ => self.state.archive.fitness(),
        }
    }

    /// For each alternative: whether an input that ran has used it.
    pub(crate) fn used_alternatives(&self) -> &[bool] {
        &self.state.used
    }

    /// The share of the inputs made that were new.
    pub(crate) fn unique_share(&self) -> f64 {
        let new =
            self.state.executions + (self.state.queue.current().len() + self.state.queue.next().len()) as u64;
        new as f64 / self.state.generated.max(1) as f64
    }

    pub(crate) fn state(&self) -> &State {
        &self.state
    }

    /// Tries hard to fill the next generation, when all results are in.
    fn refill(&mut self) {
        for _ in 0..BARREN_GENERATIONS {
            self.next_generation();
            if !self.state.queue.next().is_empty() {
                return;
            }
        }
        for _ in 0..Sentences::patience(self.state.executions as usize) / LAST_DRAWS_AT_ONCE {
            self.add_fresh(LAST_DRAWS_AT_ONCE);
            if !self.state.queue.next().is_empty() {
                return;
            }
        }
    }

    /// Returns whether the input is new.
    fn enqueue(&mut self, candidate: Candidate, purpose: Purpose) -> bool {
        self.state.generated += 1;
        let new = self.state.seen.insert(candidate.key());
        if new {
            self.state.queue.push(candidate, purpose);
        }
        new
    }
}
