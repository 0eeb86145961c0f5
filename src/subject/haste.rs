//! How long a hurried input may take. Waiting out a hang twice costs as much as many thousands of executions.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

/// At first it gets the `timeout` divided by this.
const DIVISOR: u32 = 8;
/// One in so many late inputs still gets all its time, to see whether they are only slow.
const TRIED_ONE_IN: u32 = 8;

/// All jobs of a pool share it.
#[derive(Default)]
pub(super) struct Haste {
    late: AtomicU32,
    /// Each has doubled the patience.
    mistakes: AtomicU32,
}

impl Haste {
    /// Giving up costs a restart, so a subject that is slow to start is waited for longer.
    pub(super) fn patience(&self, least: Duration, timeout: Duration, start_time: Duration) -> Duration {
        let first = least.max(timeout / DIVISOR) + start_time * 2;
        first.saturating_mul(2_u32.saturating_pow(self.mistakes.load(Ordering::Relaxed)))
    }

    /// Counts a late input, and says whether to give it up.
    pub(super) fn gives_up(&self) -> bool {
        !(self.late.fetch_add(1, Ordering::Relaxed) + 1).is_multiple_of(TRIED_ONE_IN)
    }

    /// A late input has ended after all.
    pub(super) fn relent(&self) {
        self.mistakes.fetch_add(1, Ordering::Relaxed);
    }
}
