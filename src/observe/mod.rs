//! Ranks a program's variables by the faults that their values can expose, after Chen et al., *Supporting Oracle
//! Construction via Static Analysis* (2016). A front end describes the program; all else knows no language.

mod acyclic;
pub(crate) mod flow;
mod graph;
mod identity;
mod reach;
mod runs;
mod select;
#[cfg(test)]
mod tests;
mod watch;

use std::path::PathBuf;

use crate::error::Result;
use crate::store::observed::Identity;
use crate::subject::Setting;
use flow::{Definition, Function};
use graph::Graph;
pub(crate) use identity::find_function;
pub(crate) use runs::Runs;
pub(crate) use select::{Fp, Method};
pub(crate) use watch::{Probes, Trace, Watched};

/// The most characters that are kept of a line of source.
pub(crate) const SOURCE_LENGTH: usize = 300;

/// A program that has been read. Its definitions are known by their number.
pub(crate) struct Analysis {
    functions: Vec<Function>,
    /// The number of each function's first definition, and then the count of all.
    starts: Vec<usize>,
    sites: Box<dyn Sites>,
}

/// A language's part in observing one subject.
pub(crate) trait FrontEnd {
    /// Reads the program, whose `prepare` has run.
    fn read(&self, setting: Setting<'_>, part: &Part<'_>) -> Result<Analysis>;

    /// What the harness enters, as [`Part::entries`] names it.
    fn entry(&self) -> String;
}

/// Where each definition's probe goes.
pub(crate) trait Sites {
    /// What makes the subject record these definitions, each under its place in the list.
    fn probes(&self, definitions: &[usize]) -> Box<dyn Probes>;
}

/// Which part of a subject to read.
#[derive(Default)]
pub(crate) struct Part<'a> {
    /// Only what these reach. With none, all of it.
    pub entries: Vec<String>,
    /// With any, the rest of the subject may be left out.
    pub wanted: Vec<&'a Identity>,
    /// More folders and jars in which to look for the sources of classes.
    pub source_path: &'a [PathBuf],
}

impl Analysis {
    pub(crate) fn new(functions: Vec<Function>, sites: Box<dyn Sites>) -> Self {
        let mut starts = vec![0];
        functions
            .iter()
            .for_each(|function| starts.push(starts[starts.len() - 1] + function.definitions.len()));
        Self { functions, starts, sites }
    }

    pub(crate) fn function_count(&self) -> usize {
        self.functions.len()
    }

    pub(crate) fn definition_count(&self) -> usize {
        self.starts[self.functions.len()]
    }

    /// The best `count` definitions, with their scores.
    pub(crate) fn rank(&self, count: usize, method: Method) -> Vec<(usize, f64)> {
        let all = self.definition_count();
        self.rank_for(&Runs::all(all), &vec![true; all], count, method)
    }

    /// The same for one suite, among the definitions that it runs and that are `eligible`.
    pub(crate) fn rank_for(
        &self,
        runs: &Runs,
        eligible: &[bool],
        count: usize,
        method: Method,
    ) -> Vec<(usize, f64)> {
        let definitions = self.functions.iter().flat_map(|function| &function.definitions).enumerate();
        let candidates =
            definitions.filter(|&(number, it)| it.observable && eligible[number] && runs.count(number) > 0);
        let candidates: Vec<usize> = candidates.map(|(number, _)| number).collect();
        select::select(&Graph::new(&self.functions, &self.starts, runs), &candidates, count, method)
    }

    /// Empty where the source is not at hand.
    pub(crate) fn source(&self, number: usize) -> &str {
        self.definition(number).1.source.trim()
    }

    /// What makes the subject record these definitions, each under its place in the list.
    pub(crate) fn probes(&self, numbers: &[usize]) -> Box<dyn Probes> {
        self.sites.probes(numbers)
    }

    fn definition(&self, number: usize) -> (&Function, &Definition, usize) {
        let function = self.starts.partition_point(|&start| start <= number) - 1;
        let index = number - self.starts[function];
        (&self.functions[function], &self.functions[function].definitions[index], index)
    }
}
