//! What `run`, `update` and `merge` print at their end.

use std::path::Path;

use indicatif::HumanCount;

use super::{Status, output};
use crate::campaign::upkeep::Changes;
use crate::coverage::Place;
use crate::error::Result;
use crate::judge::OracleKind;
use crate::store::{FailureRecord, Results, Summary, TestRecord};
use crate::text::{counted, percent, show};

const FAILURES_SHOWN: usize = 10;

pub(super) fn print(results: &Results, run: &Path) -> Result<()> {
    print_failures(&results.failures, run)?;
    print_figures(results, &searched(&results.summary), "", run)
}

/// After `update`.
pub(super) fn print_changes(changes: &Changes, run: &Path) -> Result<Status> {
    let Some(results) = &changes.results else { return Ok(Status::Interrupted) };
    for test in &changes.pruned {
        output::line(format_args!(
            "PRUNED {}\n  input: {}\n",
            show(test.name.as_bytes(), 200),
            show(&test.input, 200)
        ))?;
    }
    print_added(changes, results)?;
    let counts = [
        (changes.stored - changes.pruned.len(), "kept"),
        (changes.added, "added"),
        (changes.accepted, "accepted"),
        (changes.pruned.len(), "pruned"),
        (changes.failing, "failing"),
    ];
    let counts = counts.iter().enumerate().filter(|(at, (count, _))| *at < 2 || *count > 0);
    let counts = Vec::from_iter(counts.map(|(_, (count, what))| format!("{count} {what}")));
    let heading = format!("{}\ntests:    {}", searched(&results.summary), counts.join(", "));
    conclude(changes, results, &heading, run)
}

/// `adds` tells whether `run` is one of the runs.
pub(super) fn print_merged(changes: &Changes, run: &Path, (runs, adds): (usize, bool)) -> Result<Status> {
    let Some(results) = &changes.results else { return Ok(Status::Interrupted) };
    let mut heading = format!("merged:   {} of {}", counted(changes.stored, "test"), counted(runs, "run"));
    if adds {
        print_added(changes, results)?;
        heading += &format!("; {} added", changes.added);
    }
    heading.extend((changes.failing > 0).then(|| format!("; {} failing", changes.failing)));
    conclude(changes, results, &heading, run)
}

fn print_added(changes: &Changes, results: &Results) -> Result<()> {
    for test in &results.tests[results.tests.len() - changes.added..] {
        let (name, input) = (show(test.name.as_bytes(), 200), show(&test.input, 200));
        let expected = show(test.oracle.to_string().as_bytes(), 200);
        let reasons = reasons(test, &changes.mended).join("\n            ");
        output::line(format_args!(
            "ADDED {name}\n  input:    {input}\n  expected: {expected}\n  why:      {reasons}\n"
        ))?;
    }
    Ok(())
}

fn reasons(test: &TestRecord, mended: &[FailureRecord]) -> Vec<String> {
    let reason = |Place { function, line, label }: &Place| {
        let place = if *line > 0 { format!("{function}, line {line}") } else { function.clone() };
        let text = if label.is_empty() { format!("enters {place}") } else { format!("{place}: {label}") };
        show(text.as_bytes(), 200)
    };
    match mended.iter().find(|failure| failure.input == test.input) {
        Some(failure) => vec![format!("it was a failure ({}), and is mended", failure.kind)],
        None if test.covers.is_empty() => vec!["the suite had no test like it".into()],
        None => test.covers.iter().map(reason).collect(),
    }
}

fn conclude(changes: &Changes, results: &Results, heading: &str, run: &Path) -> Result<Status> {
    let (old, new) = results.failures.split_at(results.failures.len() - changes.new_failures);
    print_failures(&[new, old].concat(), run)?;
    let counts = [(new.iter().filter(|it| !it.known).count(), "new"), (changes.mended.len(), "mended")]
        .into_iter()
        .filter(|(count, _)| *count > 0);
    let counts = Vec::from_iter(counts.map(|(count, what)| format!("{count} {what}"))).join(", ");
    print_figures(results, heading, &if counts.is_empty() { counts } else { format!(" ({counts})") }, run)?;
    Ok(if changes.failing == 0 && results.summary.failures == 0 { Status::Done } else { Status::Finding })
}

/// The known ones come last, with a line each.
fn print_failures(failures: &[FailureRecord], run: &Path) -> Result<()> {
    let (known, others): (Vec<_>, Vec<_>) = failures.iter().partition(|failure| failure.known);
    for failure in others.iter().take(FAILURES_SHOWN) {
        let lines = failure.lines_to_paste().join("\n    ");
        let (described, again) = (describe(failure), &failure.reproduce);
        output::line(format_args!(
            "{described}\n  again:    {again}\n  to set it aside, add to the campaign:\n    {lines}\n"
        ))?;
    }
    if let Some(more) = others.len().checked_sub(FAILURES_SHOWN).filter(|more| *more > 0) {
        output::line(format_args!("and {more} more, in {}\n", run.join("report.html").display()))?;
    }
    for failure in &known {
        let (pattern, times) = (show(failure.pattern.as_bytes(), 80), counted(failure.count, "time"));
        let reason = show(failure.reason.as_bytes(), 200);
        output::line(format!("known {}: {pattern}  ({times})  {reason}", failure.kind).trim_end())?;
    }
    if known.is_empty() { Ok(()) } else { output::line("") }
}

fn searched(summary: &Summary) -> String {
    let ended = summary.ended.map(|end| end.to_string()).unwrap_or_default();
    format!("search:   {} in {:.1}s; {ended}", counted(summary.executions, "execution"), summary.seconds)
}

fn print_figures(results: &Results, heading: &str, of_failures: &str, run: &Path) -> Result<()> {
    let summary = &results.summary;
    let kinds = [OracleKind::Denotational, OracleKind::Differential, OracleKind::Recorded]
        .into_iter()
        .filter_map(|kind| {
            let count = results.tests.iter().filter(|test| test.oracle.kind == kind).count();
            (count > 0).then(|| format!("{count} {kind}"))
        });
    let kinds = kinds.collect::<Vec<_>>().join(", ");
    let mut kinds = if kinds.is_empty() { kinds } else { format!(" ({kinds})") };
    kinds.extend(
        (!results.variables.is_empty())
            .then(|| format!(", observing {}", counted(results.variables.len(), "variable"))),
    );
    summary.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    let (killed, all) = (summary.mutants_killed, summary.mutants_total);
    let mutants = (all > 0).then(|| {
        format!(
            "mutants:  {} of {} killed ({})\n",
            HumanCount(killed as u64),
            HumanCount(all as u64),
            percent(killed, all)
        )
    });
    let mutants = mutants.unwrap_or_default();
    let known = match summary.known_failures {
        0 => String::new(),
        count => format!(", and {count} known"),
    };
    let (covered, total) = (summary.branches_covered, summary.branches_total);
    output::line(format_args!(
        "{heading}\n\
         coverage: {} of {} {} ({})\n{mutants}\
         suite:    {}{}\n\
         failures: {}{of_failures}{known}\n\
         results:  {}",
        HumanCount(covered as u64),
        HumanCount(total as u64),
        goals_name(summary.uninstrumented),
        percent(covered, total),
        counted(summary.suite_size, "test"),
        kinds,
        summary.failures,
        run.display(),
    ))
}

pub(super) fn goals_name(is_uninstrumented: bool) -> &'static str {
    if is_uninstrumented { "goals of the grammar" } else { "branches" }
}

pub(super) fn describe(failure: &FailureRecord) -> String {
    let labels = [
        (failure.count > 1).then(|| counted(failure.count, "time")),
        failure.flaky.then(|| "flaky".into()),
        (!failure.flaky && !failure.reduced).then(|| "not fully reduced".into()),
        failure.outside_grammar.then(|| "outside the grammar".into()),
    ];
    let labels = labels.into_iter().flatten().collect::<Vec<String>>().join(", ");
    let expected = failure.oracle.as_ref().map(|oracle| {
        format!("\n  expected: {} ({})", show(oracle.expected.to_string().as_bytes(), 200), oracle.kind)
    });
    let shown =
        |text: &[u8], width| if text.is_empty() { "(the empty text)".into() } else { show(text, width) };
    format!(
        "{}: {}{}\n  input:    {}{}{}\n  actual:   {}{}",
        failure.kind,
        shown(failure.pattern.as_bytes(), 80),
        if labels.is_empty() { labels } else { format!("  ({labels})") },
        shown(&failure.input, 200),
        String::from_iter(failure.breach_lines(200).iter().map(|line| format!("\n  {line}"))),
        expected.unwrap_or_default(),
        show(failure.actual.as_bytes(), 400),
        String::from_iter(failure.also.iter().map(|input| format!("\n  also:     {input}"))),
    )
}
