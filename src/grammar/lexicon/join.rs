//! Joins tokens into a sentence that lexes back to them.
//!
//! The lexer reads on past a token's end for as long as a longer match is possible. So each token leaves a run
//! of the automaton behind, and the text that follows must let that run die before it accepts anything.

use std::cell::RefCell;

use super::dfa::{self, DEAD, Dfa, Example, Row};
use super::modes::{Modes, Stacks};
use super::nfa::Nfa;
use super::tokens::{Token, TokenId};
use super::{Lexeme, Lexicon};

const MAX_SEPARATORS: usize = 8;

/// The run that a token has left behind.
#[derive(Clone, Copy)]
struct Run {
    row: Row,
    lexeme: usize,
}

#[derive(Default)]
struct Buffers {
    runs: Vec<Run>,
    trial: Vec<Run>,
    stacks: Stacks,
}

#[derive(Clone, Copy, Default)]
struct Place {
    modes: Modes,
    /// The last token goes on in the next, so nothing may come between.
    continued: bool,
}

/// Why a lexeme cannot follow in one way.
#[derive(Clone, Copy, PartialEq)]
enum Clash {
    /// It does not lex as itself.
    Itself,
    /// It would lengthen the lexeme at this index.
    With(usize),
}

impl Lexicon {
    /// Appends the lexemes, which are ranges of `raw`, to `out` with separators between them, and makes each a
    /// range of `out`. Fails with the index of a lexeme that would not lex back as itself.
    pub(crate) fn join(&self, raw: &[u8], lexemes: &mut [Lexeme], out: &mut Vec<u8>) -> Result<(), usize> {
        thread_local!(static BUFFERS: RefCell<Buffers> = RefCell::default());
        BUFFERS.with_borrow_mut(|buffers| {
            buffers.runs.clear();
            buffers.runs.push(Run { row: DEAD, lexeme: 0 });
            buffers.stacks.clear();
            dfa::cached(&self.nfa, |dfa| {
                Joiner { lexicon: self, dfa, buffers, place: Place::default() }.join(raw, lexemes, out)
            })
        })
    }

    #[inline]
    pub(super) fn wanted(&self, lexeme: &Lexeme) -> Wanted {
        lexeme.rule.map_or(Wanted::Literal, |rule| {
            let kind = self.token_of_rule(rule).and_then(|id| self.tokens[id as usize].kind);
            kind.map_or(Wanted::Anything, Wanted::Kind)
        })
    }
}

struct Joiner<'a> {
    lexicon: &'a Lexicon,
    dfa: &'a mut Dfa,
    buffers: &'a mut Buffers,
    place: Place,
}

/// A lexeme on its way into the sentence.
#[derive(Clone, Copy)]
struct Next<'a> {
    index: usize,
    text: &'a [u8],
    wanted: Wanted,
    last: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Kind(u32),
    Literal,
    /// An identifier, a symbolic terminal or a tag, which the parser reads without the lexer.
    Anything,
}

impl Wanted {
    #[inline]
    pub(super) fn is(self, token: &Token) -> bool {
        !token.hidden && if let Self::Kind(kind) = self { token.kind == Some(kind) } else { token.literal }
    }
}

impl Joiner<'_> {
    fn join(&mut self, raw: &[u8], lexemes: &mut [Lexeme], out: &mut Vec<u8>) -> Result<(), usize> {
        let lexicon = self.lexicon;
        let mut before: &[u8] = &[];
        for index in 0..lexemes.len() {
            let text = &raw[lexemes[index].text.clone()];
            let wanted = lexicon.wanted(&lexemes[index]);
            if !text.is_empty() || matches!(wanted, Wanted::Kind(_)) {
                let next = Next { index, text, wanted, last: index + 1 == lexemes.len() };
                self.separate(before, next, out).map_err(|clash| match clash {
                    // Of two lexemes that run together, the one whose text can vary is the one to change.
                    Clash::With(other) if other + 1 < index || wanted == Wanted::Literal => {
                        if lexemes[other].rule.is_some() { other } else { index }
                    }
                    _ => index,
                })?;
                let is_run = wanted == Wanted::Anything
                    && lexemes[index].rule.is_some_and(|it| lexicon.runs[it as usize]);
                before = if is_run { &[] } else { text };
            }
            lexemes[index].text = out.len()..out.len() + text.len();
            out.extend_from_slice(text);
        }
        Ok(())
    }

    /// Writes what must or should come between the text `before` and `next`.
    #[inline]
    fn separate(&mut self, before: &[u8], next: Next<'_>, out: &mut Vec<u8>) -> Result<(), Clash> {
        let spaced = self.lexicon.spaces[self.place.modes.current as usize] && wants_space(before, next.text);
        if self.plain(spaced, next).is_some() {
            out.extend(spaced.then_some(b' '));
            return Ok(());
        }
        if spaced && self.attempt(&[b" "], next, true).is_ok() {
            out.push(b' ');
            return Ok(());
        }
        self.attempt(&[], next, true).or_else(|_| self.search(next, out))
    }

    /// What `attempt` does, for the common case alone: one run, which dies at once, and a token with no commands.
    #[inline(always)]
    fn plain(&mut self, spaced: bool, next: Next<'_>) -> Option<()> {
        let (Lexicon { nfa, tokens, .. }, dfa) = (self.lexicon, &mut *self.dfa);
        let [run] = &mut self.buffers.runs[..] else { return None };
        if self.place.continued || next.text.is_empty() || next.last && nfa.reads_eof {
            return None;
        }
        let (start, mut left) = (dfa.start(self.place.modes.current), run.row);
        if spaced {
            (dfa.step(nfa, left, b" ").0 == DEAD).then_some(())?;
            left = dfa.step(nfa, start, b" ").0;
        }
        (dfa.step(nfa, left, next.text).0 == DEAD).then_some(())?;
        let row = dfa.run(nfa, start, next.text);
        if next.wanted != Wanted::Anything {
            let token = &tokens[dfa.accepted(row)? as usize];
            (next.wanted.is(token) && !token.more && token.moves.is_empty()).then_some(())?;
        }
        *run = Run { row, lexeme: next.index };
        Some(())
    }

    /// Tries the ways to place a lexeme that cannot simply follow, the tidiest first.
    #[cold]
    fn search(&mut self, next: Next<'_>, out: &mut Vec<u8>) -> Result<(), Clash> {
        let all = &self.lexicon.separators;
        let separators = &all[self.place.modes.current as usize];
        // A run that is left alive, as that of `/` before `*`, may clash later; white space avoids it.
        let blank = separators.first().filter(|first| first.iter().all(u8::is_ascii_whitespace));
        if let Some(blank) = blank.filter(|blank| self.attempt(&[blank], next, true).is_ok()) {
            out.extend_from_slice(blank);
            return Ok(());
        }
        let Err(clash) = self.attempt(&[], next, false) else { return Ok(()) };
        if clash == Clash::Itself && all.len() == 1 {
            return Err(clash);
        }
        let singles = separators.iter().map(|only| ([&only[..], &[]], 1));
        let pairs = separators.iter().flat_map(|a| all.iter().flatten().map(move |b| ([&a[..], &b[..]], 2)));
        for (texts, count) in singles.chain(pairs) {
            if self.attempt(&texts[..count], next, false).is_ok() {
                out.extend(texts.into_iter().flatten());
                return Ok(());
            }
        }
        Err(clash)
    }

    /// Moves on past `separators` and `next`, unless they clash. If `tidy`, so does a run that outlives `next`.
    fn attempt(&mut self, separators: &[&[u8]], next: Next<'_>, tidy: bool) -> Result<(), Clash> {
        let Lexicon { nfa, tokens, .. } = self.lexicon;
        let Buffers { runs, trial, stacks } = &mut *self.buffers;
        let dfa = &mut *self.dfa;
        let mut modes = self.place.modes;
        let fresh = next.index.saturating_sub(1);
        let survivor = |dfa: &mut Dfa, trial: &mut Vec<Run>, run: Run, separators: &[&[u8]]| {
            let row = separators.iter().try_fold(run.row, |row, text| outlive(nfa, dfa, row, text));
            match row.and_then(|row| outlive(nfa, dfa, row, next.text)) {
                Some(DEAD) => return Ok(()),
                None => return Err(Clash::With(run.lexeme)),
                Some(_) if tidy && run.lexeme >= fresh => return Err(Clash::With(run.lexeme)),
                Some(row) if next.last && dfa.accepted_at_end(nfa, row).is_some() => {
                    return Err(Clash::With(run.lexeme));
                }
                Some(row) if trial.iter().any(|other| other.row == row) => {}
                Some(row) => trial.push(Run { row, ..run }),
            }
            Ok(())
        };
        trial.clear();
        for (count, text) in separators.iter().enumerate() {
            let row = dfa.run(nfa, dfa.start(modes.current), text);
            let token = dfa.accepted(row).map(|id| &tokens[id as usize]);
            let token = token.filter(|token| is_separator(token, text) && !self.place.continued);
            modes = token.and_then(|token| modes.after(&token.moves, stacks)).ok_or(Clash::Itself)?;
            survivor(dfa, trial, Run { row, lexeme: next.index }, &separators[count + 1..])?;
        }

        let row = dfa.run(nfa, dfa.start(modes.current), next.text);
        let mut place = Place { modes, continued: false };
        if next.wanted != Wanted::Anything {
            let at_end = if next.last && nfa.reads_eof { dfa.accepted_at_end(nfa, row) } else { None };
            let token = &tokens[at_end.or(dfa.accepted(row)).ok_or(Clash::Itself)? as usize];

            // At the end of the text the lexer stops without looking for an empty token.
            if !next.wanted.is(token) || next.text.is_empty() && (token.moves.is_empty() || next.last) {
                return Err(Clash::Itself);
            }
            place = Place {
                modes: modes.after(&token.moves, stacks).ok_or(Clash::Itself)?,
                continued: token.more,
            };
        }
        for &run in runs.iter() {
            survivor(dfa, trial, run, separators)?;
        }
        trial.push(Run { row, lexeme: next.index });
        std::mem::swap(runs, trial);
        self.place = place;
        Ok(())
    }
}

/// Where a run stands after `text`. `None` if it accepts on the way.
#[inline]
fn outlive(nfa: &Nfa, dfa: &mut Dfa, mut row: Row, mut text: &[u8]) -> Option<Row> {
    while row != DEAD && !text.is_empty() {
        let (next, length) = dfa.step(nfa, row, text);
        if dfa.accepted(next).is_some() {
            return None;
        }
        (row, text) = (next, &text[length..]);
    }
    Some(row)
}

/// Whether people would write a space here. Real readers are often stricter than their grammars, in both
/// directions: they refuse `1and` and `1.5..x`, and also `< a`. So words and numbers stand apart, and signs do not.
#[inline]
fn wants_space(before: &[u8], after: &[u8]) -> bool {
    let word = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'"' | b'\'' | 0x80..);
    let (Some(&first), Some(&last), Some(&next)) = (before.first(), before.last(), after.first()) else {
        return false;
    };
    match last {
        b',' | b';' => !matches!(next, b')' | b']' | b',' | b';' | b' ' | b'\t' | b'\r' | b'\n'),
        _ if first.is_ascii_digit() => word(next) || next == b'.',
        _ => word(next) && (word(last) || matches!(last, b')' | b']' | b'}')),
    }
}

fn is_separator(token: &Token, text: &[u8]) -> bool {
    token.hidden && !token.more && !(text.is_empty() && token.moves.is_empty())
}

/// Texts that are skipped in `mode`: white space, and then the shortest text of each hidden token.
pub(super) fn separators(nfa: &Nfa, dfa: &mut Dfa, tokens: &[Token], mode: u32) -> Vec<Vec<u8>> {
    let mut texts: Vec<Vec<u8>> = [" ", "\n", "\t", "\r\n"].map(Vec::from).into();
    for &(id, _) in nfa.starts[mode as usize].iter().filter(|(id, _)| tokens[*id as usize].hidden) {
        if let Example::Found(text) = dfa.search(nfa, &tokens[id as usize], id) {
            texts.push(text);
        }
    }
    let mut found: Vec<(TokenId, Vec<u8>)> = Vec::new();
    for text in texts {
        let row = dfa.run(nfa, dfa.start(mode), &text);
        let id = dfa.accepted(row).filter(|&id| is_separator(&tokens[id as usize], &text));
        found.extend(id.map(|id| (id, text)).filter(|new| !found.contains(new)));
    }
    // A separator that changes the mode is for where the mode must change.
    found.sort_by_key(|(id, _)| !tokens[*id as usize].moves.is_empty());
    found.into_iter().take(MAX_SEPARATORS).map(|(_, text)| text).collect()
}

/// Whether a space is skipped in `mode`, and does nothing else.
pub(super) fn skips_space(nfa: &Nfa, dfa: &mut Dfa, tokens: &[Token], mode: u32) -> bool {
    let row = dfa.run(nfa, dfa.start(mode), b" ");
    let token = dfa.accepted(row).map(|id| &tokens[id as usize]);
    token.is_some_and(|token| is_separator(token, b" ") && token.moves.is_empty())
}
