//! Inputs that covered no new branch, kept during the search because they may meet other goals.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::tree::Input;

/// The sample has one input for so many executions, within these bounds.
const EXECUTIONS_PER_SAMPLE: u64 = 40;
const LEAST_SAMPLES: u64 = 32;
const MOST_SAMPLES: u64 = 2000;
/// A longer input would make a test that nobody reads.
const LONGEST: usize = 2000;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Reserve {
    /// For each alternative, the shortest accepted input that has it.
    shortest: Vec<Option<Input>>,
    /// The inputs with the lowest keys, which is a fair sample of all.
    sample: BTreeMap<u64, Input>,
}

impl Reserve {
    /// Takes note of an input that passed.
    pub(crate) fn offer(&mut self, input: &Input, is_accepted: bool) {
        if input.text.len() > LONGEST {
            return;
        }
        for node in input.nodes().iter().filter(|_| is_accepted) {
            self.shortest.resize(self.shortest.len().max(node.alt as usize + 1), None);
            let known = &mut self.shortest[node.alt as usize];
            if known.as_ref().is_none_or(|known| input.text.len() < known.text.len()) {
                *known = Some(input.clone());
            }
        }
        let (key, is_full) = (input.key(), self.sample.len() as u64 == MOST_SAMPLES);
        if !is_full
            || self.sample.last_entry().filter(|last| key < *last.key()).map(|last| last.remove()).is_some()
        {
            self.sample.insert(key, input.clone());
        }
    }

    /// More of them after a longer search.
    pub(crate) fn inputs(&self, executions: u64) -> impl Iterator<Item = &Input> {
        let count = (executions / EXECUTIONS_PER_SAMPLE).clamp(LEAST_SAMPLES, MOST_SAMPLES) as usize;
        self.shortest.iter().flatten().chain(self.sample.values().take(count))
    }
}
