//! Reduces one input of the user's, outside any search.

use std::path::Path;

use super::setup::Setup;
use super::{Config, Options};
use crate::error::{Error, Result};
use crate::parse;
use crate::suite::{self, Case, Failure, Finding};

pub(crate) enum Reduced {
    Failing(Box<Failure>),
    /// It passes, and covers all that the original did.
    Passing(Case),
}

pub(crate) fn reduce(config: &Config, options: Options, file: &Path) -> Result<Reduced> {
    let bytes = crate::text::read_bytes(file)?;
    let stop = options.stop.clone();
    let mut setup = Setup::new(config, options)?;
    let stop = stop.within(config.budget.reduction_time());
    // An editor may have added a mark or a last line end. That is no reason to give up the tree, unless the
    // failure lies in it.
    let sample = parse::sample(&setup.parser, file, &bytes)
        .or_else(|cause| parse::sample(&setup.parser, file, bytes.trim_ascii_end()).or(Err(cause)))
        .inspect_err(|cause| tracing::warn!("{cause}"));
    let sentence = sample.ok().map(|sample| Case::typed(sample.text, &sample.tree, &setup.runner.generator));
    let exact = Some(Case { input: bytes, tree: None })
        .filter(|exact| sentence.as_ref().is_none_or(|it| it.input != exact.input));
    let runner = &mut setup.runner;
    let mut passing = None;
    for case in sentence.into_iter().chain(exact) {
        let Some(verdict) = runner.run_one(&case, &stop)? else { break };
        if let Some(mut finding) = Finding::new(runner, case.clone(), &verdict, 1) {
            finding.reduce(runner, &stop)?;
            return Ok(Reduced::Failing(Box::new(finding.record(""))));
        }
        passing = passing.or(Some((case, verdict)));
    }
    let (case, verdict) = passing.ok_or_else(|| Error::environment("stopped before the input had run"))?;
    suite::shrink_alone(runner, case, verdict, &stop).map(Reduced::Passing)
}
