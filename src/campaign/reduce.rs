//! Reduces one input of the user's, outside any search.

use std::path::Path;

use super::setup::Setup;
use super::{Config, Options};
use crate::error::{Error, Result};
use crate::judge::{Failures, Finding, Judge, Verdict};
use crate::parse;
use crate::stop::Stop;
use crate::store::FailureRecord;
use crate::suite;
use crate::tree::Input;

pub(crate) enum Reduced {
    Failing(Box<FailureRecord>),
    /// It passes, and covers all that the original did.
    Passing(Input),
}

pub(crate) fn reduce(config: &Config, options: Options, file: &Path) -> Result<Reduced> {
    let bytes = crate::text::read_bytes(file)?;
    let stop = options.stop.clone();
    let judge = &mut Setup::new(config, options)?.judge;
    let stop = stop.within(config.budget.reduction_time());
    let Tried { input, verdict, finding, complaint } = try_as_saved(judge, bytes, Some(file), &stop)?;
    complaint.filter(|_| !config.grammar.is_absent()).inspect(|cause| tracing::warn!("{cause}"));
    if let Some(finding) = finding {
        let mut failures = Failures::default();
        failures.adopt(finding.clone(), judge, &stop)?;
        // Reduction may have come upon causes that the input itself does not have.
        let own = failures.adopted().unwrap_or(&finding);
        let mut failure = FailureRecord::new(own, "");
        failure.outside_grammar &= !config.grammar.is_absent();
        return Ok(Reduced::Failing(Box::new(failure)));
    }
    if input.tree.is_none() && !judge.gateway.is_instrumented() {
        // Nothing tells what it covers, so it would shrink to nothing.
        return Ok(Reduced::Passing(input));
    }
    suite::shrink_alone(judge, input, verdict, &stop).map(Reduced::Passing)
}

/// What an input of the user's did.
pub(super) struct Tried {
    pub input: Input,
    pub verdict: Verdict,
    pub finding: Option<Finding>,
    /// Why it is no sentence.
    pub complaint: Option<String>,
}

/// Runs the bytes. Where they are those of a `file`, an editor may have added a mark or a last line end. That is no
/// reason to give up the tree, unless the failure lies in it.
pub(super) fn try_as_saved(
    judge: &mut Judge,
    bytes: Vec<u8>,
    file: Option<&Path>,
    stop: &Stop,
) -> Result<Tried> {
    let (parser, generator) = (&judge.parser, &judge.generator);
    let sample = file.map(|file| {
        parse::sample(parser, file, &bytes)
            .or_else(|cause| parse::sample(parser, file, bytes.trim_ascii_end()).or(Err(cause)))
    });
    let complaint = sample.as_ref().and_then(|sample| Some(sample.as_ref().err()?.to_string()));
    let sentence = sample
        .and_then(|sample| sample.ok())
        .and_then(|sample| Some(generator.typed(sample.text, &sample.tree?)));
    let exact = Some(parser.input(bytes, generator))
        .filter(|exact| sentence.as_ref().is_none_or(|it| it.text != exact.text));
    let mut passing = None;
    for input in sentence.into_iter().chain(exact) {
        let Some(verdict) = judge.gateway.run_one(&input, stop)? else { break };
        let finding = Finding::new(judge, input.clone(), &verdict, 0);
        let tried = Tried { input, verdict, finding, complaint: complaint.clone() };
        if tried.finding.is_some() {
            return Ok(tried);
        }
        passing = passing.or(Some(tried));
    }
    passing.ok_or_else(|| Error::environment("stopped before the input had run"))
}
