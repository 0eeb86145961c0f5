//! How many of the passing inputs that were tried around all failures cover each goal.
//!
//! As in fault localisation by spectra (Jones and Harrold, 2005), a goal that few of them cover is suspect.

use serde::{Deserialize, Serialize};

use crate::coverage::Goal;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Alibis {
    by_goal: Vec<u32>,
    pub inputs: u32,
}

impl Alibis {
    /// Takes note of what a passing input covers.
    pub(super) fn add(&mut self, covered: &[Goal]) {
        let goals = covered.iter().max().map_or(0, |&last| last as usize + 1);
        self.by_goal.resize(goals.max(self.by_goal.len()), 0);
        covered.iter().for_each(|&goal| self.by_goal[goal as usize] += 1);
        self.inputs += 1;
    }

    pub(super) fn of(&self, goal: Goal) -> u32 {
        self.by_goal.get(goal as usize).copied().unwrap_or(0)
    }

    /// Those of the most suspect of these goals.
    pub(super) fn fewest(&self, goals: impl Iterator<Item = Goal>) -> u32 {
        goals.map(|goal| self.of(goal)).min().unwrap_or(self.inputs)
    }
}
