//! The ways to make inputs. Each is a [`Stage`], and one scheduler rewards them.

mod arguments;
mod attempts;
mod bytes;
mod call;
mod cost;
mod dictionary;
mod encodings;
mod fresh;
mod malformed;
mod mutation;
mod names;
mod numbers;
mod operands;
mod options;
mod outside;
mod scheduler;
pub(super) mod suites;
mod survivors;
mod trim;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::archive::{Archive, Gain};
use super::mutate::{Donors, Mutator, Weights, Words};
use super::nursery::{Context, Nursery};
use super::tuning::Share;
use super::{Proposal, Rates};
use crate::coverage::{Execution, Goal, Near};
use crate::random::Random;
use crate::tree::Input;
use cost::CostModel;
pub(crate) use scheduler::Contribution;
pub(super) use scheduler::Scheduler;
pub(crate) use survivors::{Lead, Leads};

pub(super) trait Stage {
    /// Adds its inputs to the next generation.
    fn breed(&mut self, turn: &mut Turn<'_>);

    /// Hears of every execution, whichever stage made its input.
    fn absorb(&mut self, _: &Report<'_>, _: &mut Knowledge) {}
}

/// Where an input came from. The number names the stage's random streams, so it never changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum StageId {
    Fresh = 1,
    Suites = 2,
    Mutation = 3,
    Operands = 4,
    Numbers = 5,
    Outside = 6,
    Corpus = 7,
    Survivors = 8,
    Bytes = 9,
    Dictionary = 10,
    Malformed = 11,
    Trim = 12,
    Encodings = 13,
    Names = 14,
    Options = 15,
    Arguments = 16,
}

impl StageId {
    /// As `summary.json` has it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Fresh => "fresh",
            Self::Suites => "suites",
            Self::Mutation => "mutation",
            Self::Operands => "operands",
            Self::Numbers => "numbers",
            Self::Outside => "outside",
            Self::Corpus => "corpus",
            Self::Survivors => "survivors",
            Self::Bytes => "bytes",
            Self::Dictionary => "dictionary",
            Self::Malformed => "malformed",
            Self::Trim => "trim",
            Self::Encodings => "encodings",
            Self::Names => "names",
            Self::Options => "options",
            Self::Arguments => "arguments",
        }
    }
}

/// The stages that take part in every generation of `gp`.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct ArchiveStages {
    fresh: fresh::Fresh,
    operands: operands::Operands,
    numbers: numbers::Numbers,
    mutation: mutation::Mutation,
    malformed: malformed::Malformed,
    outside: outside::Outside,
    bytes: bytes::Bytes,
    dictionary: dictionary::Dictionary,
    encodings: encodings::Encodings,
    names: names::Names,
    options: options::Options,
    arguments: arguments::Arguments,
    pub trim: trim::Trim,
    pub survivors: survivors::Survivors,
}

impl ArchiveStages {
    pub(super) fn in_order(&mut self) -> [&mut dyn Stage; 14] {
        [
            &mut self.trim,
            &mut self.fresh,
            &mut self.operands,
            &mut self.numbers,
            &mut self.mutation,
            &mut self.malformed,
            &mut self.outside,
            &mut self.bytes,
            &mut self.encodings,
            &mut self.names,
            &mut self.options,
            &mut self.arguments,
            &mut self.dictionary,
            &mut self.survivors,
        ]
    }
}

/// What the stages of `gp` have learned together.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Knowledge {
    pub scheduler: Scheduler,
    pub words: Words,
    pub donors: Donors,
    cost: CostModel,
}

/// One execution, as engines and stages hear of it.
pub(super) struct Report<'a> {
    pub context: &'a Context,
    pub archive: &'a Archive,
    pub generation: u64,
    pub proposal: &'a Proposal,
    pub execution: &'a Execution,
    /// The goals that no input had covered before.
    pub first_covered: &'a [Goal],
    pub gain: Gain,
}

/// One generation in the making, as it passes from stage to stage.
pub(super) struct Turn<'a> {
    nursery: Nursery<'a>,
    pub knowledge: &'a mut Knowledge,
    /// The usual number of inputs in the generation.
    size: usize,
    /// How many inputs are still to be bred.
    room: usize,
    /// For the choices that are not made in parallel.
    random: Random,
    /// The tests that were bred from.
    parents: Vec<Arc<Input>>,
    /// How many inputs have been damaged by plan.
    planned: usize,
}

impl Knowledge {
    pub(super) fn absorb(&mut self, report: &Report<'_>) {
        if report.gain.covered > 0 {
            self.donors.add(&report.context.generator, &report.proposal.input);
        }
        self.cost.observe(report.execution.steps, report.open_near().count());
        self.scheduler.reward(
            report.proposal,
            report.gain,
            self.cost.of(report.proposal, report.execution.steps),
        );
    }

    fn weights(&self, rates: &Rates) -> Weights {
        self.scheduler.weights(rates, &self.words)
    }
}

impl Report<'_> {
    /// The near branches that are still open.
    fn open_near(&self) -> impl Iterator<Item = &Near> {
        self.execution.near.iter().filter(|near| !self.archive.is_covered(near.goal))
    }

    fn rates(&self) -> &Rates {
        &self.context.settings.rates
    }
}

impl<'a> Turn<'a> {
    pub(super) fn begin(mut nursery: Nursery<'a>, knowledge: &'a mut Knowledge) -> Self {
        let room = nursery.begin_generation();
        Self {
            random: nursery.planning(1),
            nursery,
            knowledge,
            size: room,
            room,
            parents: Vec::new(),
            planned: 0,
        }
    }

    fn rates(&self) -> &'a Rates {
        &self.nursery.context.settings.rates
    }

    /// A stage's share of the generation, by how it has paid beside mutation.
    fn earned(&self, stage: StageId, share: Share) -> f64 {
        self.knowledge.scheduler.share(stage, share)
    }

    /// The share of offspring that should report their operands.
    fn operand_share(&self) -> f64 {
        if self.rates().operand > 0.0 { self.knowledge.cost.operand_share() } else { 0.0 }
    }

    /// Does `task` for each item, in parallel.
    fn each<I: Send, T: Send>(
        &self,
        stage: StageId,
        items: Vec<I>,
        task: impl Fn(&mut Mutator<'_>, I, &mut Random) -> T + Sync,
    ) -> Vec<T> {
        let (Knowledge { donors, words, .. }, context) = (&*self.knowledge, self.nursery.context);
        let weights = self.knowledge.weights(self.rates());
        let mutator = || Mutator::new(&context.generator, &context.parser, donors, words, &weights);
        self.nursery.each(stage, items, mutator, task)
    }

    fn enqueue(&mut self, proposal: Proposal) {
        self.nursery.shared.enqueue(proposal);
    }
}
