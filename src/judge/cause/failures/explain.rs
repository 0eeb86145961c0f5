//! Counts a failure under a listed cause, if it passes once that cause's part is taken out of it.

use super::Failures;
use crate::coverage::Outcome;
use crate::error::Result;
use crate::judge::{Finding, Judge, Probe, Verdict};
use crate::stop::Stop;
use crate::tree::Input;

/// Taking out one part may bring in another.
const MOST_STRIPS: u8 = 2;

impl Failures {
    /// Runs each fresh failure without the parts of the listed causes that it has. Returns whether it ended before `stop`.
    pub(super) fn sort_out(&mut self, judge: &mut Judge, stop: &Stop) -> Result<bool> {
        while !self.fresh.is_empty() && !stop.reached() {
            // A damaged input may be a sentence after all.
            for finding in self.fresh.iter_mut().filter(|finding| finding.input.tree.is_none()) {
                finding.input = judge.input(std::mem::take(&mut finding.input.text));
            }
            let without = Vec::from_iter(self.fresh.iter().map(|finding| self.without_parts(finding, judge)));
            let probes = Vec::from_iter(without.iter().flatten().map(|(_, input)| Probe::new(input, false)));
            let verdicts = judge.gateway.run(&probes, stop)?;
            if verdicts.len() < probes.len() {
                break;
            }
            let mut verdicts = verdicts.into_iter();
            for (finding, without) in std::mem::take(&mut self.fresh).into_iter().zip(without) {
                match without.and_then(|without| Some((without, verdicts.next()?))) {
                    Some(((id, input), verdict)) => self.explain(finding, id, (input, verdict), judge),
                    None => self.wait(finding),
                }
            }
        }
        Ok(self.fresh.is_empty() && !stop.reached())
    }

    /// With the id of the first cause whose part it had.
    fn without_parts(&self, finding: &Finding, judge: &Judge) -> Option<(u32, Input)> {
        let mut without: Option<(u32, Input)> = None;
        for (case, part) in self.list.parts(&finding.symptom).filter(|_| finding.strips < MOST_STRIPS) {
            if let Some(input) = part.taken_out_of(without.as_ref().map_or(&finding.input, |it| &it.1), judge)
            {
                without = Some((without.map_or(case.id, |it| it.0), input));
            }
        }
        without
    }

    /// Takes what a failure did without the parts of the cause `id`, and perhaps of others.
    fn explain(&mut self, mut finding: Finding, id: u32, (input, verdict): (Input, Verdict), judge: &Judge) {
        // Nearly any change leaves a damaged text rightly rejected.
        let says_nothing =
            finding.input.tree.is_none() && matches!(verdict.execution.outcome, Outcome::Rejected { .. });
        let rest = Finding::new(judge, input.clone(), &verdict, finding.first_execution);
        // Taking out a part may take another fault with it. So what shows in a new way is reduced all the same.
        let is_doubtful = rest.is_none()
            && !says_nothing
            && finding.inquiries == 0
            && finding.origins.is_empty()
            && !finding.symptom.tells_cause()
            && !self.list.has_like(&finding);
        if is_doubtful {
            self.mended.push((input, verdict));
            return self.wait(Finding { presumed: Some(id), ..finding });
        }
        if finding.symptom.tells_cause()
            || rest.as_ref().map_or(!says_nothing, |rest| rest.symptom.tells_cause())
        {
            self.list.with_id(id).into_iter().for_each(|cause| cause.finding.absorb(&mut finding));
        } else if let Some(cause) = self.list.with_id(id).filter(|_| rest.is_some()) {
            cause.finding.origins.extend(&finding.origins);
        }
        match rest {
            // What is left stands for the execution now, unless that has been counted.
            Some(mut rest) => {
                (rest.count, rest.inquiries, rest.strips) = (0, finding.inquiries, finding.strips + 1);
                rest.is_aside = finding.is_aside;
                rest.absorb(&mut finding);
                if !rest.symptom.is_slow() {
                    self.note(rest);
                }
            }
            None if says_nothing => self.wait(finding),
            None => self.mended.push((input, verdict)),
        }
    }

    pub(super) fn wait(&mut self, mut finding: Finding) {
        match self.list.with_symptom(&finding.symptom).filter(|_| finding.symptom.tells_cause()) {
            Some(cause) => cause.finding.absorb(&mut finding),
            None => {
                let Some(mut dropped) = self.waiting.push(finding) else { return };
                match dropped.presumed.and_then(|id| self.list.with_id(id)) {
                    Some(case) => case.finding.absorb(&mut dropped),
                    None => self.waiting.dropped += dropped.count,
                }
            }
        }
    }
}
