//! Where a string follows one of the subject's names, as in `collect("step")`, tries the names listed near it in that string.
//!
//! A function's options stand in the source close to its name. The subject looks them up in a table or a loop that
//! all functions share, so no branch leads to them.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Knowledge, Report, Stage, StageId, Turn};
use crate::search::mutate::{Spelling, respell, unquoted};
use crate::search::{Proposal, tuning};
use crate::tree::{self, Input};

/// A bound on memory.
const MAX_WAITING: usize = 100_000;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Options {
    /// The places of the names that have had their turn.
    seen: BTreeSet<u32>,
    /// A test, its string, and the place of a name to put there.
    waiting: Vec<(Arc<Input>, usize, u32)>,
}

impl Stage for Options {
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let share = turn.earned(StageId::Options, tuning::NAMES_SHARE);
        let count = ((turn.size as f64 * share * turn.rates().names) as usize).min(self.waiting.len());
        let tries = self.waiting.split_off(self.waiting.len() - count);
        let inputs = turn.each(StageId::Options, tries, |mutator, (test, at, name), random| {
            let mut text = Spelling::new(mutator.generator(), tree::subtree(test.nodes(), at)).text;
            text.splice(unquoted(&text), mutator.words.names()[name as usize].iter().copied());
            let nodes = respell(mutator.generator(), mutator.parser, test.nodes(), at, &text)?;
            let changed = at as u32..tree::extent(&nodes, at).end as u32;
            Some(Input { changed: Some(changed), ..mutator.finish(nodes, random)? })
        });
        inputs.into_iter().flatten().for_each(|input| turn.enqueue(Proposal::new(input, StageId::Options)));
    }

    fn absorb(&mut self, report: &Report<'_>, knowledge: &mut Knowledge) {
        let (input, generator) = (&report.proposal.input, &report.context.generator);
        let is_wanted =
            report.gain.covered > 0 && report.rates().names > 0.0 && self.waiting.len() < MAX_WAITING;
        let is_fit = input.text.len() <= tuning::PAID_SHAPE_TEXT && !report.execution.outcome.is_fault();
        let Some(nodes) = input.tree.as_deref().filter(|_| is_wanted && is_fit) else { return };
        let spelling = Spelling::new(generator, nodes);
        let (names, mut name, mut done) = (knowledge.words.names().len() as u32, None, 0);
        for at in (0..nodes.len()).filter(|&at| generator.is_open_token(&nodes[at])) {
            let span = spelling.spans[at].clone();
            if span.start < done {
                continue;
            }
            let text = &spelling.text[span.clone()];
            let is_quoted = unquoted(text).start > 0;
            if let Some(name) = name.filter(|_| is_quoted)
                && self.seen.insert(name)
            {
                let near =
                    name.saturating_sub(tuning::OPTIONS_REACH)..names.min(name + tuning::OPTIONS_REACH);
                self.waiting.extend(near.map(|other| (input.clone(), at, other)));
            }
            name = knowledge.words.place_of_name(text).or(name);
            done = span.end;
        }
    }
}
