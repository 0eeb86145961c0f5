//! What `report.html` knows of a run. `page/model.mjs` describes the shape.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;

use serde_json::{Value, json};

use crate::judge::{Expectation, Expected};
use crate::store::observed::Variable;
use crate::store::{Coverage, Results, TestRecord};

/// Sources beyond this are left out, so that a browser can still open the page.
const MAX_SOURCE_BYTES: usize = 32 << 20;
/// Once the page holds so much of inputs and results, it gets only the start of each further one.
const MAX_TEXT_BYTES: usize = 16 << 20;
const START_BYTES: usize = 2000;

pub(super) fn of(results: &Results) -> Value {
    let Results { summary, coverage, .. } = results;
    let (mut data, mut texts) = (goals(coverage), Texts { room: MAX_TEXT_BYTES });
    let failures = results.failures.iter().map(|it| {
        json!({"file": it.file, "kind": it.kind, "pattern": it.pattern, "also": it.also, "count": it.count,
            "input": texts.exact(&it.input), "oracle": it.oracle.as_ref().map(|oracle| texts.oracle(oracle)),
            "actual": it.actual, "flaky": it.flaky, "reduced": it.reduced, "outside": it.outside_grammar,
            "reproduce": it.reproduce, "known": it.known, "reason": it.reason,
            "paste": it.lines_to_paste().join("\n")})
    });
    data["failures"] = failures.collect();
    let tests = results.tests.iter().map(|it| {
        json!({"name": it.name, "file": it.file, "input": texts.exact(&it.input), "oracle": texts.oracle(&it.oracle),
            "outside": it.outside_grammar, "purposes": it.covers, "goals": coverage.of_test(&it.input),
            "observed": observed(results, it)})
    });
    data["tests"] = tests.collect();
    data["summary"] = json!(summary);
    data["seed"] = json!(summary.seed.to_string());
    data["ending"] = json!(summary.ended.map(|end| end.to_string()));
    data["variables"] = json!(results.variables);
    let timeline = results.timeline.points.iter();
    data["timeline"] =
        timeline.map(|at| json!([at.seconds, at.executions, at.branches_covered, at.fitness])).collect();
    data["files"] = sources(coverage);
    data
}

struct Texts {
    room: usize,
}

impl Texts {
    /// As text where it is UTF-8, and otherwise in hexadecimal.
    fn exact(&mut self, bytes: &[u8]) -> Value {
        let fits = bytes.len() <= self.room.max(START_BYTES);
        let held = if fits { bytes } else { &bytes[..START_BYTES] };
        self.room = self.room.saturating_sub(held.len());
        let Ok(text) = str::from_utf8(held) else {
            let mut hex = String::new();
            // Writing to a string cannot fail.
            let _ = held.iter().try_for_each(|byte| write!(hex, "{byte:02x}"));
            return json!({"hex": hex, "size": bytes.len(), "cut": !fits});
        };
        json!({"text": text, "size": bytes.len(), "cut": !fits})
    }

    fn oracle(&mut self, oracle: &Expectation) -> Value {
        let result = oracle.result();
        let is_empty = *result != Expected::Rejected && (*result == Expected::Accepted || result.is_empty());
        json!({"kind": oracle.kind, "expected": self.exact(oracle.to_string().as_bytes()),
            "breach": oracle.breach_lines("", 2000), "properties": oracle.checked.properties,
            "recorded": oracle.recorded.is_some(), "empty": is_empty, "null": result.is_null(), "rejects": *result == Expected::Rejected})
    }
}

/// For each variable, how many values the test expects and which; null where it expects nothing.
fn observed(results: &Results, test: &TestRecord) -> Value {
    let values = |variable: &Variable| test.observed.as_ref()?.expected.get(&variable.id);
    results
        .variables
        .iter()
        .map(|variable| json!(values(variable).map(|it| (it.count, it.to_string()))))
        .collect()
}

/// Functions and branches as rows of numbers, with each label once, since there can be 50,000.
fn goals(coverage: &Coverage) -> Value {
    let program = &coverage.program;
    let (mut labels, mut numbers) = (Vec::new(), HashMap::new());
    let branches = program.branches.iter().map(|branch| {
        let label = *numbers.entry(&branch.label).or_insert_with(|| {
            labels.push(&branch.label);
            labels.len() - 1
        });
        json!([branch.function, branch.line, branch.column, label])
    });
    let branches: Value = branches.collect();
    json!({
        "functions": program.functions.iter().map(|it| json!([it.name, it.file, it.line])).collect::<Value>(),
        "branches": branches,
        "labels": labels,
        "hits": coverage.hits,
        "reached": coverage.reached,
        "misses": coverage.misses.iter().map(|miss| json!([miss.goal, miss.distance, miss.input])).collect::<Value>(),
        "inputs": coverage.nearest_inputs,
        "survivors": coverage.survivors.iter().map(|it| json!([it.file, it.line, it.change])).collect::<Value>(),
        "alternatives": coverage.alternatives,
        "unused": coverage.unused,
        "words": Vec::from_iter(&coverage.vocabulary.words),
        "ranges": coverage.vocabulary.ranges,
    })
}

fn sources(coverage: &Coverage) -> Value {
    let mut room = MAX_SOURCE_BYTES;
    let source = |(name, hash): (&String, &Option<String>)| {
        let path = Path::new(name);
        let text = match crate::paths::hash_file(path) {
            None => Err("The source is not at hand."),
            now if now != *hash => Err("The source has changed since the run."),
            _ => crate::text::read_bytes(path)
                .ok()
                .filter(|bytes| bytes.len() <= room)
                .ok_or("The source is too large."),
        };
        match text {
            Ok(bytes) => {
                room -= bytes.len();
                let text =
                    crate::text::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into());
                json!({"name": name, "text": crate::text::unify_line_ends(&text)})
            }
            Err(note) => json!({"name": name, "note": note}),
        }
    };
    coverage.program.files.iter().zip(&coverage.source_hashes).map(source).collect()
}
