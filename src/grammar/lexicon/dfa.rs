//! The lexer's deterministic automaton, built as texts need it. Nesting tokens have no finite one.
//!
//! A state is an ordered list of threads. The order gives non-greedy loops ANTLR's meaning: once a token has
//! matched, its later threads that went through such a loop are dropped.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::modes::Stacks;
use super::nfa::{Nfa, State, StateId};
use super::tokens::{Token, TokenId};

/// A cache that holds more threads than this is emptied before its next use.
const MAX_CACHED_THREADS: usize = 2_000_000;
/// These two bound the work for one character: the states visited, and the rules entered one inside another.
pub(super) const MAX_VISITS: usize = 500_000;
pub(super) const MAX_CALLS: usize = 200;
/// A token that this many states have not shown to be reachable is taken to be so.
const MAX_SEARCHED: usize = 2_000;
/// How many grammars a thread keeps automata for.
const CACHES: usize = 4;

/// An offset into the table, where the state's row starts.
pub(super) type Row = u32;
pub(super) const DEAD: Row = 0;
const UNKNOWN: u32 = u32::MAX;
const NO_TOKEN: u32 = u32::MAX;
/// What is read at the end of the text.
const EOF: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    state: StateId,
    calls: u32,
    token: TokenId,
    reluctant: bool,
}

pub(super) struct Dfa {
    nfa: u64,
    /// A row holds the token that its state accepts, and then the next row for each ASCII class.
    table: Vec<u32>,
    width: usize,
    /// The moves on other characters, by their stretch, and on the end of the text.
    others: FxHashMap<(Row, u32), Row>,
    threads: Vec<Rc<[Thread]>>,
    rows: FxHashMap<(u32, Rc<[Thread]>), Row>,
    starts: Vec<Row>,
    calls: Stacks,
    weight: usize,
}

#[derive(Debug, PartialEq)]
pub(super) enum Example {
    /// A shortest text that lexes as the token.
    Found(Vec<u8>),
    Perhaps,
    Never,
}

/// Calls `work` with this thread's automaton for `nfa`.
pub(super) fn cached<T>(nfa: &Nfa, work: impl FnOnce(&mut Dfa) -> T) -> T {
    thread_local!(static CACHE: RefCell<Vec<Dfa>> = const { RefCell::new(Vec::new()) });
    CACHE.with_borrow_mut(|cache| {
        let at = cache.iter().position(|dfa| dfa.nfa == nfa.id).unwrap_or_else(|| {
            cache.truncate(CACHES - 1);
            cache.insert(0, Dfa::new(nfa));
            0
        });
        if cache[at].weight > MAX_CACHED_THREADS {
            cache[at] = Dfa::new(nfa);
        }
        work(&mut cache[at])
    })
}

impl Dfa {
    pub(super) fn new(nfa: &Nfa) -> Self {
        let mut dfa = Self {
            nfa: nfa.id,
            table: Vec::new(),
            width: usize::from(nfa.classes.into_iter().max().unwrap_or(0)) + 2,
            others: FxHashMap::default(),
            threads: Vec::new(),
            rows: FxHashMap::default(),
            starts: Vec::new(),
            calls: Stacks::default(),
            weight: 0,
        };
        dfa.intern(NO_TOKEN, Vec::new());
        for tokens in &nfa.starts {
            let (accepted, threads, _) = dfa.close(nfa, seeds(tokens));
            let row = dfa.intern(accepted, threads);
            dfa.starts.push(row);
        }
        dfa
    }

    #[inline]
    pub(super) fn start(&self, mode: u32) -> Row {
        self.starts[mode as usize]
    }

    #[inline]
    pub(super) fn accepted(&self, row: Row) -> Option<TokenId> {
        Some(self.table[row as usize]).filter(|&token| token != NO_TOKEN)
    }

    /// Whether no character leads on from `row`.
    pub(super) fn is_final(&self, row: Row) -> bool {
        self.threads[row as usize / self.width].is_empty()
    }

    /// Reads the first character of `text`, which is not empty. Returns the next row and the character's length.
    #[inline(always)]
    pub(super) fn step(&mut self, nfa: &Nfa, row: Row, text: &[u8]) -> (Row, usize) {
        let byte = text[0];
        if !byte.is_ascii() {
            return self.step_beyond_ascii(nfa, row, text);
        }
        let cell = row as usize + 1 + usize::from(nfa.classes[usize::from(byte)]);
        if self.table[cell] == UNKNOWN {
            self.table[cell] = self.compute(nfa, row, byte.into());
        }
        (self.table[cell], 1)
    }

    /// Reads all of `text`.
    #[inline]
    pub(super) fn run(&mut self, nfa: &Nfa, mut row: Row, mut text: &[u8]) -> Row {
        while !text.is_empty() {
            let (next, length) = self.step(nfa, row, text);
            (row, text) = (next, &text[length..]);
        }
        row
    }

    /// The token that matches if the text ends here, through a rule that holds `EOF`.
    pub(super) fn accepted_at_end(&mut self, nfa: &Nfa, row: Row) -> Option<TokenId> {
        let row = self.other(nfa, row, EOF);
        self.accepted(row)
    }

    #[inline(never)]
    fn step_beyond_ascii(&mut self, nfa: &Nfa, row: Row, text: &[u8]) -> (Row, usize) {
        let (c, length) = match first_char(text) {
            _ if nfa.bytewise => (text[0].into(), 1),
            Some(c) => (c.into(), c.len_utf8()),
            // As in ANTLR, so that a stray byte in a comment does no harm.
            None => (char::REPLACEMENT_CHARACTER.into(), 1),
        };
        let stretch = nfa.stretches[nfa.stretches.partition_point(|&start| start <= c) - 1];
        (self.other(nfa, row, stretch), length)
    }

    fn other(&mut self, nfa: &Nfa, row: Row, c: u32) -> Row {
        self.others.get(&(row, c)).copied().unwrap_or_else(|| {
            let next = self.compute(nfa, row, c);
            self.others.insert((row, c), next);
            self.weight += 1;
            next
        })
    }

    #[cold]
    fn compute(&mut self, nfa: &Nfa, row: Row, c: u32) -> Row {
        let threads = self.threads[row as usize / self.width].clone();
        let seeds = threads.iter().filter_map(|thread| match nfa.states[thread.state as usize] {
            State::Read { set, next } if nfa.sets[set as usize].contains(c) => {
                Some(Thread { state: next, ..*thread })
            }
            State::Eof { next } if c == EOF => Some(Thread { state: next, ..*thread }),
            _ => None,
        });
        let (accepted, threads, _) = self.close(nfa, seeds);
        self.intern(accepted, threads)
    }

    /// Whether the moves that read nothing come to an end, from the first states of some tokens.
    pub(super) fn closes(&mut self, nfa: &Nfa, tokens: &[(TokenId, StateId)]) -> bool {
        self.close(nfa, seeds(tokens)).2
    }

    /// Follows the moves that read nothing. Returns the token accepted, the threads that wait for a character,
    /// and whether all were found.
    fn close(
        &mut self,
        nfa: &Nfa,
        seeds: impl DoubleEndedIterator<Item = Thread>,
    ) -> (u32, Vec<Thread>, bool) {
        let (mut accepted, mut matched) = (NO_TOKEN, NO_TOKEN);
        let mut open: Vec<(Thread, usize)> = seeds.rev().map(|thread| (thread, 0)).collect();
        let (mut waiting, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((thread, depth)) = open.pop() {
            if depth > MAX_CALLS || seen.len() > MAX_VISITS {
                return (accepted, waiting, false);
            }
            if thread.reluctant && thread.token == matched || !seen.insert(thread) {
                continue;
            }
            match &nfa.states[thread.state as usize] {
                State::Read { .. } | State::Eof { .. } => waiting.push(thread),
                State::Split { next, greedy } => {
                    let reluctant = thread.reluctant || !greedy;
                    open.extend(
                        next.iter().rev().map(|&state| (Thread { state, reluctant, ..thread }, depth)),
                    );
                }
                &State::Call { entry, next } => {
                    let calls = self.calls.push(thread.calls, next);
                    open.push((Thread { state: entry, calls, ..thread }, depth + 1));
                }
                State::Return => match self.calls.pop(thread.calls) {
                    Some((calls, state)) => {
                        open.push((Thread { state, calls, ..thread }, depth.saturating_sub(1)))
                    }
                    None => (accepted, matched) = (accepted.min(thread.token), thread.token),
                },
            }
        }
        (accepted, waiting, true)
    }

    fn intern(&mut self, accepted: u32, threads: Vec<Thread>) -> Row {
        *self.rows.entry((accepted, threads.into())).or_insert_with_key(|(_, threads)| {
            let row = self.table.len();
            self.table.push(accepted);
            self.table.resize(row + self.width, UNKNOWN);
            self.threads.push(threads.clone());
            self.weight += threads.len() + self.width / 4;
            row as Row
        })
    }

    /// Looks for a text that lexes as `token`, whose number is `id`.
    pub(super) fn search(&mut self, nfa: &Nfa, token: &Token, id: TokenId) -> Example {
        let start = self.start(token.mode);
        if self.accepted(start) == Some(id) && !token.moves.is_empty() {
            return Example::Found(Vec::new());
        }
        let mut open = VecDeque::from([(start, Vec::new())]);
        let mut seen = FxHashSet::default();
        while let Some((row, text)) = open.pop_front() {
            if seen.len() > MAX_SEARCHED || !text.is_empty() && self.accepted_at_end(nfa, row) == Some(id) {
                return Example::Perhaps;
            }
            for piece in self.ways_on(nfa, row, id) {
                let next = self.run(nfa, row, &piece);
                if self.accepted(next) == Some(id) {
                    return Example::Found([text, piece].concat());
                }
                if seen.insert(next) {
                    open.push_back((next, [&text[..], &piece].concat()));
                }
            }
        }
        Example::Never
    }

    /// One character of each class and stretch with which `token` can go on from `row`, printable ones first.
    fn ways_on(&self, nfa: &Nfa, row: Row, token: TokenId) -> Vec<Vec<u8>> {
        let threads = &self.threads[row as usize / self.width];
        let first = threads.partition_point(|thread| thread.token < token);
        let threads = threads[first..].iter().take_while(|thread| thread.token == token);
        let sets = threads.filter_map(|thread| match nfa.states[thread.state as usize] {
            State::Read { set, .. } => Some(&nfa.sets[set as usize]),
            _ => None,
        });
        let mut chars = Vec::new();
        for &(low, high) in sets.flat_map(|set| set.ranges()) {
            chars.extend(low..=high.min(127));
            let from = nfa.stretches.partition_point(|&start| start < low);
            chars.extend(nfa.stretches[from..].iter().take_while(|&&start| start <= high));
        }
        chars.sort_unstable_by_key(|&c| (c < 32, c));
        chars.dedup();
        let mut taken = [false; 128];
        chars.retain(|&c| {
            c > 127 || !std::mem::replace(&mut taken[usize::from(nfa.classes[c as usize])], true)
        });
        let encode = |c: u32| match nfa.bytewise {
            true => Some(vec![c as u8]),
            false => Some(char::from_u32(c)?.to_string().into_bytes()),
        };
        chars.into_iter().filter_map(encode).collect()
    }
}

fn seeds(tokens: &[(TokenId, StateId)]) -> impl DoubleEndedIterator<Item = Thread> {
    tokens.iter().map(|&(token, state)| Thread { state, calls: 0, token, reluctant: false })
}

/// The character that `text` starts with, if it starts with valid UTF-8.
pub(crate) fn first_char(text: &[u8]) -> Option<char> {
    text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}
