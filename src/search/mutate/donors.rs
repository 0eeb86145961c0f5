//! The subtrees of the corpus and of the archive, by the state that they can stand in.

use rand::seq::IndexedRandom;

use super::locality;
use crate::derive::Generator;
use crate::grammar::StateId;
use crate::random::Random;
use crate::tree::{self, Input, Node, Tree};

/// At this many subtrees, which take some 100 MB with their trees, no more are taken.
const MAX_SUBTREES: usize = 4_000_000;

#[derive(Debug, Default)]
pub(in crate::search) struct Donors {
    trees: Vec<Tree>,
    /// For each state: the tree, and the node in it.
    places: Vec<Vec<(u32, u32)>>,
    count: usize,
}

impl Donors {
    /// Of an offspring it takes only what is new, or the parts that many tests inherit would crowd out the rest.
    pub(in crate::search) fn add(&mut self, generator: &Generator, test: &Input) {
        let Some(tree) = test.tree.as_ref().filter(|tree| self.count + tree.len() <= MAX_SUBTREES) else {
            return;
        };
        let changed = test.changed.clone().unwrap_or(0..tree.len() as u32);
        for at in locality::new_subtrees(tree, &changed) {
            let state = generator.state_of(&tree[at]) as usize;
            self.places.resize(self.places.len().max(state + 1), Vec::new());
            self.places[state].push((self.trees.len() as u32, at as u32));
        }
        self.count += tree.len();
        self.trees.push(tree.clone());
    }

    pub(in crate::search) fn draw(&self, state: StateId, random: &mut Random) -> Option<&[Node]> {
        let &(tree, at) = self.places.get(state as usize)?.choose(random)?;
        Some(tree::subtree(&self.trees[tree as usize], at as usize))
    }
}
