//! Coverage and fitness over time, in bounded space.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::files;
use crate::error::{Error, Result};

const MAX_POINTS: usize = 4096;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Timeline {
    pub points: Vec<Point>,
}

/// A row of `timeline.csv`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point {
    pub seconds: f64,
    pub executions: u64,
    pub branches_covered: usize,
    pub functions_covered: usize,
    pub fitness: f64,
    pub failures: usize,
    pub format: u32,
}

impl Timeline {
    pub(crate) fn push(&mut self, point: Point) {
        if self.points.len() >= MAX_POINTS {
            self.thin();
        }
        let seconds = (point.seconds * 1e3).round() / 1e3;
        self.points.push(Point { seconds, format: files::FORMAT, ..point });
    }

    /// Keeps the first point of each small stretch of time, so that no part of a long run is left bare.
    fn thin(&mut self) {
        let end = self.points.last().map_or(0.0, |point| point.seconds).max(1e-3);
        // A power of two, so that each thinning's stretches are made of the last one's, and gaps do not add up.
        let stretch = (end / (MAX_POINTS / 2) as f64).log2().ceil().exp2();
        self.points.dedup_by_key(|point| (point.seconds / stretch) as usize);
    }

    pub(crate) fn write(&self, run: &Path) -> Result<()> {
        let path = run.join("timeline.csv");
        let mut writer = csv::Writer::from_writer(Vec::new());
        let start = [Point { format: files::FORMAT, ..Point::default() }];
        for point in if self.points.is_empty() { &start[..] } else { &self.points } {
            writer.serialize(point).map_err(|cause| Error::io("write", &path, cause))?;
        }
        files::write(&path, writer.into_inner().map_err(|cause| Error::io("write", &path, cause))?)
    }

    pub(crate) fn read(run: &Path) -> Result<Self> {
        let path = run.join("timeline.csv");
        let text = files::read_text(&path)?;
        let points = csv::Reader::from_reader(text.as_bytes()).deserialize().collect::<csv::Result<_>>();
        let damaged = |cause| Error::usage(format!("{}: the file is damaged: {cause}", path.display()));
        Ok(Self { points: points.map_err(damaged)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_few_points_and_no_wide_gap() {
        let mut timeline = Timeline::default();
        for second in 0..100_000 {
            timeline.push(Point { seconds: f64::from(second), ..Point::default() });
        }
        assert!(timeline.points.len() <= MAX_POINTS);
        assert_eq!(timeline.points[0].seconds, 0.0);
        assert!(timeline.points.windows(2).all(|pair| pair[1].seconds - pair[0].seconds < 200.0));
    }
}
