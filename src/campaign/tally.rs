//! Counts the answers that were checked. Notices a property that was never checked, and a run that could use `accepts-sentences`.

use std::collections::BTreeSet;

use indicatif::HumanCount;
use serde::{Deserialize, Serialize};

use super::Config;
use super::properties::PropertyKeys;
use crate::coverage::Outcome;
use crate::judge::{Property, Verdict};
use crate::text::counted;
use crate::tree::Input;

/// What a search has seen of the properties.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Tally {
    /// Those that some input has kept or broken.
    checked: BTreeSet<Property>,
    /// The sentences of which no oracle expects anything, and those of them that were rejected.
    unjudged: u64,
    rejected: u64,
    /// The inputs of which an oracle or a property did expect something.
    pub judged: u64,
    /// The hurried inputs that gave no answer in time.
    pub given_up: u64,
}

impl Tally {
    /// So many rejected sentences, and one in so many, are worth a word.
    const MANY: (u64, u64) = (100, 10);

    pub(super) fn count(&mut self, input: &Input, verdict: &Verdict) {
        self.checked.extend(&verdict.checked.properties);
        self.checked.extend(verdict.oracle.as_ref().and_then(|oracle| oracle.property()));
        self.judged += u64::from(verdict.oracle.is_some() || !verdict.checked.properties.is_empty());
        if input.tree.is_some() && verdict.oracle.is_none() {
            self.unjudged += 1;
            self.rejected += u64::from(matches!(verdict.execution.outcome, Outcome::Rejected { .. }));
        }
    }

    pub(super) fn warnings(&self, config: &Config) -> Vec<String> {
        let unchecked = config.properties.iter().filter(|keys| !self.checked.contains(&keys.kind));
        let mut warnings = Vec::from_iter(unchecked.map(|PropertyKeys { kind, .. }| {
            let need = match kind {
                Property::RejectsOthers => "inputs outside the grammar, which `gp` makes after 500 executions unless `search.outside` is 0",
                Property::AcceptsSentences => "sentences that fail in no other way",
                _ => "accepted inputs that fail in no other way",
            };
            format!("the search checked the property `{kind}` on no input\n  = it needs {need}")
        }));
        let (rejected, all) = (self.rejected, self.unjudged);
        let is_many = rejected >= Self::MANY.0 && rejected * Self::MANY.1 >= all && rejected < all;
        warnings.extend((is_many && !config.grammar.is_absent()).then(|| {
            format!(
                "the subject rejected {} of {}, and no oracle says whether it should\n  \
                 = if every sentence is valid, add `[[property]]` with `kind = \"accepts-sentences\"` to see the causes",
                HumanCount(rejected),
                counted(all, "sentence")
            )
        }));
        warnings.extend((self.given_up > 0).then(|| {
            format!(
                "once a hang was known, the search gave up on {} without waiting for `timeout`\n  \
                 = mend the hang; with `budget.executions`, every input gets its full time",
                counted(self.given_up, "more slow input")
            )
        }));
        warnings
    }
}
