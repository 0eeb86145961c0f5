//! Every way to cut a short test off, and to drop, double or swap one of its tokens. Chance seldom makes the one text
//! that ends after a comma, or has two in a row.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::{Knowledge, Report, Stage, StageId, Turn, outside};
use crate::coverage::Outcome;
use crate::grammar::Grammar;
use crate::parse::{Token, TokenKind, tokens};
use crate::search::{Proposal, tuning};
use crate::tree::Input;

/// The most rows of tokens that are remembered.
const MAX_ROWS: usize = 20_000;

/// A test gets its turn for covering something first, or as the shortest with some row of three kinds of token that
/// no test before it had. The shortest goes first.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Malformed {
    /// By their lengths, each with whether it covered something first.
    waiting: BTreeSet<(usize, Vec<u8>, bool)>,
    /// For each row, the length of the shortest test that has it, or 0 once such a test has had its turn.
    rows: FxHashMap<u64, usize>,
    /// The tests since the last generation that could be damaged, each with whether it covered something first.
    heard: Vec<(Arc<Input>, bool)>,
    /// What is left of the present test's turn, in reverse.
    texts: Vec<Vec<u8>>,
}

impl Stage for Malformed {
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let count = outside::allowance(turn, StageId::Malformed, outside::damage_share(turn));
        let grammar = turn.nursery.context.generator.grammar();
        let heard = std::mem::take(&mut self.heard);
        let all_rows =
            turn.nursery.map(&heard, |(input, _)| Vec::from_iter(rows(&tokens(grammar, &input.text))));
        heard
            .iter()
            .zip(all_rows)
            .for_each(|((input, has_covered), rows)| self.offer(&input.text, rows, *has_covered));
        let texts = Vec::from_iter(std::iter::from_fn(|| self.next(grammar)).take(count));
        let inputs = turn.each(StageId::Malformed, texts, |mutator, text, _| outside::input(text, mutator));
        for input in inputs.into_iter().flatten() {
            let is_new = turn.nursery.shared.enqueue(Proposal::new(input, StageId::Malformed));
            turn.planned += usize::from(is_new);
        }
    }

    fn absorb(&mut self, report: &Report<'_>, _: &mut Knowledge) {
        let (input, context) = (&report.proposal.input, report.context);
        let is_accepted = matches!(report.execution.outcome, Outcome::Value(_) | Outcome::Text(_));
        let is_short = input.tree.is_some() && input.text.len() <= tuning::SHORT_TEST;
        if is_accepted && is_short && outside::is_on(context) {
            self.heard.push((input.clone(), report.gain.covered > 0));
        }
    }
}

impl Malformed {
    fn offer(&mut self, text: &[u8], rows: Vec<u64>, has_covered: bool) {
        let mut is_wanted = has_covered;
        for row in rows {
            if self.rows.get(&row).map_or(self.rows.len() < MAX_ROWS, |&shortest| text.len() < shortest) {
                self.rows.insert(row, text.len());
                is_wanted = true;
            }
        }
        self.waiting.extend(is_wanted.then(|| (text.len(), text.to_vec(), has_covered)));
        if self.waiting.len() > tuning::WAITING_TESTS {
            self.waiting.pop_last();
        }
    }

    fn next(&mut self, grammar: &Grammar) -> Option<Vec<u8>> {
        while self.texts.is_empty() {
            let (_, text, mut is_wanted) = self.waiting.pop_first()?;
            let tokens = tokens(grammar, &text);
            for row in rows(&tokens) {
                is_wanted |= self.rows.get_mut(&row).is_some_and(|shortest| std::mem::take(shortest) > 0);
            }
            if is_wanted {
                self.texts = Vec::from_iter(faulty(&text, &tokens).into_iter().rev());
            }
        }
        self.texts.pop()
    }
}

/// A hash of the kinds of each token and its two neighbours.
fn rows(tokens: &[Token]) -> impl Iterator<Item = u64> {
    let kind = |at: usize| tokens.get(at).map(|token| token.kind);
    (0..tokens.len()).map(move |at| FxBuildHasher.hash_one([at.wrapping_sub(1), at, at + 1].map(kind)))
}

/// The text with each single fault. A text is never cut inside a character.
fn faulty(text: &[u8], tokens: &[Token]) -> Vec<Vec<u8>> {
    let utf8 = str::from_utf8(text).ok();
    let ends = (0..text.len()).filter(|&end| utf8.is_none_or(|text| text.is_char_boundary(end)));
    let mut texts = Vec::from_iter(ends.map(|end| text[..end].to_vec()));
    for (at, Token { place, kind }) in tokens.iter().enumerate() {
        let (before, token, after) = (&text[..place.start], &text[place.clone()], &text[place.end..]);
        let is_word = token.iter().all(u8::is_ascii_alphanumeric);
        // Two words with nothing between them would be one.
        let gap: &[u8] = if is_word && matches!(kind, TokenKind::Lexed(_)) { b" " } else { b"" };
        texts.extend([[before, after].concat(), [before, token, gap, token, after].concat()]);
        if let Some(Token { place: next, .. }) = tokens.get(at + 1) {
            let between = &text[place.end..next.start];
            texts.push([before, &text[next.clone()], between, token, &text[next.end..]].concat());
        }
    }
    let mut seen = BTreeSet::from([text.to_vec()]);
    texts.retain(|text| seen.insert(text.clone()));
    texts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::derive::Strategy;
    use crate::derive::tests::generator;

    #[test]
    fn a_test_is_cut_off_everywhere_and_each_token_is_dropped_doubled_and_swapped() {
        let grammar = "s ::= 'if' NAME ';' ; token NAME ::= [a-zé]+ ; skip SPACE ::= ' ' ;";
        let (generator, text) = (generator(grammar, Strategy::Gena, 200), "if é;".as_bytes());
        let texts = faulty(text, &tokens(generator.grammar(), text));
        let expected = "|i|if|if |if é| é;|if if é;|é if;|if ;|if éé;|if ;é|if é;;";
        assert_eq!(texts, Vec::from_iter(expected.split('|').map(str::as_bytes)));
    }
}
