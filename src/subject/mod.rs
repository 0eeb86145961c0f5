//! Runs inputs through the program under test.

use std::sync::Arc;

use crate::coverage::{Execution, Goal, Program, Request};
use crate::error::Result;
use crate::stop::Stop;

/// Anything that can run inputs: a pool of adapters, or a function in this process.
pub(crate) trait Subject: Send {
    fn program(&self) -> &Arc<Program>;

    /// Runs the inputs in parallel and returns their executions in order. The answer is shorter than
    /// `requests` only when `stop` was reached. Retired goals appear only where a request says `full`.
    fn run(&mut self, requests: &[Request<'_>], stop: &Stop) -> Result<Vec<Execution>>;

    /// Leaves these goals out of later executions.
    fn retire(&mut self, goals: &[Goal]);

    /// Makes the next inputs run in processes that have run nothing yet.
    fn refresh(&mut self);
}
