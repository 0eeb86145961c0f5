//! The grammar in the form that the parser steps through.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::forest::{Forest, Kind, NONE, Way};
use super::leaves;
use super::lookahead::Lookahead;
use crate::grammar::{AltId, Grammar, RuleId, Symbol, TokenId, graph};

/// Precedence costs the square of a rule's alternatives, so a rule that has more than this is left ambiguous.
const MAX_RANKED: usize = 500;

/// A rule, or the part of a rule that precedence allows as some operand. The first ones are the rules.
pub(super) type Goal = u32;
/// A place in an alternative: an index into the slots.
pub(super) type Dot = u32;

/// What comes after a dot.
#[derive(Debug, Clone)]
pub(super) enum Slot {
    Goal(Goal),
    /// A token, and its rule unless the alternative spells it as a literal.
    Token(TokenId, Option<RuleId>),
    Bytes(Box<[u8]>),
    /// A symbolic terminal or a tag.
    Leaf(RuleId),
    Eof,
    /// `NONE` for an alternative that only wraps a leaf.
    End(Goal, AltId),
}

pub(super) struct Table {
    pub slots: Vec<Slot>,
    pub lookahead: Lookahead,
    /// All derivations of the empty text, which are the same wherever they occur.
    pub empties: Forest,
    /// Each goal's node among `empties` or `NONE`: before the end of the text, and at the end, where `EOF` holds.
    empty: [Vec<u32>; 2],
    goals: Vec<Range<usize>>,
    starts: Vec<Dot>,
}

impl Table {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let mut builder =
            Builder { grammar, slots: Vec::new(), parts: Vec::new(), known: FxHashMap::default() };
        let (mut goals, mut starts) = (Vec::new(), Vec::new());
        while goals.len() < grammar.rules.len() + builder.parts.len() {
            let from = starts.len();
            builder.goal(goals.len() as Goal, &mut starts);
            goals.push(from..starts.len());
        }
        let slots = builder.slots;
        let mut empties = Forest::default();
        let empty = [false, true].map(|at_end| empty_derivations(&slots, goals.len(), at_end, &mut empties));
        let lookahead = Lookahead::new(grammar, &slots, &empty[0]);
        Self { slots, lookahead, empties, empty, goals, starts }
    }

    /// The first dot of each of a goal's alternatives.
    pub(super) fn starts(&self, goal: Goal) -> &[Dot] {
        &self.starts[self.goals[goal as usize].clone()]
    }

    /// The node for a goal's derivations of the empty text, if it has any.
    pub(super) fn empty(&self, goal: Goal, at_end: bool) -> Option<u32> {
        Some(self.empty[usize::from(at_end)][goal as usize]).filter(|&node| node != NONE)
    }
}

/// Each alternative's goal, id and symbols.
pub(super) fn alternatives(slots: &[Slot]) -> impl Iterator<Item = (Goal, AltId, &[Slot])> {
    slots.split_inclusive(|slot| matches!(slot, Slot::End(..))).filter_map(|slots| match slots {
        [symbols @ .., Slot::End(goal, alt)] => Some((*goal, *alt, symbols)),
        _ => None,
    })
}

struct Builder<'a> {
    grammar: &'a Grammar,
    slots: Vec<Slot>,
    /// The alternatives of each goal that is part of a rule.
    parts: Vec<Vec<AltId>>,
    known: FxHashMap<Vec<AltId>, Goal>,
}

impl Builder<'_> {
    fn goal(&mut self, goal: Goal, starts: &mut Vec<Dot>) {
        let grammar = self.grammar;
        let alts = match grammar.rules.get(goal as usize) {
            Some(rule) if leaves::is_leaf(rule) => {
                starts.push(self.slots.len() as Dot);
                self.slots.extend([Slot::Leaf(goal), Slot::End(goal, NONE)]);
                rule.alts.clone().filter(|_| leaves::empty_value(rule).is_some()).collect()
            }
            Some(rule) => rule.alts.clone().collect(),
            None => self.parts[goal as usize - grammar.rules.len()].clone(),
        };
        for alt in alts {
            if grammar.alt(alt).uses().all(|used| grammar.rule(used.rule).min_size.is_some()) {
                starts.push(self.slots.len() as Dot);
                for position in 0..grammar.alt(alt).symbols.len() {
                    let slot = self.slot(alt, position);
                    self.slots.push(slot);
                }
                self.slots.push(Slot::End(goal, alt));
            }
        }
    }

    fn slot(&mut self, id: AltId, position: usize) -> Slot {
        let (grammar, alt) = (self.grammar, self.grammar.alt(id));
        let lexicon = grammar.lexicon.as_ref().filter(|_| !grammar.rule(alt.rule).lexical);
        let used = match &alt.symbols[position] {
            Symbol::Eof => return Slot::Eof,
            Symbol::Literal(text) => {
                let token = lexicon.and_then(|lexicon| lexicon.token_of_literal(text));
                return token.map_or_else(|| Slot::Bytes(text[..].into()), |token| Slot::Token(token, None));
            }
            Symbol::Rule(used) => used.rule,
        };
        let rule = grammar.rule(used);
        if let Some(token) = lexicon.and_then(|lexicon| lexicon.token_of_rule(used)) {
            Slot::Token(token, Some(used))
        } else if leaves::is_leaf(rule) && leaves::empty_value(rule).is_none() {
            Slot::Leaf(used)
        } else if alt.operator.is_some() && used == alt.rule && rule.alts.len() <= MAX_RANKED {
            let allowed: Vec<AltId> =
                rule.alts.clone().filter(|&child| grammar.binds(id, position, child)).collect();
            Slot::Goal(if allowed.len() == rule.alts.len() { used } else { self.part(allowed) })
        } else {
            Slot::Goal(used)
        }
    }

    fn part(&mut self, alts: Vec<AltId>) -> Goal {
        *self.known.entry(alts).or_insert_with_key(|alts| {
            self.parts.push(alts.clone());
            (self.grammar.rules.len() + self.parts.len() - 1) as Goal
        })
    }
}

/// Adds each goal's derivations of the empty text to `forest`, and returns their nodes.
fn empty_derivations(slots: &[Slot], goals: usize, at_end: bool, forest: &mut Forest) -> Vec<u32> {
    let vanishes = |slot: &Slot| matches!(slot, Slot::Goal(_)) || at_end && matches!(slot, Slot::Eof);
    let children = |symbols: &[Slot]| -> Vec<Goal> {
        symbols
            .iter()
            .filter_map(|slot| if let Slot::Goal(goal) = slot { Some(*goal) } else { None })
            .collect()
    };
    let mut candidates: Vec<(Goal, AltId, Vec<Goal>)> = alternatives(slots)
        .filter(|(_, _, symbols)| symbols.iter().all(vanishes))
        .map(|(goal, alt, symbols)| (goal, alt, children(symbols)))
        .collect();
    let sizes =
        graph::min_sizes(goals, candidates.iter().map(|(goal, _, children)| (*goal, children.clone())));
    let size = |children: &[Goal]| {
        children.iter().map(|&child| sizes[child as usize].map(u64::from)).sum::<Option<u64>>()
    };
    candidates.retain(|(_, _, children)| size(children).is_some());
    // A tree takes each node's first way, so that must be one that ends.
    candidates.sort_by_key(|(_, _, children)| size(children));

    let nodes: Vec<u32> = sizes.iter().map(|size| size.map_or(NONE, |_| forest.node(Kind::Inner))).collect();
    for (goal, alt, children) in candidates {
        let left = children.into_iter().fold(NONE, |left, child| {
            let node = forest.node(Kind::Inner);
            forest.link(node, Way { left, right: nodes[child as usize], alt: NONE });
            node
        });
        forest.link(nodes[goal as usize], Way { left, right: NONE, alt });
    }
    nodes
}
