//! Runs stored tests against the subject as it is now.

use super::observed::Change;
use super::{Failure, Test};
use crate::coverage::{Outcome, Request};
use crate::error::Result;
use crate::oracle::{Comparison, Expected, Oracle, OracleKind, describe, holds};
use crate::stop::Stop;
use crate::subject::Subject;

/// A test or a known failure to run.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub file: &'a str,
    pub input: &'a [u8],
    /// `None` where any answer will do.
    pub oracle: Option<&'a Oracle>,
}

pub(crate) struct Replayed<'a> {
    pub stored: Stored<'a>,
    pub outcome: Outcome,
    /// Whether the outcome is the expected one.
    pub holds: bool,
    pub changes: Vec<Change>,
}

pub(crate) struct Replay<'a> {
    /// Fewer than were asked for only after an interruption.
    pub tests: Vec<Replayed<'a>>,
    pub branches_covered: usize,
}

pub(crate) fn replay<'a>(
    subject: &mut dyn Subject,
    stored: &[Stored<'a>],
    comparison: &Comparison,
    stop: &Stop,
) -> Result<Replay<'a>> {
    let requests: Vec<_> =
        stored.iter().map(|test| Request { input: test.input, full: true, operands: false }).collect();
    let executions = subject.run(&requests, stop)?;
    let mut covered = vec![false; subject.program().goals()];
    let mut tests = Vec::new();
    for (&stored, execution) in stored.iter().zip(executions) {
        execution.covered.iter().for_each(|&goal| covered[goal as usize] = true);
        let outcome = execution.outcome;
        let holds =
            stored.oracle.map_or(!outcome.is_fault(), |oracle| holds(&oracle.expected, &outcome, comparison));
        tests.push(Replayed { stored, outcome, holds, changes: Vec::new() });
    }
    let branches = &covered[subject.program().functions.len()..];
    Ok(Replay { tests, branches_covered: branches.iter().filter(|&&covered| covered).count() })
}

impl<'a> From<&'a Test> for Stored<'a> {
    fn from(test: &'a Test) -> Self {
        Self { file: &test.file, input: &test.input, oracle: Some(&test.oracle) }
    }
}

impl<'a> From<&'a Failure> for Stored<'a> {
    fn from(failure: &'a Failure) -> Self {
        Self { file: &failure.file, input: &failure.input, oracle: failure.oracle.as_ref() }
    }
}

impl Replayed<'_> {
    pub(crate) fn passed(&self) -> bool {
        self.holds && self.changes.is_empty()
    }

    /// Whether all that changed was only recorded.
    pub(crate) fn is_acceptable(&self) -> bool {
        !self.passed() && (self.holds || self.new_recording().is_some())
    }

    /// The new expectation of a recorded test that changed. No other kind takes the subject's word, and no test
    /// expects a fault.
    pub(crate) fn new_recording(&self) -> Option<Expected> {
        let recorded = self.stored.oracle.is_some_and(|oracle| oracle.kind == OracleKind::Recorded);
        Expected::from_outcome(&self.outcome).filter(|_| recorded && !self.holds)
    }

    /// The input, and what is expected against what happened.
    pub(crate) fn diff(&self) -> String {
        let mut shown = vec![format!("input: {}", crate::text::show(self.stored.input, MAX_LINE))];
        if !self.holds {
            shown.extend(self.result_diff());
        }
        if shown.len() > MAX_LINES {
            let more = shown.drain(MAX_LINES..).count();
            shown.push(format!("and {more} more lines"));
        }
        shown.extend(self.changes.iter().map(Change::to_string));
        shown.join("\n")
    }

    fn result_diff(&self) -> Vec<String> {
        let expected = self.stored.oracle.map_or("any answer\n".into(), |oracle| lines(&oracle.expected));
        let actual = match Expected::from_outcome(&self.outcome) {
            Some(Expected::Rejected) | None => describe(&self.outcome) + "\n",
            Some(actual) => lines(&actual),
        };
        let diff = similar::TextDiff::configure()
            .timeout(std::time::Duration::from_secs(1))
            .diff_lines(&expected, &actual);
        let diff = diff.unified_diff().header("expected", "actual").to_string();
        diff.lines()
            .filter(|line| !line.starts_with("@@ -1 +1 "))
            .map(|line| crate::text::show(line.as_bytes(), MAX_LINE))
            .collect()
    }
}

const MAX_LINE: usize = 500;
const MAX_LINES: usize = 60;

/// Printed text has its own lines, and a long value gets one for each element.
fn lines(expected: &Expected) -> String {
    match expected {
        Expected::Text(text) => text
            .split_inclusive(|&byte| byte == b'\n')
            .map(|line| crate::text::show(line, usize::MAX) + "\n")
            .collect(),
        Expected::Value(_) | Expected::Verbatim(_) if expected.to_json().len() > 60 => {
            let (mut broken, mut quoted, mut escaped) = (String::new(), false, false);
            for c in expected.to_json().chars() {
                broken.push(c);
                quoted ^= c == '"' && !escaped;
                escaped = c == '\\' && !escaped;
                broken.extend((c == ',' && !quoted).then_some('\n'));
            }
            broken + "\n"
        }
        _ => format!("{expected}\n"),
    }
}
