//! Which functions and globals name which others. That gives what an entry point reaches, and what a call through a
//! pointer may run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names;
use crate::c_source::{Expr, ExprKind, Unit};

#[derive(Default)]
pub(super) struct Symbols {
    /// For each symbol, those that its code or its initialiser names, and whether it does more than call them.
    mentions: FxHashMap<String, Vec<(String, bool)>>,
}

pub(super) struct Reached<'a> {
    pub all: FxHashSet<&'a str>,
    /// Those whose address is taken.
    pub addressed: FxHashSet<&'a str>,
}

impl Symbols {
    pub(super) fn of(unit: &Unit, number: usize) -> Self {
        let mut symbols = Self::default();
        for (id, function) in unit.functions.iter().enumerate() {
            let Some(graph) = &function.graph else { continue };
            let own = names::function(unit, number, id);
            if !function.is_static {
                symbols.mentions.entry(function.name.clone()).or_default().push((own.clone(), false));
            }
            let found = symbols.mentions.entry(own).or_default();
            for value in graph.blocks.iter().flat_map(|block| block.expressions()) {
                collect(unit, number, value, found);
            }
        }
        for (id, variable) in unit.variables.iter().enumerate() {
            if let (Some(value), Some(name)) = (&variable.initial, names::global(unit, number, id)) {
                collect(unit, number, value, symbols.mentions.entry(name).or_default());
            }
        }
        symbols
    }

    pub(super) fn add(&mut self, other: Self) {
        for (symbol, mentions) in other.mentions {
            self.mentions.entry(symbol).or_default().extend(mentions);
        }
    }

    /// What `roots` reach, or else everything.
    pub(super) fn reach<'a>(&'a self, mut roots: Vec<&'a str>) -> Reached<'a> {
        if roots.is_empty() {
            roots.extend(self.mentions.keys().map(String::as_str));
        }
        let mut reached = Reached { all: FxHashSet::default(), addressed: FxHashSet::default() };
        while let Some(symbol) = roots.pop() {
            let is_new = reached.all.insert(symbol);
            for (named, is_addressed) in self.mentions.get(symbol).filter(|_| is_new).into_iter().flatten() {
                reached.addressed.extend(is_addressed.then_some(named.as_str()));
                roots.push(named);
            }
        }
        reached
    }
}

fn collect(unit: &Unit, number: usize, value: &Expr, found: &mut Vec<(String, bool)>) {
    let mut operands = value.operands();
    match &value.kind {
        ExprKind::Function(id) => found.push((names::function(unit, number, *id), true)),
        ExprKind::Variable(id) => found.extend(names::global(unit, number, *id).map(|name| (name, false))),
        ExprKind::Call(callee, _) => {
            if let Some(id) = callee.function() {
                found.push((names::function(unit, number, id), false));
                operands.remove(0);
            }
        }
        _ => {}
    }
    operands.into_iter().for_each(|operand| collect(unit, number, operand, found));
}
