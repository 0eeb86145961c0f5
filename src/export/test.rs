//! A stored test or failure in the terms that all formats share: a name, a description and one assertion.

use std::collections::BTreeSet;
use std::path::Path;

use crate::judge::Expected;
use crate::store::{FailureRecord, TestRecord};
use crate::text::show;

const MAX_NAME: usize = 70;

pub(crate) struct ExportedTest {
    /// An identifier that is no keyword in any of the languages.
    pub name: String,
    /// One line with no control character.
    pub description: String,
    pub input: Vec<u8>,
    /// `None` where any answer will do.
    pub expected: Option<Expected>,
}

impl From<&TestRecord> for ExportedTest {
    fn from(test: &TestRecord) -> Self {
        let (kind, expected) = (test.oracle.kind, test.oracle.result());
        let (name, subject) = match test.covers.first() {
            Some(place) if place.label.is_empty() => {
                (format!("enters {}", place.function), format!("enters {}", place.function))
            }
            Some(place) => (
                format!("in {} {}", place.function, place.label),
                format!("{}, line {}: {}", place.function, place.line, place.label),
            ),
            None => (format!("input {}", hash(&test.file)), test.file.clone()),
        };
        Self {
            name: identifier(&name),
            description: format!("{} ({kind})", show(subject.as_bytes(), 150)),
            input: test.input.clone(),
            expected: Some(expected.clone()),
        }
    }
}

impl From<&FailureRecord> for ExportedTest {
    fn from(failure: &FailureRecord) -> Self {
        let flaky = if failure.flaky { ", flaky" } else { "" };
        Self {
            name: identifier(&format!("{} {}", failure.kind, hash(&failure.file))),
            description: format!("{}{flaky}: {}", failure.kind, show(failure.pattern.as_bytes(), 150)),
            input: failure.input.clone(),
            expected: failure.oracle.as_ref().map(|oracle| oracle.expected.clone()),
        }
    }
}

impl ExportedTest {
    /// The support code's method for this test, and its argument after the input: JSON, or printed text.
    pub(crate) fn assertion(&self) -> (&'static str, Option<Vec<u8>>) {
        match &self.expected {
            None => ("answers", None),
            Some(Expected::Accepted) => ("accepts", None),
            Some(Expected::Rejected) => ("rejects", None),
            Some(Expected::Text(text)) => ("prints", Some(text.clone())),
            Some(value) => ("returns", Some(value.to_json().into_bytes())),
        }
    }

    /// The assertion as a call, with its arguments spelt by `literal`.
    pub(crate) fn call(&self, literal: impl Fn(&[u8]) -> String) -> String {
        let (method, expected) = self.assertion();
        let arguments: Vec<String> =
            [&self.input].into_iter().chain(&expected).map(|text| literal(text)).collect();
        format!("{method}({})", arguments.join(", "))
    }
}

/// In the order of their names, which keeps the changes between two exports small, and with no name twice.
pub(super) fn named_apart(tests: impl Iterator<Item = ExportedTest>) -> Vec<ExportedTest> {
    let mut tests: Vec<ExportedTest> = tests.collect();
    tests.sort_by(|a, b| (&a.name, &a.input).cmp(&(&b.name, &b.input)));
    let mut taken = BTreeSet::new();
    for test in &mut tests {
        let stem = test.name.clone();
        for number in 2.. {
            if taken.insert(test.name.clone()) {
                break;
            }
            test.name = format!("{stem}_{number}");
        }
    }
    tests
}

/// Lower-test ASCII words joined by underscores, with comparisons spelt out.
pub(super) fn identifier(text: &str) -> String {
    let signs =
        [("!=", " ne "), ("<=", " le "), (">=", " ge "), ("==", " eq "), (" < ", " lt "), (" > ", " gt ")];
    let text = signs.iter().fold(text.to_ascii_lowercase(), |text, (sign, word)| text.replace(sign, word));
    let words: Vec<&str> =
        text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let whole = words.join("_");
    whole[..whole.len().min(MAX_NAME)].trim_end_matches('_').to_owned()
}

fn hash(file: &str) -> String {
    Path::new(file).file_stem().unwrap_or_default().to_string_lossy().chars().take(8).collect()
}
