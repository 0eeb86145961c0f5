//! The lexer of a grammar that has tokens.

use std::ops::Range;

use super::model::{Grammar, RuleId};
use super::source::Diagnostic;
use super::syntax::Syntax;

#[derive(Debug)]
pub(crate) struct Lexicon {}

/// One token of a sentence.
#[derive(Debug, Clone)]
pub(crate) struct Lexeme {
    /// A token, or an identifier, symbolic terminal or tag that stands in a phrase. `None` for a literal.
    pub rule: Option<RuleId>,
    pub text: Range<usize>,
    /// The token's node, or the node of the alternative that holds the literal.
    pub node: usize,
}

impl Lexicon {
    /// `grammar` is the lowered form of `syntax`, still without a lexicon.
    pub(super) fn new(_syntax: &Syntax, _grammar: &Grammar) -> Result<Self, Vec<Diagnostic>> {
        Ok(Self {})
    }

    /// Appends the lexemes, which are ranges of `raw`, to `out` with separators between them, and makes each a
    /// range of `out`. Fails with the index of a lexeme that would not lex back as itself.
    pub(crate) fn join(&self, raw: &[u8], lexemes: &mut [Lexeme], out: &mut Vec<u8>) -> Result<(), usize> {
        for lexeme in lexemes {
            if !out.is_empty() {
                out.push(b' ');
            }
            let start = out.len();
            out.extend_from_slice(&raw[lexeme.text.clone()]);
            lexeme.text = start..out.len();
        }
        Ok(())
    }
}
