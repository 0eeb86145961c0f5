//! Prints a tree as its sentence.

use std::io::Write;
use std::ops::Range;

use super::guards::Matcher;
use super::{Identifier, Node, Terms};
use crate::grammar::script::{Rare, Then};
use crate::grammar::{Coding, Grammar, Guard, Leaf, Lexeme, MAX_PLAIN, RuleKind, Symbol, indent};

/// How deeply encoded parts may lie in one another.
pub(crate) const MAX_ENCODINGS: usize = 8;

/// The subtree at `node` has no text that reads back as itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Unprintable {
    pub node: usize,
}

/// Keeps its buffers from one sentence to the next.
pub(crate) struct Printer<'a> {
    grammar: &'a Grammar,
    tags: Option<&'a dyn Terms>,
    /// The first encoded part that is too large, or nested too deeply.
    oversized: Option<usize>,
    encodings: usize,
    /// The nodes that have more to print, each with its next step.
    open: Vec<(usize, usize)>,
    /// Those of the tags that are still to be printed.
    texts: std::vec::IntoIter<Vec<u8>>,
    raw: Vec<u8>,
    joined: Vec<u8>,
    lexemes: Vec<Lexeme>,
    /// Whether `lexemes` gets the literals too that are sure to lex back.
    lists_all: bool,
    /// The first `EOF` of a phrase: its node, and the length of the text before it.
    end: Option<(usize, usize)>,
    /// The nodes of the guards, each with the length of the text before it.
    guards: Vec<(usize, usize)>,
}

impl<'a> Printer<'a> {
    /// Without `tags`, a tag prints as its own name.
    pub(crate) fn new(grammar: &'a Grammar, tags: Option<&'a dyn Terms>) -> Self {
        Self {
            grammar,
            tags,
            oversized: None,
            encodings: 0,
            open: Vec::new(),
            texts: Vec::new().into_iter(),
            raw: Vec::new(),
            joined: Vec::new(),
            lexemes: Vec::new(),
            lists_all: false,
            end: None,
            guards: Vec::new(),
        }
    }

    pub(crate) fn print(&mut self, nodes: &[Node]) -> Result<&[u8], Unprintable> {
        if let Some(node) =
            self.grammar.script().keeps_precedence.then(|| loose_operand(self.grammar, nodes)).flatten()
        {
            return Err(Unprintable { node });
        }
        let lexicon = self.grammar.lexicon.as_ref().filter(|_| !self.grammar.rule_of(nodes[0].alt).lexical);
        self.write(nodes, lexicon.is_some(), false)?;
        let prelude = super::identifier::prelude(self.grammar, nodes);
        let Some(lexicon) = lexicon.filter(|it| !(it.abuts && it.stand_apart(&self.raw, &self.lexemes)))
        else {
            return finished(self.grammar, prelude, &mut self.raw, nodes);
        };
        if lexicon.abuts {
            self.write(nodes, true, true)?;
        }
        self.joined.clear();
        if let Err(index) = lexicon.join(&self.raw, &mut self.lexemes, &mut self.joined) {
            return Err(Unprintable { node: self.lexemes.get(index).map_or(0, |lexeme| lexeme.node) });
        }

        finished(self.grammar, prelude, &mut self.joined, nodes)
    }

    /// Writes the characters to `raw`, and with `tokens` lists the lexemes.
    fn write(&mut self, nodes: &[Node], tokens: bool, lists_all: bool) -> Result<(), Unprintable> {
        let texts = self.tags.map(|tags| tags.tag_texts(nodes).ok_or(Unprintable { node: 0 })).transpose()?;
        self.texts = texts.unwrap_or_default().into_iter();
        self.raw.clear();
        self.lexemes.clear();
        self.guards.clear();
        (self.end, self.oversized, self.lists_all) = (None, None, lists_all);
        if tokens {
            self.walk::<true>(nodes, 0)
        } else {
            self.walk::<false>(nodes, 0)
        }
        match self.end.filter(|&(_, length)| length < self.raw.len()).map(|it| it.0).or(self.oversized) {
            Some(node) => Err(Unprintable { node }),
            None => self.check_guards(nodes),
        }
    }

    /// A guard that fails is the fault of the alternative that holds it.
    fn check_guards(&mut self, nodes: &[Node]) -> Result<(), Unprintable> {
        if self.guards.is_empty() {
            return Ok(());
        }
        let (text, guards, grammar) =
            (std::mem::take(&mut self.raw), std::mem::take(&mut self.guards), self.grammar);
        let parent =
            |node: usize| (0..node).rfind(|&above| above + nodes[above].len as usize > node).unwrap_or(0);
        let mut matcher = Matcher::new(grammar, &text);
        let broken = guards.iter().find(|&&(node, at)| {
            let RuleKind::Guard(guard, other) = grammar.rule_of(nodes[node].alt).kind else { return false };
            let written = if guard == Guard::Except {
                self.spell(super::subtree(nodes, parent(node))).len()
            } else {
                0
            };
            !matcher.holds((guard, other), at.saturating_sub(written), at)
        });
        let outcome = broken.map_or(Ok(()), |&(node, _)| Err(Unprintable { node: parent(node) }));
        self.raw = text;
        outcome
    }

    /// The characters of a subtree as they are, with no separator, check or tag value.
    pub(crate) fn spell(&mut self, nodes: &[Node]) -> &[u8] {
        self.spell_with(nodes, Vec::new())
    }

    /// The same, with the texts of its tags.
    pub(crate) fn spell_with(&mut self, nodes: &[Node], tags: Vec<Vec<u8>>) -> &[u8] {
        self.raw.clear();
        self.guards.clear();
        self.texts = tags.into_iter();
        self.walk::<false>(nodes, 0);
        &self.raw
    }

    /// Guards within it are passed over.
    #[cold]
    fn write_encoded(&mut self, nodes: &[Node], at: usize) {
        let RuleKind::Encoded(encoding) = self.grammar.rule_of(nodes[at].alt).kind else { return };
        let (start, guards, mut children) = (self.raw.len(), self.guards.len(), super::children(nodes, at));
        self.encodings += 1;
        for symbol in &self.grammar.alt(nodes[at].alt).symbols {
            match symbol {
                Symbol::Literal(text) => self.raw.extend_from_slice(text),
                Symbol::Rule(_) if self.encodings <= MAX_ENCODINGS => {
                    children.next().into_iter().for_each(|it| self.walk::<false>(nodes, it))
                }
                _ => {}
            }
        }
        let plain = self.raw.split_off(start);
        if plain.len() > MAX_PLAIN || self.encodings > MAX_ENCODINGS {
            self.oversized.get_or_insert(at);
        } else {
            self.raw.extend(encoding.encode(&plain));
        }
        self.encodings -= 1;
        self.guards.truncate(guards);
    }

    /// Prints the subtree at `root`. With `TOKENS` it also lists the lexemes.
    fn walk<const TOKENS: bool>(&mut self, nodes: &[Node], root: usize) {
        let (script, base) = (self.grammar.script(), self.open.len());
        let Range { start: mut next, end } = super::extent(nodes, root);
        while next < end {
            let (mut node, head) = (next, script.heads[nodes[next].alt as usize]);
            let mut at = head.first as usize;
            next += 1;
            if TOKENS && head.is_lexeme {
                let (start, rule) = (self.raw.len(), self.grammar.alt(nodes[node].alt).rule);
                self.walk::<false>(nodes, node);
                self.lexemes.push(Lexeme { rule: Some(rule), text: start..self.raw.len(), node });
                (next, at) = (super::extent(nodes, node).end, 0);
            } else if head.is_computed {
                self.write_computed(nodes, node);
            } else if head.is_encoded {
                self.write_encoded(nodes, node);
                (next, at) = (super::extent(nodes, node).end, 0);
            }
            loop {
                let (step, start) = (&script.steps[at], self.raw.len());
                self.raw.extend_from_slice(&step.text);
                self.raw.truncate(start + usize::from(step.length));
                match step.rare {
                    None => {}
                    Some(Rare::Long(index)) => self.raw.extend_from_slice(&script.long[index as usize]),
                    Some(Rare::Eof) => drop(self.end.get_or_insert((node, start))),
                }
                if TOKENS && (step.is_doubtful || self.lists_all && self.raw.len() > start) {
                    self.lexemes.push(Lexeme { rule: None, text: start..self.raw.len(), node });
                }
                if step.then == Then::Return {
                    let Some(open) = self.open[base..].last() else { break };
                    (node, at) = *open;
                    self.open.pop();
                } else if step.then == Then::NextStep {
                    at += 1;
                } else {
                    // Pushed either way, since a branch here could not be predicted.
                    self.open.push((node, at + 1));
                    self.open.truncate(self.open.len() - usize::from(step.then == Then::LastChild));
                    break;
                }
            }
        }
    }

    fn write_computed(&mut self, nodes: &[Node], at: usize) {
        let node = &nodes[at];
        match &self.grammar.rule_of(node.alt).kind {
            RuleKind::Leaf(leaf) => write_leaf(self.grammar, leaf, node.value, &mut self.raw),
            RuleKind::Guard(..) => self.guards.push((at, self.raw.len())),
            RuleKind::Tag(n) => {
                self.raw.extend(self.texts.next().unwrap_or_else(|| format!("$[{n}]").into()))
            }
            _ => {}
        }
    }
}

/// The text after its prelude, with its blocks indented.
fn finished<'t>(
    grammar: &Grammar,
    prelude: Vec<u8>,
    text: &'t mut Vec<u8>,
    nodes: &[Node],
) -> Result<&'t [u8], Unprintable> {
    if !prelude.is_empty() {
        text.splice(..0, prelude);
    }
    if grammar.is_indented {
        // The node that is as far into the tree as the fault is into the text is near enough to blame.
        let blame = |at: usize| Unprintable { node: at * nodes.len() / text.len() };
        *text = indent::written(text).map_err(blame)?;
    }
    Ok(text)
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
        Leaf::Number { coding, width, .. } if coding != Coding::Decimal => coding.write(value, width, out),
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
