//! What a stage has spent on one branch.

use serde::{Deserialize, Serialize};

use crate::search::tuning::FREE_ATTEMPTS;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Attempts {
    pub count: u32,
    /// The distance at which the last one started.
    pub distance: f64,
}

impl Attempts {
    /// Whether the branch deserves another: at first, when it has come nearer, and otherwise ever more seldom.
    pub(super) fn is_due(self, distance: f64, generation: u64) -> bool {
        self.count < FREE_ATTEMPTS
            || distance < self.distance
            || 2 * u64::from(self.count).pow(2) < generation
    }

    pub(super) fn add(&mut self, distance: f64) {
        *self = Self { count: self.count + 1, distance };
    }
}
