//! One failure, and its reduction to the simplest input that fails in the same way.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::pattern::{self, Requirements};
use super::shrink::{Scope, Shrinker};
use super::{Expectation, Expected, Judge, Verdict};
use crate::coverage::Outcome;
use crate::error::Result;
use crate::stop::Stop;
use crate::tree::Input;

const MAX_TRIES: usize = 5000;
/// Each of these tries lasts as long as the subject's time limit, or fills its memory.
const MAX_SLOW_TRIES: usize = 20;

/// A failing input, and all that is known of its cause.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub input: Input,
    pub(super) symptom: Symptom,
    pub oracle: Option<Expectation>,
    pub outcome: Outcome,
    pub count: u64,
    pub first_execution: u64,
    pub flaky: bool,
    /// Reduction has done all it can.
    pub settled: bool,
    pub(super) requirements: Requirements,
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

/// How an input fails. Reduction keeps it alike, so that it does not slip from one fault to another.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Symptom {
    WrongValue,
    WronglyAccepted,
    WronglyRejected { class: String },
    Crash { class: String, location: String },
    Timeout,
    Memory,
}

impl Symptom {
    pub(super) fn of(verdict: &Verdict) -> Option<Self> {
        let must_reject = verdict.oracle.as_ref().is_some_and(|oracle| oracle.expected == Expected::Rejected);
        verdict.failed.then(|| match &verdict.execution.outcome {
            Outcome::Value(_) | Outcome::Text(_) if must_reject => Self::WronglyAccepted,
            Outcome::Value(_) | Outcome::Text(_) => Self::WrongValue,
            Outcome::Rejected { class, .. } => Self::WronglyRejected { class: class.clone() },
            Outcome::Crash { class, location, .. } => {
                Self::Crash { class: class.clone(), location: location.clone() }
            }
            Outcome::Timeout => Self::Timeout,
            Outcome::Memory => Self::Memory,
        })
    }

    pub(super) fn kind(&self) -> FailureKind {
        match self {
            Self::WrongValue | Self::WronglyAccepted | Self::WronglyRejected { .. } => {
                FailureKind::WrongResult
            }
            Self::Crash { .. } => FailureKind::Crash,
            Self::Timeout => FailureKind::Timeout,
            Self::Memory => FailureKind::Memory,
        }
    }

    /// A wrong value inside can turn into a wrong rejection outside, as in `1 / (2 - 1 - 1)`, so reduction may
    /// pass from one wrong result to another.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self == other || self.kind() == FailureKind::WrongResult && other.kind() == FailureKind::WrongResult
    }

    pub(super) fn is_slow(&self) -> bool {
        matches!(self, Self::Timeout | Self::Memory)
    }
}

impl Finding {
    /// `None` unless the verdict is a failure.
    pub(crate) fn new(judge: &Judge, input: Input, verdict: &Verdict, execution: u64) -> Option<Self> {
        Some(Self {
            symptom: Symptom::of(verdict)?,
            requirements: Requirements::of(judge.generator.grammar(), &input),
            input,
            oracle: verdict.oracle.clone(),
            outcome: verdict.execution.outcome.clone(),
            count: 1,
            first_execution: execution,
            flaky: false,
            settled: false,
        })
    }

    /// Reduces the input, with the expectation computed again at each step, or finds that it is flaky. What was
    /// gained before `stop` is kept.
    pub(crate) fn reduce(&mut self, judge: &mut Judge, stop: &Stop) -> Result<()> {
        for _ in 0..if self.symptom.is_slow() { 1 } else { 2 } {
            let Some(verdict) = judge.gateway.run_one(&self.input, stop)? else { return Ok(()) };
            self.flaky |= !self.is_repeated_by(&verdict);
        }
        let generator = judge.generator.clone();
        let mut shrinker = Shrinker::new(self.input.clone(), Scope::Everything);
        let (mut tries, mut slow_tries) = (0, 0);
        while !self.flaky && tries < MAX_TRIES && slow_tries < MAX_SLOW_TRIES {
            let Some(input) = shrinker.propose(&generator) else { break };
            let Some(verdict) = judge.gateway.run_one(&input, stop)? else { return Ok(()) };
            tries += 1;
            slow_tries += usize::from(Symptom::of(&verdict).is_some_and(|symptom| symptom.is_slow()));
            if let Some(symptom) = Symptom::of(&verdict).filter(|symptom| symptom.is_like(&self.symptom)) {
                self.symptom = symptom;
                shrinker.accept(input.clone());
                self.requirements = Requirements::of(generator.grammar(), &input);
                (self.input, self.oracle, self.outcome) = (input, verdict.oracle, verdict.execution.outcome);
            }
        }
        self.settled = true;
        Ok(())
    }

    pub(super) fn is_repeated_by(&self, verdict: &Verdict) -> bool {
        Symptom::of(verdict).is_some_and(|symptom| symptom.is_like(&self.symptom))
    }

    pub(crate) fn pattern(&self) -> String {
        pattern::text(&self.input.text)
    }

    pub(crate) fn kind(&self) -> FailureKind {
        self.symptom.kind()
    }
}
