//! Looks into one failure: whether it repeats, the simplest input that fails like it, and what matters in that.

use super::cuts::{self, Pass};
use super::evidence::Form;
use super::lab::{Lab, Purpose, Step};
use super::part::Part;
use super::symptom::Symptom;
use super::{Finding, layout, probe};
use crate::coverage::{Goal, Outcome};
use crate::judge::shrink::is_simpler;
use crate::judge::{Scope, Shrinker};
use crate::subject::is_overflow;
use crate::tree::Input;

/// So many simpler inputs are tried at once, however many jobs there are.
const BATCH: usize = 8;
const MAX_TRIES: usize = 20_000;
/// Each try prints the whole tree, so a large one gets fewer: about this many nodes in all.
const MAX_NODES: usize = 40_000_000;
/// Each of these tries lasts as long as the subject's time limit, or fills its memory.
const MAX_SLOW_TRIES: usize = 20;
/// An input that overflows the stack stays long, so it has very many edits, and each is dear to run.
const MAX_DEEP_TRIES: usize = 600;

pub(super) struct Found {
    /// It is reduced, unless it is flaky.
    pub finding: Finding,
    pub form: Option<Form>,
    /// Other failing inputs that were tried, with what they cover.
    pub neighbours: Vec<(Input, Vec<Goal>)>,
}

/// Reduction keeps clear of the `listed` parts, so
/// that it does not slide into one of their causes. `best` is told of each gain.
pub(super) fn inquire(
    lab: &mut Lab<'_>,
    suspect: &Finding,
    listed: &[&Part],
    best: &mut Input,
) -> Step<Found> {
    let (symptom, mut finding) = (&suspect.symptom, suspect.clone());
    for number in 0..if symptom.is_slow() { 1 } else { 2 } {
        if !lab.run_one(&suspect.input, Purpose::Finding(number))?.fails_like(symptom) {
            return Ok(Found::flaky(finding));
        }
    }
    let avoided = Vec::from_iter(listed.iter().copied().filter(|part| !part.is_in(&suspect.input)));
    best.clone_from(&suspect.input);
    let is_deep = matches!(&suspect.outcome, Outcome::Crash { class, message, .. } if is_overflow(class) || is_overflow(message));
    let most = if is_deep {
        MAX_DEEP_TRIES
    } else {
        (MAX_NODES / (suspect.input.nodes().len() + 1)).clamp(MAX_TRIES / 10, MAX_TRIES)
    };
    let mut reduction = Reduction {
        lab,
        symptom,
        avoided: &avoided,
        best,
        most,
        tries: 0,
        slow_tries: 0,
        is_hemmed_in: false,
    };
    reduction.run()?;
    (finding.reduced, finding.was_hemmed_in) = (!reduction.is_spent(), reduction.is_hemmed_in);
    let mut seen = lab.run_one(best, Purpose::Finding(0))?;
    // What fails only now and then has shrunk by luck.
    let Some(reduced) = seen.finding.take().filter(|it| it.symptom.is_like(symptom)) else {
        return Ok(Found::flaky(finding));
    };
    let Finding { input, symptom, oracle, outcome, .. } = *reduced;
    let mut finding = Finding { input, symptom, oracle, outcome, ..finding };
    let mut anatomy = match finding.symptom.is_slow() || is_deep && !finding.reduced {
        true => probe::Anatomy::default(),
        false => probe::probe(lab, &finding, &seen.covered, &avoided)?,
    };
    finding.pattern.clone_from(&anatomy.pattern);
    let neighbours = std::mem::take(&mut anatomy.failing);
    Ok(Found { form: Some(Form::new(&finding, anatomy, lab.judge)), finding, neighbours })
}

impl Found {
    fn flaky(finding: Finding) -> Self {
        Self {
            finding: Finding { flaky: true, reduced: false, ..finding },
            form: None,
            neighbours: Vec::new(),
        }
    }
}

struct Reduction<'a, 'l> {
    lab: &'a mut Lab<'l>,
    symptom: &'a Symptom,
    avoided: &'a [&'a Part],
    best: &'a mut Input,
    most: usize,
    tries: usize,
    slow_tries: usize,
    is_hemmed_in: bool,
}

impl Reduction<'_, '_> {
    /// Ends when no edit of the tree or of the text helps.
    fn run(&mut self) -> Step<()> {
        loop {
            self.along_tree()?;
            if !self.along_text()? || self.is_spent() {
                return Ok(());
            }
        }
    }

    fn is_spent(&self) -> bool {
        self.tries >= self.most || self.slow_tries >= MAX_SLOW_TRIES
    }

    fn along_tree(&mut self) -> Step<()> {
        let generator = self.lab.judge.generator.clone();
        let Some(tree) = self.best.tree.clone() else { return Ok(()) };
        let printed = generator.finish(tree.to_vec()).unwrap_or_else(|| self.best.clone());
        // The failure may lie in the text between the tokens, which printing leaves out.
        let keeps_layout = printed.text != self.best.text
            && !self.lab.run_one(&printed, Purpose::Verdict)?.fails_like(self.symptom);
        let mut shrinker = Shrinker::new(printed, Scope::Everything);
        while !self.is_spent() {
            let proposals =
                Vec::from_iter(std::iter::from_fn(|| shrinker.propose(&generator)).take(self.batch()));
            if proposals.is_empty() {
                break;
            }
            let with_layout = |input: &Input| match keeps_layout {
                true => self.lab.judge.input(layout::carried_over(
                    generator.grammar(),
                    &self.best.text,
                    &input.text,
                )),
                false => input.clone(),
            };
            if let Some(at) = self.attempt(proposals.iter().map(with_layout).collect())? {
                shrinker.accept(proposals[at].clone());
            }
        }
        Ok(())
    }

    /// Returns whether it gained anything. It ends early where the text has become a sentence.
    fn along_text(&mut self) -> Step<bool> {
        let (before, was_sentence) = (self.best.key(), self.best.tree.is_some());
        for pass in Pass::all(self.best.text.len()) {
            let (mut edits, mut next) = (pass.edits(&self.best.text), 0);
            while next < edits.len() && !self.is_spent() && self.best.tree.is_some() == was_sentence {
                let batch = &edits[next..edits.len().min(next + self.batch())];
                let inputs =
                    batch.iter().map(|edit| self.lab.judge.input(cuts::apply(&self.best.text, edit)));
                match self.attempt(inputs.collect())? {
                    Some(_) => edits = pass.edits(&self.best.text),
                    None => next += batch.len(),
                }
            }
        }
        Ok(self.best.key() != before)
    }

    fn batch(&self) -> usize {
        if self.symptom.is_slow() { 1 } else { BATCH }
    }

    /// Makes the simplest of the inputs that fail alike the best, and gives its place. A sentence stays one.
    fn attempt(&mut self, inputs: Vec<Input>) -> Step<Option<usize>> {
        let simpler = inputs.into_iter().enumerate().filter(|(_, input)| is_simpler(input, self.best));
        let (barred, free): (Vec<_>, Vec<_>) =
            simpler.partition(|(_, input)| self.avoided.iter().any(|part| part.is_in(input)));
        self.is_hemmed_in |= !barred.is_empty();
        let (places, inputs): (Vec<_>, Vec<_>) = free.into_iter().unzip();
        let seen = self.lab.run(&inputs, Purpose::Verdict)?;
        self.tries += seen.len();
        self.slow_tries += seen.iter().filter(|it| it.symptom.as_ref().is_some_and(Symptom::is_slow)).count();
        let mut taken = None;
        for ((place, input), seen) in places.into_iter().zip(inputs).zip(seen) {
            if seen.fails_like(self.symptom) && is_simpler(&input, self.best) {
                (*self.best, taken) = (input, Some(place));
            }
        }
        Ok(taken)
    }
}
