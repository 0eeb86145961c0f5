//! Runs tests again, and keeps those that still pass, with what they assert every time.

use super::entry::Entry;
use crate::error::Result;
use crate::judge::{Finding, Judge, Probe, Verdict};
use crate::stop::Stop;
use crate::tree::Input;

pub(super) struct Verifier<'a> {
    pub judge: &'a mut Judge,
    /// Inputs that passed in the search, or are new, and failed here.
    pub failed: Vec<Finding>,
}

impl Verifier<'_> {
    /// Runs each test where the search ran it, and then backwards in fresh processes.
    pub(super) fn survey(&mut self, inputs: Vec<Input>) -> Result<Vec<Entry>> {
        let entries = self.entries(inputs, true, &Stop::default())?;
        self.again(entries.into_iter().rev().collect(), true)
    }

    /// Tests from one run of each input. Their coverage is whole only with `full`.
    pub(super) fn entries(&mut self, inputs: Vec<Input>, full: bool, stop: &Stop) -> Result<Vec<Entry>> {
        let (verdicts, comparison) = (self.run(inputs.iter(), full, stop)?, &self.judge.gateway.comparison);
        Ok(inputs
            .into_iter()
            .zip(verdicts)
            .filter_map(|(input, it)| Entry::new(input, it, comparison))
            .collect())
    }

    /// Backwards in fresh processes, backwards again in the same, and at last as `replay` will run them.
    pub(super) fn verify(&mut self, mut suite: Vec<Entry>) -> Result<Vec<Entry>> {
        suite.reverse();
        let suite = self.again(suite, true)?;
        let mut suite = self.again(suite, false)?;
        suite.reverse();
        self.again(suite, true)
    }

    pub(super) fn again(&mut self, entries: Vec<Entry>, fresh: bool) -> Result<Vec<Entry>> {
        if fresh {
            self.judge.gateway.refresh();
        }
        let verdicts = self.run(entries.iter().map(|entry| &entry.input), true, &Stop::default())?;
        let comparison = &self.judge.gateway.comparison;
        Ok(entries
            .into_iter()
            .zip(verdicts)
            .filter_map(|(entry, verdict)| entry.confirm(verdict, comparison))
            .collect())
    }

    fn run<'c>(
        &mut self,
        inputs: impl Iterator<Item = &'c Input> + Clone,
        full: bool,
        stop: &Stop,
    ) -> Result<Vec<Verdict>> {
        let probes: Vec<_> = inputs.clone().map(|input| Probe::new(input, full)).collect();
        let verdicts = self.judge.gateway.run(&probes, stop)?;
        let failing = inputs.zip(&verdicts).filter(|(_, verdict)| verdict.failed);
        self.failed.extend(
            failing.filter_map(|(input, verdict)| Finding::new(self.judge, input.clone(), verdict, 0)),
        );
        Ok(verdicts)
    }
}
