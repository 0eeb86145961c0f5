//! Cuts a text into tokens.

use super::dfa::{self, DEAD, Dfa};
use super::modes::{Modes, Stacks};
use super::{Lexicon, TokenId};

/// Tokens with no text must change the mode, and this many in a row are taken for an endless loop.
const MAX_EMPTY_TOKENS: u8 = 32;

pub(crate) struct Scanner<'a> {
    lexicon: &'a Lexicon,
    text: &'a [u8],
    stacks: Stacks,
}

/// A place in the text, with the lexer's state there.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cursor {
    pub at: usize,
    empty_tokens: u8,
    modes: Modes,
    /// A `more` came before, in a token that the parser sees.
    continued: bool,
}

pub(crate) struct Scanned {
    /// The place after whatever was skipped.
    pub start: Cursor,
    /// The token there and its end. `None` at the end of the text and where nothing matches.
    pub token: Option<(TokenId, Cursor)>,
}

impl Cursor {
    /// The place after `length` bytes that were read without the lexer.
    pub(crate) fn plus(self, length: usize) -> Self {
        Self { at: self.at + length, ..self }
    }
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(lexicon: &'a Lexicon, text: &'a [u8]) -> Self {
        Self { lexicon, text, stacks: Stacks::default() }
    }

    /// The next token that the parser sees. Each piece of a token that uses `more` counts as one.
    pub(crate) fn next(&mut self, mut start: Cursor) -> Scanned {
        dfa::cached(&self.lexicon.nfa, |dfa| {
            loop {
                let token = self.longest(dfa, start);
                match token.filter(|_| !start.continued).and_then(|token| self.hidden_until(dfa, token)) {
                    Some(end) => start = end,
                    None => return Scanned { start, token },
                }
            }
        })
    }

    /// The end of the token that starts with this piece, if the parser does not see it.
    fn hidden_until(&mut self, dfa: &mut Dfa, (mut id, mut end): (TokenId, Cursor)) -> Option<Cursor> {
        let mut hidden = false;
        loop {
            let token = &self.lexicon.tokens[id as usize];
            hidden |= token.hidden;
            if !token.more {
                return hidden.then_some(end);
            }
            (id, end) = self.longest(dfa, end)?;
        }
    }

    fn longest(&mut self, dfa: &mut Dfa, start: Cursor) -> Option<(TokenId, Cursor)> {
        let Lexicon { nfa, tokens, .. } = self.lexicon;
        if start.at == self.text.len() && !start.continued {
            return None;
        }
        let (mut row, mut at) = (dfa.start(start.modes.current), start.at);
        let may_be_empty = |&id: &TokenId| !tokens[id as usize].moves.is_empty();
        let mut best = dfa.accepted(row).filter(may_be_empty).map(|id| (id, at));
        while row != DEAD && at < self.text.len() {
            let (next, length) = dfa.step(nfa, row, &self.text[at..]);
            (row, at) = (next, at + length);
            best = dfa.accepted(row).map(|id| (id, at)).or(best);
        }
        if row != DEAD {
            best = dfa.accepted_at_end(nfa, row).map(|id| (id, at)).or(best);
        }
        let (id, at) = best?;
        let token = &tokens[id as usize];
        let empty_tokens = if at == start.at { start.empty_tokens + 1 } else { 0 };
        let modes = start.modes.after(&token.moves, &mut self.stacks)?;
        (empty_tokens <= MAX_EMPTY_TOKENS)
            .then_some((id, Cursor { at, empty_tokens, modes, continued: token.more }))
    }
}
