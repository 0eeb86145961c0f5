//! Chooses few tests that cover all that many do.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::breed::breed;
use super::entry::Entry;
use crate::coverage::Goal;

const RANKS: usize = 7;
/// What a goal that only one test covers is worth.
const RAREST: u64 = 1 << 24;

/// A test as the choice sees it.
pub(super) struct Offer<'a> {
    pub goals: &'a [Goal],
    pub input: &'a [u8],
    /// A test of a higher rank is taken only for goals that no test of a lower rank covers.
    pub rank: usize,
}

/// The indices of tests that cover every goal on offer, each at the lowest rank on offer, and of which none
/// can be left out. The test that adds most comes first; ties go to the simpler input.
pub(super) fn choose(offers: &[Offer<'_>], goals: usize) -> Vec<usize> {
    let mut on_offer = Tally::new(goals);
    offers.iter().for_each(|offer| on_offer.add(offer));
    // The tests for rare goals have to be taken anyway, and cover most common ones on their way.
    let rarity = |counts: &[u32; RANKS]| {
        counts.iter().find(|&&count| count > 0).map_or(0, |&count| 1 + RAREST / u64::from(count).pow(2))
    };
    let few = greedy(offers, 0..offers.len(), &on_offer.0.iter().map(rarity).collect::<Vec<_>>());
    greedy(offers, few.into_iter(), &vec![1; goals])
}

/// As [`choose`], but at most `limit` tests. With `breeds`, whole suites are bred from that choice.
pub(super) fn choose_within(offers: &[Offer<'_>], goals: usize, limit: usize, breeds: bool) -> Vec<usize> {
    let mut first = choose(offers, goals);
    let mut on_offer = Tally::new(goals);
    offers.iter().for_each(|offer| on_offer.add(offer));
    // A goal counts only for the tests of its lowest rank.
    let own = |offer: &Offer<'_>| {
        let is_own = |&goal: &Goal| on_offer.0[goal as usize][..offer.rank].iter().all(|&count| count == 0);
        (Vec::from_iter(offer.goals.iter().copied().filter(is_own)), offer.input.len())
    };
    let (mut tests, mut sure) = (Vec::from_iter(offers.iter().map(own)), Vec::new());
    if first.len() <= limit {
        // Every full suite has the only test for a goal, so what that meets need not be bred for.
        let is_alone =
            |test: usize| tests[test].0.iter().any(|&goal| on_offer.0[goal as usize][offers[test].rank] == 1);
        (sure, first) = first.into_iter().partition(|&test| is_alone(test));
        let mut is_met = vec![false; goals];
        sure.iter().flat_map(|&test| &tests[test].0).for_each(|&goal| is_met[goal as usize] = true);
        tests.iter_mut().for_each(|(goals, _)| goals.retain(|&goal| !is_met[goal as usize]));
    } else {
        let plain = Vec::from_iter(tests.iter().zip(offers).map(|((goals, _), offer)| Offer {
            goals,
            rank: 0,
            ..*offer
        }));
        first = greedy(&plain, first.into_iter(), &vec![1; goals]);
        first.truncate(limit);
    }
    let others = if breeds { breed(&tests, goals, first, limit - sure.len()) } else { first };
    greedy(offers, sure.into_iter().chain(others), &vec![1; goals])
}

fn greedy(offers: &[Offer<'_>], among: impl Iterator<Item = usize>, worth: &[u64]) -> Vec<usize> {
    let priority = |index: usize, gain: u64| {
        let offer = &offers[index];
        (Reverse(offer.rank), gain, Reverse((offer.input.len(), offer.input, index)))
    };
    let mut queue: BinaryHeap<_> = among.map(|index| priority(index, u64::MAX)).collect();
    let mut tally = Tally::new(worth.len());
    let mut chosen = Vec::new();
    // A gain can only fall, so it is counted again only when its test reaches the front.
    while let Some((_, promised, Reverse((_, _, index)))) = queue.pop() {
        let new = offers[index].goals.iter().filter(|&&goal| !tally.covers(goal));
        match new.map(|&goal| worth[goal as usize]).sum() {
            0 => {}
            gain if gain < promised => queue.push(priority(index, gain)),
            _ => {
                tally.add(&offers[index]);
                chosen.push(index);
            }
        }
    }
    chosen.reverse();
    chosen.retain(|&index| !tally.exchange(&offers[index], None));
    chosen.reverse();
    chosen
}

/// How many tests of each rank cover each goal.
pub(super) struct Tally(Vec<[u32; RANKS]>);

impl Tally {
    pub(super) fn new(goals: usize) -> Self {
        Self(vec![[0; RANKS]; goals])
    }

    /// Of what the tests cover in every run.
    pub(super) fn of(suite: &[Entry], goals: usize) -> Self {
        let mut tally = Self::new(goals);
        suite.iter().for_each(|entry| tally.add(&entry.steady_offer()));
        tally
    }

    pub(super) fn covers(&self, goal: Goal) -> bool {
        self.0[goal as usize] != [0; RANKS]
    }

    pub(super) fn add(&mut self, test: &Offer<'_>) {
        test.goals.iter().for_each(|&goal| self.0[goal as usize][test.rank] += 1);
    }

    /// Takes out `old` for `new`, whose rank is no higher, or for nothing. It refuses if a goal would be lost, or
    /// left to tests of a higher rank.
    pub(super) fn exchange(&mut self, old: &Offer<'_>, new: Option<&Offer<'_>>) -> bool {
        let stays = |goal: &Goal| {
            self.0[*goal as usize][..=old.rank].iter().sum::<u32>() > 1
                || new.is_some_and(|new| new.goals.binary_search(goal).is_ok())
        };
        let safe = old.goals.iter().all(stays);
        if safe {
            self.remove(old);
            new.into_iter().for_each(|new| self.add(new));
        }
        safe
    }

    /// As `exchange`, for two tests at once.
    pub(super) fn merge(&mut self, old: &[Offer<'_>; 2], new: &Offer<'_>) -> bool {
        let safe = self.allows_merge(old, new);
        if safe {
            old.iter().for_each(|test| self.remove(test));
            self.add(new);
        }
        safe
    }

    pub(super) fn allows_merge(&self, old: &[Offer<'_>; 2], new: &Offer<'_>) -> bool {
        let stays = |goal: &Goal, rank: usize| {
            let leaving = old.iter().filter(|it| it.rank <= rank && it.goals.binary_search(goal).is_ok());
            new.goals.binary_search(goal).is_ok()
                || self.0[*goal as usize][..=rank].iter().sum::<u32>() as usize > leaving.count()
        };
        old.iter().all(|test| test.goals.iter().all(|goal| stays(goal, test.rank)))
    }

    fn remove(&mut self, test: &Offer<'_>) {
        test.goals.iter().for_each(|&goal| self.0[goal as usize][test.rank] -= 1);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};

    use super::*;

    fn chosen(sets: &[(&[Goal], usize)]) -> Vec<usize> {
        let offers: Vec<_> = sets.iter().map(|&(goals, rank)| Offer { goals, input: b"", rank }).collect();
        choose(&offers, 32)
    }

    #[test]
    fn the_largest_test_goes_when_later_ones_cover_it() {
        assert_eq!(chosen(&[(&[0, 1, 2, 3], 0), (&[0, 1, 4], 0), (&[2, 3, 5], 0)]), [1, 2]);
    }

    #[test]
    fn a_weak_test_is_taken_only_for_goals_of_its_own() {
        assert_eq!(chosen(&[(&[0, 1], 1), (&[0], 0), (&[1], 0), (&[2], 1)]), [1, 2, 3]);
    }

    #[test]
    fn a_strong_test_stays_beside_a_weak_one_that_covers_more() {
        assert_eq!(chosen(&[(&[0, 1], 1), (&[0], 0)]), [1, 0]);
    }

    #[test]
    fn two_tests_merge_only_into_one_that_keeps_the_goals_of_both() {
        let offer = |goals| Offer { goals, input: b"", rank: 0 };
        let (old, mut tally) = ([offer(&[0, 1]), offer(&[0, 2])], Tally::new(4));
        old.iter().for_each(|test| tally.add(test));
        assert!(!tally.merge(&old, &offer(&[1, 2, 3])) && !tally.covers(3));
        assert!(tally.merge(&old, &offer(&[0, 1, 2])));
        assert_eq!(Vec::from_iter(tally.0.iter().map(|counts| counts[0])), [1, 1, 1, 0]);
    }

    #[test]
    fn no_goal_is_lost_and_no_test_is_spare() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for _ in 0..200 {
            let sets: Vec<Vec<Goal>> =
                (0..12).map(|_| (0..32).filter(|_| random.random_bool(0.2)).collect()).collect();
            let kept = chosen(&sets.iter().map(|set| (&set[..], 0)).collect::<Vec<_>>());
            let union = |without: usize| -> BTreeSet<Goal> {
                kept.iter()
                    .filter(|&&index| index != without)
                    .flat_map(|&index| sets[index].clone())
                    .collect()
            };
            let all: BTreeSet<Goal> = sets.iter().flatten().copied().collect();
            assert_eq!(union(usize::MAX), all);
            assert!(kept.iter().all(|&index| union(index) != all));
        }
    }
}
