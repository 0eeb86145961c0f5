//! Crosses the trees of a suite that has too many tests. An offspring takes the place of both its parents if it meets
//! every goal that the suite relied on them for.

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cover::Tally;
use super::entry::Entry;
use super::goals::Goals;
use super::join::MAX_JOINED_BYTES;
use super::verify::Verifier;
use crate::derive::Generator;
use crate::error::Result;
use crate::random::{self, Random};
use crate::search::blend;
use crate::stop::Stop;
use crate::tree::Input;

const OFFSPRING_PER_PAIR: usize = 6;
/// For each test too many. The shortest tests go first, so that a suite which is nearly small enough stays easy to read.
const PAIRS_PER_EXCESS: usize = 4;
/// It gives up after so many generations in a row that saved no test.
const PATIENCE: usize = 16;

/// The places of two tests, and one that may take them.
type Offspring = ([usize; 2], Entry);

pub(super) struct Crossing<'a> {
    /// It ends once the suite has no more tests than this.
    pub most: usize,
    pub goals: &'a mut Goals,
    /// About so many offspring are run at most.
    pub executions: u64,
    pub stop: &'a Stop,
}

impl Crossing<'_> {
    /// Returns whether it ended before `stop`.
    pub(super) fn run(mut self, verifier: &mut Verifier<'_>, suite: &mut Vec<Entry>) -> Result<bool> {
        let mut tally = Tally::of(suite, verifier.judge.gateway.program.goals());
        let (mut random, mut barren) = (random::stream(0, [0; 3]), 0);
        let longest = longest(suite);
        // For each offspring in the suite, the first tests that it stands for.
        let mut forebears: FxHashMap<u64, Vec<Entry>> = FxHashMap::default();
        while suite.len() > self.most && barren < PATIENCE && self.executions > 0 && !self.stop.reached() {
            let (excess, mut gone) = (suite.len() - self.most, Vec::new());
            let pairs = pairs(suite, excess * PAIRS_PER_EXCESS, longest, &mut random);
            let inputs = inputs(&verifier.judge.generator, suite, &pairs, longest, &mut random);
            self.executions = self.executions.saturating_sub(inputs.len() as u64);
            for ([a, b], child) in self.fittest(verifier, (suite, &tally), inputs)? {
                let parents = [&suite[a], &suite[b]];
                if gone.len() < excess
                    && tally.merge(&parents.map(Entry::steady_offer), &child.steady_offer())
                {
                    let first =
                        |it: &Entry| forebears.remove(&it.input.key()).unwrap_or_else(|| vec![it.clone()]);
                    let first = parents.map(first).concat();
                    forebears.insert(child.input.key(), first);
                    suite[a] = child;
                    gone.push(b);
                }
            }
            tracing::debug!("crossing saved {} of {} tests", gone.len(), suite.len());
            barren = if gone.is_empty() { barren + 1 } else { 0 };
            gone.sort_unstable();
            gone.into_iter().rev().for_each(|index| drop(suite.remove(index)));
        }
        let complete = !self.stop.reached();
        undo_unsteady(verifier, suite, forebears)?;
        Ok(complete)
    }

    /// For each pair, the shortest offspring that does the work of both, if there is one.
    fn fittest(
        &mut self,
        verifier: &mut Verifier<'_>,
        (suite, tally): (&[Entry], &Tally),
        inputs: Vec<([usize; 2], Input)>,
    ) -> Result<Vec<Offspring>> {
        let pairs: FxHashMap<u64, [usize; 2]> = inputs.iter().map(|(pair, it)| (it.key(), *pair)).collect();
        let entries =
            verifier.entries(inputs.into_iter().map(|(_, input)| input).collect(), true, self.stop)?;
        let heir = |mut child: Entry| {
            let pair = pairs[&child.input.key()];
            let parents = pair.map(|index| &suite[index]);
            child.steady.retain(|goal| parents.iter().any(|it| it.steady.binary_search(goal).is_ok()));
            let keeps_all = parents.iter().all(|parent| parent.may_become(&child))
                && tally.allows_merge(&parents.map(Entry::steady_offer), &child.steady_offer());
            keeps_all.then_some((pair, child))
        };
        let mut offspring = Vec::from_iter(entries.into_iter().filter_map(heir));
        offspring.sort_by_key(|(pair, child)| (*pair, child.input.text.len()));
        // The guest's goals are the likelier to be lost, so they are asked for first.
        let offspring = self.proving(verifier, suite, offspring, 1)?;
        let mut offspring = self.proving(verifier, suite, offspring, 0)?;
        offspring.dedup_by_key(|(pair, _)| *pair);
        offspring.iter_mut().for_each(|([_, guest], child)| child.claims.extend(&suite[*guest].claims));
        offspring.sort_by_key(|(_, child)| child.input.text.len());
        Ok(offspring)
    }

    /// Those that meet the claims of that one of their parents.
    fn proving(
        &mut self,
        verifier: &mut Verifier<'_>,
        suite: &[Entry],
        offspring: Vec<Offspring>,
        parent: usize,
    ) -> Result<Vec<Offspring>> {
        let claiming = |(pair, child): Offspring| {
            (pair, Some(Entry { claims: suite[pair[parent]].claims.clone(), ..child }))
        };
        let (pairs, mut children): (Vec<_>, Vec<_>) = offspring.into_iter().map(claiming).unzip();
        self.goals.drop_unproved(&mut verifier.judge.gateway, &mut children, self.stop)?;
        Ok(pairs.into_iter().zip(children).filter_map(|(pair, child)| Some((pair, child?))).collect())
    }
}

/// The most bytes of an offspring: as many as joined tests may have, or twice the median of a suite of longer tests.
fn longest(suite: &[Entry]) -> usize {
    let mut sizes = Vec::from_iter(suite.iter().map(|entry| entry.input.text.len()));
    sizes.sort_unstable();
    sizes.get(sizes.len() / 2).map_or(0, |median| 2 * median).max(MAX_JOINED_BYTES)
}

/// At most `most` pairs of a host and a guest, which are both rejected or both not. No test is in two.
fn pairs(suite: &[Entry], most: usize, longest: usize, random: &mut Random) -> Vec<[usize; 2]> {
    let size = |index: usize| suite[index].input.text.len();
    let is_fit = |&index: &usize| {
        suite[index].input.tree.is_some() && !suite[index].is_weakened && size(index) < longest
    };
    let mut tests = Vec::from_iter((0..suite.len()).filter(is_fit));
    tests.sort_by_cached_key(|&index| (size(index) + 1) * random.random_range(4..16));
    tests.truncate(most.saturating_mul(2));
    tests.shuffle(random);
    tests.sort_by_key(|&index| suite[index].is_rejected());
    let pairs = tests.chunk_by(|&a, &b| suite[a].is_rejected() == suite[b].is_rejected());
    pairs.flat_map(|alike| alike.as_chunks().0).copied().collect()
}

/// Offspring that are short enough, and differ from each other and from the suite's tests.
fn inputs(
    generator: &Generator,
    suite: &[Entry],
    pairs: &[[usize; 2]],
    longest: usize,
    random: &mut Random,
) -> Vec<([usize; 2], Input)> {
    let mut deriver = generator.deriver();
    let mut known = FxHashSet::from_iter(suite.iter().map(|entry| entry.input.key()));
    let child = |pair: [usize; 2]| {
        let [host, guest] = pair.map(|index| suite[index].input.nodes());
        let input = blend(&mut deriver, host, guest, random)?;
        (input.text.len() <= longest && known.insert(input.key())).then_some((pair, input))
    };
    pairs.iter().flat_map(|&pair| [pair; OFFSPRING_PER_PAIR]).filter_map(child).collect()
}

/// An offspring that does not do the same in every replay gives way to the tests that it came from.
fn undo_unsteady(
    verifier: &mut Verifier<'_>,
    suite: &mut Vec<Entry>,
    mut forebears: FxHashMap<u64, Vec<Entry>>,
) -> Result<()> {
    if forebears.is_empty() {
        return Ok(());
    }
    let offspring =
        Vec::from_iter(suite.iter().filter(|it| forebears.contains_key(&it.input.key())).cloned());
    let goals: FxHashMap<u64, usize> = offspring.iter().map(|it| (it.input.key(), it.steady.len())).collect();
    for again in verifier.verify(offspring)? {
        if !again.is_weakened && again.steady.len() == goals[&again.input.key()] {
            forebears.remove(&again.input.key());
        }
    }
    let tests = |entry: Entry| forebears.remove(&entry.input.key()).unwrap_or_else(|| vec![entry]);
    *suite = std::mem::take(suite).into_iter().flat_map(tests).collect();
    Ok(())
}
