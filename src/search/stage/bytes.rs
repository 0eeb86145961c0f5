//! Offspring that are changed as bytes, as a plain fuzzer's are. They reach what a narrow grammar cannot say.

use std::ops::Range;
use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::{Stage, StageId, Turn, mutation, outside};
use crate::random::{Random, log_uniform};
use crate::search::mutate::Words;
use crate::search::{Proposal, tuning};
use crate::tree::Input;

/// An offspring that is longer than this is no longer than its parent.
const MAX_LENGTH: usize = 4096;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Bytes;

impl Stage for Bytes {
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let count = count(turn);
        if count == 0 {
            return;
        }
        let from_strays =
            if turn.nursery.shared.given.strays.is_empty() { 0 } else { count / tuning::ANY_STRAY_ONE_IN };
        let picks = mutation::pick(turn, count - from_strays, |input| {
            if input.tree.is_none() { 1.0 } else { tuning::SENTENCE_AS_BYTES }
        });
        let mut parents: Vec<Arc<Input>> = picks.into_iter().map(|(parent, _)| parent).collect();
        let strays = &turn.nursery.shared.given.strays;
        parents.extend((parents.len()..count).filter_map(|_| strays.choose(&mut turn.random).cloned()));
        turn.parents.extend(parents.iter().cloned());

        let (lenders, operand_share, context) = (&turn.parents, turn.operand_share(), turn.nursery.context);
        // Parsing takes far longer than changing bytes, so it waits until an input is kept. Only weights of 0 cannot wait.
        let has_taboos = context.generator.grammar().alts.iter().any(|alt| alt.weight == Some(0.0));
        let offspring = turn.each(StageId::Bytes, parents, |mutator, parent, random| {
            let (other, takes_bytes) = (&lenders.choose(random)?.text, context.settings.takes_bytes);
            let text = changed(&parent.text, other, mutator.words, takes_bytes, random);
            let input = if has_taboos { outside::input(text, mutator)? } else { Input::outside(text) };
            let operands = random.random_bool(operand_share);
            Some(Proposal { operands, parent: Some(parent.key()), ..Proposal::new(input, StageId::Bytes) })
        });
        offspring.into_iter().flatten().for_each(|proposal| turn.enqueue(proposal));
    }
}

fn count(turn: &Turn<'_>) -> usize {
    let (context, has_strays) = (turn.nursery.context, !turn.nursery.shared.given.strays.is_empty());
    let count = if context.generator.grammar().is_absent() {
        if has_strays { turn.size as f64 } else { 0.0 }
    } else if has_strays && context.settings.outside != Some(0.0) {
        turn.size as f64 * turn.earned(StageId::Bytes, tuning::STRAYS_SHARE)
    } else {
        outside::allowance(turn, StageId::Bytes, tuning::BYTES_SHARE) as f64
    };
    (count * turn.rates().bytes) as usize
}

/// `parent` after one change or a few. `other` lends pieces. Two texts have a text as their offspring, unless the subject `takes_bytes`.
fn changed(parent: &[u8], other: &[u8], words: &Words, takes_bytes: bool, random: &mut Random) -> Vec<u8> {
    let is_text = |bytes: &[u8]| str::from_utf8(bytes).is_ok();
    let (stays_text, mut text) = (!takes_bytes && is_text(parent) && is_text(other), parent.to_vec());
    for _ in 0..log_uniform(1, tuning::MOST_BYTE_CHANGES, random) {
        let next = if random.random() {
            outside::damage(&text, other, words, random)
        } else {
            change_run(&text, other, words.draw(random).unwrap_or_default(), random)
        };
        if next.len() <= parent.len().max(MAX_LENGTH) && (!stays_text || is_text(&next)) {
            text = next;
        }
    }
    text
}

/// One change that takes no notice of where words begin and end.
fn change_run(text: &[u8], other: &[u8], word: &[u8], random: &mut Random) -> Vec<u8> {
    let place = run(text, random);
    let over = |length: usize| place.start..(place.start + length).min(text.len());
    let byte = text.get(place.start).copied().unwrap_or_default();
    let (range, new): (Range<usize>, Vec<u8>) = match random.random_range(0..11) {
        0 => (place, Vec::new()),
        1 => (over(0), text[run(text, random)].to_vec()),
        2 => (over(0), other[run(other, random)].to_vec()),
        3 => (place, other[run(other, random)].to_vec()),
        4 => (place.start..text.len(), other[run(other, random).start..].to_vec()),
        5 => (over(1), vec![byte ^ (1 << random.random_range(0..8))]),
        // A length or a count in a binary format.
        6 => (over(1), vec![byte.wrapping_add_signed(random.random_range(-8..=8))]),
        7 => (over(word.len()), word.to_vec()),
        8 => (over(1), vec![random.random()]),
        9 => (over(0), vec![random.random()]),
        _ => (over(0), word.to_vec()),
    };
    [&text[..range.start], &new, &text[range.end..]].concat()
}

/// Some bytes in a row, most often few.
fn run(text: &[u8], random: &mut Random) -> Range<usize> {
    let start = random.random_range(0..=text.len());
    start..text.len().min(start + log_uniform(1, tuning::LONGEST_RUN, random) as usize)
}
