//! Chooses few tests that cover all that many do.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::coverage::Goal;

/// A test as the choice sees it.
pub(super) struct Offer<'a> {
    pub goals: &'a [Goal],
    pub input: &'a [u8],
    /// A test of a higher rank is taken only for goals that no test of a lower rank covers.
    pub rank: u8,
}

/// The indices of tests that cover every goal on offer, and of which none can be left out. The test that adds
/// most comes first; ties go to the simpler input.
pub(super) fn choose(offers: &[Offer<'_>], goals: usize) -> Vec<usize> {
    let priority = |index: usize, gain: usize| {
        let offer = &offers[index];
        (Reverse(offer.rank), gain, Reverse((offer.input.len(), offer.input, index)))
    };
    let mut queue: BinaryHeap<_> =
        offers.iter().enumerate().map(|(index, offer)| priority(index, offer.goals.len())).collect();
    let mut tally = Tally::new(goals);
    let mut chosen = Vec::new();
    // A gain can only fall, so it is counted again only when its test reaches the front.
    while let Some((_, promised, Reverse((_, _, index)))) = queue.pop() {
        match offers[index].goals.iter().filter(|&&goal| !tally.covers(goal)).count() {
            0 => {}
            gain if gain < promised => queue.push(priority(index, gain)),
            _ => {
                tally.add(offers[index].goals);
                chosen.push(index);
            }
        }
    }
    chosen.reverse();
    chosen.retain(|&index| !tally.exchange(offers[index].goals, &[]));
    chosen.reverse();
    chosen
}

/// How many tests of a suite cover each goal.
pub(super) struct Tally(Vec<u32>);

impl Tally {
    pub(super) fn new(goals: usize) -> Self {
        Self(vec![0; goals])
    }

    pub(super) fn covers(&self, goal: Goal) -> bool {
        self.0[goal as usize] > 0
    }

    pub(super) fn add(&mut self, goals: &[Goal]) {
        goals.iter().for_each(|&goal| self.0[goal as usize] += 1);
    }

    /// Puts a test that covers `new` in place of one that covers `old`, unless the suite would lose a goal.
    pub(super) fn exchange(&mut self, old: &[Goal], new: &[Goal]) -> bool {
        let safe = old.iter().all(|goal| self.0[*goal as usize] > 1 || new.binary_search(goal).is_ok());
        if safe {
            old.iter().for_each(|&goal| self.0[goal as usize] -= 1);
            self.add(new);
        }
        safe
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};

    use super::*;

    fn chosen(sets: &[(&[Goal], u8)]) -> Vec<usize> {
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
