//! Prints a tree as its sentence.

use std::io::Write;
use std::ops::Range;

use super::{Identifier, Node};
use crate::grammar::{Grammar, Leaf, Lexeme, RuleKind, Symbol};

/// Computes what tagging variables put into a sentence.
pub(crate) trait Tags: Send + Sync {
    /// The text of each `RuleKind::Tag` node, in pre-order. `None` if the tree should not become a sentence.
    fn texts(&self, nodes: &[Node]) -> Option<Vec<Vec<u8>>>;
}

/// The subtree at `node` has no text that reads back as itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Unprintable {
    pub node: usize,
}

/// Keeps its buffers from one sentence to the next.
pub(crate) struct Printer<'a> {
    grammar: &'a Grammar,
    tags: Option<&'a dyn Tags>,
    /// Operands must read back in their places, because terms depend on the shape of the tree.
    keeps_precedence: bool,
    open: Vec<Open<'a>>,
    raw: Vec<u8>,
    joined: Vec<u8>,
    lexemes: Vec<Lexeme>,
    /// The first `EOF` of a phrase: its node, and the length of the text before it.
    end: Option<(usize, usize)>,
}

/// A node whose symbols are not all printed yet.
struct Open<'a> {
    node: usize,
    symbols: std::slice::Iter<'a, Symbol>,
}

impl<'a> Printer<'a> {
    /// Without `tags`, a tag prints as its own name.
    pub(crate) fn new(grammar: &'a Grammar, tags: Option<&'a dyn Tags>) -> Self {
        let keeps_precedence = grammar.alts.iter().any(|alt| alt.operator.is_some() && alt.term.is_some());
        Self {
            grammar,
            tags,
            keeps_precedence,
            open: Vec::new(),
            raw: Vec::new(),
            joined: Vec::new(),
            lexemes: Vec::new(),
            end: None,
        }
    }

    pub(crate) fn print(&mut self, nodes: &[Node]) -> Result<&[u8], Unprintable> {
        if let Some(node) = self.keeps_precedence.then(|| loose_operand(self.grammar, nodes)).flatten() {
            return Err(Unprintable { node });
        }
        let texts = self.tags.map(|tags| tags.texts(nodes).ok_or(Unprintable { node: 0 })).transpose()?;
        self.raw.clear();
        self.lexemes.clear();
        self.end = None;
        let lexicon = self.grammar.lexicon.as_ref().filter(|_| !self.grammar.rule_of(nodes[0].alt).lexical);
        self.walk(nodes, texts.unwrap_or_default(), lexicon.is_some());
        if let Some((node, _)) = self.end.filter(|&(_, length)| length < self.raw.len()) {
            return Err(Unprintable { node });
        }
        let prelude = super::identifier::prelude(self.grammar, nodes);
        let Some(lexicon) = lexicon else {
            self.raw.splice(..0, prelude);
            return Ok(&self.raw);
        };
        self.joined.clear();
        if let Err(index) = lexicon.join(&self.raw, &mut self.lexemes, &mut self.joined) {
            return Err(Unprintable { node: self.lexemes.get(index).map_or(0, |lexeme| lexeme.node) });
        }

        self.joined.splice(..0, prelude);
        Ok(&self.joined)
    }

    /// The characters of a subtree as they are, with no separator, check or tag value.
    pub(crate) fn spell(&mut self, nodes: &[Node]) -> &[u8] {
        self.raw.clear();
        self.walk(nodes, Vec::new(), false);
        &self.raw
    }

    fn walk(&mut self, nodes: &[Node], tags: Vec<Vec<u8>>, tokenised: bool) {
        let grammar = self.grammar;
        let mut tags = tags.into_iter();
        for (index, node) in nodes.iter().enumerate() {
            let alt = grammar.alt(node.alt);
            let rule = grammar.rule(alt.rule);
            let start = self.raw.len();
            match &rule.kind {
                RuleKind::Leaf(leaf) => write_leaf(grammar, leaf, node.value, &mut self.raw),
                RuleKind::Tag(n) => self.raw.extend(tags.next().unwrap_or_else(|| format!("$[{n}]").into())),
                _ => {}
            }
            if tokenised && !self.in_token(nodes, index) && rule.is_lexeme() {
                self.lexemes.push(Lexeme { rule: Some(alt.rule), text: start..start, node: index });
            }
            self.open.push(Open { node: index, symbols: alt.symbols.iter() });
            self.advance(nodes, index, tokenised);
        }
    }

    fn in_token(&self, nodes: &[Node], index: usize) -> bool {
        let covers = |last: &Lexeme| super::extent(nodes, last.node).contains(&index);
        self.lexemes.last().is_some_and(|last| last.rule.is_some() && covers(last))
    }

    /// Prints literals up to the place of the node after `index`.
    fn advance(&mut self, nodes: &[Node], index: usize, tokenised: bool) {
        if tokenised && self.in_token(nodes, index) {
            self.stretch();
        }
        while let Some(open) = self.open.last_mut() {
            let node = open.node;
            match open.symbols.next() {
                Some(Symbol::Rule(_)) => return,
                Some(Symbol::Literal(bytes)) => {
                    let text: Range<usize> = self.raw.len()..self.raw.len() + bytes.len();
                    self.raw.extend_from_slice(bytes);
                    if tokenised && self.in_token(nodes, node) {
                        self.stretch();
                    } else if tokenised {
                        self.lexemes.push(Lexeme { rule: None, text, node });
                    }
                }
                Some(Symbol::Eof) if self.grammar.rule_of(nodes[node].alt).lexical => {}
                Some(Symbol::Eof) => drop(self.end.get_or_insert((node, self.raw.len()))),
                None => drop(self.open.pop()),
            }
        }
    }

    /// Makes the last token reach to the end of the text.
    fn stretch(&mut self) {
        if let Some(last) = self.lexemes.last_mut() {
            last.text.end = self.raw.len();
        }
    }
}

/// An operand that would be read back as belonging to another operator.
fn loose_operand(grammar: &Grammar, nodes: &[Node]) -> Option<usize> {
    nodes.iter().enumerate().find_map(|(at, node)| {
        let symbols = grammar.alt(node.alt).symbols.iter().enumerate();
        let places = symbols.filter(|(_, symbol)| matches!(symbol, Symbol::Rule(_))).map(|(place, _)| place);
        let mut operands = super::children(nodes, at).zip(places);
        operands
            .find(|&(child, place)| !grammar.binds(node.alt, place, nodes[child].alt))
            .map(|(child, _)| child)
    })
}

/// Appends the text of a symbolic terminal that has `value`.
pub(crate) fn write_leaf(grammar: &Grammar, leaf: &Leaf, value: i64, out: &mut Vec<u8>) {
    match *leaf {
        Leaf::Char(_) if value < 0x80 => out.push(value as u8),
        Leaf::Char(_) => {
            let c = char::from_u32(value as u32).unwrap_or(char::REPLACEMENT_CHARACTER);
            out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        }
        Leaf::Byte(_) => out.push(value as u8),
        Leaf::Number { scale, width, .. } => {
            let (scale, digits) = (usize::from(scale), usize::from(width.max(1)) + usize::from(scale));
            let sign = if value < 0 { "-" } else { "" };
            // Writing to a vector cannot fail.
            let _ = write!(out, "{sign}{:0digits$}", value.unsigned_abs());
            if scale > 0 {
                out.insert(out.len() - scale, b'.');
            }
        }
        Leaf::OneOf(ref texts) => out.extend_from_slice(texts.get(value as usize).map_or(&[], Vec::as_slice)),
        Leaf::Identifier(_) => Identifier::from_value(value).write(grammar, out),
    }
}
