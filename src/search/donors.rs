//! The subtrees of the corpus and of the archive, by the state that they can stand in.

use rand::seq::IndexedRandom;

use super::{Candidate, hotspot};
use crate::derive::Generator;
use crate::grammar::StateId;
use crate::random::Random;
use crate::tree::{self, Node, Tree};

/// At this many subtrees, which take some 100 MB with their trees, no more are taken.
const MAX_SUBTREES: usize = 4_000_000;

#[derive(Default)]
pub(super) struct Donors {
    trees: Vec<Tree>,
    /// For each state: the tree, and the node in it.
    places: Vec<Vec<(u32, u32)>>,
    count: usize,
}

impl Donors {
    /// Of an offspring it takes only what is new, or the parts that many tests inherit would crowd out the rest.
    pub(super) fn add(&mut self, generator: &Generator, test: &Candidate) {
        let Some(tree) = test.tree.as_ref().filter(|tree| self.count + tree.len() <= MAX_SUBTREES) else {
            return;
        };
        let spot = test.spot.clone().unwrap_or(0..tree.len() as u32);
        for at in hotspot::new_subtrees(tree, &spot) {
            let state = generator.state_of(&tree[at]) as usize;
            self.places.resize(self.places.len().max(state + 1), Vec::new());
            self.places[state].push((self.trees.len() as u32, at as u32));
        }
        self.count += tree.len();
        self.trees.push(tree.clone());
    }

    pub(super) fn draw(&self, state: StateId, random: &mut Random) -> Option<&[Node]> {
        let &(tree, at) = self.places.get(state as usize)?.choose(random)?;
        Some(tree::subtree(&self.trees[tree as usize], at as usize))
    }
}
