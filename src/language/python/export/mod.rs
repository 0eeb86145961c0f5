//! pytest, for a Python function or any command.

use super::Keys;
use crate::error::Result;
use crate::export::{ExportedTest, Exporter, Plan, Project};
use crate::text::literal::{each, python};

pub(in crate::language) const FORMAT: (&str, &str) = ("pytest", "For the python and exec adapters");

const SUPPORT: &str = include_str!("suitesmith_support.py");
const COMPARE: &str = include_str!("suitesmith_compare.py");
const VALUES: &str = include_str!("../../../../sut-adapters/python/suitesmith_adapter/values.py");

/// Python's own parser refuses literals that are much deeper, or integers that are much longer.
const MAX_BRACKETS: usize = 100;
const MAX_LENGTH: usize = 4000;

/// The class of the support code that runs the subject.
pub(in crate::language) struct Caller<'a> {
    pub class: &'a str,
    /// Its own arguments, as Python.
    pub settings: Vec<String>,
    pub rejects: &'a [String],
}

impl Exporter for Keys {
    fn project(&self, plan: &Plan<'_>) -> Result<Project> {
        let settings = vec![
            format!("entry={}", python(self.entry.as_bytes())),
            format!("path=[{}]", each(&self.path, python)),
        ];
        Ok(project(plan, &Caller { class: "Function", settings, rejects: &self.rejects }))
    }
}

pub(in crate::language) fn project(plan: &Plan<'_>, caller: &Caller<'_>) -> Project {
    let (tests, failures) = (format!("test_{}.py", plan.name), format!("known_failures_{}.py", plan.name));
    Project {
        files: vec![
            (tests, module(plan, caller, &plan.tests)),
            ("suitesmith_support.py".into(), SUPPORT.into()),
            ("suitesmith_compare.py".into(), COMPARE.into()),
            ("suitesmith_values.py".into(), VALUES.into()),
        ],
        run_tests: "pytest".into(),
        run_failures: format!("pytest {failures}"),
        known_failures: (failures, module(plan, caller, &plan.failures)),
    }
}

fn module(plan: &Plan<'_>, caller: &Caller<'_>, tests: &[ExportedTest]) -> String {
    let subject = plan.subject;
    let text = |text: &str| python(text.as_bytes());
    let Caller { class, settings, rejects } = caller;
    let mut settings = settings.clone();
    let env: Vec<String> =
        subject.env.iter().map(|(name, value)| format!("{}: {}", text(name), text(value))).collect();
    settings.extend([
        format!("root=Path(__file__).resolve().parent / {}", text(&plan.root())),
        format!("rejections=[{}]", each(*rejects, python)),
        format!("env={{{}}}", env.join(", ")),
        format!("tolerance={}", plan.tolerance.map_or("None".into(), |tolerance| format!("{tolerance:?}"))),
    ]);
    let mut module = format!(
        "from pathlib import Path\n\nimport suitesmith_support as support\n\nsubject = support.{class}(\n    {},\n)\n",
        settings.join(",\n    ")
    );
    for test in tests {
        let call = match test.assertion() {
            ("returns", Some(json)) => format!("returns({}, {})", python(&test.input), value(&json)),
            _ => {
                test.call_with(python, test.rejection().map(|(part, said)| format!("{part}={}", text(said))))
            }
        };
        module.push_str(&format!(
            "\n\ndef test_{}() -> None:\n    {}\n    subject.{call}\n",
            test.name,
            text(&test.description)
        ));
    }
    module
}

/// Our JSON is Python but for three words.
fn value(json: &[u8]) -> String {
    if json.len() > MAX_LENGTH || json.iter().filter(|byte| b"[{".contains(byte)).count() > MAX_BRACKETS {
        return format!("support.Json({}.encode())", python(json));
    }
    let json = String::from_utf8_lossy(json);
    let (mut rest, mut literal, mut in_string) = (&json[..], String::new(), false);
    while let Some(first) = rest.chars().next() {
        let words = [("null", "None"), ("true", "True"), ("false", "False"), (",", ", "), (":", ": ")];
        let word = words.into_iter().find(|(word, _)| !in_string && rest.starts_with(word));
        let same = &rest[..if first == '\\' { 2 } else { first.len_utf8() }];
        let (read, written) = word.unwrap_or((same, same));
        in_string ^= first == '"';
        literal.push_str(written);
        rest = &rest[read.len()..];
    }
    literal
}
