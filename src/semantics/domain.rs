//! The operations that a grammar's terms can use: built in, from its scripts, and from Rust.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::builtin::{self, Builtin, Cost};
use super::code::{Answer, Halt};
use super::operations::{Denotation, Function, NoValue, Operations};
use super::script::Script;
use super::value::{MAX_DEPTH, MAX_WEIGHT, Value};
use crate::error::Result;
use crate::grammar::Grammar;

pub(super) struct Domain {
    operations: Vec<Operation>,
    by_name: BTreeMap<String, usize>,
    scripts: Vec<Script>,
}

pub(super) struct Operation {
    pub name: String,
    /// A script can define one name for several numbers of arguments.
    pub arities: Vec<RangeInclusive<usize>>,
    body: Body,
}

enum Body {
    Builtin(&'static Builtin),
    Script(usize),
    Rust(Function),
}

impl Domain {
    /// Of two operations with one name, a user's hides a built-in one, and a later script's an earlier one's.
    pub(super) fn new(grammar: &Grammar, rust: &Operations) -> Result<Self> {
        let scripts = grammar.domains.iter().map(|(path, span)| Script::load(grammar, path, *span));
        let scripts = scripts.collect::<Result<Vec<Script>>>()?;
        let mut operations = Vec::new();
        let mut add =
            |name: &str, arities, body| operations.push(Operation { name: name.into(), arities, body });
        for builtin in builtin::all() {
            add(builtin.name, vec![builtin.arity.clone()], Body::Builtin(builtin));
        }
        for (index, script) in scripts.iter().enumerate() {
            for (name, arities) in script.functions() {
                add(name, arities.into_iter().map(|arity| arity..=arity).collect(), Body::Script(index));
            }
        }
        for (name, (arity, function)) in &rust.functions {
            add(name, vec![*arity..=*arity], Body::Rust(function.clone()));
        }
        let by_name = operations.iter().enumerate().map(|(id, known)| (known.name.clone(), id)).collect();
        Ok(Self { operations, by_name, scripts })
    }

    pub(super) fn find(&self, name: &str) -> Option<(usize, &Operation)> {
        self.by_name.get(name).map(|&id| (id, &self.operations[id]))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    pub(super) fn operation(&self, id: usize) -> &Operation {
        &self.operations[id]
    }

    /// Takes the operation's cost from `steps`. It may consume its arguments.
    pub(super) fn apply(&self, id: usize, arguments: &mut [Value], steps: &mut i64) -> Answer {
        let operation = &self.operations[id];
        let cost = if let Body::Builtin(builtin) = operation.body { builtin.cost } else { Cost::Linear };
        *steps -= cost.before(arguments) as i64;
        if *steps < 0 {
            return Err(Halt::Limit);
        }
        let value = match &operation.body {
            Body::Builtin(builtin) => builtin.apply(arguments),
            Body::Script(script) => self.scripts[*script].call(&operation.name, arguments, steps),
            Body::Rust(function) => {
                let arguments: Vec<Denotation> = arguments.iter().cloned().map(Denotation).collect();
                function(&arguments).map(|result| result.0).map_err(|reason| match reason {
                    NoValue::Rejected => Halt::Rejected,
                    NoValue::Unspecified => Halt::Unspecified,
                })
            }
        }?;
        if cost == Cost::Linear {
            *steps -= value.bulk().weight.min(MAX_WEIGHT) as i64;
        }
        within_limits(&value).map(|()| value)
    }
}

pub(super) fn within_limits(value: &Value) -> std::result::Result<(), Halt> {
    let bulk = value.bulk();
    if bulk.depth > MAX_DEPTH || bulk.weight > MAX_WEIGHT { Err(Halt::Limit) } else { Ok(()) }
}

/// `None` if `given` arguments will do.
pub(super) fn wrong_arity(name: &str, arities: &[RangeInclusive<usize>], given: usize) -> Option<String> {
    if arities.iter().any(|arity| arity.contains(&given)) {
        return None;
    }
    let word = |arity: &RangeInclusive<usize>| match (*arity.start(), *arity.end()) {
        (least, usize::MAX) => format!("at least {least}"),
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least} to {most}"),
    };
    let wanted = arities.iter().map(word).collect::<Vec<_>>().join(" or ");
    let plural = if matches!(wanted.as_str(), "1" | "at least 1") { "" } else { "s" };
    Some(format!("`{name}` takes {wanted} argument{plural}, but is given {given}"))
}
