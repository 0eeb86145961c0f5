//! The subtrees of the corpus and of the archive, by the state that they can stand in.

use std::ops::Range;
use std::sync::Arc;

use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::change;
use crate::derive::Generator;
use crate::grammar::StateId;
use crate::random::Random;
use crate::tree::{self, Input, Node, Tree};

/// At this many subtrees, which take some 100 MB with their trees, no more are taken.
const MAX_SUBTREES: usize = 4_000_000;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(in crate::search) struct Donors {
    /// Each with the part that it lends.
    trees: Vec<(Tree, Range<u32>)>,
    /// How many of the user's tests it has been offered.
    given: usize,
    /// For each state: the tree, and the node in it.
    #[serde(skip)]
    places: Vec<Vec<(u32, u32)>>,
    #[serde(skip)]
    count: usize,
}

impl Donors {
    /// Of an offspring it takes only what is new, or the parts that many tests inherit would crowd out the rest.
    pub(in crate::search) fn add(&mut self, generator: &Generator, test: &Input) {
        if let Some(tree) = test.tree.as_ref().filter(|tree| self.count + tree.len() <= MAX_SUBTREES) {
            self.add_part(generator, tree.clone(), test.changed.clone().unwrap_or(0..tree.len() as u32));
        }
    }

    /// Builds again what a checkpoint leaves out, and takes those of the user's tests that it lacks.
    pub(in crate::search) fn restore(&mut self, generator: &Generator, given: &[Arc<Input>]) {
        let Self { trees, given: known, .. } = std::mem::take(self);
        trees.into_iter().for_each(|(tree, part)| self.add_part(generator, tree, part));
        given[known..].iter().for_each(|test| self.add(generator, test));
        self.given = given.len();
    }

    fn add_part(&mut self, generator: &Generator, tree: Tree, part: Range<u32>) {
        for at in change::new_subtrees(&tree, &part) {
            let state = generator.state_of(&tree[at]) as usize;
            self.places.resize(self.places.len().max(state + 1), Vec::new());
            self.places[state].push((self.trees.len() as u32, at as u32));
        }
        self.count += tree.len();
        self.trees.push((tree, part));
    }

    pub(in crate::search) fn draw(&self, state: StateId, random: &mut Random) -> Option<&[Node]> {
        let &(tree, at) = self.places.get(state as usize)?.choose(random)?;
        Some(tree::subtree(&self.trees[tree as usize].0, at as usize))
    }
}
