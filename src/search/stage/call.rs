//! Finds the place in a test where it names something of the subject's, such as a built-in function.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Report;
use crate::search::mutate::{Spelling, Words};
use crate::search::tuning;
use crate::tree::Input;

/// One of the subject's names in a test, or two that a sign joins, as in `math.floor`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Call {
    pub test: Arc<Input>,
    /// Each name's node, and its place in the list of the subject's names.
    pub parts: Vec<(usize, u32)>,
    pub sign: Option<u8>,
}

impl Call {
    /// Whether calls are looked for in the test that has just run.
    pub(super) fn is_sought(report: &Report<'_>) -> bool {
        let test = &report.proposal.input;
        let is_short = test.tree.is_some() && test.text.len() <= tuning::PAID_SHAPE_TEXT;
        is_short && !report.execution.outcome.is_fault() && report.rates().names > 0.0
    }

    /// The last call before the test's last change. `spelling` is the test's.
    pub(super) fn of(test: &Arc<Input>, spelling: &Spelling<'_>, words: &Words) -> Option<Self> {
        let part = |at: usize| Some((at, words.place_of_name(&spelling.text[spelling.spans[at].clone()])?));
        let parts = Vec::from_iter(spelling.open_tokens().filter_map(part));
        let change = test.changed.as_ref().map_or(0, |change| change.start as usize);
        let last = parts.iter().rposition(|&(at, _)| at <= change).unwrap_or(0);
        let joined = |first: usize| {
            let pair = parts.get(first..first + 2)?;
            match spelling.text[spelling.spans[pair[0].0].end..spelling.spans[pair[1].0].start] {
                [sign] => Some((pair, Some(sign))),
                _ => None,
            }
        };
        let pair = last.checked_sub(1).and_then(joined).or_else(|| joined(last));
        let (parts, sign) = pair.or_else(|| Some((parts.get(last..=last)?, None)))?;
        Some(Self { test: test.clone(), parts: parts.to_vec(), sign })
    }

    pub(super) fn names(&self) -> Vec<u32> {
        self.parts.iter().map(|&(_, name)| name).collect()
    }

    pub(super) fn last(&self) -> (usize, u32) {
        self.parts[self.parts.len() - 1]
    }
}
