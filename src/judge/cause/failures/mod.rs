//! The failures of a campaign, and the work on them, which goes on between the search's generations.
//!
//! How much it may do depends only on counts, never on the clock, so a seed still fixes the result.

mod explain;
mod progress;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::list::{self, Case, List, MAX_CAUSES};
use super::waiting::{PATIENCE, Waiting};
use super::{FailureKind, Finding};
use crate::error::Result;
use crate::judge::shrink::is_simpler;
use crate::judge::{Judge, Probe, Verdict};
use crate::stop::Stop;
use crate::text::counted;
use crate::tree::Input;
use progress::Inquiry;

/// The runs for inquiries that each execution of the search earns.
const SHARE: f64 = 0.5;
/// An inquiry goes on once it may make so many more runs, and as many as it has made. Each time it starts again from
/// its notes, so the doubling keeps that cheap.
const LEAST_SLICE: usize = 64;
/// How many more inputs may try to show that a flaky failure does repeat.
const FLAKY_RETRIES: u64 = 8;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Failures {
    list: List,
    /// They have yet to be searched for the parts of listed causes.
    fresh: Vec<Finding>,
    waiting: Waiting,
    inquiry: Option<Inquiry>,
    /// The runs that inquiries may still make.
    earned: f64,
    /// A generation has ended since the last step.
    due: bool,
    /// The reasons that the user has given, by the keys of their inputs.
    #[serde(skip)]
    known: BTreeMap<u64, String>,
    /// Inputs that pass once a cause is taken out of them, for the campaign to collect.
    #[serde(skip)]
    mended: Vec<(Input, Verdict)>,
}

impl Failures {
    /// How many causes are listed, apart from the known ones.
    pub(crate) fn len(&self) -> usize {
        let is_unknown = |cases: &&Vec<&Case>| cases.iter().all(|case| self.reason(&case.finding).is_none());
        self.list.causes().iter().filter(is_unknown).count()
    }

    /// It changes whenever a cause is listed or reduced.
    pub(crate) fn revision(&self) -> u32 {
        self.list.revision
    }

    /// Marks the causes of these adopted inputs as known. One that nothing else has shown is no longer listed without that.
    pub(crate) fn know(&mut self, reasons: BTreeMap<u64, String>) {
        self.known = reasons;
        let is_known =
            |finding: &Finding| finding.origins.iter().any(|origin| self.known.contains_key(origin));
        self.list
            .cases
            .retain(|it| it.finding.count > 0 || it.finding.origins.is_empty() || is_known(&it.finding));
    }

    /// Why the user has set this listed failure aside.
    pub(crate) fn reason(&self, finding: &Finding) -> Option<&str> {
        finding.origins.iter().find_map(|origin| self.known.get(origin)).map(String::as_str)
    }

    /// One for each cause.
    pub(crate) fn all(&self) -> Vec<Finding> {
        self.list.causes().iter().map(|cases| list::summed(cases)).collect()
    }

    pub(crate) fn has_timeout(&self) -> bool {
        self.list.cases.iter().any(|case| case.finding.kind() == FailureKind::Timeout)
    }

    /// The listed case of the failure that was adopted.
    pub(crate) fn adopted(&self) -> Option<&Finding> {
        self.list.cases.iter().map(|case| &case.finding).find(|finding| !finding.origins.is_empty())
    }

    /// Takes note of a failure, and runs nothing. One that is surely of a new cause is listed at once.
    pub(crate) fn note(&mut self, mut new: Finding) {
        let is_first = || {
            self.list
                .cases
                .iter()
                .all(|it| it.finding.kind() != new.kind() || it.finding.symptom.tells_cause())
        };
        if !new.symptom.tells_cause() && !is_first() {
            return self.fresh.push(new);
        }
        let examined = self.inquiry.as_ref().and_then(|inquiry| inquiry.listed);
        let Some(case) = self.list.with_symptom(&new.symptom) else {
            self.list.add(new);
            return;
        };
        let is_retried = case.finding.flaky && case.finding.count <= FLAKY_RETRIES;
        if examined != Some(case.id)
            && (is_retried || !case.is_settled && is_simpler(&new.input, &case.finding.input))
        {
            std::mem::swap(&mut case.finding, &mut new);
            case.is_settled = false;
        }
        case.finding.absorb(&mut new);
        // Another fault, or code that no passing input reaches, may lie behind the crash.
        self.fresh.extend(case.forms.iter().any(|form| form.part.is_some()).then_some(new));
    }

    /// Takes a failure from outside the search, and looks into it at once, unless it is a hang that is `reduced`. Its
    /// cause then has its key in `origins`.
    pub(crate) fn adopt(&mut self, mut finding: Finding, judge: &mut Judge, stop: &Stop) -> Result<()> {
        let key = finding.input.key();
        if let Some(case) = self.list.cases.iter_mut().find(|case| case.finding.origins.contains(&key)) {
            case.finding.count += finding.count;
            return Ok(());
        }
        finding.origins.push(key);
        if finding.symptom.is_slow() && finding.reduced {
            self.list.settle(finding, None);
            return Ok(());
        }
        let (inquiry, waiting) = (self.inquiry.take(), std::mem::take(&mut self.waiting));
        let fresh = std::mem::replace(&mut self.fresh, vec![finding]);
        let mut done = Ok(true);
        while matches!(done, Ok(true))
            && (self.inquiry.is_some() || !self.fresh.is_empty() || self.waiting.peek().is_some())
        {
            done = self.sort_out(judge, stop).and_then(|sorted| {
                self.inquiry = self.inquiry.take().or_else(|| Some(Inquiry::new(self.waiting.pop()?, None)));
                Ok(sorted && self.go_on(usize::MAX, judge, stop)?)
            });
        }
        self.give_up(judge)?;
        (self.inquiry, self.waiting, self.fresh) = (inquiry, waiting, fresh);
        done.map(drop)
    }

    /// After so many executions.
    pub(crate) fn end_generation(&mut self, executions: u64) {
        let has_work =
            self.inquiry.is_some() || self.next_listed(false).is_some() || self.waiting.peek().is_some();
        // Inquiries that find nothing new earn ever less, and nothing is hoarded while there is no work.
        let barren =
            self.waiting.peek().filter(|_| self.next_listed(false).is_none()).map_or(0, |(_, barren)| barren);
        self.earned += SHARE * executions as f64 / (1 + 4 * barren / PATIENCE) as f64;
        if !has_work {
            self.earned = self.earned.min(16.0 * LEAST_SLICE as f64);
        }
        self.due = has_work || !self.fresh.is_empty();
    }

    /// Whether [`Self::step`] must end before the search goes on.
    pub(crate) fn is_due(&self) -> bool {
        self.due
    }

    /// Spends what has been earned. After a stop it is still due.
    pub(crate) fn step(&mut self, judge: &mut Judge, stop: &Stop) -> Result<()> {
        while self.sort_out(judge, stop)? {
            // A hang waits for the closing phase, when the smallest is known and the search loses no time.
            self.begin_inquiry(false);
            let Some(inquiry) = &mut self.inquiry else { break };
            if inquiry.notes.len() >= inquiry.limit {
                let slice = inquiry.notes.len().max(LEAST_SLICE);
                if self.earned < slice as f64 {
                    break;
                }
                self.earned -= slice as f64;
                inquiry.limit = inquiry.notes.len() + slice;
            }
            let limit = inquiry.limit;
            self.go_on(limit, judge, stop)?;
        }
        self.due = stop.reached();
        Ok(())
    }

    /// Does all that is left, and labels what a fresh process does not repeat. Returns whether that ended before `stop`.
    pub(crate) fn settle(&mut self, judge: &mut Judge, stop: &Stop) -> Result<bool> {
        while self.sort_out(judge, stop)? {
            if self.inquiry.is_none() && self.next_listed(true).is_none() && !self.waiting.is_promising() {
                break;
            }
            self.begin_inquiry(true);
            self.go_on(usize::MAX, judge, stop)?;
        }
        // Only now is it known which of the parts that a reduction kept clear of were its own cause's.
        self.list.regroup();
        let leaders =
            self.list.causes().into_iter().filter(|cases| cases.len() > 1).map(|it| list::leader(&it));
        for id in Vec::from_iter(leaders.filter(|case| case.finding.was_hemmed_in).map(|case| case.id)) {
            if let Some(case) = self.list.with_id(id).filter(|_| self.inquiry.is_none()) {
                case.finding.reduced = false;
                self.inquiry = Some(Inquiry::new(case.finding.clone(), Some(id)));
                self.go_on(usize::MAX, judge, stop)?;
            }
        }
        let is_done = !stop.reached();
        self.give_up(judge)?;
        let quick = self.list.cases.iter_mut().map(|case| &mut case.finding);
        let mut quick = Vec::from_iter(quick.filter(|finding| !finding.symptom.is_slow() && !finding.flaky));
        if !quick.is_empty() && is_done {
            judge.gateway.refresh();
            let probes = Vec::from_iter(quick.iter().map(|finding| Probe::new(&finding.input, false)));
            let verdicts = judge.gateway.run(&probes, stop)?;
            for (finding, verdict) in quick.iter_mut().zip(verdicts) {
                let again = Finding::new(judge, finding.input.clone(), &verdict, 0);
                finding.flaky = !again.is_some_and(|again| again.symptom.is_like(&finding.symptom));
            }
        }
        Ok(is_done)
    }

    /// The inputs that have passed without the part of a cause, since this was last asked.
    pub(crate) fn take_mended(&mut self) -> Vec<(Input, Verdict)> {
        std::mem::take(&mut self.mended)
    }

    /// Where the list holds less than was found.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let overflow = (self.list.overflow > 0).then(|| {
            format!(
                "the list of failures is full at {} causes, and leaves out {} of others\n  \
                 = mend some, and run again",
                indicatif::HumanCount(MAX_CAUSES as u64),
                counted(self.list.overflow, "failing input")
            )
        });
        let unexamined =
            self.waiting.dropped + self.waiting.all().chain(&self.fresh).map(|it| it.count).sum::<u64>();
        let unexamined = (unexamined > 0).then(|| {
            format!(
                "{} failed like listed ones, and went unreduced and under no cause\n  \
                 = another cause may hide among them until the listed ones are mended",
                counted(unexamined, "more input")
            )
        });
        overflow.into_iter().chain(unexamined).collect()
    }
}
