//! Where a string or a name follows one of the subject's names, as in `collect("step")` or `meta{index = 1}`, tries the
//! subject's other names there, the nearest in its list first.
//!
//! A function's options stand in the source close to its name. The subject looks them up in a table or a loop that
//! all functions share, so no branch leads to them.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::call::Call;
use super::{Knowledge, Report, Stage, StageId, Turn};
use crate::random::Random;
use crate::search::mutate::{Mutator, Spelling, is_name, respell, unquoted};
use crate::search::{Proposal, tuning};
use crate::tree::{self, Input};

/// A bound on memory.
const MAX_JOBS: usize = 2000;
/// A job has so many turns in a row, and more once it has paid.
const RUN: u32 = 16;
const PAID_RUN: u32 = 64;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Options {
    /// What has had its job: the names of a call, its signs up to the option, and whether that is a string.
    seen: BTreeSet<(Vec<u32>, Vec<u8>, bool)>,
    /// In the order in which they came. Each input is marked with its job's place.
    jobs: Vec<Job>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Job {
    test: Arc<Input>,
    /// The node of the option.
    at: usize,
    /// The place of the name that it follows.
    name: u32,
    /// The names after and before that one take turns.
    turns: u32,
    /// Where one option has covered something, the others will too.
    has_paid: bool,
}

impl Stage for Options {
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let share = turn.earned(StageId::Options, tuning::ARGUMENTS_SHARE);
        let count = (turn.size as f64 * share * turn.rates().names) as usize;
        let reach = tuning::OPTIONS_REACH.min(turn.knowledge.words.names().len() as u32);
        let mut open =
            Vec::from_iter(self.jobs.iter_mut().enumerate().filter(|(_, job)| job.turns < 2 * reach));
        open.sort_by_key(|(_, job)| (!job.has_paid, job.turns));
        let mut tries = Vec::new();
        for (place, job) in open.into_iter().take(count.div_ceil(RUN as usize)) {
            let first = job.turns;
            job.turns += if job.has_paid { PAID_RUN } else { RUN };
            tries.extend((first..job.turns).map(|turn| (place, turn)));
        }
        let proposals = turn.each(StageId::Options, tries, |mutator, (place, turn), random| {
            let input = self.jobs[place].input(turn, mutator, random)?;
            Some(Proposal { mark: Some(place), ..Proposal::new(input, StageId::Options) })
        });
        proposals.into_iter().flatten().for_each(|proposal| turn.enqueue(proposal));
    }

    fn absorb(&mut self, report: &Report<'_>, knowledge: &mut Knowledge) {
        if let (StageId::Options, Some(place)) = (report.proposal.stage, report.proposal.mark) {
            self.jobs[place].has_paid |= report.gain.covered > 0;
            return;
        }
        // A wrong option covers nothing new where a number has been refused in its place.
        let has_paid = report.gain.covered > 0;
        let is_wanted =
            (has_paid || report.proposal.stage == StageId::Arguments) && self.jobs.len() < MAX_JOBS;
        let Some(call) = is_wanted.then(|| Call::of(report, &knowledge.words)).flatten() else { return };
        let (spelling, (callee, name)) =
            (Spelling::new(&report.context.generator, call.test.nodes()), call.last());
        let Some(at) = spelling.open_tokens().find(|&at| at > callee) else { return };
        let (span, from) = (spelling.spans[at].clone(), spelling.spans[callee].end);
        let (lead, text) = (&spelling.text[from..span.start], &spelling.text[span]);
        let is_string = unquoted(text).start > 0 && text.first() == text.last();
        let is_option = match (has_paid, is_string) {
            (false, true) => lead.is_empty() || lead == b"(",
            (true, true) => lead.len() <= tuning::OPTION_LEAD,
            (_, false) => has_paid && is_name(text) && (1..=tuning::OPTION_LEAD).contains(&lead.len()),
        };
        // `f("a")` and `f "a"` are one call.
        let lead = if is_string && lead == b"(" { &[] } else { lead };
        if is_option && self.seen.insert((call.names(), [call.sign.as_slice(), lead].concat(), is_string)) {
            self.jobs.push(Job { test: call.test, at, name, turns: 0, has_paid: false });
        }
    }
}

impl Job {
    fn input(&self, turn: u32, mutator: &mut Mutator<'_>, random: &mut Random) -> Option<Input> {
        let step = turn / 2 + 1;
        let place = if turn.is_multiple_of(2) { self.name + step } else { self.name.checked_sub(step)? };
        let (at, name) = (self.at, mutator.words.names().get(place as usize)?);
        let mut text = Spelling::new(mutator.generator(), tree::subtree(self.test.nodes(), at)).text;
        text.splice(unquoted(&text), name.iter().copied());
        let nodes = respell(mutator.generator(), mutator.parser, self.test.nodes(), at, &text)?;
        let changed = at as u32..tree::extent(&nodes, at).end as u32;
        Some(Input { changed: Some(changed), ..mutator.finish(nodes, random)? })
    }
}
