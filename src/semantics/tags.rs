//! The scopes of tagging variables.

use rustc_hash::FxHashMap;

use super::code::Code;
use crate::grammar::{AltId, Grammar, RuleId, RuleKind};
use crate::tree::{self, Node};

/// The `n` of a rule that stands for `$[n]`.
pub(super) fn number(grammar: &Grammar, rule: RuleId) -> Option<u32> {
    if let RuleKind::Tag(tag) = grammar.rule(rule).kind { Some(tag) } else { None }
}

/// By alternative: whether it has a term whose value can be printed as `$[0]`.
pub(super) fn echoed(grammar: &Grammar) -> Vec<bool> {
    let mut users = vec![Vec::new(); grammar.rules.len()];
    for (id, alt) in grammar.alts.iter().enumerate() {
        alt.uses().for_each(|used| users[used.rule as usize].push(id));
    }
    let mut echoed = vec![false; grammar.alts.len()];
    let rules = 0..grammar.rules.len() as RuleId;
    let mut exposed: Vec<RuleId> = rules.filter(|&rule| number(grammar, rule) == Some(0)).collect();
    while let Some(rule) = exposed.pop() {
        for id in std::mem::take(&mut users[rule as usize]) {
            let alt = grammar.alt(id as AltId);
            echoed[id] = alt.term.is_some();
            exposed.extend(alt.term.is_none().then_some(alt.rule));
        }
    }
    echoed
}

/// Finds the definition that each use of a tag in one tree belongs to.
#[derive(Default)]
pub(super) struct Scopes(FxHashMap<u32, Vec<Option<u32>>>);

impl Scopes {
    /// The nearest node at or above `at` whose alternative defines `tag`.
    pub(super) fn owner(&mut self, code: &Code, nodes: &[Node], at: usize, tag: u32) -> Option<usize> {
        let owners = self.0.entry(tag).or_insert_with(|| {
            let mut owners = vec![None; nodes.len()];
            for (index, node) in nodes.iter().enumerate() {
                if code.meanings[node.alt as usize].tags.contains(&tag) {
                    owners[index] = Some(index as u32);
                }
                tree::children(nodes, index).for_each(|child| owners[child] = owners[index]);
            }
            owners
        });
        owners[at].map(|owner| owner as usize)
    }
}
