//! Begins each inquiry, goes on with it, and takes what it has found.

use serde::{Deserialize, Serialize};

use super::Failures;
use crate::coverage::Goal;
use crate::error::Result;
use crate::judge::cause::inquiry::{Found, inquire};
use crate::judge::cause::lab::{Lab, Notes, Pause};
use crate::judge::shrink::is_simpler;
use crate::judge::{Finding, Judge, Probe};
use crate::stop::Stop;
use crate::tree::Input;

/// How often one failure is reduced, where that ends in a cause which it does not have.
const MOST_INQUIRIES: u8 = 3;
const MOST_FOLLOWED: usize = 8;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Inquiry {
    suspect: Finding,
    /// The cause under which it is listed meanwhile.
    pub listed: Option<u32>,
    /// The simplest input so far that fails like it.
    best: Input,
    pub notes: Notes,
    /// How many notes it may have before it pauses.
    pub limit: usize,
}

impl Failures {
    /// The listed cause that should be looked into next.
    pub(super) fn next_listed(&self, slow_too: bool) -> Option<(u32, &Finding)> {
        let open =
            self.list.cases.iter().filter(|it| !it.is_settled && (slow_too || !it.finding.symptom.is_slow()));
        open.min_by_key(|cause| cause.finding.symptom.is_slow()).map(|cause| (cause.id, &cause.finding))
    }

    pub(super) fn begin_inquiry(&mut self, slow_too: bool) {
        if self.inquiry.is_some() {
            return;
        }
        // A hang takes so long to reduce that all else comes first.
        let listed = self.next_listed(slow_too && !self.waiting.is_promising());
        self.inquiry = match listed {
            Some((id, finding)) => Some(Inquiry::new(finding.clone(), Some(id))),
            None => self.waiting.pop().map(|finding| Inquiry::new(finding, None)),
        };
    }

    /// Goes on with the inquiry until it has `limit` notes. Returns whether it has ended.
    pub(super) fn go_on(&mut self, limit: usize, judge: &mut Judge, stop: &Stop) -> Result<bool> {
        let Some(Inquiry { suspect, listed, notes, best, .. }) = &mut self.inquiry else { return Ok(true) };
        let own = listed.and_then(|id| self.list.with_id(id)).map(|case| case.cause);
        let parts = self.list.parts(&suspect.symptom).filter(|(case, _)| Some(case.cause) != own);
        let parts = Vec::from_iter(parts.map(|(_, part)| part));
        let parts = if suspect.symptom.tells_cause() { &[][..] } else { &parts };
        let Found { mut finding, form, neighbours } =
            match inquire(&mut Lab { judge, notes, limit, stop }, suspect, parts, best) {
                Ok(found) => found,
                Err(Pause::Spent | Pause::Stopped) => return Ok(false),
                Err(Pause::Failed(error)) => return Err(error),
            };
        let Some(Inquiry { mut suspect, listed, notes, limit, .. }) = self.inquiry.take() else {
            return Ok(true);
        };
        self.earned += limit.saturating_sub(notes.len()) as f64;
        if let Some(cause) = listed.and_then(|id| self.list.with_id(id)).filter(|cause| cause.is_settled) {
            (finding.count, finding.origins) = (0, Vec::new());
            if !finding.flaky {
                finding.was_hemmed_in = false;
                finding.absorb(&mut cause.finding);
                cause.finding = finding;
            }
            return Ok(true);
        }
        // More failures may have been counted under it meanwhile.
        if let Some(cause) = listed.and_then(|id| self.list.remove(id)) {
            (suspect.count, suspect.origins) = (cause.finding.count, cause.finding.origins);
        }
        (finding.count, finding.origins, finding.presumed) = (0, Vec::new(), None);
        suspect.inquiries += 1;
        let part = form.as_ref().and_then(|form| form.part.clone());
        // Reduction may have slid into another cause. That is listed all the same, and the suspect gets another turn.
        let is_open = part.is_some()
            && !suspect.symptom.tells_cause()
            && suspect.input.text != finding.input.text
            && suspect.inquiries < MOST_INQUIRIES;
        if !is_open {
            finding.absorb(&mut suspect);
        }
        let [before, after] = [&suspect, &finding].map(|it| crate::text::show(&it.input.text, 80));
        tracing::debug!("reduced `{before}` to `{after}`");
        // What was only come upon leads no further unless its cause is new, so that the work ends.
        let leads_on = !self.list.has_case(&finding) && !suspect.is_aside;
        let is_new = self.list.settle(finding, form);
        self.waiting.learn(&suspect, notes.len(), is_new);
        if leads_on || is_new {
            self.follow_up(neighbours, suspect.first_execution, judge)?;
        }
        let again = part.map(|part| self.waiting.take(|it| part.is_in(&it.input))).unwrap_or_default();
        let again = is_open.then_some(suspect).into_iter().chain(again);
        self.fresh.extend(again.map(|finding| Finding { strips: 0, ..finding }));
        Ok(true)
    }

    /// Takes note of the failing inputs that an inquiry has come upon, where they cover what nothing listed does.
    fn follow_up(
        &mut self,
        mut neighbours: Vec<(Input, Vec<Goal>)>,
        execution: u64,
        judge: &mut Judge,
    ) -> Result<()> {
        neighbours.retain(|(_, covered)| covered.iter().any(|&goal| self.list.is_unheard_of(goal)));
        neighbours.sort_by_key(|(input, _)| input.text.len());
        neighbours.truncate(MOST_FOLLOWED);
        let probes = Vec::from_iter(neighbours.iter().map(|(input, _)| Probe::new(input, false)));
        let verdicts = judge.gateway.run(&probes, &Stop::default())?;
        for ((input, _), verdict) in neighbours.into_iter().zip(verdicts) {
            let finding = Finding::new(judge, input, &verdict, execution);
            finding
                .into_iter()
                .for_each(|finding| self.note(Finding { count: 0, is_aside: true, ..finding }));
        }
        Ok(())
    }

    /// Ends the work where it stands. A failure that is unlike all listed ones is listed as it is.
    pub(super) fn give_up(&mut self, judge: &mut Judge) -> Result<()> {
        if let Some(Inquiry { mut suspect, listed, best, .. }) = self.inquiry.take() {
            let is_gain = is_simpler(&best, &suspect.input) && !suspect.symptom.is_slow();
            let verdict = if is_gain { judge.gateway.run_one(&best, &Stop::default())? } else { None };
            let mut gain = verdict.and_then(|verdict| Finding::new(judge, best.clone(), &verdict, u64::MAX));
            if suspect.symptom.is_slow() {
                gain = Some(Finding { input: best, origins: Vec::new(), ..suspect.clone() });
            }
            let standing =
                listed.and_then(|id| self.list.with_id(id)).map_or(&mut suspect, |cause| &mut cause.finding);
            if let Some(mut gain) = gain.filter(|gain| gain.symptom.is_like(&standing.symptom)) {
                gain.count = 0;
                gain.absorb(standing);
                *standing = gain;
            }
            self.fresh.extend(listed.is_none().then_some(suspect));
        }
        for mut finding in std::mem::take(&mut self.fresh).into_iter().chain(self.waiting.take(|_| true)) {
            if let Some(case) = finding.presumed.and_then(|id| self.list.with_id(id)) {
                case.finding.absorb(&mut finding);
                continue;
            }
            match self.list.with_symptom(&finding.symptom) {
                Some(_) if finding.origins.is_empty() => self.wait(finding),
                _ => _ = self.list.add(finding),
            }
        }
        Ok(())
    }
}

impl Inquiry {
    pub(super) fn new(suspect: Finding, listed: Option<u32>) -> Self {
        Self { best: suspect.input.clone(), suspect, listed, notes: Notes::new(), limit: 0 }
    }
}
