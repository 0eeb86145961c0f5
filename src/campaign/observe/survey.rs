//! Finds out which definitions a suite runs, and which of them give the same values every time.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use crate::campaign::Config;
use crate::error::Result;
use crate::observe::{Analysis, Method, Part, Runs, Trace, Watched};
use crate::stop::Stop;
use crate::store::TestRecord;
use crate::subject::{self, Setting};

/// A variable is dropped if it fails to repeat on more than one in so many of the tests that run it. On the others
/// it would then be likely to have repeated by chance.
const TESTS_PER_LAPSE: usize = 20;

/// Of each build.
const DISTURBED_RUNS: usize = 3;

pub(crate) struct Survey<'a> {
    pub analysis: Analysis,
    subject: &'a subject::Config,
    directory: PathBuf,
    inputs: Vec<&'a [u8]>,
    /// For each test, what was first seen of every definition. `None` once the test has ended in a fault.
    seen: Vec<Option<Vec<Trace>>>,
    /// A test and a definition whose values differed between two runs.
    lapses: FxHashSet<(usize, usize)>,
    /// The last that was used. Each run gets a new one.
    disturbance: u64,
}

impl<'a> Survey<'a> {
    /// Runs the tests with a probe on every definition.
    pub(crate) fn new(
        config: &'a Config,
        tests: &'a [TestRecord],
        source_path: &[PathBuf],
        stop: &Stop,
    ) -> Result<Self> {
        let (observer, keys) = (config.observer()?, config.subject()?);
        let (subject, directory) = (&keys.common, keys.prepare(&config.directory, stop)?);
        let setting = Setting { config: subject, directory: &directory, stop };
        let analysis = observer.read(setting, &Part { source_path, ..Part::default() })?;
        let all: Vec<usize> = (0..analysis.definition_count()).collect();
        let inputs = tests.iter().map(|test| &test.input[..]).collect();
        let probes = analysis.probes(&all);
        let watched = Watched { config: subject, directory: &directory.clone(), probes };
        let (seen, lapses) = (vec![None; tests.len()], FxHashSet::default());
        let mut survey = Self { analysis, subject, directory, inputs, seen, lapses, disturbance: 0 };
        watched.run(&survey.inputs, 0, stop, &mut |test, mut traces| {
            traces.iter_mut().for_each(|trace| trace.first = Box::default());
            survey.seen[test] = Some(traces);
        })?;
        survey.disturb(&watched, &all, stop)?;
        Ok(survey)
    }

    /// The best of the definitions that ran and are stable, with their scores.
    pub(crate) fn rank(&self, count: usize, method: Method) -> Vec<(usize, f64)> {
        self.analysis.rank_for(&self.runs(), &self.stable(), count, method)
    }

    /// For each definition.
    pub(super) fn stable(&self) -> Vec<bool> {
        let mut lapses = vec![0; self.analysis.definition_count()];
        self.lapses.iter().for_each(|&(_, definition)| lapses[definition] += 1);
        let runs = self.runs();
        (0..)
            .zip(lapses)
            .map(|(definition, lapses)| lapses * TESTS_PER_LAPSE <= runs.count(definition))
            .collect()
    }

    pub(super) fn repeats(&self, test: usize, definition: usize) -> bool {
        self.seen[test].is_some() && !self.lapses.contains(&(test, definition))
    }

    /// Records these definitions alone, as a replay will. That is another build, so it tests their stability again.
    pub(super) fn record(&mut self, definitions: &[usize], stop: &Stop) -> Result<Vec<Vec<Trace>>> {
        let probes = self.analysis.probes(definitions);
        let watched = Watched { config: self.subject, directory: &self.directory.clone(), probes };
        let mut recorded = vec![Vec::new(); self.inputs.len()];
        self.compare(&watched, definitions, 0, stop, &mut |test, traces| recorded[test] = traces)?;
        self.disturb(&watched, definitions, stop)?;
        Ok(recorded)
    }

    fn disturb(&mut self, watched: &Watched<'_>, definitions: &[usize], stop: &Stop) -> Result<()> {
        for _ in 0..DISTURBED_RUNS {
            self.disturbance += 1;
            self.compare(watched, definitions, self.disturbance, stop, &mut |_, _| {})?;
        }
        Ok(())
    }

    /// Runs the tests again, backwards for an odd disturbance, and notes what differs from the first time.
    fn compare(
        &mut self,
        watched: &Watched<'_>,
        definitions: &[usize],
        disturbance: u64,
        stop: &Stop,
        keep: &mut dyn FnMut(usize, Vec<Trace>),
    ) -> Result<()> {
        let mut order: Vec<usize> = (0..self.inputs.len()).collect();
        if disturbance % 2 == 1 {
            order.reverse();
        }
        let inputs: Vec<&[u8]> = order.iter().map(|&test| self.inputs[test]).collect();
        let mut earlier = std::mem::replace(&mut self.seen, vec![None; inputs.len()]);
        let summary = |traces: &[Trace], probe: usize| {
            let index = traces.binary_search_by_key(&probe, |trace| trace.probe).ok()?;
            Some((traces[index].count, traces[index].digest))
        };
        watched.run(&inputs, disturbance, stop, &mut |place, traces| {
            let test = order[place];
            let Some(first) = earlier[test].take() else { return };
            for (probe, &definition) in definitions.iter().enumerate() {
                if summary(&first, definition) != summary(&traces, probe) {
                    self.lapses.insert((test, definition));
                }
            }
            self.seen[test] = Some(first);
            keep(test, traces);
        })
    }

    fn runs(&self) -> Runs {
        let mut runs = Runs::new(self.analysis.definition_count(), self.seen.len());
        for (test, traces) in self.seen.iter().enumerate() {
            traces.iter().flatten().for_each(|trace| runs.add(trace.probe, test));
        }
        runs
    }
}
