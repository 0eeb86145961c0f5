//! `rnd`: sentences from scratch, with no feedback.

use serde::{Deserialize, Serialize};

use super::Engine;
use crate::search::nursery::Nursery;

#[derive(Debug, Serialize, Deserialize)]
pub(in crate::search) struct RandomSearch;

impl Engine for RandomSearch {
    fn next_generation(&mut self, mut nursery: Nursery<'_>) {
        let size = nursery.begin_generation();
        nursery.add_fresh(size);
    }
}
