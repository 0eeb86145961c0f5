//! Puts together what a campaign shows, while it runs and at its end.

use std::path::Path;

use serde::Serialize;

use super::Config;
use super::drive::Campaign;
use crate::judge::Failures;
use crate::paths::{absolute, relative};
use crate::store::{FailureRecord, Results, Summary, TestRecord};
use crate::suite::Minimised;
use crate::text::quote;

impl Campaign<'_> {
    /// Without a `suite`, the coverage is that of the search so far.
    pub(super) fn results(&self, suite: Option<Minimised>) -> Results {
        let Self { config, state, judge, .. } = self;
        let suite_size = suite.as_ref().map_or(state.witnesses.len(), |suite| suite.tests.len());
        let figures = suite.as_ref().map(|suite| suite.figures).unwrap_or_default();
        let coverage = self.coverage(suite.as_ref());
        let tests = suite.map(|suite| suite.tests).unwrap_or_default();
        let functions = judge.gateway.program.functions.len();
        let covered = |hits: &[u32]| hits.iter().filter(|&&hits| hits > 0).count();
        let branches_covered = covered(&coverage.hits[functions..]);
        let summary = Summary {
            suitesmith: env!("CARGO_PKG_VERSION").into(),
            campaign: config.name(),
            algorithm: config.search.algorithm.to_string(),
            strategy: word(config.derivation.strategy),
            seed: config.search.seed,
            executions: state.executions,
            seconds: state.time.as_millis() as f64 / 1e3,
            branches_total: judge.gateway.program.branches.len(),
            uninstrumented: !judge.gateway.is_instrumented(),
            branches_covered,
            branches_reached: branches_covered
                + coverage.reached.iter().filter(|&&goal| goal as usize >= functions).count(),
            functions_total: functions,
            functions_covered: covered(&coverage.hits[..functions]),
            mutants_total: figures.mutants.0,
            mutants_killed: figures.mutants.1,
            mutants_untried: figures.mutants_untried,
            grammar_total: figures.grammar.0,
            grammar_covered: figures.grammar.1,
            suite_size,
            results_checked: Some(state.tally.judged),
            warnings: self.warnings.clone(),
            failures: state.failures.len(),
            unique_share: self.search.unique_share(),
            outcomes: state.outcomes,
            stages: self.search.stages(),
            operators: self.search.operators(),
            extra_executions: state.extra_executions,
            ..Summary::default()
        };
        let failures = failure_records(self.run, config, &state.failures);
        let mut results = Results {
            summary,
            tests: tests.into_iter().map(|test| TestRecord::new(test, &judge.gateway.program)).collect(),
            variables: Vec::new(),
            failures,
            coverage,
            timeline: state.timeline.clone(),
        };
        if config.grammar.is_absent() {
            results.tests.iter_mut().for_each(|test| test.outside_grammar = false);
            results.failures.iter_mut().for_each(|failure| failure.outside_grammar = false);
        }
        results
    }
}

/// They are committed, so their paths count from the working folder and from the campaign's.
pub(super) fn failure_records(
    run: Option<&Path>,
    config: &Config,
    failures: &Failures,
) -> Vec<FailureRecord> {
    let replay = replay_command(run);
    let inside = absolute(&config.directory).ok().filter(|folder| folder.parent().is_some());
    let inside = inside.map(|folder| format!("{}/", folder.display()));
    let record = |finding| {
        let mut record = FailureRecord::new(finding, &replay);
        record.set_reason(failures.reason(finding));
        inside.iter().for_each(|inside| record.actual = record.actual.replace(inside, ""));
        record
    };
    failures.all().iter().map(record).collect()
}

pub(super) fn replay_command(run: Option<&Path>) -> String {
    let way = |run: &Path| {
        let way = relative(&absolute(Path::new("")).ok()?, &absolute(run).ok()?);
        run.is_absolute().then(|| if way.as_os_str().is_empty() { ".".into() } else { way })
    };
    let run = run.map_or("RUN_DIR".into(), |run| way(run).unwrap_or(run.into()));
    format!("suitesmith replay {}", quote::shell(&run.to_string_lossy()))
}

/// A setting as the campaign file spells it.
fn word(setting: impl Serialize) -> String {
    serde_json::to_value(setting).ok().and_then(|value| Some(value.as_str()?.to_owned())).unwrap_or_default()
}
