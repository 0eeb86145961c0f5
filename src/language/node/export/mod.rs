//! node:test, for a JavaScript function.

use super::Keys;
use crate::error::Result;
use crate::export::{ExportedTest, Exporter, Plan, Project};
use crate::text::literal::{each, javascript};

const SUPPORT: &str = include_str!("support.cjs");
const COMPARE: &str = include_str!("compare.cjs");
const VALUES: &str = include_str!("../../../../sut-adapters/node/values.cjs");

impl Exporter for Keys {
    fn project(&self, plan: &Plan<'_>) -> Result<Project> {
        let (tests, failures) =
            (format!("{}.test.cjs", plan.name), format!("{}.known-failures.cjs", plan.name));
        Ok(Project {
            run_tests: format!("node --test {tests}"),
            run_failures: format!("node --test {failures}"),
            files: vec![
                (tests, script(self, plan, &plan.tests)),
                ("support.cjs".into(), SUPPORT.replace("../../../../sut-adapters/node/", "./")),
                ("compare.cjs".into(), COMPARE.into()),
                ("values.cjs".into(), VALUES.into()),
            ],
            known_failures: (failures, script(self, plan, &plan.failures)),
        })
    }
}

fn script(keys: &Keys, plan: &Plan<'_>, tests: &[ExportedTest]) -> String {
    let text = |text: &str| javascript(text.as_bytes());
    let env = plan.subject.env.iter().map(|(name, value)| format!("{}: {}", text(name), text(value)));
    let mut script = format!(
        r#""use strict";

const path = require("node:path");
const {{ test }} = require("node:test");
const {{ connect }} = require("./support.cjs");

const subject = connect({{
  root: path.resolve(__dirname, {root}),
  entry: {entry},
  rejections: [{rejections}],
  env: {{{env}}},
  tolerance: {tolerance},
}});
"#,
        root = text(&plan.root()),
        entry = text(&keys.entry),
        rejections = each(&keys.rejects, javascript),
        env = env.collect::<Vec<_>>().join(", "),
        tolerance = plan.tolerance.map_or("null".into(), |tolerance| format!("{tolerance:?}")),
    );
    for test in tests {
        let parts: Vec<String> =
            test.rejection().map(|(part, said)| format!("{part}: {}", text(said))).collect();
        let rejection = (!parts.is_empty()).then(|| format!("{{ {} }}", parts.join(", ")));
        script.push_str(&format!(
            "\ntest({}, () =>\n  subject.{});\n",
            text(&test.description),
            test.call_with(javascript, rejection)
        ));
    }
    script
}
