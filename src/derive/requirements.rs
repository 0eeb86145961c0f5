//! A sentence's structural requirements (Guo and Qiu, section 4.2).

use super::odds::is_value;
use crate::grammar::{AltId, Grammar, Symbol};
use crate::text::show;
use crate::tree::Node;

/// Each chain of alternatives from a leftmost rule down to a terminal, such as `E3E2E1`, once, in order.
pub(crate) fn requirements(grammar: &Grammar, nodes: &[Node]) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let mut found = Vec::new();
    let mut chain = String::new();
    for node in nodes.iter().filter(|node| !is_value(grammar.rule_of(node.alt))) {
        chain.push_str(&label(grammar, node.alt));
        let leftmost = grammar.alt(node.alt).symbols.first();
        if !matches!(leftmost, Some(Symbol::Rule(used)) if !is_value(grammar.rule(used.rule))) {
            let chain = std::mem::take(&mut chain);
            found.extend(seen.insert(chain.clone()).then_some(chain));
        }
    }
    found
}

/// The rule's name and the alternative's number, with `#` between them where the name ends in a digit.
pub(super) fn label(grammar: &Grammar, alt: AltId) -> String {
    let rule = grammar.rule_of(alt);
    let between = if rule.name.ends_with(|c: char| c.is_ascii_digit()) { "#" } else { "" };
    format!("{}{between}{}", rule.name, alt - rule.alts.start + 1)
}

/// An alternative's label, with the start of its text.
pub(crate) fn describe(grammar: &Grammar, alt: AltId) -> String {
    let written = grammar.sources.excerpt(grammar.alt(alt).span).split("@@").next().unwrap_or_default();
    let words: Vec<_> = written.split_whitespace().take(20).collect();
    format!("{} ({})", label(grammar, alt), show(words.join(" ").as_bytes(), 40))
}
