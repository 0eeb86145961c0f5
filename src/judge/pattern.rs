//! The failure-inducing pattern of a reduced input, after Guo and Qiu: what all failures of one cause have in common.

use serde::{Deserialize, Serialize};

use crate::grammar::{Grammar, Leaf, RuleKind, Symbol};
use crate::tree::{Input, Node};

const MAX_SHOWN: usize = 200;

/// The input with `N` for each number, as in `N - N - N`.
pub(super) fn text(input: &[u8]) -> String {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut pattern = Vec::new();
    for word in input.chunk_by(|a, b| in_word(a) && in_word(b)) {
        for piece in word.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            let is_number = word[0].is_ascii_digit() && piece[0].is_ascii_digit();
            pattern.extend_from_slice(if is_number { b"N" } else { piece });
        }
    }
    crate::text::show(&pattern, MAX_SHOWN)
}

/// A tree's structural requirements: each alternative that writes something, alone and with the nearest such
/// alternative above it. They are sorted, and occur as often as in the tree.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Requirements(Vec<(Option<Choice>, Choice)>);

/// An alternative, with the value of a terminal that may be an operator.
type Choice = (u32, i64);

impl Requirements {
    pub(super) fn of(grammar: &Grammar, input: &Input) -> Self {
        let mut requirements = Vec::new();
        let mut above: Vec<(usize, Choice)> = Vec::new();
        for (index, node) in input.nodes().iter().enumerate() {
            while above.pop_if(|(end, _)| *end <= index).is_some() {}
            let Some(choice) = choice(grammar, node) else { continue };
            requirements.push((None, choice));
            requirements.extend(above.last().map(|&(_, parent)| (Some(parent), choice)));
            above.push((index + node.len as usize, choice));
        }
        requirements.sort_unstable();
        Self(requirements)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// How many of `pattern`'s requirements this tree does not meet.
    pub(super) fn lacks(&self, pattern: &Self) -> usize {
        let mut own = self.0.iter().peekable();
        let mut has = |wanted| {
            while own.next_if(|&next| next < wanted).is_some() {}
            own.next_if_eq(&wanted).is_some()
        };
        pattern.0.iter().filter(|&wanted| !has(wanted)).count()
    }
}

/// `None` for a node that only passes another on, or spells a number or a name.
fn choice(grammar: &Grammar, node: &Node) -> Option<Choice> {
    let rule = grammar.rule_of(node.alt);
    let writes = |symbol: &Symbol| match symbol {
        Symbol::Literal(text) => !text.iter().all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace()),
        Symbol::Rule(_) | Symbol::Eof => false,
    };
    match &rule.kind {
        RuleKind::Leaf(Leaf::OneOf(_)) => Some((node.alt, node.value)),
        RuleKind::Leaf(Leaf::Char(_) | Leaf::Byte(_)) => {
            let plain =
                u8::try_from(node.value).is_ok_and(|byte| byte.is_ascii_alphanumeric() || byte == b' ');
            (!plain).then_some((node.alt, node.value.min(0x80)))
        }
        _ => grammar.alt(node.alt).symbols.iter().any(writes).then_some((node.alt, 0)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_become_n_and_names_stay() {
        assert_eq!(text(b"12 - 0 - 345"), "N - N - N");
        assert_eq!(text(b"1h30m"), "NhNm");
        assert_eq!(text(b"log10(v2, 7)\n"), "log10(v2, N)\\n");
    }

    #[test]
    fn a_requirement_counts_as_often_as_it_occurs() {
        let of = |alts: &[u32]| Requirements(alts.iter().map(|&alt| (None, (alt, 0))).collect());
        assert_eq!(of(&[1, 2, 2, 5]).lacks(&of(&[2, 2])), 0);
        assert_eq!(of(&[1, 2, 5]).lacks(&of(&[2, 2, 3, 5])), 2);
    }
}
