//! Numbers a tree's declarations, and points every use of an identifier at a name that is in scope.
//!
//! This runs after every derivation and every edit, so the operators need not know of identifiers.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Generator;
use crate::grammar::{Binding, Grammar, Leaf, RuleKind, TypeId};
use crate::random::Random;
use crate::tree::{Identifier, Node, Origin};

/// How often a use prefers what the sentence itself declared to predefined and made-up names.
const PREFER_DECLARED: f64 = 0.85;

#[derive(Default)]
pub(super) struct Binder {
    visible: Vec<Declared>,
    /// `@let` names whose rule has not ended.
    pending: Vec<Declared>,
    implicit: Vec<Declared>,
    frames: Vec<Frame>,
    /// The new values, which are written only once all uses are bound.
    values: Vec<(usize, i64)>,
}

#[derive(Clone, Copy)]
struct Declared {
    /// Its number before this pass, by which its uses know it.
    was: u32,
    now: Identifier,
}

/// What a node does to names.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// A named rule, at whose end its `@let` names become visible.
    Holder,
    Scope,
    Name(Binding),
}

/// The role of each alternative. Most have none, and binding passes over their nodes.
pub(super) fn roles(grammar: &Grammar) -> Vec<Option<Role>> {
    let holds_let = grammar.rules_above(
        |rule| rule.kind == RuleKind::Leaf(Leaf::Identifier(Binding::Let)),
        |_, used| grammar.rule(used.rule).kind != RuleKind::Named,
    );
    let role = |rule: u32| match grammar.rule(rule).kind {
        RuleKind::Named if holds_let[rule as usize] => Some(Role::Holder),
        RuleKind::Scope => Some(Role::Scope),
        RuleKind::Leaf(Leaf::Identifier(binding)) => Some(Role::Name(binding)),
        _ => None,
    };
    grammar.alts.iter().map(|alt| role(alt.rule)).collect()
}

/// An open node of a holder or a scope.
struct Frame {
    end: usize,
    pending: usize,
    /// For a scope: how many names were visible before it.
    visible: Option<usize>,
}

/// Whether `@pool` finds a name of this type even where nothing is declared.
pub(super) fn always_has_name(grammar: &Grammar, wanted: TypeId) -> bool {
    let types = &grammar.types;
    types
        .names
        .iter()
        .map(|(_, of_type)| of_type)
        .chain(types.templates.keys())
        .any(|&of_type| suits(of_type, wanted))
}

fn suits(of_type: TypeId, wanted: TypeId) -> bool {
    wanted == 0 || of_type == wanted
}

impl Binder {
    /// Fails with the index of a use that has no name to take, and then leaves the tree as it was.
    pub(super) fn bind(
        &mut self,
        Generator { grammar, roles, .. }: &Generator,
        nodes: &mut [Node],
        random: &mut Random,
    ) -> Result<(), usize> {
        for list in [&mut self.visible, &mut self.pending, &mut self.implicit] {
            list.clear();
        }
        self.frames.clear();
        self.values.clear();
        let mut declared = 0;
        for (at, node) in nodes.iter().enumerate() {
            let Some(role) = roles[node.alt as usize] else { continue };
            while let Some(frame) = self.frames.pop_if(|frame| frame.end <= at) {
                self.visible.extend(self.pending.drain(frame.pending..));
                self.visible.truncate(frame.visible.unwrap_or(usize::MAX));
            }
            let frame = |visible| Frame { end: at + node.len as usize, pending: self.pending.len(), visible };
            let old = Identifier::from_value(node.value);
            match role {
                Role::Holder => self.frames.push(frame(None)),
                Role::Scope => self.frames.push(frame(Some(self.visible.len()))),
                Role::Name(Binding::Pool) => {
                    let name =
                        self.keep(old).or_else(|| self.choose(grammar, old.of_type, random)).ok_or(at)?;
                    self.values.push((at, name.value()));
                }
                Role::Name(binding) => {
                    declared += 1;
                    let now = Identifier { origin: Origin::Declared, number: declared, ..old };
                    let list = if binding == Binding::New { &mut self.visible } else { &mut self.pending };
                    list.push(Declared { was: old.number, now });
                    self.values.push((at, now.value()));
                }
            }
        }
        for &(at, value) in &self.values {
            nodes[at].value = value;
        }
        Ok(())
    }

    /// The name that a use had, if it is still there.
    fn keep(&mut self, old: Identifier) -> Option<Identifier> {
        let same = |known: &&Declared| known.was == old.number && suits(known.now.of_type, old.of_type);
        match old.origin {
            Origin::Predefined => Some(old),
            Origin::Declared if old.number == 0 => None,
            Origin::Declared => {
                self.visible.iter().rfind(same).map(|known| Identifier { number: known.now.number, ..old })
            }
            Origin::Implicit => match self.implicit.iter().find(same) {
                Some(known) => Some(known.now),
                None => Some(self.make_up(old.number, old.of_type)),
            },
        }
    }

    fn choose(&mut self, grammar: &Grammar, wanted: TypeId, random: &mut Random) -> Option<Identifier> {
        let in_scope =
            || self.visible.iter().rev().map(|known| known.now).filter(|name| suits(name.of_type, wanted));
        let count = in_scope().count();
        if count > 0 && (random.random_bool(PREFER_DECLARED) || !always_has_name(grammar, wanted)) {
            // Recent names are likelier, as in real programs.
            let back = random.random_range(0..count).min(random.random_range(0..count));
            return in_scope().nth(back).map(|name| Identifier { of_type: wanted, ..name });
        }
        let listed = grammar
            .types
            .names
            .iter()
            .zip(0..)
            .map(|((_, of_type), number)| (Origin::Predefined, *of_type, number));
        let made_up =
            self.implicit.iter().map(|known| (Origin::Implicit, known.now.of_type, known.now.number));
        let fresh = grammar.types.templates.keys().map(|&of_type| (Origin::Implicit, of_type, 0));
        let names: Vec<_> = listed.chain(made_up).chain(fresh).filter(|name| suits(name.1, wanted)).collect();
        Some(match *names.choose(random)? {
            (Origin::Implicit, of_type, 0) => self.make_up(0, of_type),
            (Origin::Predefined, _, number) => {
                Identifier { origin: Origin::Predefined, of_type: wanted, number }
            }
            (origin, of_type, number) => Identifier { origin, of_type, number },
        })
    }

    fn make_up(&mut self, was: u32, of_type: TypeId) -> Identifier {
        let now = Identifier { origin: Origin::Implicit, of_type, number: self.implicit.len() as u32 + 1 };
        self.implicit.push(Declared { was, now });
        now
    }
}
