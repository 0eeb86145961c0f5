//! From the trials' records to what an experiment found. It is written as `summary.json`.

use std::collections::BTreeSet;
use std::path::Path;

use serde::Serialize;

use super::file::{Cell, Experiment};
use super::record::{Record, State};
use super::statistics::{RankSum, Spread, holm, rank_sum};
use super::trial::Trial;
use super::verdict::{self, Verdict};
use crate::error::Result;
use crate::store::{End, Summary};

const DROP_KEY: &str = "derivation.drop_selectors";

#[derive(Serialize)]
pub(crate) struct Analysis<'a> {
    pub experiment: &'a str,
    pub repetitions: u32,
    pub significance: f64,
    pub trials_finished: usize,
    pub trials_waiting: usize,
    pub failed_trials: Vec<Failed<'a>>,
    /// What weakens the comparison.
    pub warnings: Vec<String>,
    pub(super) verdicts: Vec<Verdict<'a>>,
    /// Those with a finished trial.
    pub(super) arms: Vec<Arm<'a>>,
    pub(super) comparisons: Vec<Comparison<'a>>,
    pub(super) dropped_selectors: Vec<Dropped<'a>>,
    /// By campaign, arm and repetition.
    #[serde(skip)]
    pub(super) trials: Vec<(Trial<'a>, State)>,
}

#[derive(Serialize)]
pub(crate) struct Failed<'a> {
    pub campaign: &'a str,
    pub arm: &'a str,
    pub repetition: u32,
    pub error: String,
    #[serde(skip)]
    pub usage: bool,
}

/// One arm's finished trials on one campaign.
#[derive(Serialize)]
pub(super) struct Arm<'a> {
    pub campaign: &'a str,
    pub arm: &'a str,
    pub trials: usize,
    pub branches_total: usize,
    pub branches_covered: Spread,
    pub unique_share: Spread,
    pub valid_share: Spread,
    pub executions: Spread,
    pub suite_size: Spread,
    /// 0 where mutants were no goals.
    pub mutants_total: usize,
    pub mutants_killed: Spread,
    pub failures: Spread,
    #[serde(skip)]
    pub cell: &'a Cell,
    #[serde(skip)]
    pub records: Vec<Record>,
    /// The branches that any of the trials covered.
    #[serde(skip)]
    union: BTreeSet<u32>,
}

#[derive(Serialize)]
pub(super) struct Comparison<'a> {
    pub campaign: &'a str,
    pub a: &'a str,
    pub b: &'a str,
    #[serde(flatten)]
    pub test: RankSum,
    /// Adjusted over the pairs of this campaign.
    pub p_holm: f64,
    pub winner: Option<&'a str>,
    /// The median of `a` over that of `b`.
    pub ratio: Option<f64>,
    /// `None` where the arms ran on different subjects.
    pub overlap: Option<Overlap>,
}

#[derive(Debug, PartialEq, Serialize)]
pub(super) struct Overlap {
    pub both: usize,
    pub only_a: usize,
    pub only_b: usize,
    pub jaccard: f64,
}

/// An arm that drops selectors, beside the one that differs only in dropping none.
#[derive(Serialize)]
pub(super) struct Dropped<'a> {
    pub campaign: &'a str,
    pub arm: &'a str,
    pub baseline: &'a str,
    pub share: f64,
    /// In the mean coverage, in percentage points.
    pub change: f64,
    pub p_value: f64,
}

impl<'a> Analysis<'a> {
    pub(super) fn read(experiment: &'a Experiment, out: &Path) -> Result<Self> {
        let each =
            |cell| (1..=experiment.repetitions).map(move |repetition| Trial::new(cell, repetition, out));
        let trials =
            experiment.cells.iter().flat_map(each).map(|trial| trial.state().map(|state| (trial, state)));
        let trials = trials.collect::<Result<Vec<_>>>()?;
        let arms: Vec<_> = trials.chunks(experiment.repetitions as usize).filter_map(Arm::new).collect();
        let (mut comparisons, mut verdicts, mut dropped_selectors) = (Vec::new(), Vec::new(), Vec::new());
        for rivals in arms.chunk_by(|a, b| a.campaign == b.campaign) {
            let pairs = compare(rivals, experiment.significance);
            verdicts.push(verdict::of(rivals, &pairs, experiment.significance));
            comparisons.extend(pairs);
            dropped_selectors.extend(rivals.iter().filter_map(|arm| Dropped::new(arm, rivals)));
        }
        let failed = |(trial, state): &(Trial<'a>, State)| {
            let State::Failed(failure) = state else { return None };
            let (Cell { campaign, arm, .. }, repetition) = (trial.cell, trial.repetition);
            Some(Failed { campaign, arm, repetition, error: failure.message.clone(), usage: failure.usage })
        };
        Ok(Self {
            experiment: &experiment.name,
            repetitions: experiment.repetitions,
            significance: experiment.significance,
            trials_finished: arms.iter().map(|arm| arm.trials).sum(),
            trials_waiting: trials.iter().filter(|(_, state)| matches!(state, State::Waiting)).count(),
            failed_trials: trials.iter().filter_map(failed).collect(),
            warnings: arms.chunk_by(|a, b| a.campaign == b.campaign).flat_map(warnings).collect(),
            verdicts,
            arms,
            comparisons,
            dropped_selectors,
            trials,
        })
    }
}

impl<'a> Arm<'a> {
    fn new(trials: &[(Trial<'a>, State)]) -> Option<Self> {
        let cell = trials.first()?.0.cell;
        let records: Vec<Record> = trials.iter().filter_map(|(_, state)| state.record().cloned()).collect();
        let spread = |measure: fn(&Summary) -> f64| Spread::of(records.iter().map(|it| measure(&it.summary)));
        Some(Self {
            campaign: &cell.campaign,
            arm: &cell.arm,
            trials: records.len(),
            branches_total: records.first()?.summary.branches_total,
            branches_covered: spread(|it| it.branches_covered as f64)?,
            unique_share: spread(|it| it.unique_share)?,
            valid_share: spread(valid_share)?,
            executions: spread(|it| it.executions as f64)?,
            mutants_total: records.iter().map(|record| record.summary.mutants_total).max()?,
            mutants_killed: spread(|it| it.mutants_killed as f64)?,
            suite_size: spread(|it| it.suite_size as f64)?,
            failures: spread(|it| it.failures as f64)?,
            union: records.iter().flat_map(|record| &record.covered).copied().collect(),
            cell,
            records,
        })
    }

    /// The branches that each trial covered.
    pub(super) fn sample(&self) -> Vec<f64> {
        self.records.iter().map(|record| record.summary.branches_covered as f64).collect()
    }

    /// `branches` as a percentage of all.
    pub(super) fn percent(&self, branches: f64) -> f64 {
        100.0 * branches / self.branches_total.max(1) as f64
    }

    /// The settings that do not say which selectors are dropped.
    fn other_settings(&self) -> impl Iterator<Item = (&String, &String)> {
        self.records[0].settings.iter().filter(|(key, _)| !["search.seed", DROP_KEY].contains(&key.as_str()))
    }
}

/// As in the paper, an input is valid unless the subject rejects it, so one that crashes it is valid too.
pub(super) fn valid_share(summary: &Summary) -> f64 {
    summary.executions.saturating_sub(summary.outcomes.rejected) as f64 / summary.executions.max(1) as f64
}

/// Every pair, in the order of the experiment's file.
fn compare<'a>(arms: &[Arm<'a>], significance: f64) -> Vec<Comparison<'a>> {
    let pairs = || (0..arms.len()).flat_map(|at| arms[at + 1..].iter().map(move |b| (&arms[at], b)));
    let tests: Vec<_> = pairs().map(|(a, b)| rank_sum(&a.sample(), &b.sample())).collect();
    let adjusted = holm(&Vec::from_iter(tests.iter().map(|test| test.p_value)));
    let comparison = |((a, b), (test, p_holm)): ((&Arm<'a>, &Arm<'a>), (RankSum, f64))| {
        let one_subject = a.records.iter().chain(&b.records).all(|it| it.subject == a.records[0].subject);
        Comparison {
            campaign: a.campaign,
            a: a.arm,
            b: b.arm,
            test,
            p_holm,
            winner: (p_holm < significance).then_some(if test.a12 > 0.5 { a.arm } else { b.arm }),
            ratio: Some(a.branches_covered.median / b.branches_covered.median).filter(|it| it.is_finite()),
            overlap: one_subject.then(|| Overlap::new(&a.union, &b.union)),
        }
    };
    pairs().zip(tests.into_iter().zip(adjusted)).map(comparison).collect()
}

impl Overlap {
    fn new(a: &BTreeSet<u32>, b: &BTreeSet<u32>) -> Self {
        let both = a.intersection(b).count();
        let either = a.len() + b.len() - both;
        let jaccard = if either == 0 { 1.0 } else { both as f64 / either as f64 };
        Self { both, only_a: a.len() - both, only_b: b.len() - both, jaccard }
    }
}

impl<'a> Dropped<'a> {
    fn new(arm: &Arm<'a>, rivals: &[Arm<'a>]) -> Option<Self> {
        let share = |arm: &Arm<'_>| arm.cell.config.derivation.drop_selectors;
        let is_baseline =
            |other: &&Arm<'_>| share(other) == 0.0 && other.other_settings().eq(arm.other_settings());
        let baseline = rivals.iter().find(is_baseline).filter(|_| share(arm) > 0.0)?;
        Some(Self {
            campaign: arm.campaign,
            arm: arm.arm,
            baseline: baseline.arm,
            share: share(arm),
            change: arm.percent(arm.branches_covered.mean - baseline.branches_covered.mean),
            p_value: rank_sum(&arm.sample(), &baseline.sample()).p_value,
        })
    }
}

/// For the arms of one campaign.
fn warnings(arms: &[Arm<'_>]) -> Vec<String> {
    let records = || arms.iter().flat_map(|arm| &arm.records);
    let varies = |part: fn(&Record) -> &String| records().any(|it| part(it) != part(&arms[0].records[0]));
    let ended = |end| records().any(|record| record.summary.ended == Some(end));
    let found = [
        (records().all(|it| it.summary.branches_total == 0), "the subject reports no branches to compare by"),
        (varies(|it| &it.grammar), "the trials did not all use the same grammar"),
        (varies(|it| &it.subject), "the trials did not all run the same subject"),
        (
            varies(|it| &it.summary.suitesmith),
            "the trials were not all run by the same release of suitesmith",
        ),
        (
            ended(End::Time) && ended(End::Executions),
            "the clock ended some trials and the execution budget others; a `[budget]` replaces the campaign's",
        ),
    ];
    found
        .iter()
        .filter(|(holds, _)| *holds)
        .map(|(_, text)| format!("{}: {text}", arms[0].campaign))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlap_is_that_of_rhino_in_the_papers_table_5() {
        let Overlap { both, only_a, only_b, jaccard } =
            Overlap::new(&(0..3249).collect(), &(296..3280).collect());
        assert_eq!((both, only_a, only_b, format!("{jaccard:.2}")), (2953, 296, 31, "0.90".into()));
    }
}
