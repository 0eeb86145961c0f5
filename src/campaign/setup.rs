//! Loads what a campaign file names: the grammar, the corpus and the subjects.

use std::sync::Arc;

use super::{Config, Options};
use crate::derive::{self, Generator, Strategy};
use crate::error::Result;
use crate::grammar;
use crate::judge::{Denotations, Gateway, Judge, Reference};
use crate::language::SubjectKeys;
use crate::learn::{self, Weights};
use crate::parse::{self, Corpus, Parser};
use crate::search::{self, Search};
use crate::semantics::Semantics;
use crate::stop::Stop;
use crate::suite::GoalName;
use crate::tree::Input;

pub(super) struct Setup {
    pub judge: Judge,
    pub jobs: usize,
    pub parser: Arc<Parser>,
    corpus: Corpus,
    /// What the campaign asks for and cannot have.
    pub warnings: Vec<String>,
}

impl Setup {
    /// The subjects start last, so that a mistake in the grammar does not wait for a build.
    pub(super) fn new(config: &Config, options: Options) -> Result<Self> {
        let Options { jobs, operations, subject, stop } = options;
        let jobs = super::job_count(jobs);
        let grammar = Arc::new(grammar::load(&config.grammar.files, config.grammar.start.as_deref())?);
        grammar.warn();
        let semantics = Semantics::new(grammar.clone(), &operations)?;
        let parser = Arc::new(Parser::new(grammar.clone()));
        let corpus = parse::corpus(&parser, &config.samples.corpus)?;
        let weights = weights(config, &parser, &corpus)?;
        let settings = derive::Settings { seed: config.search.seed, ..config.derivation.clone() };
        let generator =
            Generator::new(grammar, &settings, weights.as_ref().map(Weights::as_slice), semantics.tags())?;
        let start = |keys: &SubjectKeys| keys.start(&config.directory, jobs, &stop);
        let mut gateway =
            Gateway::new(subject.map_or_else(|| start(config.subject()?), Ok)?, config.comparison);
        gateway.fall_back_on_grammar(&generator);
        if config.denotations && !semantics.is_empty() {
            gateway.add_oracle(Denotations(semantics));
        }
        if let Some(reference) = &config.reference {
            let reference =
                start(reference).map_err(|error| error.help("this is the subject of [reference]"))?;
            Reference::add_to(&mut gateway, reference);
        }
        let judge = Judge { gateway, generator: Arc::new(generator) };
        Ok(Self { judge, jobs, parser, corpus, warnings: Vec::new() })
    }

    /// Starts the subject's mutants, if they are goals. A campaign that cannot have them goes on without, and says so.
    pub(super) fn start_mutants(&mut self, config: &Config, stop: &Stop) -> Result<()> {
        if !config.extends_suite() || !config.suite.wants(GoalName::Mutants) {
            return Ok(());
        }
        // A subject that reports no branches has no mutants either, and only one who asks for them need be told.
        let is_instrumented = self.judge.gateway.is_instrumented();
        let started = match is_instrumented {
            true => config.subject()?.start_mutants(&config.directory, self.jobs, stop),
            false => Ok(None),
        };
        let problem = match started {
            Ok(Some(subject)) => {
                self.judge.gateway.add_mutants(subject);
                return Ok(());
            }
            Ok(None) if !is_instrumented && config.settings.get("suite.goals").is_none() => return Ok(()),
            Ok(None) => "the adapter has no mutants of this subject".into(),
            Err(error) if stop.interrupted() => return Err(error),
            Err(error) => format!("the subject's mutants did not start: {error}"),
        };
        self.warnings
            .push(format!("{problem}\n  = the suite is made without them; `suite.goals` can leave them out"));
        Ok(())
    }

    /// A new search whose first tests are `earlier` and then the corpus.
    pub(super) fn search(&self, config: &Config, earlier: Vec<Input>) -> Search {
        let samples = self
            .corpus
            .samples
            .iter()
            .filter(|_| config.samples.corpus_as_tests != Some(false))
            .map(|sample| Input::sentence(sample.text.clone(), sample.tree.clone()));
        let (Judge { generator, gateway }, first) =
            (&self.judge, earlier.into_iter().chain(samples).collect());
        Search::new(config.search.clone(), generator.clone(), self.parser.clone(), &gateway.program, first)
    }

    pub(super) fn resume_search(&self, config: &Config, state: search::State) -> Search {
        Search::resume(config.search.clone(), self.judge.generator.clone(), self.parser.clone(), state)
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
