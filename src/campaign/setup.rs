//! Loads what a campaign file names: the grammar, the corpus and the subjects.

use std::sync::Arc;

use super::{Config, Options};
use crate::derive::{self, Generator, Strategy};
use crate::error::Result;
use crate::learn::{self, Weights};
use crate::oracle::Semantics;
use crate::parse::{self, Corpus, Parser};
use crate::search::{self, Candidate, Search};
use crate::suite::{Case, Runner};
use crate::{grammar, subject};

pub(super) struct Setup {
    pub runner: Runner,
    pub jobs: usize,
    pub parser: Arc<Parser>,
    corpus: Corpus,
}

impl Setup {
    /// The subjects start last, so that a mistake in the grammar does not wait for a build.
    pub(super) fn new(config: &Config, options: Options) -> Result<Self> {
        let Options { jobs, operations, subject, stop } = options;
        let jobs = if jobs > 0 { jobs } else { std::thread::available_parallelism().map_or(1, usize::from) };
        let grammar = Arc::new(grammar::load(&config.grammar.files, config.grammar.start.as_deref())?);
        grammar.warn();
        let semantics = Semantics::new(grammar.clone(), &operations)?;
        let parser = Arc::new(Parser::new(grammar.clone()));
        let corpus = parse::corpus(&parser, &config.samples.corpus)?;
        let weights = weights(config, &parser, &corpus)?;
        let settings = derive::Settings { seed: config.search.seed, ..config.derivation.clone() };
        let generator =
            Generator::new(grammar, &settings, weights.as_ref().map(Weights::as_slice), semantics.tags())?;
        let start = |subject| subject::start(subject, &config.directory, jobs, &stop);
        let subject = subject.map_or_else(|| start(config.subject()?), Ok)?;
        let reference = config.reference.as_ref().map(start).transpose();
        let reference = reference.map_err(|error| error.help("this is the subject of [reference]"))?;
        let semantics = config.denotations.then_some(semantics);
        let runner = Runner::new(subject, reference, Arc::new(generator), semantics, config.comparison, jobs);
        Ok(Self { runner, jobs, parser, corpus })
    }

    /// A new search whose first tests are `earlier` and then the corpus.
    pub(super) fn search(&self, config: &Config, earlier: Vec<Case>) -> Result<Search> {
        let samples = self
            .corpus
            .samples
            .iter()
            .filter(|_| config.samples.corpus_as_tests != Some(false))
            .map(|sample| Candidate::new(sample.text.clone(), Some(sample.tree.clone())));
        let first = earlier.into_iter().map(|case| Candidate::new(case.input, case.tree)).chain(samples);
        let Runner { generator, program, .. } = &self.runner;
        Search::new(
            config.search.clone(),
            generator.clone(),
            self.parser.clone(),
            program.clone(),
            first.collect(),
        )
    }

    pub(super) fn resume_search(&self, config: &Config, state: search::State) -> Search {
        Search::resume(config.search.clone(), self.runner.generator.clone(), self.parser.clone(), state)
    }
}

fn weights(config: &Config, parser: &Parser, corpus: &Corpus) -> Result<Option<Weights>> {
    let learned = config.derivation.strategy == Strategy::Learned;
    match &config.samples.weights {
        Some(path) if learned => Weights::read(parser.grammar(), path).map(Some),
        None if learned && corpus.samples.is_empty() => {
            let error = config
                .settings
                .error("derivation.strategy", "the strategy `learned` has nothing to learn from");
            Err(error.help("add `corpus` or `weights` to [derivation]"))
        }
        None if learned => Ok(Some(learn::learn(parser, corpus))),
        Some(_) => {
            tracing::warn!("`derivation.weights` has no effect unless the strategy is `learned`");
            Ok(None)
        }
        None => Ok(None),
    }
}
