//! The names that `@new`, `@let` and `@pool` stand for.

use std::io::Write;

use super::Node;
use crate::grammar::{Grammar, Leaf, TypeId};

/// The value of an identifier's node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Identifier {
    pub origin: Origin,
    /// The type that the name was declared with or is wanted with; 0 for any.
    pub of_type: TypeId,
    pub number: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Origin {
    /// Declared in the sentence. It prints as `v` and its number.
    Declared,
    /// Declared before the sentence, from its type's template. It prints as `g` and its number.
    Implicit,
    /// Listed under `names`. Its number is its index in `Types::names`.
    Predefined,
}

impl Identifier {
    pub(crate) fn from_value(value: i64) -> Self {
        let origin =
            [Origin::Declared, Origin::Implicit, Origin::Predefined][(value >> 48).clamp(0, 2) as usize];
        Self { origin, of_type: (value >> 32) as TypeId, number: value as u32 }
    }

    pub(crate) fn value(self) -> i64 {
        (self.origin as i64) << 48 | i64::from(self.of_type) << 32 | i64::from(self.number)
    }

    /// The identifier that prints as `text`, with its type left open unless it is predefined.
    pub(crate) fn from_text(grammar: &Grammar, text: &[u8]) -> Option<Self> {
        if let Some(index) = grammar.types.names.iter().position(|(name, _)| name.as_bytes() == text) {
            let of_type = grammar.types.names[index].1;
            return Some(Self { origin: Origin::Predefined, of_type, number: index as u32 });
        }
        let (origin, digits) = match text {
            [b'v', digits @ ..] => (Origin::Declared, digits),
            [b'g', digits @ ..] => (Origin::Implicit, digits),
            _ => return None,
        };
        let number: u32 = std::str::from_utf8(digits).ok()?.parse().ok()?;
        (number.to_string().as_bytes() == digits).then_some(Self { origin, of_type: 0, number })
    }

    pub(super) fn write(self, grammar: &Grammar, out: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        let _ = match (self.origin, grammar.types.names.get(self.number as usize)) {
            (Origin::Predefined, Some((name, _))) => out.write_all(name.as_bytes()),
            (Origin::Implicit, _) => write!(out, "g{}", self.number),
            _ => write!(out, "v{}", self.number),
        };
    }
}

/// The declarations of the names that a tree uses without declaring them.
pub(super) fn prelude(grammar: &Grammar, nodes: &[Node]) -> Vec<u8> {
    if grammar.types.templates.is_empty() {
        return Vec::new();
    }
    // The compact table rules most nodes out more quickly than their rules would.
    let heads = &grammar.script().heads;
    let leaves = nodes.iter().filter(|node| heads[node.alt as usize].is_computed);
    let names = leaves.filter(|node| matches!(grammar.leaf(node.alt), Some(Leaf::Identifier(_))));
    let mut implicit: Vec<_> = names
        .map(|node| Identifier::from_value(node.value))
        .filter(|id| id.origin == Origin::Implicit)
        .collect();
    implicit.sort_unstable_by_key(|id| id.number);
    implicit.dedup_by_key(|id| id.number);
    let declare = |id: &Identifier| {
        Some(grammar.types.templates.get(&id.of_type)?.replace("@id", &format!("g{}", id.number)))
    };
    implicit.iter().filter_map(declare).collect::<String>().into_bytes()
}
