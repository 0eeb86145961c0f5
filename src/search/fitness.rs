//! A suite's fitness, folded from its tests' stored results. Lower is better.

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

    /// Counts only the goals that the archive has not `covered`.
    pub(crate) fn open(covered: &'a [bool]) -> Self {
        let open = covered.iter().filter(|covered| !**covered).count();
        Self { dropped: covered, open, least_runs: 1, ..Self::whole(covered.len()) }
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
    fn goals_in_the_archive_do_not_count() {
        let covered = [true, true, true, false, true, false];
        assert_eq!(Fitness::open(&covered).of([&test(3.0, false)]), 1.75);
    }
}
