//! Where a condition compared a piece of the input with something else, puts that something in its place.

use std::ops::Range;
use std::sync::Arc;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use serde::{Deserialize, Serialize};

use super::Candidate;
use super::operators::Mutator;
use super::spelling::Spelling;
use crate::random::Random;

/// The most places in one input that are tried for one pair of operands.
const MAX_PLACES: usize = 4;

/// What a condition compared on one input.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Hint {
    pub candidate: Arc<Candidate>,
    pub left: Vec<u8>,
    pub right: Vec<u8>,
}

impl Hint {
    /// The pieces of the input that may be one operand, each with the same spelling of the other.
    pub(super) fn swaps(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        let mut swaps = Vec::new();
        for (found, wanted) in [(&self.left, &self.right), (&self.right, &self.left)] {
            swaps.push((found.clone(), wanted.clone()));
            if let Some((found, wanted)) = character(found).zip(character(wanted)) {
                swaps.push((found, wanted));
            }
            if let Some((found, wanted)) =
                integer(found).zip(integer(wanted)).filter(|(a, b)| *a < 0 && *b < 0)
            {
                swaps.push((
                    found.unsigned_abs().to_string().into(),
                    wanted.unsigned_abs().to_string().into(),
                ));
            }
        }
        swaps.retain(|(found, _)| places(&self.candidate.input, found).next().is_some());
        swaps
    }

    /// With `outside`, a swap that the grammar cannot spell gives an input with no tree.
    pub(super) fn offspring(
        &self,
        mutator: &mut Mutator<'_>,
        outside: bool,
        random: &mut Random,
    ) -> Vec<Candidate> {
        let spelling = self.candidate.tree.as_deref().map(|nodes| Spelling::new(mutator.generator(), nodes));
        let mut offspring = Vec::new();
        for (found, wanted) in self.swaps() {
            // An inequality wants a neighbour of its bound, and so does `!=`.
            let neighbours = integer(&wanted)
                .filter(|_| found.iter().all(u8::is_ascii_digit))
                .map(|n| [n - 1, n + 1].map(|n| n.to_string().into_bytes()));
            let before = offspring.len();
            let mut ranges: Vec<_> =
                spelling.iter().flat_map(|spelling| places(&spelling.text, &found)).collect();
            ranges.shuffle(random);
            for range in ranges.into_iter().take(MAX_PLACES) {
                for new in
                    [&wanted].into_iter().chain(neighbours.iter().flatten()).filter(|&new| *new != found)
                {
                    let nodes = spelling
                        .as_ref()
                        .and_then(|spelling| spelling.rewrite(mutator.parser, range.clone(), new));
                    offspring.extend(nodes.and_then(|nodes| mutator.finish(nodes, random)));
                }
            }
            if outside && offspring.len() == before && random.random() {
                let input = &self.candidate.input;
                let ranges: Vec<_> = places(input, &found).collect();
                let swapped =
                    |range: &Range<usize>| [&input[..range.start], &wanted, &input[range.end..]].concat();
                offspring.extend(ranges.choose(random).map(swapped).map(|input| Candidate::new(input, None)));
            }
        }
        offspring
    }
}

/// Where `piece` stands in `text`. Digits must not be part of a longer number.
fn places<'a>(text: &'a [u8], piece: &'a [u8]) -> impl Iterator<Item = Range<usize>> {
    let is_digit = |at: Option<usize>| at.and_then(|at| text.get(at)).is_some_and(u8::is_ascii_digit);
    let starts = text.windows(piece.len().max(1)).enumerate().filter(move |(_, window)| *window == piece);
    starts.map(|(at, _)| at..at + piece.len()).filter(move |range| {
        piece.len() == 1
            || !piece.iter().all(u8::is_ascii_digit)
            || !is_digit(range.start.checked_sub(1)) && !is_digit(Some(range.end))
    })
}

fn integer(operand: &[u8]) -> Option<i128> {
    std::str::from_utf8(operand).ok()?.parse().ok().filter(|number: &i128| number.unsigned_abs() < 1 << 100)
}

/// The text of the character whose code an operand is.
fn character(operand: &[u8]) -> Option<Vec<u8>> {
    Some(char::from_u32(integer(operand)?.try_into().ok()?)?.to_string().into_bytes())
}
