//! A suite's fitness, folded from its tests' stored results. Lower is better.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::coverage::{Goal, Near};
use crate::search::archive::normalise;

/// What fitness needs of one execution.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Trace {
    pub covered: Vec<Goal>,
    pub near: Vec<Near>,
}

impl Trace {
    /// Each goal with its distance, and with the runs of its condition up to two.
    fn entries(&self) -> impl Iterator<Item = (Goal, f64, u8)> {
        let covered = self.covered.iter().map(|&goal| (goal, 0.0, 2));
        covered.chain(self.near.iter().map(|near| (near.goal, near.distance, 1 + u8::from(near.twice))))
    }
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

    /// The fitness of each suite. Suites share most of their tests, and for most goals each has a test that does as
    /// well as any. Those goals are first taken out of each test, once.
    pub(crate) fn of_each(&mut self, suites: &[Vec<&Trace>]) -> Vec<f64> {
        let (mut tests, mut places) = (Vec::new(), FxHashMap::default());
        let mut place = |&test| {
            *places.entry(std::ptr::from_ref::<Trace>(test)).or_insert_with(|| {
                tests.push(test);
                tests.len() - 1
            })
        };
        let suites: Vec<Vec<_>> = suites.iter().map(|suite| suite.iter().map(&mut place).collect()).collect();
        let mut least = vec![f64::INFINITY; self.best.len()];
        tests.iter().flat_map(|test| test.entries()).for_each(|(goal, distance, _)| {
            least[goal as usize] = least[goal as usize].min(distance);
        });
        let words = least.len().div_ceil(64);
        let best_at = |test: &&Trace| {
            let mut bits = vec![0_u64; words];
            test.entries().for_each(|(goal, distance, runs)| {
                let is_best = runs >= self.least_runs && distance == least[goal as usize];
                bits[goal as usize / 64] |= u64::from(is_best) << (goal % 64);
            });
            bits
        };
        let bits: Vec<_> = tests.iter().map(best_at).collect();
        let mut common = vec![u64::MAX; words];
        for suite in &suites {
            let mut union = vec![0; words];
            for &test in suite {
                union.iter_mut().zip(&bits[test]).for_each(|(union, own)| *union |= own);
            }
            common.iter_mut().zip(union).for_each(|(common, union)| *common &= union);
        }
        let is_common = |goal: Goal| common[goal as usize / 64] >> (goal % 64) & 1 == 1;
        let shared = (0..).zip(&least).filter(|&(goal, _)| is_common(goal));
        let near = shared.map(|(goal, &distance)| Near { goal, distance, twice: true }).collect();
        let gain = self.open as f64 - self.of([&Trace { covered: Vec::new(), near }]);
        let rest = |test: &&Trace| Trace {
            covered: test.covered.iter().copied().filter(|&goal| !is_common(goal)).collect(),
            near: test.near.iter().copied().filter(|near| !is_common(near.goal)).collect(),
        };
        let rests: Vec<_> = tests.iter().map(rest).collect();
        suites.iter().map(|suite| self.of(suite.iter().map(|&test| &rests[test])) - gain).collect()
    }

    /// The functions never entered, plus each branch's smallest normalised distance.
    pub(crate) fn of<'t>(&mut self, tests: impl IntoIterator<Item = &'t Trace>) -> f64 {
        for test in tests {
            test.entries().for_each(|(goal, distance, runs)| {
                let best = &mut self.best[goal as usize];
                if best.1 == 0 {
                    self.touched.push(goal);
                }
                *best = (best.0.min(distance), best.1.saturating_add(runs));
            });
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

#[cfg(test)]
mod tests {
    use rand::RngExt;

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
    fn folding_suites_together_gives_what_folding_each_does() {
        let mut random = crate::random::stream(1, [0; 3]);
        let mut test = |_| {
            let (covered, open): (Vec<_>, _) = (0..70).partition(|_| random.random_bool(0.05));
            let near =
                |goal| Near { goal, distance: random.random_range(1..4).into(), twice: random.random() };
            Trace { covered, near: open.into_iter().map(near).filter(|near| near.distance < 3.0).collect() }
        };
        let tests: Vec<_> = (0..12).map(&mut test).collect();
        let suites: Vec<Vec<_>> = tests.windows(6).map(|suite| suite.iter().collect()).collect();
        let mut fitness = Fitness::whole(70);
        for (together, suite) in fitness.of_each(&suites).into_iter().zip(suites) {
            assert!((together - fitness.of(suite)).abs() < 1e-9);
        }
    }

    #[test]
    fn goals_in_the_archive_do_not_count() {
        let covered = [true, true, true, false, true, false];
        assert_eq!(Fitness::open(&covered).of([&test(3.0, false)]), 1.75);
    }
}
