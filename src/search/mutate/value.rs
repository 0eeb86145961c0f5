//! A symbolic terminal changes its value.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::spelling::with_value;
use super::{Mutator, Operator, Site, TRIES, regrow};
use crate::derive::values;
use crate::grammar::Leaf;
use crate::random::{Random, log_uniform};
use crate::search::tuning;
use crate::tree::Node;

pub(super) const OPERATOR: Operator = Operator {
    name: "value",
    weight: |rates| tuning::VALUE * rates.value,
    adds_words: false,
    needs_words: false,
    apply,
};

fn apply(
    mutator: &mut Mutator<'_>,
    Site { nodes, distance }: Site<'_>,
    random: &mut Random,
) -> Option<Vec<Node>> {
    let generator = mutator.generator();
    let leaves: Vec<_> =
        (0..nodes.len()).filter_map(|at| Some((at, generator.grammar().leaf(nodes[at].alt)?))).collect();
    (0..TRIES).find_map(|_| {
        let &(at, leaf) = leaves.choose(random)?;
        if let Leaf::Identifier(_) = leaf {
            return regrow::at(mutator, nodes, at, random);
        }
        let (old, sign) = (nodes[at].value, if random.random() { 1 } else { -1 });
        let value = match (random.random_range(0..4), distance) {
            (0, Some(distance)) if distance >= 1.0 => old.saturating_add(sign * distance as i64),
            // A distance below 1 is the normalised gap between two characters.
            (0, Some(distance)) => old.saturating_add(sign * (distance / (1.0 - distance)).round() as i64),
            (0 | 1, _) => old.saturating_add(sign * log_uniform(1, tuning::VALUE_STEP, random) as i64),
            _ => values::draw(leaf, random)?,
        };
        with_value(generator, nodes, at, value).filter(|_| value != old)
    })
}
