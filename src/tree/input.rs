//! What a subject is given, with the tree that it was printed from.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Node, Tree};

/// A sentence with its tree, or a text outside the grammar.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Input {
    pub text: Vec<u8>,
    pub tree: Option<Tree>,
    /// The nodes in which it differs from the input that it was bred from, if there is one.
    pub changed: Option<Range<u32>>,
}

impl Input {
    pub(crate) fn sentence(text: Vec<u8>, tree: Tree) -> Self {
        Self { text, tree: Some(tree), changed: None }
    }

    pub(crate) fn outside(text: Vec<u8>) -> Self {
        Self { text, tree: None, changed: None }
    }

    /// Empty for a text outside the grammar.
    pub(crate) fn nodes(&self) -> &[Node] {
        self.tree.as_deref().unwrap_or_default()
    }

    /// A hash of the text.
    pub(crate) fn key(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.text)
    }
}
