//! A subtree comes from the archive or the corpus.

use super::edit::graft;
use super::{Mutator, Operator};
use crate::random::Random;
use crate::search::tuning;
use crate::tree::{self, Node};

pub(super) const OPERATOR: Operator = Operator {
    name: "splice",
    weight: |rates| tuning::SPLICE * rates.splice,
    adds_words: true,
    needs_words: false,
    apply: |mutator, site, random| mutator.at_some_point(site, at, random),
};

fn at(mutator: &mut Mutator<'_>, nodes: &[Node], at: usize, random: &mut Random) -> Option<Vec<Node>> {
    let new = mutator.donors.draw(mutator.generator().state_of(&nodes[at]), random)?;
    graft(mutator.generator(), nodes, at, Some(new).filter(|&new| new != tree::subtree(nodes, at))?)
}
