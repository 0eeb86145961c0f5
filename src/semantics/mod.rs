//! Terms, values and domains: what a grammar says that its sentences mean.

mod builtin;
mod code;
mod compile;
mod domain;
mod environment;
pub(crate) mod json;
mod lint;
mod machine;
mod operations;
mod script;
mod tags;
#[cfg(test)]
mod tests;
mod value;
mod wtf8;

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::grammar::{Diagnostic, Grammar, RuleKind, Span};
use crate::tree::{Node, Tags};
use code::{Code, Halt};
use domain::Domain;
use machine::Machine;
pub use operations::{Denotation, NoValue, Operations};
pub(crate) use value::Value;

/// What the terms say of a whole sentence.
pub(crate) enum Meaning {
    Value(Value),
    Accepted,
    Rejected,
}

/// A grammar's terms, checked and compiled. Clones share them.
#[derive(Clone)]
pub(crate) struct Semantics {
    grammar: Arc<Grammar>,
    code: Arc<Code>,
    has_terms: bool,
    /// The terms that have been warned of. `None` stands for the limits, which any term may be the one to reach.
    warned: Arc<Mutex<FxHashSet<Option<Span>>>>,
}

impl Semantics {
    pub(crate) fn new(grammar: Arc<Grammar>, operations: &Operations) -> Result<Self> {
        let code = compile::compile(&grammar, Domain::new(&grammar, operations)?)?;
        let has_terms = grammar.alts.iter().any(|alt| alt.term.is_some());
        Ok(Self { grammar, code: Arc::new(code), has_terms, warned: Arc::default() })
    }

    /// Alternatives that lack a denotation, and tags outside their scope.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        lint::warnings(&self.grammar, &self.code)
    }

    /// The grammar has no term, so it says nothing about what a subject computes: a campaign does not call
    /// [`Self::denote`].
    pub(crate) fn is_empty(&self) -> bool {
        !self.has_terms
    }

    /// What to print sentences with. `None` where the grammar has no tags.
    pub(crate) fn tags(&self) -> Option<Arc<dyn Tags>> {
        let tagged = self.grammar.rules.iter().any(|rule| matches!(rule.kind, RuleKind::Tag(_)));
        tagged.then(|| Arc::new(self.clone()) as Arc<dyn Tags>)
    }

    /// `None` where the sentence has no denotation, or an unspecified one.
    pub(crate) fn denote(&self, nodes: &[Node]) -> Option<Meaning> {
        match self.evaluate(&mut Machine::new(&self.grammar, &self.code, nodes), 0) {
            // With no term in the grammar, a list or a string is only the sentence over again.
            Ok(value) if self.has_terms || value.to_float().is_some() => Some(Meaning::Value(value)),
            Err(Halt::Accepted) => Some(Meaning::Accepted),
            Err(Halt::Rejected) => Some(Meaning::Rejected),
            _ => None,
        }
    }

    /// Warns once of each mistake, which would otherwise cost tests their oracles in silence.
    fn evaluate(&self, machine: &mut Machine<'_>, node: usize) -> std::result::Result<Value, Halt> {
        let answer = machine.evaluate(node).and_then(|value| match value.bulk().functions && node == 0 {
            true => Err(Halt::Mistake("a sentence cannot denote a function".into())),
            false => Ok(value),
        });
        let (site, message) = match &answer {
            Err(Halt::Mistake(message)) => (Some(machine.span()), message.as_str()),
            Err(Halt::Limit) if self.has_terms => {
                (None, "an evaluation passed the limit on steps or on a value's size")
            }
            _ => return answer,
        };
        if self.warned.lock().unwrap_or_else(PoisonError::into_inner).insert(site) {
            let warning = Diagnostic::new(message, machine.span()).help("such sentences have no denotation");
            tracing::warn!("{}", self.grammar.sources.render(&warning));
        }
        answer
    }
}

impl Tags for Semantics {
    fn texts(&self, nodes: &[Node]) -> Option<Vec<Vec<u8>>> {
        let mut machine = Machine::new(&self.grammar, &self.code, nodes);
        let mut started = false;
        let mut texts = Vec::new();
        for (at, node) in nodes.iter().enumerate() {
            let Some(tag) = tags::number(&self.grammar, self.grammar.alt(node.alt).rule) else { continue };
            let Some(owner) = machine.tag_owner(at, tag) else {
                texts.push(format!("$[{tag}]").into_bytes());
                continue;
            };
            // The whole sentence comes first, because a tag can depend on variables from anywhere before it.
            if !std::mem::replace(&mut started, true) && owner != 0 {
                _ = self.evaluate(&mut machine, 0);
            }
            if machine.tag(owner, tag).is_none() {
                _ = self.evaluate(&mut machine, owner);
            }
            texts.push(json::plain(machine.tag(owner, tag)?));
        }
        Some(texts)
    }
}
