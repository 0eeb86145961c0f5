//! A subtree gives way to a few simple parts, as in a list of arguments.

use rand::RngExt;

use super::edit::replace;
use super::{Mutator, reuse_names};
use crate::random::Random;
use crate::search::tuning;
use crate::tree::{self, Node};

/// How many subtrees are drawn to find one that starts with a word of the old one's kind.
const DRAWS: usize = 64;

impl Mutator<'_> {
    /// The new parts often have words that have paid, and often start with the first word of the old subtree.
    pub(in crate::search) fn with_broad_part(
        &mut self,
        nodes: &[Node],
        at: usize,
        random: &mut Random,
    ) -> Option<Vec<Node>> {
        let (generator, old) = (self.generator(), tree::subtree(nodes, at));
        let first_word = |nodes: &[Node]| nodes.iter().position(|node| generator.is_open_token(node));
        let word = first_word(old).map(|at| tree::subtree(old, at));
        let word = word.filter(|_| random.random_bool(tuning::KEPT_WORD));
        // Something must follow the word, or the new subtree would be the old one.
        let takes = |new: &[Node], word: &[Node]| {
            first_word(new)
                .is_some_and(|at| generator.fits(&new[at], &word[0]) && tree::extent(new, at).end < new.len())
        };
        let new = (0..DRAWS)
            .filter_map(|_| self.published.deriver.broad(generator.state_of(&old[0]), random))
            .find(|new| word.is_none_or(|word| takes(new, word)))?;
        let (nodes, chance) = (replace(generator, nodes, at, &new)?, self.weights.reuse_names);
        let nodes = reuse_names(generator, self.donors, nodes, at..at + new.len(), chance, random);
        match word {
            Some(word) => replace(generator, &nodes, at + first_word(tree::subtree(&nodes, at))?, word),
            None => Some(nodes),
        }
    }
}
