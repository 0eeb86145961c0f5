//! Sentences from scratch, as many as their gains beside those of mutation earn.

use serde::{Deserialize, Serialize};

use super::{Stage, StageId, Turn};
use crate::search::tuning::FRESH_SHARE;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Fresh;

impl Stage for Fresh {
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let odds = turn.knowledge.scheduler.advantage(StageId::Fresh).powi(2);
        let share =
            ((odds / (odds + 1.0)).max(*FRESH_SHARE.start()) * turn.rates().fresh).min(*FRESH_SHARE.end());
        let count = (turn.room as f64 * share) as usize;
        turn.nursery.add_fresh(count);
        turn.room -= count;
    }
}
