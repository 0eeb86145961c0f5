//! `summary.json`: a run's figures.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::search::Contribution;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Summary {
    pub suitesmith: String,
    pub campaign: String,
    pub algorithm: String,
    pub strategy: String,
    pub seed: u64,
    /// `None` while the campaign runs.
    pub ended: Option<End>,
    pub executions: u64,
    pub seconds: f64,
    /// The branches are then the grammar's alternatives and their nestings.
    pub uninstrumented: bool,
    pub branches_total: usize,
    pub branches_covered: usize,
    /// By any input, failing ones too.
    pub branches_reached: usize,
    pub functions_total: usize,
    pub functions_covered: usize,
    /// Both are 0 where mutants were no goals.
    pub mutants_total: usize,
    pub mutants_killed: usize,
    /// Some test was not tried on some survivor, so the suite may kill more.
    pub mutants_untried: bool,
    /// The grammar's goals, and those on which the result of a test depends.
    pub grammar_total: usize,
    pub grammar_covered: usize,
    pub suite_size: usize,
    /// They only assert that their input is accepted.
    pub tests_without_result: usize,
    /// The executions whose answer was held against a denotation, a reference or a property. Older runs lack it.
    pub results_checked: Option<u64>,
    pub failures: usize,
    /// They are not among `failures`.
    pub known_failures: usize,
    /// The share of the inputs made that had not run before.
    pub unique_share: f64,
    pub outcomes: Outcomes,
    /// What each way to make inputs added, and what each operator of the stage `mutation` did.
    pub stages: BTreeMap<String, Contribution>,
    pub operators: BTreeMap<String, Contribution>,
    /// Runs for reducing, shrinking and verifying, which the budget does not count.
    pub extra_executions: u64,
    pub closing_seconds: f64,
    /// Whether the closing phase did all its work within its limit.
    pub closing_complete: bool,
    /// Where the run checked less than it seems to, each with what to do about it.
    pub warnings: Vec<String>,
}

/// How the executions of the search ended.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Outcomes {
    pub accepted: u64,
    pub rejected: u64,
    pub faults: u64,
}

/// Why a search ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum End {
    /// The budget's executions were used.
    Executions,
    /// The budget's time was used.
    Time,
    /// The coverage goal was reached.
    Coverage,
    /// Nothing new was covered for as long as the budget allows.
    Stagnation,
    /// As many distinct failures were found as the budget asks for.
    Failures,
    /// No new input could be found.
    Exhausted,
    /// The user interrupted the campaign.
    Interrupted,
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Executions => "the execution budget was used",
            Self::Time => "the time budget was used",
            Self::Coverage => "the coverage goal was reached",
            Self::Stagnation => "coverage stopped growing",
            Self::Failures => "enough failures were found",
            Self::Exhausted => "no new input could be found",
            Self::Interrupted => "it was interrupted",
        })
    }
}
