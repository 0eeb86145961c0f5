//! Mutation and crossover with no subject and no selection, which shows what the operators do to sentences.

use std::sync::Arc;

use rand::RngExt;

use super::donors::Donors;
use super::focus::Focus;
use super::operators::Mutator;
use super::population::TreeOperators;
use super::published::Published;
use super::{Candidate, Rates};
use crate::derive::{Generator, Sentence};
use crate::parse::Parser;
use crate::random;

/// In each round, every sentence is crossed with another, and then mutated as `gp` does it.
pub(crate) fn drift(
    generator: &Generator,
    sentences: Vec<Sentence>,
    rounds: u32,
    seed: u64,
) -> Vec<Sentence> {
    let mut pool: Vec<Candidate> = sentences.into_iter().map(Candidate::from).collect();
    let (parser, focus) = (Parser::new(Arc::clone(generator.grammar())), Focus::default());
    let weights = focus.weights(&Rates::default());
    for round in 1..=rounds {
        let mut donors = Donors::default();
        pool.iter().for_each(|test| donors.add(generator, test));
        let deriver = Published(generator.deriver());
        let mut mutator =
            Mutator { deriver, parser: &parser, donors: &donors, words: &focus.words, weights: &weights };
        let mut random = random::stream(seed, [round.into(), 0, 0]);
        let next = |test: &Candidate| {
            let [crossed, _] = mutator.cross(test, &pool[random.random_range(0..pool.len())], &mut random);
            let crossed = crossed.unwrap_or_else(|| test.clone());
            mutator.mutate(&crossed, &mut random).unwrap_or(crossed)
        };
        pool = pool.iter().map(next).collect();
    }
    pool.into_iter().filter_map(|test| Some(Sentence { tree: test.tree?, text: test.input })).collect()
}
