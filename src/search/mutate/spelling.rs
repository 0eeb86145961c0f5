//! Changes a tree by its text: the smallest node around the change is parsed again.

use std::ops::Range;

use super::edit;
use crate::derive::{Generator, values};
use crate::grammar::{Leaf, Symbol};
use crate::parse::Parser;
use crate::tree::{self, Node, write_leaf};

/// How many nodes around a change are tried, and the longest text that is parsed for it.
const MAX_TRIES: usize = 6;
const MAX_TEXT: usize = 400;

/// A tree's characters, without separators, and where each node's lie.
pub(in crate::search) struct Spelling<'a> {
    generator: &'a Generator,
    nodes: &'a [Node],
    pub text: Vec<u8>,
    pub spans: Vec<Range<usize>>,
}

/// A number in a sentence: a symbolic terminal, or a run of digits.
#[derive(Debug, Clone)]
pub(in crate::search) struct Number {
    pub value: i64,
    pub low: i64,
    pub high: i64,
    place: Place,
}

#[derive(Debug, Clone)]
enum Place {
    Node(usize),
    Digits(Range<usize>),
}

impl<'a> Spelling<'a> {
    pub(in crate::search) fn new(generator: &'a Generator, nodes: &'a [Node]) -> Self {
        let grammar = generator.grammar();
        let (mut text, mut spans, mut open) = (Vec::new(), Vec::with_capacity(nodes.len()), Vec::new());
        for (at, node) in nodes.iter().enumerate() {
            spans.push(text.len()..text.len());
            if let Some(leaf) = grammar.leaf(node.alt) {
                write_leaf(grammar, leaf, node.value, &mut text);
            }
            open.push((at, grammar.alt(node.alt).symbols.iter()));
            while let Some((at, symbols)) = open.last_mut() {
                match symbols.next() {
                    Some(Symbol::Rule(_)) => break,
                    Some(Symbol::Literal(bytes)) => text.extend_from_slice(bytes),
                    Some(Symbol::Eof) => {}
                    None => {
                        spans[*at].end = text.len();
                        open.pop();
                    }
                }
            }
        }
        Self { generator, nodes, text, spans }
    }

    /// The nodes of the tokens that can be one word of many and are not empty, in order.
    pub(in crate::search) fn open_tokens(&self) -> impl Iterator<Item = usize> {
        let mut done = 0;
        (0..self.nodes.len()).filter(move |&at| {
            let span = &self.spans[at];
            let is_next =
                span.start >= done && !span.is_empty() && self.generator.is_open_token(&self.nodes[at]);
            done = if is_next { span.end } else { done };
            is_next
        })
    }

    /// The tree with `new` in place of a range of its text, if the grammar can spell that.
    pub(in crate::search) fn rewrite(
        &self,
        parser: &Parser,
        range: Range<usize>,
        new: &[u8],
    ) -> Option<Vec<Node>> {
        let grammar = self.generator.grammar();
        let around = |&at: &usize| self.spans[at].start <= range.start && range.end <= self.spans[at].end;
        // The text of a phrase lacks its separators, so it cannot be parsed.
        let readable =
            |&at: &usize| grammar.lexicon.is_none() || grammar.rule_of(self.nodes[at].alt).is_lexeme();
        let mut last_rule = None;
        // The tails of one list differ only in where they start.
        let differs = |&at: &usize| {
            last_rule.replace(grammar.alt(self.nodes[at].alt).rule)
                != Some(grammar.alt(self.nodes[at].alt).rule)
        };
        let places = (0..self.nodes.len()).rev().filter(around).filter(readable).filter(differs);
        places.take(MAX_TRIES).find_map(|at| {
            let span = &self.spans[at];
            let text = [&self.text[span.start..range.start], new, &self.text[range.end..span.end]].concat();
            respell(self.generator, parser, self.nodes, at, &text)
        })
    }

    /// In the order of the text.
    pub(in crate::search) fn numbers(&self) -> Vec<Number> {
        let mut numbers = Vec::new();
        let mut spelt = vec![false; self.text.len()];
        for (at, node) in self.nodes.iter().enumerate() {
            match self.generator.grammar().leaf(node.alt) {
                Some(&Leaf::Number { low, high, .. }) => {
                    numbers.push((
                        self.spans[at].start,
                        Number { value: node.value, low, high, place: Place::Node(at) },
                    ));
                }
                Some(Leaf::Identifier(_) | Leaf::OneOf(_)) => {}
                _ => continue,
            }
            spelt[self.spans[at].clone()].fill(true);
        }
        let is_digit = |at: usize| self.text.get(at).is_some_and(u8::is_ascii_digit) && !spelt[at];
        for start in (0..self.text.len()).filter(|&at| is_digit(at) && (at == 0 || !is_digit(at - 1))) {
            let digits = start..(start..).find(|&at| !is_digit(at)).unwrap_or(start);
            if let Ok(value) = String::from_utf8_lossy(&self.text[digits.clone()]).parse() {
                numbers.push((start, Number { value, low: 0, high: i64::MAX, place: Place::Digits(digits) }));
            }
        }
        numbers.sort_by_key(|(start, _)| *start);
        numbers.into_iter().map(|(_, number)| number).collect()
    }

    pub(in crate::search) fn set(&self, parser: &Parser, number: &Number, value: i64) -> Option<Vec<Node>> {
        match &number.place {
            Place::Node(at) => with_value(self.generator, self.nodes, *at, value),
            Place::Digits(digits) => self.rewrite(parser, digits.clone(), value.to_string().as_bytes()),
        }
    }
}

/// The tree with another value at a symbolic terminal, if that is one of its values.
pub(super) fn with_value(generator: &Generator, nodes: &[Node], at: usize, value: i64) -> Option<Vec<Node>> {
    values::allows(generator.grammar().leaf(nodes[at].alt)?, value)
        .then(|| tree::replace(nodes, at, &[Node { value, ..nodes[at] }]))
}

/// A token's text without its quotes. Its first and last character count as those if both are signs.
pub(in crate::search) fn unquoted(text: &[u8]) -> Range<usize> {
    let quoted = matches!(text, [a, .., z] if a.is_ascii_punctuation() && z.is_ascii_punctuation());
    usize::from(quoted)..text.len() - usize::from(quoted)
}

/// The tree with the node at `at` spelling `text`.
pub(in crate::search) fn respell(
    generator: &Generator,
    parser: &Parser,
    nodes: &[Node],
    at: usize,
    text: &[u8],
) -> Option<Vec<Node>> {
    if text.len() > MAX_TEXT {
        return None;
    }
    let mut new = parser.part(generator.grammar().alt(nodes[at].alt).rule, text).ok()?.to_vec();
    let well_typed = generator.retype(&mut new, generator.state_of(&nodes[at]));
    let wanted = new.iter().all(|node| generator.grammar().alt(node.alt).weight != Some(0.0));
    edit::replace(generator, nodes, at, &new).filter(|_| well_typed && wanted)
}

/// Whether a token's text starts as a name does.
pub(in crate::search) fn is_name(text: &[u8]) -> bool {
    text.first().is_some_and(|&first| first.is_ascii_alphabetic() || first == b'_')
}
