//! Tells long work when to end: at a deadline, or when the user interrupts.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Debug, Clone, Default)]
pub(crate) struct Stop {
    deadline: Option<Instant>,
    interrupt: Arc<AtomicBool>,
}

impl Stop {
    /// Stops once `interrupt` is set. `Stop::default()` never stops.
    pub(crate) fn on(interrupt: Arc<AtomicBool>) -> Self {
        Self { deadline: None, interrupt }
    }

    /// Stops as `self` does, and after `limit` at the latest.
    pub(crate) fn within(&self, limit: Duration) -> Self {
        let deadline = self.deadline.into_iter().chain(Instant::now().checked_add(limit)).min();
        Self { deadline, interrupt: self.interrupt.clone() }
    }

    pub(crate) fn interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub(crate) fn reached(&self) -> bool {
        self.interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
