//! `suite.jsonl` and `failures.jsonl`, with the inputs that they name.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::observed::Observed;
use super::{Summary, files, finished, inputs, name_tests};
use crate::coverage::{Place, Program};
use crate::error::{Error, Result};
use crate::judge::{Expectation, FailureKind, Finding, Property, describe};
use crate::suite::Chosen;
use crate::text::counted;

/// A longer input is no line to paste.
const LONGEST_PASTED: usize = 1000;
const PLACES_LISTED: usize = 3;
const MAX_ACTUAL_CHARS: usize = 10_000;
const MAX_ALSO_CHARS: usize = 200;

/// A line of `suite.jsonl`, with the input from its file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct TestRecord {
    /// Empty until [`name_tests`] gives it one, which it then keeps.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    pub file: String,
    #[serde(skip)]
    pub input: Vec<u8>,
    pub oracle: Expectation,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outside_grammar: bool,
    /// `update --prune` and `merge` never drop it. A failure that was mended has this.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep: bool,
    /// The first few goals that no other test covers, and then those that the test was added for.
    #[serde(default)]
    pub covers: Vec<Place>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observed: Option<Observed>,
}

impl TestRecord {
    pub(crate) fn new(Chosen { input, oracle, own_goals, purposes }: Chosen, program: &Program) -> Self {
        Self {
            name: String::new(),
            file: inputs::name("suite", &input.text),
            oracle,
            outside_grammar: input.tree.is_none(),
            keep: false,
            covers: own_goals
                .into_iter()
                .map(|goal| Place::of(program, goal))
                .chain(purposes)
                .take(PLACES_LISTED)
                .collect(),
            observed: None,
            input: input.text,
        }
    }

    /// Whether its owner wrote it, or wants it whatever it covers.
    pub(crate) fn is_wanted(&self) -> bool {
        self.keep || !inputs::is_named_for(&self.file, &self.input)
    }

    /// Whether its file no longer holds the input that it was stored with.
    pub(crate) fn is_altered(&self) -> bool {
        inputs::is_hashed(&self.file) && !inputs::is_named_for(&self.file, &self.input)
    }

    /// Gives it the file that no other input can have.
    pub(crate) fn file_by_content(&mut self) {
        self.file = inputs::name("suite", &self.input);
    }
}

/// A line of `failures.jsonl`, with the input from its file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct FailureRecord {
    pub file: String,
    #[serde(skip)]
    pub input: Vec<u8>,
    pub kind: FailureKind,
    /// The property that it breaks, and how. `oracle` and `actual` are then the two sides that differ.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub property: Option<Property>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub broken: String,
    pub pattern: String,
    /// For people: reduced inputs that fail in other ways, and that the evidence puts under this cause too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<String>,
    /// The executions that failed for this cause.
    pub count: u64,
    /// `None` where any answer would have done.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub oracle: Option<Expectation>,
    pub actual: String,
    pub flaky: bool,
    /// Whether reduction has done all it can.
    pub reduced: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outside_grammar: bool,
    pub first_execution: u64,
    pub reproduce: String,
    /// The campaign's `[[known]]` has set its cause aside, for this `reason`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub known: bool,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub reason: String,
    /// The keys of the stored failures that have this cause.
    #[serde(skip)]
    pub origins: Vec<u64>,
}

impl FailureRecord {
    /// `replay` is the command that replays the run's folder.
    pub(crate) fn new(finding: &Finding, replay: &str) -> Self {
        let file = inputs::name("failures", &finding.input.text);
        Self {
            reproduce: format!("{replay} --only {file}"),
            file,
            input: finding.input.text.clone(),
            kind: finding.kind(),
            property: finding.oracle.as_ref().and_then(Expectation::property),
            broken: finding.breach().unwrap_or_default().into(),
            pattern: finding.pattern(),
            also: finding.also.iter().map(|input| crate::text::show(input, MAX_ALSO_CHARS)).collect(),
            // A cause may have shown only while another was reduced.
            count: finding.count.max(u64::from(finding.origins.is_empty())),
            oracle: finding.oracle.clone(),
            actual: crate::text::show(describe(&finding.outcome).as_bytes(), MAX_ACTUAL_CHARS),
            flaky: finding.flaky,
            reduced: finding.reduced && !finding.flaky,
            known: false,
            reason: String::new(),
            origins: finding.origins.clone(),
            outside_grammar: finding.input.tree.is_none(),
            first_execution: finding.first_execution,
        }
    }

    /// For people. There are none unless it breaks a property.
    pub(crate) fn breach_lines(&self, width: usize) -> Vec<String> {
        self.oracle.iter().flat_map(|oracle| oracle.breach_lines(&self.broken, width)).collect()
    }

    pub(crate) fn set_reason(&mut self, reason: Option<&str>) {
        (self.known, self.reason) = (reason.is_some(), reason.unwrap_or_default().into());
    }

    /// What a campaign needs in order to set it aside.
    pub(crate) fn lines_to_paste(&self) -> [String; 3] {
        let mut lines = known_table(&self.input[..self.input.len().min(LONGEST_PASTED)]);
        if self.input.len() > LONGEST_PASTED {
            lines[1] = format!("file = \"…\"   # a copy of {}", self.file);
        }
        lines
    }

    /// Whether the other is this one, or was found to have its cause.
    pub(crate) fn stands_for(&self, other: &Self) -> bool {
        self.input == other.input || self.origins.contains(&xxhash_rust::xxh3::xxh3_64(&other.input))
    }
}

/// There are none only where the run found none.
pub(crate) fn read_tests(run: &Path) -> Result<Vec<TestRecord>> {
    let list = finished(run, "suite.jsonl")?;
    let mut tests: Vec<TestRecord> = files::read_lines(&list)?;
    for test in &mut tests {
        test.input = inputs::read(run, &test.file)?;
    }
    check_whole(run, &list, &tests)?;
    name_tests(&mut tests);
    Ok(tests)
}

/// A list that has lost lines leaves inputs that it does not name.
fn check_whole(run: &Path, list: &Path, tests: &[TestRecord]) -> Result<()> {
    const RESTORE: &str = "restore it, as from version control";
    let unlisted = inputs::unlisted(run, "suite", tests.iter().map(|test| test.file.as_str()));
    if tests.is_empty() {
        let had_none =
            files::read_json(&run.join("summary.json")).is_ok_and(|it: Summary| it.suite_size == 0);
        let is_whole = unlisted.is_empty() && had_none;
        return is_whole
            .then_some(())
            .ok_or_else(|| Error::usage(format!("{} is empty", list.display())).help(RESTORE));
    }
    let Some(first) = unlisted.first() else { return Ok(()) };
    let error = Error::usage(format!(
        "{} seems cut short: it lacks the tests of {}, such as {first}",
        list.display(),
        counted(unlisted.len(), "input")
    ));
    let error = error.help(format!("{RESTORE}; or, where a test is meant to go, remove its input too"));
    // Any other list was written by hand, or by a release under which it took no more to drop a test than its line.
    if tests.iter().any(|test| !test.name.is_empty() && inputs::is_hashed(&test.file)) {
        return Err(error);
    }
    tracing::warn!("{error}");
    Ok(())
}

pub(crate) fn read_failures(run: &Path) -> Result<Vec<FailureRecord>> {
    let list = run.join("failures.jsonl");
    let mut failures: Vec<FailureRecord> = if list.exists() { files::read_lines(&list)? } else { Vec::new() };
    for failure in &mut failures {
        failure.input = inputs::read(run, &failure.file)?;
    }
    Ok(failures)
}

pub(crate) fn write_tests(run: &Path, tests: &[TestRecord]) -> Result<()> {
    inputs::write(run, "suite", tests, &Vec::from_iter(tests.iter().map(|it| (&it.file[..], &it.input[..]))))
}

pub(crate) fn write_failures(run: &Path, failures: &[FailureRecord]) -> Result<()> {
    let files = Vec::from_iter(failures.iter().map(|it| (&it.file[..], &it.input[..])));
    inputs::write(run, "failures", failures, &files)
}

/// The table of a campaign that marks the cause of this input as known.
pub(crate) fn known_table(input: &[u8]) -> [String; 3] {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".into(),
        ' '..='~' => c.into(),
        _ if u32::from(c) > 0xFFFF => format!("\\U{:08X}", u32::from(c)),
        _ => format!("\\u{:04X}", u32::from(c)),
    };
    let input = match str::from_utf8(input) {
        Ok(text) => format!("input = \"{}\"", String::from_iter(text.chars().map(escaped))),
        Err(_) => format!("hex = \"{}\"", String::from_iter(input.iter().map(|byte| format!("{byte:02x}")))),
    };
    ["[[known]]".into(), input, "reason = \"\"".into()]
}
