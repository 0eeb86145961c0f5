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
use crate::derive::Generator;
use crate::random::Random;
use crate::search::mutate::{Mutator, Spelling, Words, is_name, respell, unquoted};
use crate::search::{Proposal, tuning};
use crate::tree::{self, Input};

/// A bound on memory.
const MAX_JOBS: usize = 2000;
/// A job has so many turns in a row, and more once it has paid.
const RUN: u32 = 16;
const PAID_RUN: u32 = 64;

/// The names of a call, its signs up to the option, and whether that is a string.
type Place = (Vec<u32>, Vec<u8>, bool);

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Options {
    /// The tests since the last generation, each with whether it covered something first.
    heard: Vec<(Arc<Input>, bool)>,
    /// What has had its job.
    seen: BTreeSet<Place>,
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
        self.plan(turn);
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

    fn absorb(&mut self, report: &Report<'_>, _: &mut Knowledge) {
        let (Proposal { input, stage, mark, .. }, has_paid) = (report.proposal, report.gain.covered > 0);
        // A wrong option covers nothing new where a number has been refused in its place.
        let is_wanted = has_paid || *stage == StageId::Arguments;
        if let (StageId::Options, Some(place)) = (stage, mark) {
            self.jobs[*place].has_paid |= has_paid;
        } else if is_wanted && self.jobs.len() < MAX_JOBS && Call::is_sought(report) {
            self.heard.push((input.clone(), has_paid));
        }
    }
}

impl Options {
    fn plan(&mut self, turn: &Turn<'_>) {
        let (generator, words) = (&turn.nursery.context.generator, &turn.knowledge.words);
        let heard = std::mem::take(&mut self.heard);
        let jobs = turn.nursery.map(&heard, |(test, has_paid)| Job::of(test, *has_paid, generator, words));
        for (place, job) in jobs.into_iter().flatten() {
            if self.jobs.len() < MAX_JOBS && self.seen.insert(place) {
                self.jobs.push(job);
            }
        }
    }
}

impl Job {
    /// For the word after the test's call, if that may be an option.
    fn of(test: &Arc<Input>, has_paid: bool, generator: &Generator, words: &Words) -> Option<(Place, Self)> {
        let spelling = Spelling::new(generator, test.nodes());
        let call = Call::of(test, &spelling, words)?;
        let (callee, name) = call.last();
        let at = spelling.open_tokens().find(|&at| at > callee)?;
        let (span, from) = (spelling.spans[at].clone(), spelling.spans[callee].end);
        let (lead, text) = (&spelling.text[from..span.start], &spelling.text[span]);
        let is_string = unquoted(text).start > 0 && text.first() == text.last();
        // `f("a")` and `f "a"` are one call.
        let lead = if is_string && lead == b"(" { &[] } else { lead };
        let is_option = match (has_paid, is_string) {
            (false, true) => lead.is_empty(),
            (true, true) => lead.len() <= tuning::OPTION_LEAD,
            (_, false) => has_paid && is_name(text) && (1..=tuning::OPTION_LEAD).contains(&lead.len()),
        };
        let place = (call.names(), [call.sign.as_slice(), lead].concat(), is_string);
        is_option.then_some((place, Self { test: call.test, at, name, turns: 0, has_paid: false }))
    }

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
