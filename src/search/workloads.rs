//! What the benchmarks time. This is built only with the `benchmarks` feature, and promises nothing.

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::Arc;

use rand::RngExt;

use super::mutate::{Donors, Mutator, OPERATORS, Site, TreeOperators, Weights, Words};
use super::stage::suites::{Fitness, Trace};
use crate::coverage::Near;
use crate::derive::{Generator, Sentences, Settings, Strategy};
use crate::error::Result;
use crate::parse::Parser;
use crate::random;
use crate::tree::Input;

/// Hands each workload on the grammar in `file` to `time`, with its name. One call does one unit of work.
pub fn workloads(file: PathBuf, mut time: impl FnMut(&str, &mut dyn FnMut())) -> Result<()> {
    let grammar = Arc::new(crate::grammar::load(&[file], None)?);
    let with =
        |strategy| Generator::new(grammar.clone(), &Settings { strategy, ..Settings::default() }, None, None);
    for strategy in [Strategy::Gena, Strategy::EightyTwenty, Strategy::Uniform] {
        let generator = with(strategy)?;
        let mut sentences = Sentences::new(&generator, 1);
        time(&format!("derive/{strategy:?}"), &mut || drop(black_box(sentences.next())));
    }

    let (generator, parser) = (with(Strategy::Gena)?, Parser::new(grammar.clone()));
    let pool: Vec<Input> = Sentences::new(&generator, 1).take(500).collect();
    let (mut donors, mut words) = (Donors::default(), Words::default());
    pool.iter().for_each(|test| donors.add(&generator, test));
    ["format", "255"].iter().for_each(|word| words.add(word.as_bytes()));
    let weights = Weights::default();
    let mut mutator = Mutator::new(&generator, &parser, &donors, &words, &weights);
    let mut random = random::stream(1, [0; 3]);
    let mut pairs = pool.iter().cycle().zip(pool.iter().rev().cycle());
    for operator in OPERATORS {
        time(&format!("operator/{}", operator.name), &mut || {
            let nodes = pairs.next().and_then(|(test, _)| test.tree.as_deref()).and_then(|nodes| {
                (operator.apply)(&mut mutator, Site { nodes, distance: None }, &mut random)
            });
            black_box(nodes.and_then(|nodes| mutator.finish(nodes, &mut random)));
        });
    }
    time("operator/SubtreeMutation", &mut || {
        drop(black_box(pairs.next().map(|(a, _)| mutator.published.mutate(a, &mut random))))
    });
    time("operator/SubtreeCrossover", &mut || {
        drop(black_box(pairs.next().map(|(a, b)| mutator.published.cross(a, b, &mut random))))
    });

    // Twenty tests, each of which covers a seventh of 7,000 goals and comes near to another seventh.
    let trace = |first: u32| Trace {
        covered: (first % 7..7000).step_by(7).collect(),
        near: ((first + 1) % 7..7000)
            .step_by(7)
            .map(|goal| Near { goal, distance: random.random(), twice: true })
            .collect(),
    };
    let (suite, mut fitness) = ((0..20).map(trace).collect::<Vec<_>>(), Fitness::whole(7000));
    time("fitness", &mut || _ = black_box(fitness.of(&suite)));
    Ok(())
}
