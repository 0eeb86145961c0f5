//! Makes the inputs of the next generation.
//!
//! Every piece of work draws from the random stream of its own place, and results merge in the order of those places,
//! so the outcome does not depend on the number of threads.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::fitness::Fitness;
use super::operators::Mutator;
use super::population::Member;
use super::published::Published;
use super::{Algorithm, Candidate, Key, Purpose, Search, outside};
use crate::derive::Strategy;
use crate::random::{self, Random};

/// A generation of `gp` or `rnd` grows with the executions so far: small ones use a small budget well, and large
/// ones keep many jobs busy.
const GENERATION_SIZES: std::ops::RangeInclusive<u64> = 32..=2048;
const EXECUTIONS_PER_OFFSPRING: u64 = 48;

/// `gp` breeds the suites in one of so many generations. The archive gains more for each execution.
const SUITES_ONE_IN: f64 = 16.0;
/// One of so many offspring reports the distances of muted branches.
const FULL_ONE_IN: usize = 32;
/// No input outside the grammar is tried before this many executions.
const OUTSIDE_AFTER: u64 = 500;
const DEFAULT_OUTSIDE: f64 = 0.1;
/// Work is handed to threads in pieces of at least this many inputs, each with buffers of its own.
const MIN_PIECE: usize = 32;

/// The kinds of work, each of which has random streams of its own.
#[derive(Clone, Copy)]
enum Work {
    Planning,
    Fresh,
    Suites,
    Offspring,
    Hints,
    Jobs,
    Outside,
}

impl Search {
    /// Fills the next generation, which stays empty if nothing new comes up. Suites and solver jobs go on only when all
    /// their results are in.
    pub(super) fn next_generation(&mut self) {
        let suites_wait = self.state.queue.awaits(|purpose| matches!(purpose, Purpose::Member));
        let has_suites = !self.state.population.suites.is_empty();
        if suites_wait && has_suites && self.settings.algorithm == Algorithm::GpPaper {
            return;
        }
        self.state.generation += 1;
        let size = (self.state.executions / EXECUTIONS_PER_OFFSPRING)
            .clamp(*GENERATION_SIZES.start(), *GENERATION_SIZES.end());
        match self.settings.algorithm {
            Algorithm::Rnd => self.add_fresh(size as usize),
            Algorithm::GpPaper => self.evolve_suites(),
            Algorithm::Gp if !has_suites => self.evolve_suites(),
            Algorithm::Gp => {
                let turns =
                    |generation: u64| (generation as f64 * self.settings.rates.suites / SUITES_ONE_IN) as u64;
                if turns(self.state.generation) > turns(self.state.generation - 1) && !suites_wait {
                    self.evolve_suites();
                }
                self.evolve_archive(size as usize);
            }
        }
    }

    /// Queues those of `count` sentences that are new.
    pub(super) fn add_fresh(&mut self, count: usize) {
        for candidate in self.fresh(count).into_iter().flatten() {
            self.enqueue(candidate, Purpose::Fresh);
        }
    }

    fn stream(&self, work: Work, slot: usize) -> Random {
        random::stream(self.settings.seed, [self.state.generation, work as u64, slot as u64])
    }

    fn fresh(&mut self, count: usize) -> Vec<Option<Candidate>> {
        let (seed, first, generator) = (self.settings.seed, self.state.derived, &self.generator);
        self.state.derived += count as u64;
        let stream = |slot: usize| random::stream(seed, [0, Work::Fresh as u64, first + slot as u64]);
        if generator.strategy() == Strategy::Gena {
            let (mut deriver, history) = (generator.deriver(), &mut self.state.history);
            return (0..count)
                .map(|slot| deriver.sentence(Some(history), &mut stream(slot)).map(Candidate::from))
                .collect();
        }
        let slots = (0..count).into_par_iter().with_min_len(MIN_PIECE);
        slots
            .map_init(
                || generator.deriver(),
                |deriver, slot| deriver.sentence(None, &mut stream(slot)).map(Candidate::from),
            )
            .collect()
    }

    /// Does `task` for each item, in parallel.
    fn each<I: Send, T: Send>(
        &self,
        work: Work,
        items: Vec<I>,
        task: impl Fn(&mut Mutator<'_>, I, &mut Random) -> T + Sync,
    ) -> Vec<T> {
        let weights = self.state.focus.weights(&self.settings.rates);
        let mutator = || Mutator {
            deriver: Published(self.generator.deriver()),
            parser: &self.parser,
            donors: &self.donors,
            words: &self.state.focus.words,
            weights: &weights,
        };
        let items = items.into_par_iter().enumerate().with_min_len(MIN_PIECE);
        items
            .map_init(mutator, |mutator, (slot, item)| task(mutator, item, &mut self.stream(work, slot)))
            .collect()
    }

    fn evolve_suites(&mut self) {
        let bred =
            if self.state.population.suites.is_empty() { self.first_suites() } else { self.next_suites() };
        let wanted = bred.iter().flatten().filter(|member| matches!(member, Member::Fresh)).count();
        let mut fresh = self.fresh(wanted).into_iter();
        let mut queued = rustc_hash::FxHashSet::default();
        let mut admit = |member| {
            let (candidate, parent) = match member {
                Member::Old(key) => return Some(key),
                Member::Changed(candidate, parent) => (candidate, parent),
                Member::Fresh => (fresh.next()??, None),
            };
            let key = candidate.key();
            if self.enqueue(candidate, Purpose::Member) {
                queued.insert(key);
            }
            if queued.contains(&key) || self.state.population.knows(key) { Some(key) } else { parent }
        };
        let suites =
            bred.into_iter().map(|suite| suite.into_iter().filter_map(&mut admit).collect()).collect();
        self.state.population.suites = suites;
    }

    /// The corpus is dealt out among them.
    fn first_suites(&self) -> Vec<Vec<Member>> {
        let (settings, mut random) = (&self.settings, self.stream(Work::Planning, 0));
        let corpus: Vec<Key> = self.state.corpus.iter().map(|candidate| candidate.key()).collect();
        let suite = |index| {
            let dealt = corpus.iter().skip(index).step_by(settings.population).map(|&key| Member::Old(key));
            let fresh = (0..random.random_range(1..=settings.initial_tests)).map(|_| Member::Fresh);
            dealt.chain(fresh).take(settings.max_tests).collect()
        };
        (0..settings.population).map(suite).collect()
    }

    fn next_suites(&mut self) -> Vec<Vec<Member>> {
        let unmeasured = self.state.archive.unmeasured();
        let as_published = self.settings.algorithm == Algorithm::GpPaper;
        self.state.population.rank(if as_published {
            Fitness::whole(unmeasured.len())
        } else {
            Fitness::open(&unmeasured)
        });
        let (settings, population) = (&self.settings, &self.state.population);
        let pairs =
            self.each(Work::Suites, vec![(); settings.population.div_ceil(2)], |mutator, (), random| {
                match as_published {
                    true => population.breed(settings, &mut mutator.deriver, random),
                    false => population.breed(settings, mutator, random),
                }
            });
        let elite = population
            .suites
            .iter()
            .take(settings.elite)
            .map(|suite| suite.iter().copied().map(Member::Old).collect());
        elite.chain(pairs.into_iter().flatten()).take(settings.population).collect()
    }

    fn evolve_archive(&mut self, size: usize) {
        let mut random = self.stream(Work::Planning, 1);
        self.state.focus.end_generation();
        let fresh = (size as f64 * self.state.focus.fresh_share(&self.settings.rates)) as usize;
        self.add_fresh(fresh);
        let size = size - fresh;
        self.follow_hints(size);
        if !self.state.queue.awaits(|purpose| matches!(purpose, Purpose::Probe(..))) {
            self.advance_jobs(size, &mut random);
        }
        let state = &mut self.state;
        let picks = state.focus.pick(size, &mut state.archive, &self.settings.rates, &mut random);
        let share = if self.settings.rates.operand > 0.0 { state.focus.operand_share() } else { 0.0 };
        let offspring =
            self.each(Work::Offspring, picks.iter().collect(), |mutator, (parent, distance), random| {
                let (candidate, operator) = mutator.offspring(parent, *distance, random)?;
                Some((Candidate { operands: random.random_bool(share), ..candidate }, operator))
            });
        // These come next to the solver's probes, since an adapter takes time to change between the two ways.
        let listening = if self.state.archive.has_muted() { size / FULL_ONE_IN } else { 0 };
        for (place, (candidate, operator)) in offspring.into_iter().flatten().enumerate() {
            self.enqueue(
                Candidate { full: place < listening, ..candidate },
                Purpose::Offspring(operator as usize),
            );
        }
        let parents: Vec<_> = picks.into_iter().map(|(parent, _)| parent).collect();
        self.step_outside(&parents);
    }

    fn follow_hints(&mut self, size: usize) {
        let count = (size as f64 * self.settings.rates.operand / 16.0).ceil() as usize;
        let hints = self.state.focus.take_hints(count, &self.state.archive);
        let outside = self.outside_share() > 0.0;
        let offspring =
            self.each(Work::Hints, hints, |mutator, hint, random| hint.offspring(mutator, outside, random));
        for candidate in offspring.into_iter().flatten() {
            self.enqueue(Candidate { operands: true, ..candidate }, Purpose::Other);
        }
    }

    fn advance_jobs(&mut self, size: usize, random: &mut Random) {
        let state = &mut self.state;
        let share = state.focus.solver_share(&self.settings.rates);
        let count = (share * (2.0 + size as f64 / 128.0) + random.random::<f64>()) as usize;
        state.focus.renew_jobs(count, &state.archive, state.generation, &self.settings.rates, random);
        let mut jobs = std::mem::take(&mut state.focus.jobs);
        let wishes = self.each(Work::Jobs, jobs.iter_mut().collect(), |mutator, job, random| {
            job.advance(mutator, &self.state.seen, random)
        });
        self.state.focus.jobs = jobs;
        for (job, wishes) in wishes.into_iter().enumerate() {
            for (candidate, probe) in wishes {
                self.enqueue(candidate, probe.map_or(Purpose::Jump, |probe| Purpose::Probe(job, probe)));
            }
        }
    }

    /// Their number follows that of the new sentences, so that a campaign on a finite language ends.
    fn step_outside(&mut self, parents: &[Arc<Candidate>]) {
        let sentences = self.state.queue.next().iter().filter(|candidate| candidate.tree.is_some()).count();
        let count = (sentences as f64 * self.outside_share()) as usize;
        let damaged = self.each(Work::Outside, vec![(); count], |mutator, (), random| {
            let (parent, other) = (parents.choose(random)?, parents.choose(random)?);
            let input = outside::damage(&parent.input, &other.input, mutator.words, random);
            // A subject that takes text should never be given anything else.
            let is_text = |bytes| std::str::from_utf8(bytes).is_ok();
            (is_text(&input) || !is_text(&parent.input)).then(|| Candidate::new(input.clone(), None))
        });
        for candidate in damaged.into_iter().flatten() {
            self.enqueue(candidate, Purpose::Other);
        }
    }

    fn outside_share(&self) -> f64 {
        let has_semantics = || self.generator.grammar().alts.iter().any(|alt| alt.term.is_some());
        let share =
            self.settings.outside.unwrap_or_else(|| if has_semantics() { 0.0 } else { DEFAULT_OUTSIDE });
        if self.state.executions < OUTSIDE_AFTER { 0.0 } else { share }
    }
}
