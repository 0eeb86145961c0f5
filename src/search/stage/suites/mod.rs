//! The upper level: breeds suites, and queues the tests that are new in them.

mod fitness;
mod population;

use rand::RngExt;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{Knowledge, Report, Stage, StageId, Turn};
use crate::search::mutate::{Mutator, TreeOperators};
use crate::search::nursery::{Nursery, Shared};
use crate::search::{Key, Proposal, tuning};
pub(in crate::search) use fitness::{Fitness, Trace};
use population::Member;
pub(in crate::search) use population::Population;

/// The suites of `gp`, whose fitness leaves out what the archive has covered.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(in crate::search) struct Suites {
    population: Population,
}

impl Suites {
    pub(in crate::search) fn have_begun(&self) -> bool {
        self.population.has_suites()
    }
}

impl Stage for Suites {
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let (context, shared) = (turn.nursery.context, &*turn.nursery.shared);
        let turns =
            |generation: u64| (generation as f64 * turn.rates().suites / tuning::SUITES_ONE_IN) as u64;
        let is_due = turns(shared.generation) > turns(shared.generation - 1) && !are_running(shared);
        if self.have_begun() && !is_due {
            return;
        }
        let (unmeasured, weights) = (shared.archive.unmeasured(), turn.knowledge.weights(turn.rates()));
        let Knowledge { donors, words, .. } = &*turn.knowledge;
        let mutator = || Mutator::new(&context.generator, &context.parser, donors, words, &weights);
        evolve(&mut self.population, &mut turn.nursery, Fitness::open(&unmeasured), mutator);
    }

    fn absorb(&mut self, report: &Report<'_>, knowledge: &mut Knowledge) {
        // A slow test would spread through the suites, which know nothing of cost.
        if is_member(report.proposal) && !knowledge.cost.is_slow(report.execution.steps, report.rates()) {
            let trace =
                Trace { covered: report.first_covered.to_vec(), near: report.open_near().copied().collect() };
            self.population.store(report.proposal.input.clone(), trace);
        }
    }
}

/// Whether the input belongs to a suite. The sentences of the corpus are dealt out among the first ones.
pub(in crate::search) fn is_member(proposal: &Proposal) -> bool {
    matches!(proposal.stage, StageId::Suites | StageId::Corpus) && proposal.input.tree.is_some()
}

/// Whether a suite still waits for a result.
pub(in crate::search) fn are_running(shared: &Shared) -> bool {
    shared.queue.current().iter().any(is_member)
}

/// Replaces the suites by their next generation, or makes the first. Each thread has `operators` of its own.
pub(in crate::search) fn evolve<T: TreeOperators>(
    population: &mut Population,
    nursery: &mut Nursery<'_>,
    fitness: Fitness<'_>,
    operators: impl Fn() -> T + Sync + Send,
) {
    let bred = if population.has_suites() {
        population.rank(fitness);
        next_suites(population, nursery, operators)
    } else {
        first_suites(nursery)
    };
    let wanted = bred.iter().flatten().filter(|member| matches!(member, Member::Fresh)).count();
    let (mut fresh, mut queued) = (nursery.derive(wanted, StageId::Suites).into_iter(), FxHashSet::default());
    let mut admit = |member| {
        let (proposal, parent) = match member {
            Member::Old(key) => return Some(key),
            Member::Changed(input, parent) => (Proposal::new(input, StageId::Suites), parent),
            Member::Fresh => (fresh.next()??, None),
        };
        let key = proposal.key;
        if nursery.enqueue(proposal) {
            queued.insert(key);
        }
        if queued.contains(&key) || population.knows(key) { Some(key) } else { parent }
    };
    let suites = bred.into_iter().map(|suite| suite.into_iter().filter_map(&mut admit).collect()).collect();
    population.suites = suites;
}

fn first_suites(nursery: &Nursery<'_>) -> Vec<Vec<Member>> {
    let (settings, mut random) = (&nursery.context.settings, nursery.planning(0));
    let corpus: Vec<Key> = nursery.shared.given.sentences.iter().map(|input| input.key()).collect();
    let suite = |index| {
        let dealt = corpus.iter().skip(index).step_by(settings.population).map(|&key| Member::Old(key));
        let fresh = (0..random.random_range(1..=settings.initial_tests)).map(|_| Member::Fresh);
        dealt.chain(fresh).take(settings.max_tests).collect()
    };
    (0..settings.population).map(suite).collect()
}

fn next_suites<T: TreeOperators>(
    ranked: &mut Population,
    nursery: &Nursery<'_>,
    operators: impl Fn() -> T + Sync + Send,
) -> Vec<Vec<Member>> {
    let settings = &nursery.context.settings;
    let pairs = vec![(); settings.population.div_ceil(2)];
    let pairs = nursery.each(StageId::Suites, pairs, operators, |operators, (), random| {
        ranked.breed(settings, operators, random)
    });
    let (parents, pairs): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    if settings.keep_parents {
        ranked.parents = parents.into_iter().flatten().take(settings.population - settings.elite).collect();
    }
    let elite = ranked.suites.iter().take(settings.elite);
    let elite = elite.map(|suite| suite.iter().copied().map(Member::Old).collect());
    elite.chain(pairs.into_iter().flatten()).take(settings.population).collect()
}
