//! A short cut for a lexer that skips nothing. Its tokens can only abut, so a sentence is what its tree spells, and
//! only the tokens that may run on into the next need a look.

use super::dfa::{self, DEAD, Dfa, Row};
use super::join::Wanted;
use super::nfa::Nfa;
use super::tokens::Token;
use super::{Lexeme, Lexicon};

/// A longer match is looked for over so many characters. Beyond them, joining is the quicker way to tell.
const MAX_LOOKAHEAD: usize = 32;

pub(super) fn only_abuts(nfa: &Nfa, tokens: &[Token]) -> bool {
    !nfa.reads_eof && tokens.iter().all(|token| !token.hidden && !token.more && token.moves.is_empty())
}

impl Lexicon {
    /// Whether a literal lexes as itself whatever follows it.
    pub(crate) fn is_closed(&self, literal: &[u8]) -> bool {
        dfa::cached(&self.nfa, |dfa| {
            self.read(dfa, literal, Wanted::Literal).is_some_and(|row| dfa.is_final(row))
        })
    }

    /// Whether the lexemes are sure to lex back where they stand in `text`. Closed literals need not be among them.
    pub(crate) fn stand_apart(&self, text: &[u8], lexemes: &[Lexeme]) -> bool {
        dfa::cached(&self.nfa, |dfa| {
            lexemes.iter().all(|lexeme| {
                self.read(dfa, &text[lexeme.text.clone()], self.wanted(lexeme))
                    .is_some_and(|row| self.dies(dfa, row, &text[lexeme.text.end..]))
            })
        })
    }

    /// The row after `text`, if that is the wanted token.
    fn read(&self, dfa: &mut Dfa, text: &[u8], wanted: Wanted) -> Option<Row> {
        // The lexer would read a cut character together with the next token's bytes.
        if text.is_empty() || !self.nfa.bytewise && str::from_utf8(text).is_err() {
            return None;
        }
        let row = dfa.run(&self.nfa, dfa.start(0), text);
        (wanted == Wanted::Anything || wanted.is(&self.tokens[dfa.accepted(row)? as usize])).then_some(row)
    }

    /// Whether the run at `row` ends soon, with no longer match.
    fn dies(&self, dfa: &mut Dfa, mut row: Row, mut rest: &[u8]) -> bool {
        for _ in 0..MAX_LOOKAHEAD {
            if row == DEAD || rest.is_empty() {
                return true;
            }
            let (next, length) = dfa.step(&self.nfa, row, rest);
            if dfa.accepted(next).is_some() {
                return false;
            }
            (row, rest) = (next, &rest[length..]);
        }
        false
    }
}
