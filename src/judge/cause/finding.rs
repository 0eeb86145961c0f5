//! One failure.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::symptom::Symptom;
use crate::coverage::Outcome;
use crate::judge::{Expectation, Judge, Verdict};
use crate::tree::Input;

/// A failing input. Where it is listed, it stands for its cause.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub input: Input,
    pub(super) symptom: Symptom,
    pub oracle: Option<Expectation>,
    pub outcome: Outcome,
    /// The executions that it stands for.
    pub count: u64,
    pub first_execution: u64,
    pub flaky: bool,
    /// No step of reduction makes it simpler.
    pub reduced: bool,
    /// The input, with names for the parts that may be anything. `None` until those are known.
    pub(super) pattern: Option<String>,
    /// The keys of the inputs from outside the search that are of this cause, such as stored failures.
    pub origins: Vec<u64>,
    /// Reduced inputs that fail in other ways, and that the evidence puts under this cause too.
    pub also: Vec<Vec<u8>>,
    /// The case that it counts under if no inquiry gets to it.
    pub(super) presumed: Option<u32>,
    /// An inquiry into another failure came upon it.
    pub(super) is_aside: bool,
    /// Its reduction kept clear of a listed part, which may have been one of its own cause.
    pub(super) was_hemmed_in: bool,
    /// How often it has been reduced.
    pub(super) inquiries: u8,
    /// How often listed parts have been taken out of it since then.
    pub(super) strips: u8,
}

/// How a subject failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FailureKind {
    /// Its answer is not the expected one.
    WrongResult,
    /// It raised an exception, panicked, got a signal or exited.
    Crash,
    /// It ran past its time limit.
    Timeout,
    /// It needed more than its memory limit.
    Memory,
}

impl fmt::Display for FailureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WrongResult => "wrong-result",
            Self::Crash => "crash",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
        })
    }
}

impl Finding {
    /// `None` unless the verdict is a failure.
    pub(crate) fn new(judge: &Judge, input: Input, verdict: &Verdict, execution: u64) -> Option<Self> {
        Some(Self {
            symptom: Symptom::of(verdict, &input.text, &judge.gateway.program)?,
            input,
            oracle: verdict.oracle.clone(),
            outcome: verdict.actual().clone(),
            count: 1,
            first_execution: execution,
            flaky: false,
            reduced: false,
            pattern: None,
            origins: Vec::new(),
            also: Vec::new(),
            presumed: None,
            is_aside: false,
            was_hemmed_in: false,
            inquiries: 0,
            strips: 0,
        })
    }

    pub(crate) fn pattern(&self) -> String {
        self.pattern.clone().unwrap_or_else(|| super::pattern::plain(&self.input.text))
    }

    pub(crate) fn kind(&self) -> FailureKind {
        self.symptom.kind()
    }

    /// Takes over the executions and the origins that the other stands for.
    pub(super) fn absorb(&mut self, other: &mut Self) {
        self.count += std::mem::take(&mut other.count);
        self.first_execution = self.first_execution.min(other.first_execution);
        self.origins.append(&mut other.origins);
    }
}
