//! `results.csv`: a row for each trial that has finished or failed.

use std::path::Path;

use crate::error::{Error, Result};
use crate::experiment::analysis::{Analysis, valid_share};
use crate::experiment::record::State;
use crate::store::{Summary, files};

type Measure = (&'static str, fn(&Summary) -> String);

const MEASURES: [Measure; 14] = [
    ("branches_covered", |it| it.branches_covered.to_string()),
    ("branches_total", |it| it.branches_total.to_string()),
    ("functions_covered", |it| it.functions_covered.to_string()),
    ("functions_total", |it| it.functions_total.to_string()),
    ("executions", |it| it.executions.to_string()),
    ("unique_share", |it| format!("{:.6}", it.unique_share)),
    ("valid_share", |it| format!("{:.6}", valid_share(it))),
    ("suite_size", |it| it.suite_size.to_string()),
    ("failures", |it| it.failures.to_string()),
    ("ended", |it| serde_json::json!(it.ended).as_str().unwrap_or_default().into()),
    ("seconds", |it| it.seconds.to_string()),
    ("closing_seconds", |it| it.closing_seconds.to_string()),
    ("mutants_killed", |it| it.mutants_killed.to_string()),
    ("mutants_total", |it| it.mutants_total.to_string()),
];

pub(super) fn write(analysis: &Analysis<'_>, path: &Path) -> Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let first = ["campaign", "arm", "repetition", "seed"].into_iter();
    let header = first.chain(MEASURES.map(|(name, _)| name)).chain(["status", "error", "folder", "format"]);
    writer.write_record(header).map_err(|cause| Error::io("write", path, cause))?;
    for (trial, state) in &analysis.trials {
        let (status, error) = match state {
            State::Waiting => continue,
            State::Finished(_) => ("finished", ""),
            State::Failed(failure) => ("failed", failure.message.lines().next().unwrap_or_default()),
        };
        let (cell, record) = (trial.cell, state.record());
        let mut row = vec![
            inert(&cell.campaign),
            inert(&cell.arm),
            trial.repetition.to_string(),
            trial.seed.to_string(),
        ];
        row.extend(MEASURES.map(|(_, measure)| record.map(|it| measure(&it.summary)).unwrap_or_default()));
        row.extend([status.into(), inert(error), trial.place(), files::FORMAT.to_string()]);
        writer.write_record(row).map_err(|cause| Error::io("write", path, cause))?;
    }
    files::write(path, writer.into_inner().map_err(|cause| Error::io("write", path, cause))?)
}

/// A spreadsheet would take these for formulas.
fn inert(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.into() }
}
