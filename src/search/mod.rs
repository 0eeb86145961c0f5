//! Evolves suites. It proposes inputs and is told their results, and does no I/O.
//!
//! An `engine` is one algorithm. It fills each generation from its stages, which change trees with the operators of
//! `mutate`, in the `nursery` that all engines share.
//!
//! Results are taken in one by one, in the order proposed, and goals that are already covered are ignored. So the
//! search does not depend on where a batch is cut.

mod archive;
mod engine;
mod material;
mod mutate;
mod nursery;
mod queue;
mod seen;
mod settings;
mod stage;
#[cfg(test)]
mod tests;
mod tuning;
#[cfg(feature = "benchmarks")]
pub(crate) mod workloads;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::coverage::{Execution, Outcome, Program, Unwanted};
use crate::derive::{Generator, Sentences};
use crate::parse::Parser;
use crate::tree::{Input, Node};
pub(crate) use archive::Archive;
use engine::AnyEngine;
pub(crate) use material::Material;
pub(crate) use mutate::{blend, breed_unselected};
use nursery::{Context, Nursery, Shared};
pub(crate) use queue::Proposal;
use queue::discard;
pub(crate) use settings::{Algorithm, FORMER_KEYS, Rates, Settings};
pub(crate) use stage::{Contribution, Lead, Leads};
use stage::{Report, StageId};

/// After this many generations with no new input, only derivation from scratch is tried.
const BARREN_GENERATIONS: usize = 3;
const LAST_DRAWS_AT_ONCE: usize = 1000;
/// Fewer trees than this are not worth waking a thread for.
const TREES_PER_THREAD: usize = 64;

/// The hash of an input.
type Key = u64;

pub(crate) struct Search {
    context: Context,
    state: State,
}

/// All that a checkpoint needs.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct State {
    shared: Shared,
    engine: AnyEngine,
    /// For each alternative: whether an input that ran has used it.
    used: Vec<bool>,
    stages: BTreeMap<StageId, Contribution>,
}

impl Search {
    pub(crate) fn new(
        settings: Settings,
        generator: Arc<Generator>,
        parser: Arc<Parser>,
        program: &Program,
        material: Material,
    ) -> Self {
        let state = State {
            shared: Shared::new(Archive::new(program, settings.rates.mute)),
            engine: AnyEngine::new(settings.algorithm, program),
            used: vec![false; generator.grammar().alts.len()],
            stages: BTreeMap::new(),
        };
        Self::resume(settings, generator, parser, state, material)
    }

    /// The arguments must be those that the search which left `state` was made with, but the `material` may have
    /// changed.
    pub(crate) fn resume(
        settings: Settings,
        generator: Arc<Generator>,
        parser: Arc<Parser>,
        mut state: State,
        material: Material,
    ) -> Self {
        for input in state.shared.given.add(material, &generator) {
            state.shared.enqueue(Proposal::new(input, StageId::Corpus));
        }
        let context = Context { settings, generator, parser };
        state.engine.get_mut().restore(&context, &state.shared);
        Self { context, state }
    }

    /// The inputs that have no result yet: those of this generation, and those of the next. Both are empty when no
    /// new one can be found.
    pub(crate) fn propose(&mut self) -> [&[Proposal]; 2] {
        if self.ends_generation() {
            if self.state.shared.queue.next().is_empty() {
                self.refill();
            }
            self.state.shared.queue.advance();
            if !self.ends_generation() {
                self.next_generation();
            }
        }
        [self.state.shared.queue.current(), self.state.shared.queue.next()]
    }

    /// Takes the results of this generation's first so many inputs. Returns what it no longer needs.
    pub(crate) fn absorb(&mut self, executions: Vec<Execution>) -> Unwanted {
        let State { shared, engine, used, stages } = &mut self.state;
        let (engine, mut unwanted) = (engine.get_mut(), Unwanted::default());
        for execution in &executions {
            if execution.covered.iter().any(|&goal| !shared.archive.is_covered(goal)) {
                shared.queue.read_first(&self.context);
            }
            let (proposal, before) = (shared.queue.pop(), unwanted.retired.len());
            shared.executions += 1;
            let gain = shared.archive.record(&proposal.input, proposal.full, execution, &mut unwanted);
            if let (Some(parent), Outcome::Timeout) = (proposal.parent, &execution.outcome) {
                shared.archive.shun(parent);
            }
            stages.entry(proposal.stage).or_default().add(gain);
            engine.absorb(&Report {
                context: &self.context,
                archive: &shared.archive,
                generation: shared.generation,
                proposal,
                execution,
                first_covered: &unwanted.retired[before..],
                gain,
            });
        }
        note_alternatives(shared.queue.taken(executions.len()), used);
        discard(executions);
        engine.hold_back(&mut unwanted);
        unwanted
    }

    /// Whether it breeds inputs for surviving mutants. The published algorithms do not.
    pub(crate) fn follows_leads(&self) -> bool {
        self.state.engine.get().follows_leads() && self.context.settings.rates.survivors > 0.0
    }

    /// Takes what is known of the mutants, between two generations.
    pub(crate) fn follow(&mut self, leads: Leads) {
        self.state.engine.get_mut().follow(leads);
    }

    /// Whether all inputs of this generation have their results.
    pub(crate) fn ends_generation(&self) -> bool {
        self.state.shared.queue.current().is_empty()
    }

    /// How many of the inputs that it was given have not run.
    pub(crate) fn given_left(&self) -> usize {
        let queue = &self.state.shared.queue;
        queue.current().iter().chain(queue.next()).filter(|it| it.stage == StageId::Corpus).count()
    }

    /// The shortest of the tests that it was given with no tree, and that have run.
    pub(crate) fn strays(&self) -> impl Iterator<Item = &Arc<Input>> {
        let queue = &self.state.shared.queue;
        let waiting: FxHashSet<Key> = queue.current().iter().chain(queue.next()).map(|it| it.key).collect();
        self.state.shared.given.strays.iter().filter(move |stray| !waiting.contains(&stray.key()))
    }

    pub(crate) fn archive(&self) -> &Archive {
        &self.state.shared.archive
    }

    pub(crate) fn fitness(&self) -> f64 {
        self.state.engine.get().fitness(&self.state.shared)
    }

    /// For each alternative: whether an input that ran has used it.
    pub(crate) fn used_alternatives(&self) -> &[bool] {
        &self.state.used
    }

    /// The share of the inputs made that were new.
    pub(crate) fn unique_share(&self) -> f64 {
        self.state.shared.distinct as f64 / self.state.shared.generated.max(1) as f64
    }

    /// What each stage that has run added, by its name.
    pub(crate) fn stages(&self) -> BTreeMap<String, Contribution> {
        self.state.stages.iter().map(|(stage, contribution)| (stage.name().into(), *contribution)).collect()
    }

    /// The same for the tree operators of the stage `mutation`.
    pub(crate) fn operators(&self) -> BTreeMap<String, Contribution> {
        self.state.engine.get().operators()
    }

    pub(crate) fn state(&self) -> &State {
        &self.state
    }

    fn next_generation(&mut self) {
        let State { shared, engine, .. } = &mut self.state;
        engine.get_mut().next_generation(Nursery { context: &self.context, shared });
    }

    /// Tries hard to fill the next generation, when all results are in.
    fn refill(&mut self) {
        for _ in 0..BARREN_GENERATIONS {
            self.next_generation();
            if !self.state.shared.queue.next().is_empty() {
                return;
            }
        }
        let mut nursery = Nursery { context: &self.context, shared: &mut self.state.shared };
        for _ in 0..Sentences::patience(nursery.shared.executions as usize) / LAST_DRAWS_AT_ONCE {
            nursery.add_fresh(LAST_DRAWS_AT_ONCE);
            if !nursery.shared.queue.next().is_empty() {
                return;
            }
        }
    }
}

/// Marks the alternatives in the inputs' trees as `used`. Few trees have a new one, and all threads look for those.
fn note_alternatives(proposals: &[Proposal], used: &mut [bool]) {
    let has_new = |nodes: &&[Node]| nodes.iter().any(|node| !used[node.alt as usize]);
    let trees = proposals.par_iter().with_min_len(TREES_PER_THREAD).map(|it| it.input.nodes());
    let new: Vec<_> = trees.filter(has_new).collect();
    new.into_iter().flatten().for_each(|node| used[node.alt as usize] = true);
}
