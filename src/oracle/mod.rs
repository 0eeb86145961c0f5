//! Semantic terms, their domains, and judging an outcome.

mod compare;
mod expected;
mod json;
mod operations;
mod value;
mod wtf8;

use std::sync::Arc;

use crate::error::Result;
use crate::grammar::{Diagnostic, Grammar};
use crate::tree::{Node, Tags};
pub(crate) use compare::{Comparison, holds};
pub(crate) use expected::{Expected, Oracle, OracleKind, describe};
pub use operations::{Denotation, NoValue, Operations};

/// A grammar's terms, checked and compiled. Clones share them.
#[derive(Clone)]
pub(crate) struct Semantics {
    grammar: Arc<Grammar>,
}

impl Semantics {
    pub(crate) fn new(grammar: Arc<Grammar>, _operations: &Operations) -> Result<Self> {
        Ok(Self { grammar })
    }

    /// Alternatives that lack a denotation, and the like.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// The grammar has no term, so it says nothing about what a subject computes: a campaign does not call
    /// [`Self::denote`].
    pub(crate) fn is_empty(&self) -> bool {
        self.grammar.alts.iter().all(|alt| alt.term.is_none())
    }

    /// What to print sentences with. `None` where the grammar has no tags.
    pub(crate) fn tags(&self) -> Option<Arc<dyn Tags>> {
        None
    }

    /// `None` where the sentence has no denotation, or an unspecified one.
    pub(crate) fn denote(&self, _nodes: &[Node]) -> Option<Expected> {
        None
    }
}
