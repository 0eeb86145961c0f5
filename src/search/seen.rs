//! Which inputs have run, within a memory bound.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::Key;

/// The last so many inputs are remembered for sure, and up to twice as many. That takes under 20 MB.
const REMEMBERED: usize = 900_000;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Seen {
    recent: FxHashSet<Key>,
    older: FxHashSet<Key>,
}

impl Seen {
    pub(super) fn contains(&self, key: Key) -> bool {
        self.recent.contains(&key) || self.older.contains(&key)
    }

    /// Returns whether the input is new.
    pub(super) fn insert(&mut self, key: Key) -> bool {
        if self.recent.len() == REMEMBERED {
            std::mem::swap(&mut self.recent, &mut self.older);
            self.recent.clear();
        }
        !self.older.contains(&key) && self.recent.insert(key)
    }
}
