//! Operator precedence in ANTLR's left-recursive rules.
//!
//! `e: e '*' e | e '+' e` gives `1+2*3` two trees, and ANTLR means only the one in which the earlier
//! alternative binds tighter. Every sentence keeps a tree when the others are ruled out.

use super::model::{Alt, AltId, Grammar, Symbol};
use super::syntax::Associativity;

impl Grammar {
    /// Whether `child` may be the symbol at `position` of `parent`, and still be read back as that operand.
    pub(crate) fn binds(&self, parent: AltId, position: usize, child: AltId) -> bool {
        let (outer, inner) = (self.alt(parent), self.alt(child));
        let Some(associativity) =
            outer.operator.filter(|_| inner.operator.is_some() && inner.rule == outer.rule)
        else {
            return true;
        };
        let looser = |side| child > parent || child == parent && associativity != side;
        let left = position == 0 && recurs(inner, inner.symbols.last()) && looser(Associativity::Left);
        let right = position + 1 == outer.symbols.len()
            && recurs(inner, inner.symbols.first())
            && looser(Associativity::Right);
        !(left || right)
    }
}

fn recurs(alt: &Alt, symbol: Option<&Symbol>) -> bool {
    matches!(symbol, Some(Symbol::Rule(used)) if used.rule == alt.rule)
}
