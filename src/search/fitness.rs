//! A suite's fitness, folded from its tests' stored results. Lower is better.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::coverage::{Goal, Near};

/// What fitness needs of one execution.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Trace {
    pub covered: Vec<Goal>,
    pub near: Vec<Near>,
}

/// Keeps its buffers from one suite to the next.
pub(crate) struct Fitness<'a> {
    /// The goals that no longer count.
    dropped: &'a [bool],
    open: usize,
    /// How often a condition must run in the suite before its distance counts.
    least_runs: u8,
    /// For each goal: the smallest distance, and the runs of its condition.
    best: Vec<(f64, u8)>,
    touched: Vec<Goal>,
}

impl<'a> Fitness<'a> {
    /// As published: every goal counts, and a distance only once its condition ran twice.
    pub(crate) fn whole(goals: usize) -> Self {
        Self {
            dropped: &[],
            open: goals,
            least_runs: 2,
            best: vec![(f64::INFINITY, 0); goals],
            touched: Vec::new(),
        }
    }

    /// Counts only the goals that are not `dropped`.
    pub(crate) fn open(dropped: &'a [bool]) -> Self {
        let open = dropped.iter().filter(|dropped| !**dropped).count();
        Self { dropped, open, least_runs: 1, ..Self::whole(dropped.len()) }
    }

    /// The fitness of each suite. Suites share most of their tests and most of what they cover, so the goals that all
    /// of them cover are first taken out of each test, once.
    pub(crate) fn of_each(&mut self, suites: &[Vec<&Trace>]) -> Vec<f64> {
        let words = self.best.len().div_ceil(64);
        let mut bits = FxHashMap::default();
        let mut common = vec![u64::MAX; words];
        for suite in suites {
            let mut union = vec![0; words];
            for &test in suite {
                let own = bits.entry(std::ptr::from_ref(test)).or_insert_with(|| {
                    let mut own = vec![0_u64; words];
                    test.covered.iter().for_each(|&goal| own[goal as usize / 64] |= 1 << (goal % 64));
                    own
                });
                union.iter_mut().zip(own).for_each(|(union, own)| *union |= *own);
            }
            common.iter_mut().zip(union).for_each(|(common, union)| *common &= union);
        }
        let is_common = |goal: Goal| common[goal as usize / 64] >> (goal % 64) & 1 == 1;
        let shared = Trace {
            covered: (0..self.best.len() as Goal).filter(|&it| is_common(it)).collect(),
            near: vec![],
        };
        let gain = self.open as f64 - self.of([&shared]);
        let mut rests = FxHashMap::default();
        for &test in suites.iter().flatten() {
            rests.entry(std::ptr::from_ref(test)).or_insert_with(|| Trace {
                covered: test.covered.iter().copied().filter(|&goal| !is_common(goal)).collect(),
                near: test.near.iter().copied().filter(|near| !is_common(near.goal)).collect(),
            });
        }
        let rest = |test: &&Trace| &rests[&std::ptr::from_ref(*test)];
        suites.iter().map(|suite| self.of(suite.iter().map(rest)) - gain).collect()
    }

    /// The functions never entered, plus each branch's smallest normalised distance.
    pub(crate) fn of<'t>(&mut self, tests: impl IntoIterator<Item = &'t Trace>) -> f64 {
        for test in tests {
            let covered = test.covered.iter().map(|&goal| (goal, 0.0, 2));
            for (goal, distance, runs) in
                covered.chain(test.near.iter().map(|n| (n.goal, n.distance, 1 + u8::from(n.twice))))
            {
                let best = &mut self.best[goal as usize];
                if best.1 == 0 {
                    self.touched.push(goal);
                }
                *best = (best.0.min(distance), best.1.saturating_add(runs));
            }
        }
        let mut fitness = self.open as f64;
        for goal in self.touched.drain(..) {
            let (distance, runs) = std::mem::replace(&mut self.best[goal as usize], (f64::INFINITY, 0));
            if runs >= self.least_runs && self.dropped.get(goal as usize) != Some(&true) {
                fitness -= 1.0 - normalise(distance);
            }
        }
        fitness
    }
}

/// d/(d+1), which is 1 for a condition that never ran.
pub(super) fn normalise(distance: f64) -> f64 {
    1.0 - 1.0 / (distance + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Goals 0 and 1 are functions; 2 and 3 are the branches of one condition, and 4 and 5 of another.
    fn test(distance: f64, twice: bool) -> Trace {
        Trace { covered: vec![0, 2], near: vec![Near { goal: 3, distance, twice }] }
    }

    #[test]
    fn a_distance_counts_once_its_condition_ran_twice() {
        let mut fitness = Fitness::whole(6);
        assert_eq!(fitness.of([]), 6.0);
        assert_eq!(fitness.of([&test(3.0, false)]), 4.0);
        assert_eq!(fitness.of([&test(3.0, true)]), 3.75);
        assert_eq!(fitness.of([&test(3.0, false), &test(1.0, false)]), 3.5);
    }

    #[test]
    fn suites_that_share_tests_and_goals_keep_their_own_fitness() {
        let (far, near) = (test(3.0, false), test(1.0, true));
        let other =
            Trace { covered: vec![0, 1, 3], near: vec![Near { goal: 2, distance: 1.0, twice: true }] };
        let suites = [vec![&far], vec![&far, &near], vec![&far, &other]];
        assert_eq!(Fitness::whole(6).of_each(&suites), [4.0, 3.5, 2.0]);
    }

    #[test]
    fn goals_in_the_archive_do_not_count() {
        let covered = [true, true, true, false, true, false];
        assert_eq!(Fitness::open(&covered).of([&test(3.0, false)]), 1.75);
    }
}
