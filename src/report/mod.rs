//! A run's results for people and for other tools.

mod html;
mod junit;
mod lcov;

use std::path::Path;

use crate::error::Result;
use crate::suite::{Results, files};
pub(crate) use html::shown;
pub(crate) use junit::junit;

/// Writes `report.html` and `lcov.info` into the run's folder.
pub(crate) fn write(run: &Path, results: &Results) -> Result<()> {
    files::write(&run.join("lcov.info"), lcov::lcov(&results.coverage))?;
    files::write(&run.join("report.html"), html::page(results))
}

/// A share as people read it. It says 100% only where nothing is missing.
pub(crate) fn percent(part: usize, whole: usize) -> String {
    let tenths = (part * 1000).checked_div(whole).unwrap_or(0);
    format!("{}.{}%", tenths / 10, tenths % 10)
}

/// A count with its noun, as in "1 test" and "1,200 tests".
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}
