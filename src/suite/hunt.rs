//! Looks for inputs that kill mutants while the search runs, and tells the search which inputs come nearest.
//!
//! It works between generations, on some of the inputs that have passed. How much it may do depends only on counts,
//! never on the clock or the budget, so a seed still fixes the result.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::goals::Past;
use crate::coverage::Goal;
use crate::judge::{Attempt, Expectation, Gateway, Reach};
use crate::search::{Lead, Leads};
use crate::stop::Stop;
use crate::tree::Input;

/// Coverage has stalled when nothing new was covered in the last tenth of the search, and in so many executions.
const STALLED_AFTER: u64 = 300;
/// While coverage still grows, each execution earns one run more for so many executions before it. So a long
/// campaign on a large subject turns to its mutants too.
const SLOW_RISE: f64 = 2e6;
/// What an execution earns is halved after this many runs with no kill, for each mutant that is reached and alive.
const PATIENCE: f64 = 10.0;
/// One run in so many finds what an input infects, and the others try mutants.
const RUNS_PER_INPUT: f64 = 4.0;
const MOST_INPUTS: usize = 64;
/// So many inputs are tried on a mutant as soon as they infect it, whatever has been earned.
const FREE_TRIES: u32 = 4;
/// The most inputs that one mutant is tried on between two generations.
const TRIES_AT_ONCE: usize = 16;
/// The most inputs that wait because they covered a new branch.
const MOST_WAITING: usize = 10_000;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Hunt {
    /// Empty where there is no hunt.
    mutants: Vec<Standing>,
    /// The inputs that killed a mutant first.
    witnesses: Vec<Input>,
    /// Inputs that covered a new branch, and so reach new mutants.
    waiting: VecDeque<Arc<Input>>,
    /// Of this generation: the inputs that were bred for survivors, and some others.
    bred: Vec<Arc<Input>>,
    others: Vec<Arc<Input>>,
    /// The runs that it may still make.
    earned: f64,
    /// The runs since the last kills.
    barren: f64,
    /// How many mutants are reached and alive.
    survivors: usize,
    /// The execution that last covered something new.
    progress: u64,
    /// A generation has ended since the last step.
    due: bool,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Standing {
    reached: bool,
    tries: u32,
    /// Its place in `witnesses`.
    killer: Option<u32>,
}

impl Hunt {
    pub(crate) fn new(mutants: usize) -> Self {
        Self { mutants: vec![Standing::default(); mutants], ..Self::default() }
    }

    /// Takes note of an input that passed as this execution. `rate` is the campaign's factor on the hunt.
    pub(crate) fn offer(
        &mut self,
        input: &Arc<Input>,
        (is_new, is_bred): (bool, bool),
        execution: u64,
        rate: f64,
    ) {
        if self.mutants.is_empty() {
            return;
        }
        if is_new {
            self.progress = execution;
            self.waiting.extend((self.waiting.len() < MOST_WAITING).then(|| input.clone()));
        } else if is_bred {
            self.bred.push(input.clone());
        } else if self.others.len() < MOST_INPUTS || input.key().is_multiple_of(8) {
            // The later stages of a generation get their turn too.
            self.others.truncate(MOST_INPUTS - 1);
            self.others.insert(0, input.clone());
        }
        let has_stalled = execution - self.progress > STALLED_AFTER.max(execution / 10);
        let share = if has_stalled { 1.0 } else { (execution as f64 / SLOW_RISE).min(1.0) };
        self.earned += rate * share / (1.0 + self.barren / (PATIENCE * (self.survivors + 1) as f64));
    }

    pub(crate) fn end_generation(&mut self) {
        self.due = !self.mutants.is_empty();
    }

    /// Whether [`Self::step`] must end before the search goes on.
    pub(crate) fn is_due(&self) -> bool {
        self.due
    }

    /// The mutants that are dead, which a resumed run retires again.
    pub(crate) fn killed(&self) -> Vec<Goal> {
        (0..).zip(&self.mutants).filter(|(_, it)| it.killer.is_some()).map(|(mutant, _)| mutant).collect()
    }

    pub(crate) fn witnesses(&self) -> &[Input] {
        &self.witnesses
    }

    /// For each mutant; empty where there was no hunt.
    pub(super) fn pasts(&self) -> Vec<Past> {
        let key = |place: u32| self.witnesses[place as usize].key();
        self.mutants
            .iter()
            .map(|it| Past { favourite: it.killer.map(key), tries: it.tries as usize })
            .collect()
    }

    /// Spends what has been earned. `None` after a stop, and then nothing has changed.
    pub(crate) fn step(&mut self, gateway: &mut Gateway, stop: &Stop) -> Option<Leads> {
        let Some(mutants) = gateway.mutants.as_mut().filter(|mutants| mutants.failure.is_none()) else {
            self.due = false;
            return Some(Leads::default());
        };
        let count = ((self.earned / RUNS_PER_INPUT) as usize).min(MOST_INPUTS);
        let inputs =
            Vec::from_iter(self.waiting.iter().chain(&self.bred).chain(&self.others).take(count).cloned());
        let reaches =
            mutants.reach(&Vec::from_iter(inputs.iter().map(|input| &input.text[..])), false, stop)?;
        let recorded = |reach: &Reach| Expectation::recording(None, &reach.outcome, &gateway.comparison);
        let expectations: Vec<_> = reaches.iter().map(recorded).collect();
        let pairs = self.pairs(&reaches, &expectations);
        let attempts = pairs.iter().filter_map(|&(mutant, at)| {
            let expectation = expectations[at].as_ref()?;
            Some(Attempt { mutant, input: &inputs[at].text, expectation, steps: reaches[at].steps })
        });
        let kills = mutants.kills(&attempts.collect::<Vec<_>>(), stop)?;

        let (mut killed, mut places) = (Vec::new(), BTreeMap::new());
        for (&(mutant, at), kills) in pairs.iter().zip(kills) {
            let standing = &mut self.mutants[mutant as usize];
            standing.tries += 1;
            if kills && standing.killer.is_none() {
                standing.killer = Some(*places.entry(at).or_insert_with(|| {
                    self.witnesses.push(Input::clone(&inputs[at]));
                    self.witnesses.len() as u32 - 1
                }));
                killed.push(mutant);
            }
        }
        mutants.retire(&killed);
        let nearest = self.nearest(&inputs, &reaches);
        let runs = (inputs.len() + pairs.len()) as f64;
        self.survivors = self.mutants.iter().filter(|it| it.reached && it.killer.is_none()).count();
        self.barren = if killed.is_empty() { self.barren + runs } else { self.barren / 2.0 };
        // What cannot be spent now is not hoarded.
        self.earned = (self.earned - runs).min(RUNS_PER_INPUT * MOST_INPUTS as f64);
        self.waiting.drain(..inputs.len().min(self.waiting.len()));
        (self.bred, self.others, self.due) = Default::default();
        // Half of the next inputs are bred for survivors, and the others come from the search as it is.
        let wanted = if self.waiting.is_empty() { count.div_ceil(2) } else { 0 };
        Some(Leads { killed, nearest, wanted })
    }

    /// The mutants to try, each with the place of an input that infects it. Those that have had the fewest tries
    /// come first, so a rare infection is never passed over for a mutant that every input infects in vain.
    fn pairs(&self, reaches: &[Reach], expectations: &[Option<Expectation>]) -> Vec<(Goal, usize)> {
        let mut infecting: BTreeMap<Goal, Vec<usize>> = BTreeMap::new();
        for (at, reach) in reaches.iter().enumerate().filter(|(at, _)| expectations[*at].is_some()) {
            reach.infected.iter().for_each(|&mutant| infecting.entry(mutant).or_default().push(at));
        }
        let mut pairs = Vec::new();
        for (mutant, mut places) in infecting {
            let tries = self.mutants[mutant as usize].tries;
            let turn = (mutant + tries) as usize % places.len();
            places.rotate_left(turn);
            // Most mutants die at their first try.
            let most = (tries as usize).clamp(1, TRIES_AT_ONCE);
            pairs.extend((tries..).zip(places).take(most).map(|(tries, at)| (tries, mutant, at)));
        }
        pairs.sort_unstable();
        let free = pairs.partition_point(|(tries, ..)| *tries < FREE_TRIES);
        let earned = (self.earned - reaches.len() as f64) as usize;
        pairs.into_iter().take(free.max(earned)).map(|(_, mutant, at)| (mutant, at)).collect()
    }

    /// For each living mutant that the inputs reach, the one that comes nearest to killing it.
    fn nearest(&mut self, inputs: &[Arc<Input>], reaches: &[Reach]) -> BTreeMap<Goal, Lead> {
        let mut nearest: BTreeMap<Goal, Lead> = BTreeMap::new();
        for (input, reach) in inputs.iter().zip(reaches).filter(|(_, reach)| !reach.outcome.is_fault()) {
            let infected = reach.infected.iter().map(|&mutant| (mutant, 0.0));
            for (mutant, distance) in infected.chain(reach.near.iter().map(|near| (near.goal, near.distance)))
            {
                let standing = &mut self.mutants[mutant as usize];
                standing.reached = true;
                let lead = Lead { input: input.clone(), distance, tries: standing.tries };
                if standing.killer.is_none() && nearest.get(&mutant).is_none_or(|old| lead.replaces(old)) {
                    nearest.insert(mutant, lead);
                }
            }
        }
        nearest
    }
}
