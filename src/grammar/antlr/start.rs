//! Chooses the start rule, which an ANTLR grammar does not mark.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::syntax::{AltDef, Item, ItemKind, Name, Role, RuleDef, Syntax, each_item};

/// Looking further costs time in a grammar that has thousands of unused rules, and gains nothing.
const MAX_CANDIDATES: usize = 200;

/// Prefers a rule that no other uses and that holds `EOF`, and then the one that reaches the most rules.
pub(super) fn choose(syntax: &Syntax) -> Option<Name> {
    let rules: Vec<&RuleDef> = syntax.rules.iter().filter(|rule| rule.role == Role::Phrase).collect();
    let indices: FxHashMap<&str, usize> = rules.iter().map(|rule| &*rule.name.text).zip(0..).collect();
    let (mut uses, mut ends) = (vec![Vec::new(); rules.len()], vec![false; rules.len()]);
    for (index, rule) in rules.iter().enumerate() {
        each_item(&rule.alts, &mut |item| match &item.kind {
            ItemKind::Rule(name) => uses[index].extend(indices.get(&**name).filter(|&&other| other != index)),
            ItemKind::Eof => ends[index] = true,
            _ => {}
        });
    }
    let used: FxHashSet<usize> = uses.iter().flatten().copied().collect();
    let reach = |from: usize| {
        let (mut seen, mut open) = (FxHashSet::from_iter([from]), vec![from]);
        while let Some(index) = open.pop() {
            open.extend(uses[index].iter().filter(|&&next| seen.insert(next)));
        }
        seen.len()
    };
    let candidates = (0..rules.len()).filter(|index| *index == 0 || !used.contains(index));
    let merit = |&index: &usize| (ends[index] && !used.contains(&index), reach(index), Reverse(index));
    candidates.take(MAX_CANDIDATES).max_by_key(merit).map(|index| rules[index].name.clone())
}

/// Whether the rule `start` has any sentence.
pub(super) fn finishes(syntax: &Syntax, start: &str) -> bool {
    fn any(alts: &[AltDef], done: &FxHashSet<&str>) -> bool {
        alts.iter().any(|alt| alt.items.iter().all(|item| ends(item, done)))
    }
    fn ends(item: &Item, done: &FxHashSet<&str>) -> bool {
        match &item.kind {
            ItemKind::Rule(name) => done.contains(&**name),
            ItemKind::Group(alts) => any(alts, done),
            ItemKind::Repeat { item, min, .. } => *min == 0 || ends(item, done),
            _ => true,
        }
    }
    let mut done = FxHashSet::default();
    let mut open: Vec<&RuleDef> = syntax.rules.iter().collect();
    loop {
        let before = open.len();
        // Going back and forth settles a chain of rules in one round, whichever way it is written.
        open.reverse();
        open.retain(|rule| !(any(&rule.alts, &done) && done.insert(&*rule.name.text)));
        if done.contains(start) || open.len() == before {
            return done.contains(start);
        }
    }
}
