//! Loads what a campaign file names: the grammar, the corpus and the subjects.

use std::sync::Arc;

use indicatif::HumanCount;
use rayon::prelude::*;

use super::{Config, Options, blindness};
use crate::coverage::Outcome;
use crate::derive::{self, Generator, Strategy};
use crate::error::Result;
use crate::judge::{Denotations, Gateway, Judge, Portability, Probe, Property, Reference};
use crate::language::SubjectKeys;
use crate::learn::{self, Weights};
use crate::parse::{self, Corpus, Parser};
use crate::search::{self, Algorithm, Material, Search};
use crate::semantics::Semantics;
use crate::stop::Stop;
use crate::suite::GoalName;
use crate::text::counted;
use crate::tree::Input;

pub(super) struct Setup {
    pub judge: Judge,
    pub jobs: usize,
    pub parser: Arc<Parser>,
    pub corpus: Corpus,
    pub dictionary: Vec<Vec<u8>>,
    /// What the campaign asks for and cannot have.
    pub warnings: Vec<String>,
    /// The grammar's terms judge a subject that has no way to reject.
    only_sentences: bool,
}

impl Setup {
    /// The subjects start last, so that a mistake in the grammar does not wait for a build.
    pub(super) fn new(config: &Config, options: Options) -> Result<Self> {
        let Options { jobs, operations, subject, stop } = options;
        let jobs = super::job_count(jobs);
        config.fetch_grammar(&stop)?;
        let grammar = Arc::new(config.grammar.load()?);
        let mut warnings = Vec::from_iter(grammar.warnings.iter().map(|it| grammar.sources.render(it)));
        let semantics = Semantics::new(grammar.clone(), &operations)?;
        let normaliser = config.normaliser(&operations)?;
        let parser = Arc::new(Parser::new(grammar.clone()).obeying(semantics.shaping()));
        let corpus = Corpus::read(&parser, &config.samples.corpus)?;
        let dictionary = parse::dictionary(&config.samples.dictionary)?;
        let weights = weights(config, &parser, &corpus)?;
        let settings = derive::Settings { seed: config.search.seed, ..config.derivation.clone() };
        let generator =
            Generator::new(grammar, &settings, weights.as_ref().map(Weights::as_slice), semantics.shaping())?;
        let start = |keys: &SubjectKeys| keys.start(&config.directory, jobs, &stop);
        let is_varied = config.portable && subject.is_none() && config.budget.verify != Some(false);
        let mut gateway =
            Gateway::new(subject.map_or_else(|| start(config.subject()?), Ok)?, config.comparison);
        if is_varied {
            let directory = crate::paths::absolute(&config.directory)?;
            gateway.portability =
                Some(Portability::new(&config.subject()?.common, &directory, &gateway.program));
        }
        blindness::check_goals(config, &gateway)?;
        gateway.fall_back_on_grammar(&generator);
        warnings.extend(blindness::warning(config, &gateway));
        warnings.extend(config.search.warnings());
        let has_denotations = config.denotations && !semantics.is_empty();
        let is_open = config.search.outside.is_none() && config.search.algorithm == Algorithm::Gp;
        let wants_others = config.properties.iter().any(|keys| keys.kind == Property::RejectsOthers);
        let only_sentences =
            has_denotations && is_open && !wants_others && !can_reject(config, &mut gateway, &stop)?;
        if has_denotations {
            gateway.add_oracle(Denotations(semantics));
        }
        if let Some(reference) = &config.reference {
            let reference =
                start(reference).map_err(|error| error.help("this is the subject of [reference]"))?;
            Reference::add_to(&mut gateway, reference, normaliser, has_denotations);
        }
        super::properties::add_oracles(&mut gateway, config, || Ok(parser.clone()), (jobs, &stop))?;
        let judge = Judge { gateway, generator: Arc::new(generator), parser: parser.clone() };
        let mut setup = Self { judge, jobs, parser, corpus, dictionary, warnings, only_sentences };
        setup.warnings.extend(setup.material_warnings(config));
        Ok(setup)
    }

    /// What the search cannot use of the corpus and the dictionary, or not in the way that it seems to.
    fn material_warnings(&self, config: &Config) -> Vec<String> {
        let Self { corpus, parser, .. } = self;
        let (has_grammar, algorithm) = (!config.grammar.is_absent(), config.search.algorithm);
        let strays =
            has_grammar.then(|| corpus.first_fault(parser, &config.directory)).flatten().map(|first| {
                let fate = match config.samples.corpus_as_tests {
                    Some(false) => "are not learned from",
                    _ => "run as inputs outside the grammar",
                };
                let (count, all) =
                    (HumanCount(corpus.strays.len() as u64), counted(corpus.len(), "corpus file"));
                format!("{count} of {all} did not parse, and {fate}; see {first}")
            });
        let unused = (!self.dictionary.is_empty() && algorithm != Algorithm::Gp)
            .then(|| format!("`derivation.dictionary` has no effect under `{algorithm}`, only under `gp`"));
        let blind = (!has_grammar && !self.judge.gateway.is_instrumented()).then(|| {
            "there is no grammar and the subject reports no branches, so nothing guides the search\n  \
             = the suite has one corpus file for each result; other inputs count only where they fail"
                .into()
        });
        [strays, corpus.unread_warning(&config.directory), unused, blind].into_iter().flatten().collect()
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

    /// A new search whose first tests are `earlier`, which need no trees, and then the corpus.
    pub(super) fn search(&self, config: &Config, earlier: Vec<Input>) -> Search {
        let (Judge { generator, gateway, .. }, material) = (&self.judge, self.material(config, earlier));
        Search::new(self.settings(config), generator.clone(), self.parser.clone(), &gateway.program, material)
    }

    /// Files that have joined the corpus since the checkpoint run next.
    pub(super) fn resume_search(&self, config: &Config, state: search::State) -> Search {
        let (generator, material) = (self.judge.generator.clone(), self.material(config, Vec::new()));
        Search::resume(self.settings(config), generator, self.parser.clone(), state, material)
    }

    fn settings(&self, config: &Config) -> search::Settings {
        let takes_bytes = config.subject().is_ok_and(|keys| keys.takes_bytes());
        let jobs = if config.budget.counts_nothing() { self.jobs } else { 0 };
        search::Settings { only_sentences: self.only_sentences, takes_bytes, jobs, ..config.search.clone() }
    }

    fn material(&self, config: &Config, earlier: Vec<Input>) -> Material {
        let mut material =
            Material { tests: earlier, forms: Vec::new(), dictionary: self.dictionary.clone() };
        if config.samples.corpus_as_tests != Some(false) {
            let (Corpus { samples, strays, as_saved, .. }, parser) = (&self.corpus, &self.parser);
            material.tests.extend(
                samples.iter().map(|it| Input { tree: it.tree.clone(), ..Input::outside(it.text.clone()) }),
            );
            material.tests.extend(strays.iter().map(|(_, bytes)| Input::outside(bytes.clone())));
            if config.search.algorithm == Algorithm::Gp && !config.grammar.is_absent() {
                material.tests.par_extend(
                    strays.par_iter().filter_map(|(_, bytes)| parser.without_faulty_lines(bytes)),
                );
            }
            // A mark or a line end may be just what a file is there for.
            let generator = &self.judge.generator;
            material.forms =
                as_saved.par_iter().map(|bytes| parser.input(bytes.clone(), generator)).collect();
        }
        material
    }
}

/// Whether the campaign names the subject's rejections, or the subject rejects some nonsense.
fn can_reject(config: &Config, gateway: &mut Gateway, stop: &Stop) -> Result<bool> {
    if config.subject().is_ok_and(|keys| keys.common.others.contains_key("rejects")) {
        return Ok(true);
    }
    let nonsense = ["", ")]}?\"\\"].map(|text| Input::outside(text.into()));
    let verdicts = gateway.run(&nonsense.each_ref().map(|input| Probe::new(input, false)), stop)?;
    gateway.refresh();
    Ok(verdicts.iter().any(|verdict| matches!(verdict.execution.outcome, Outcome::Rejected { .. })))
}

fn weights(config: &Config, parser: &Parser, corpus: &Corpus) -> Result<Option<Weights>> {
    let learned = config.derivation.strategy == Strategy::Learned;
    match &config.samples.weights {
        Some(path) if learned => Weights::read(parser.grammar(), path).map(Some),
        _ if learned && config.grammar.is_absent() => {
            Err(config.settings.error("derivation.strategy", "the strategy `learned` needs a [grammar]"))
        }
        None if learned && corpus.samples.is_empty() && !corpus.strays.is_empty() => {
            Err(corpus.no_sentence(parser))
        }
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
