//! A subtree is derived anew.

use super::edit::replace;
use super::{Mutator, Operator};
use crate::random::Random;
use crate::search::tuning;
use crate::tree::{self, Node};

pub(super) const OPERATOR: Operator = Operator {
    name: "regrow",
    weight: |rates| tuning::REGROW * rates.regrow,
    adds_words: true,
    needs_words: false,
    apply: |mutator, site, random| mutator.at_some_point(site, at, random),
};

pub(super) fn at(
    mutator: &mut Mutator<'_>,
    nodes: &[Node],
    at: usize,
    random: &mut Random,
) -> Option<Vec<Node>> {
    let new = mutator.grown(nodes, at, random).filter(|new| new != tree::subtree(nodes, at))?;
    replace(mutator.generator(), nodes, at, &new)
}
