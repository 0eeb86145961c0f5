//! What is known of a reduced failure, and how likely it is that two of them have one cause.

use serde::{Deserialize, Serialize};

use super::Finding;
use super::alibis::Alibis;
use super::difference::Difference;
use super::part::Part;
use super::probe::Anatomy;
use super::spectrum::Spectrum;
use super::symptom::{Sign, Symptom, file_and_line};
use crate::coverage::Goal;
use crate::judge::Judge;
use crate::tree::Input;

// What each piece of evidence adds to the log odds of one cause. The weights are from logistic regressions on the pairs of
// reduced failures of `scripts/measure/causes`, seeds 1 to 4.

const PRIOR: f64 = -0.65;
/// For the logarithm of how many times more passing inputs take their rarest shared branch than take each one's rarest.
const DILUTION: f64 = -0.62;
/// For the share of their goals that both cover.
const PATH: f64 = 3.8;
/// For the share that one takes of the branches which set the other apart from its passing neighbours.
const OWN_BRANCHES: f64 = 1.95;
/// Both results have the same signs or white space changed.
const SAME_CHANGE: f64 = 5.0;
/// One result has gained text, say, where the other has lost some.
const OTHER_EDIT: f64 = -1.25;

// These two are set by hand. Without them, a parser that is one long function has its faults joined.

/// Each has branches that set it apart from its passing neighbours, and that the other lacks.
const APART: f64 = -1.5;
/// One is a crash, and the other a wrong result.
const CRASH: f64 = -3.0;

/// With fewer passing inputs, a branch that none takes may well be innocent, and one that most take guilty.
const LEAST_PASSING: u32 = 16;
/// The share of their goals that both cover, where nothing else is known of two failures.
const SAME_PATH: f64 = 0.8;

/// One way in which a cause shows.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Form {
    pub input: Input,
    pub symptom: Symptom,
    pub part: Option<Part>,
    pub spectrum: Spectrum,
    difference: Option<Difference>,
    /// What each passing neighbour covers, until the list takes that.
    #[serde(skip)]
    pub passing: Vec<Vec<Goal>>,
}

impl Form {
    pub(super) fn new(
        finding: &Finding,
        Anatomy { part, mut spectrum, passing, .. }: Anatomy,
        judge: &Judge,
    ) -> Self {
        let program = &judge.gateway.program;
        // Every failure of a check takes the check's own branch.
        if let Sign::Crash { frames, is_check: true, .. } = &finding.symptom.sign {
            let lines = Vec::from_iter(frames.iter().filter_map(|frame| file_and_line(frame)));
            let is_elsewhere = |&goal: &Goal| {
                let (function, line) = (program.function_of(goal), program.branch(goal).map(|it| it.line));
                let file = std::path::Path::new(&program.files[function.file as usize]);
                !lines.iter().any(|&(name, at)| {
                    file.ends_with(name) && at.abs_diff(line.unwrap_or(function.line)) <= 2
                })
            };
            spectrum.retain(is_elsewhere);
        }
        let (input, symptom) = (finding.input.clone(), finding.symptom.clone());
        Self { input, symptom, part, spectrum, difference: Difference::of_finding(finding), passing }
    }

    /// The chance that they have one cause.
    pub(super) fn kinship(&self, other: &Self, alibis: &Alibis) -> f64 {
        let (ours, theirs) = (&self.spectrum, &other.spectrum);
        let fewest = [ours, theirs].map(|it| alibis.fewest(it.core.iter().copied()));
        if alibis.inputs < LEAST_PASSING || fewest.contains(&alibis.inputs) {
            return if self.looks_like(other) { 1.0 } else { 0.0 };
        }
        let shared = alibis.fewest(ours.shared_core(theirs));
        let dilution: f64 = fewest.iter().map(|own| (f64::from(shared + 1) / f64::from(own + 1)).ln()).sum();
        let change = match self.difference.as_ref().zip(other.difference.as_ref()) {
            Some((a, b)) if a == b && !a.is_plain() => SAME_CHANGE,
            Some((a, b)) if !a.is_same_edit(b) => OTHER_EDIT,
            _ => 0.0,
        };
        let log_odds = PRIOR
            + DILUTION * dilution
            + PATH * ours.likeness(theirs)
            + OWN_BRANCHES * ours.share_of(&theirs.own).max(theirs.share_of(&ours.own))
            + change
            + if ours.is_apart_from(theirs) { APART } else { 0.0 }
            + if self.symptom.tells_cause() || other.symptom.tells_cause() { CRASH } else { 0.0 };
        let shown = |form: &Self| crate::text::show(&form.input.text, 80);
        tracing::trace!(
            "`{}` and `{}`: log odds {log_odds:.1}; alibis {fewest:?}, shared {shared}",
            shown(self),
            shown(other)
        );
        1.0 / (1.0 + (-log_odds).exp())
    }

    /// Whether a failure with this symptom and difference shows as this one does.
    pub(super) fn shows_as(&self, symptom: &Symptom, difference: Option<&Difference>) -> bool {
        let both = self.difference.as_ref().zip(difference);
        self.symptom.is_like(symptom)
            && both.is_none_or(|(ours, theirs)| ours == theirs || ours.is_plain() && theirs.is_plain())
    }

    /// For failures of which the branches say too little.
    fn looks_like(&self, other: &Self) -> bool {
        let has_part = |a: &Self, b: &Self| a.part.as_ref().is_some_and(|part| part.is_in(&b.input));
        let parts = self.part.as_ref().zip(other.part.as_ref());
        let differences = self.difference.as_ref().zip(other.difference.as_ref());
        let is_untold = !(self.spectrum.has_contrast && other.spectrum.has_contrast);
        let is_one_kind = self.symptom.kind() == other.symptom.kind();
        is_one_kind && (has_part(self, other) || has_part(other, self))
            || self.symptom.is_like(&other.symptom)
                && (parts.is_some_and(|(a, b)| a.differs_only_in_numbers_from(b))
                    || differences.is_some_and(|(a, b)| a == b && !a.is_plain())
                    || matches!(self.symptom.sign, Sign::WronglyRejected { .. })
                        && !self.symptom.wording.key().is_empty()
                    || is_untold && self.spectrum.likeness(&other.spectrum) >= SAME_PATH)
    }
}
