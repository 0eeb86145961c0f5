//! Ranks a program's variables by the faults that their values can expose, after Chen et al., *Supporting Oracle
//! Construction via Static Analysis* (2016). A front end describes the program; all else knows no language.

mod acyclic;
mod c;
mod flow;
mod graph;
mod identity;
mod jvm;
mod reach;
mod runs;
mod select;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use flow::{Definition, Function};
use graph::Graph;
pub(crate) use identity::Identity;
pub(crate) use runs::Runs;
pub(crate) use select::{Fp, Method};

use crate::error::Result;
use crate::stop::Stop;
use crate::subject::{Adapter, Config, Probes};

/// The most characters that are kept of a line of source.
const SOURCE_LENGTH: usize = 300;

/// A program that has been read. Its definitions are known by their number.
pub(crate) struct Analysis {
    functions: Vec<Function>,
    /// The number of each function's first definition, and then the count of all.
    starts: Vec<usize>,
    sites: Sites,
}

/// Where each definition's probe goes.
enum Sites {
    C(c::Sites),
    Jvm(Vec<String>),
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
    /// The subject is a `c` or a `jvm` one, and its `prepare` has run.
    pub(crate) fn read(config: &Config, directory: &Path, part: &Part<'_>, stop: &Stop) -> Result<Self> {
        Ok(if config.adapter == Adapter::Jvm {
            let (functions, sites) = jvm::read(config, directory, part, stop)?;
            Self::new(functions, Sites::Jvm(sites))
        } else {
            let (functions, sites) = c::read(config, directory, part, stop)?;
            Self::new(functions, Sites::C(sites))
        })
    }

    fn new(functions: Vec<Function>, sites: Sites) -> Self {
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
    pub(crate) fn probes(&self, numbers: &[usize]) -> Probes {
        match &self.sites {
            Sites::C(sites) => Probes::C(numbers.len(), sites.instrument(numbers)),
            Sites::Jvm(sites) => Probes::Jvm(numbers.iter().map(|&number| sites[number].clone()).collect()),
        }
    }

    fn definition(&self, number: usize) -> (&Function, &Definition, usize) {
        let function = self.starts.partition_point(|&start| start <= number) - 1;
        let index = number - self.starts[function];
        (&self.functions[function], &self.functions[function].definitions[index], index)
    }
}
