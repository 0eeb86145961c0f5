//! A subtree is put inside a new one of its kind. In a list, that inserts elements.

use rand::RngExt;

use super::edit::{rename_declarations, replace};
use super::{Mutator, Operator};
use crate::random::Random;
use crate::search::tuning;
use crate::tree::{self, Node};

pub(super) const OPERATOR: Operator = Operator {
    name: "insert",
    weight: |rates| tuning::INSERT * rates.insert,
    adds_words: true,
    needs_words: false,
    apply: |mutator, site, random| mutator.at_some_point(site, at, random),
};

fn at(mutator: &mut Mutator<'_>, nodes: &[Node], at: usize, random: &mut Random) -> Option<Vec<Node>> {
    let generator = mutator.generator();
    let donor = mutator.donors.draw(generator.state_of(&nodes[at]), random).filter(|_| random.random());
    let mut outer = donor.map(<[Node]>::to_vec).or_else(|| mutator.grown(nodes, at, random))?;
    let hole = mutator.like_descendant(&outer, 0, random)?;
    rename_declarations(generator, &mut outer);
    replace(generator, nodes, at, &tree::replace(&outer, hole, tree::subtree(nodes, at)))
}
