//! node:test, for a JavaScript function.

use super::case::Case;
use super::literal::{each, javascript};
use super::{Plan, Project};

const SUPPORT: &str = include_str!("support/support.cjs");
const VALUES: &str = include_str!("../../sut-adapters/node/values.cjs");

pub(super) fn project(plan: &Plan<'_>) -> Project {
    let (tests, failures) = (format!("{}.test.cjs", plan.name), format!("{}.known-failures.cjs", plan.name));
    Project {
        run_tests: format!("node --test {tests}"),
        run_failures: format!("node --test {failures}"),
        files: vec![
            (tests, script(plan, &plan.tests)),
            ("support.cjs".into(), SUPPORT.replace("../../../sut-adapters/node/", "./")),
            ("values.cjs".into(), VALUES.into()),
        ],
        known_failures: (failures, script(plan, &plan.failures)),
    }
}

fn script(plan: &Plan<'_>, cases: &[Case]) -> String {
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
        entry = text(plan.entry()),
        rejections = each(&plan.subject.rejects, javascript),
        env = env.collect::<Vec<_>>().join(", "),
        tolerance = plan.tolerance.map_or("null".into(), |tolerance| format!("{tolerance:?}")),
    );
    for case in cases {
        script.push_str(&format!(
            "\ntest({}, () =>\n  subject.{});\n",
            text(&case.description),
            case.call(javascript)
        ));
    }
    script
}
