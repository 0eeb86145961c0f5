//! Mutation and crossover with no subject and no selection, which shows what the operators do to sentences.

use std::sync::Arc;

use rand::RngExt;

use super::{Donors, Mutator, TreeOperators, Words};
use crate::derive::Generator;
use crate::parse::Parser;
use crate::random;
use crate::search::Rates;
use crate::search::stage::Scheduler;
use crate::tree::Input;

/// In each round, every sentence is crossed with another, and then mutated as `gp` does it.
pub(crate) fn breed_unselected(
    generator: &Generator,
    mut pool: Vec<Input>,
    rounds: u32,
    seed: u64,
) -> Vec<Input> {
    let (parser, words) = (Parser::new(Arc::clone(generator.grammar())), Words::default());
    let weights = Scheduler::default().weights(&Rates::default(), &words);
    for round in 1..=rounds {
        let mut donors = Donors::default();
        pool.iter().for_each(|test| donors.add(generator, test));
        let mut mutator = Mutator::new(generator, &parser, &donors, &words, &weights);
        let mut random = random::stream(seed, [round.into(), 0, 0]);
        let next = |test: &Input| {
            let [crossed, _] = mutator.cross(test, &pool[random.random_range(0..pool.len())], &mut random);
            let crossed = crossed.unwrap_or_else(|| test.clone());
            mutator.mutate(&crossed, &mut random).unwrap_or(crossed)
        };
        pool = pool.iter().map(next).collect();
    }
    pool
}
