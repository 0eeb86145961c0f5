//! The failures that are listed. Each reduced input is a case, and so is each crash. Cases are grouped into causes, and
//! grouped again as the evidence grows.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::alibis::Alibis;
use super::difference::Difference;
use super::evidence::Form;
use super::part::Part;
use super::symptom::Symptom;
use super::{Finding, grouping};
use crate::coverage::Goal;
use crate::judge::shrink::is_simpler;

pub(super) const MAX_CAUSES: usize = 1000;
/// A cause with so many cases takes no more, and only counts them.
const MAX_CASES: usize = 64;
/// Grouping takes time by the square of the cases. So it waits until they have grown by this share, and beyond the
/// limit each new case only joins its nearest cause.
const REGROUPING_GROWTH: usize = 16;
const MOST_REGROUPED: usize = 2000;
/// So many other cases are named beside the one that stands for a cause.
const MOST_OTHERS: usize = 3;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct List {
    /// In the order in which they were found.
    pub cases: Vec<Case>,
    /// The executions that failed for causes beyond the limit.
    pub overflow: u64,
    /// Rises with each change to what is listed, and gives new cases their ids.
    pub revision: u32,
    alibis: Alibis,
    /// How many cases have come since all were grouped.
    ungrouped: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Case {
    pub id: u32,
    /// The id of one case of its cause.
    pub cause: u32,
    pub finding: Finding,
    /// One, once it is reduced. A crash may have more.
    pub forms: Vec<Form>,
    /// An inquiry into it has ended.
    pub is_settled: bool,
}

impl List {
    /// The cases of each cause, in the order in which the causes were found.
    pub(super) fn causes(&self) -> Vec<Vec<&Case>> {
        let (mut causes, mut places) = (Vec::<Vec<&Case>>::new(), BTreeMap::new());
        for case in &self.cases {
            let place = *places.entry(case.cause).or_insert(causes.len());
            causes.resize_with(causes.len().max(place + 1), Vec::new);
            causes[place].push(case);
        }
        causes
    }

    /// Lists a failure as it is, as a cause of its own. Returns whether there was room.
    pub(super) fn add(&mut self, finding: Finding) -> bool {
        self.insert(Case { id: 0, cause: 0, finding, forms: Vec::new(), is_settled: false }, None)
    }

    pub(super) fn with_id(&mut self, id: u32) -> Option<&mut Case> {
        self.cases.iter_mut().find(|case| case.id == id)
    }

    pub(super) fn remove(&mut self, id: u32) -> Option<Case> {
        self.cases.iter().position(|case| case.id == id).map(|at| self.cases.remove(at))
    }

    pub(super) fn with_symptom(&mut self, symptom: &Symptom) -> Option<&mut Case> {
        self.cases.iter_mut().find(|case| case.shows(symptom))
    }

    /// Each with its case. Only those of cases that can show as this symptom are of use to explain it, but a wrong
    /// value inside may well come out as a wrong rejection.
    pub(super) fn parts<'a>(&'a self, symptom: &'a Symptom) -> impl Iterator<Item = (&'a Case, &'a Part)> {
        let explains = move |form: &&Form| match form.symptom.tells_cause() || symptom.tells_cause() {
            true => form.symptom.is_like(symptom),
            false => form.symptom.kind() == symptom.kind(),
        };
        let parts = move |case: &'a Case| {
            case.forms.iter().filter(explains).filter_map(move |form| Some((case, form.part.as_ref()?)))
        };
        self.cases.iter().flat_map(parts)
    }

    /// Whether any reduced failure shows as this one does.
    pub(super) fn has_like(&self, finding: &Finding) -> bool {
        is_shown(finding, self.forms())
    }

    /// Whether no passing input that was tried covers the goal, and no reduced failure does.
    pub(super) fn is_unheard_of(&self, goal: Goal) -> bool {
        self.alibis.of(goal) == 0 && self.forms().all(|form| !form.spectrum.covers(goal))
    }

    pub(super) fn has_case(&self, finding: &Finding) -> bool {
        self.cases.iter().any(|case| case.is_settled && case.has_input(&finding.input.text))
    }

    /// Takes what an inquiry has found. Returns whether it looks like a new cause.
    pub(super) fn settle(&mut self, finding: Finding, mut form: Option<Form>) -> bool {
        let passing = form.as_mut().map(|form| std::mem::take(&mut form.passing)).unwrap_or_default();
        if !self.has_case(&finding) {
            passing.iter().for_each(|covered| self.alibis.add(covered));
        }
        let new = Case { id: 0, cause: 0, finding, forms: Vec::from_iter(form), is_settled: true };
        self.revision += 1;
        if let Some(case) = self.cases.iter_mut().find(|case| case.is_same(&new)) {
            case.join(new);
            return false;
        }
        let cause = grouping::nearest(&new, &self.cases, &self.alibis);
        let is_new = self.insert(new, cause) && cause.is_none();
        self.ungrouped += 1;
        if self.ungrouped * REGROUPING_GROWTH >= self.cases.len() {
            self.regroup();
        }
        is_new
    }

    /// Groups all cases by all that is known now.
    pub(super) fn regroup(&mut self) {
        self.ungrouped = 0;
        if self.cases.len() <= MOST_REGROUPED {
            for (place, first) in grouping::causes(&self.cases, &self.alibis).into_iter().enumerate() {
                self.cases[place].cause = self.cases[first].id;
            }
        }
    }

    fn forms(&self) -> impl Iterator<Item = &Form> {
        self.cases.iter().flat_map(|case| &case.forms)
    }

    /// Returns whether there was room.
    fn insert(&mut self, new: Case, cause: Option<u32>) -> bool {
        let mut kin = Vec::from_iter(self.cases.iter_mut().filter(|case| Some(case.cause) == cause));
        if kin.len() >= MAX_CASES && !new.finding.symptom.tells_cause() {
            kin[0].finding.absorb(&mut { new.finding });
            return true;
        }
        if cause.is_none() && self.cases.len() >= MAX_CAUSES && self.causes().len() >= MAX_CAUSES {
            self.overflow += new.finding.count;
            return false;
        }
        self.revision += 1;
        let place =
            self.cases.partition_point(|it| it.finding.first_execution <= new.finding.first_execution);
        self.cases.insert(place, Case { id: self.revision, cause: cause.unwrap_or(self.revision), ..new });
        true
    }
}

fn is_shown<'a>(finding: &Finding, mut forms: impl Iterator<Item = &'a Form>) -> bool {
    let difference = Difference::of_finding(finding);
    forms.any(|form| form.shows_as(&finding.symptom, difference.as_ref()))
}

/// The case that stands for a cause: a crash, since that names a place, or else the simplest.
pub(super) fn leader<'a>(cases: &[&'a Case]) -> &'a Case {
    let is_better = |a: &Finding, b: &Finding| match (a.symptom.tells_cause(), b.symptom.tells_cause()) {
        (ours, theirs) if ours != theirs => ours,
        _ => is_simpler(&a.input, &b.input),
    };
    cases
        .iter()
        .fold(cases[0], |best, case| if is_better(&case.finding, &best.finding) { case } else { best })
}

/// All cases of a cause as one failure. It names the simplest of those that show in other ways.
pub(super) fn summed(cases: &[&Case]) -> Finding {
    let leader = leader(cases);
    let (mut sum, mut named) = (leader.finding.clone(), vec![leader]);
    let mut others = Vec::from_iter(cases.iter().filter(|case| case.id != leader.id));
    others.sort_by_key(|case| (case.finding.input.text.len(), case.id));
    for case in others {
        sum.absorb(&mut case.finding.clone());
        let is_named = is_shown(&case.finding, named.iter().flat_map(|it| &it.forms));
        if !is_named && sum.also.len() < MOST_OTHERS {
            sum.also.push(case.finding.input.text.clone());
            named.push(case);
        }
    }
    sum
}

impl Case {
    fn is_same(&self, new: &Self) -> bool {
        let (ours, theirs) = (&self.finding, &new.finding);
        // A flaky failure cannot be reduced, so only its symptom tells it from others.
        let goes_by_symptom = theirs.symptom.tells_cause() || new.forms.is_empty() && ours.flaky;
        goes_by_symptom && self.shows(&theirs.symptom)
            || !new.forms.is_empty() && ours.kind() == theirs.kind() && self.has_input(&theirs.input.text)
    }

    fn has_input(&self, text: &[u8]) -> bool {
        self.finding.input.text == text || self.forms.iter().any(|form| form.input.text == text)
    }

    /// The simpler failure stands for both.
    fn join(&mut self, mut other: Self) {
        let (old, new) = (&self.finding, &other.finding);
        let is_better =
            if new.flaky == old.flaky { !new.flaky && is_simpler(&new.input, &old.input) } else { old.flaky };
        if is_better || !self.is_settled {
            std::mem::swap(&mut self.finding, &mut other.finding);
        }
        self.finding.absorb(&mut other.finding);
        self.is_settled = true;
        other.forms.retain(|form| self.forms.iter().all(|known| known.input.text != form.input.text));
        self.forms.append(&mut other.forms);
        self.forms.truncate(MAX_CASES);
    }

    fn shows(&self, symptom: &Symptom) -> bool {
        self.finding.symptom.is_like(symptom) || self.forms.iter().any(|form| form.symptom.is_like(symptom))
    }
}
