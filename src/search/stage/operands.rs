//! Where a condition compared a piece of the input with something else, puts that something in its place.

use std::ops::Range;
use std::sync::Arc;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::attempts::Attempts;
use super::{Knowledge, Report, Stage, StageId, Turn, outside};
use crate::coverage::Goal;
use crate::grammar::example_of;
use crate::random::{self, Random};
use crate::search::mutate::{Mutator, Spelling, is_number};
use crate::search::{Proposal, tuning};
use crate::tree::Input;

/// The most places in one input that are tried for one pair of operands.
const MAX_PLACES: usize = 4;
/// What a right operand starts with if it is a regular expression that the left one did not match.
const PATTERN: &[u8] = b"(?#pattern)";

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Operands {
    hints: FxHashMap<Goal, Hint>,
    attempts: FxHashMap<Goal, Attempts>,
}

impl Stage for Operands {
    /// Follows the hints of the branches that have had the fewest.
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let share = turn.earned(StageId::Operands, tuning::HINTS_SHARE);
        let count = (turn.size as f64 * turn.rates().operand * share).ceil() as usize;
        self.hints.retain(|&goal, _| !turn.nursery.shared.archive.is_covered(goal));
        let mut goals: Vec<_> = self.hints.keys().copied().collect();
        goals.sort_by_cached_key(|goal| (self.attempts[goal].count, *goal));
        let hints = goals.iter().take(count).filter_map(|goal| self.hints.remove(goal)).collect();
        let outside = outside::share(turn) > 0.0;
        let proposal = |input| Proposal { operands: true, ..Proposal::new(input, StageId::Operands) };
        let offspring = turn.each(StageId::Operands, hints, |mutator, hint, random| {
            Vec::from_iter(hint.offspring(mutator, outside, random).into_iter().map(proposal))
        });
        offspring.into_iter().flatten().for_each(|proposal| turn.enqueue(proposal));
    }

    fn absorb(&mut self, report: &Report<'_>, knowledge: &mut Knowledge) {
        if knowledge.cost.is_slow(report.execution.steps, report.rates()) {
            return;
        }
        for operands in &report.execution.operands {
            let Some((_, distance)) = report.archive.nearest(operands.goal) else { continue };
            let attempts = self.attempts.entry(operands.goal).or_default();
            if !attempts.is_due(distance, report.generation) || self.hints.contains_key(&operands.goal) {
                continue;
            }
            let input = report.proposal.input.clone();
            let hint = Hint { input, left: operands.left.clone(), right: operands.right.clone() };
            let swaps = hint.swaps(&mut random::stream(report.generation, [operands.goal.into(), 0, 0]));
            for (_, wanted) in swaps.iter().filter(|(found, wanted)| found.len() > 1 && !is_number(wanted)) {
                knowledge.words.add(wanted);
            }
            if !swaps.is_empty() {
                attempts.add(distance);
                self.hints.insert(operands.goal, hint);
            }
        }
    }
}

/// What a condition compared on one input.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Hint {
    input: Arc<Input>,
    left: Vec<u8>,
    right: Vec<u8>,
}

impl Hint {
    /// The pieces of the input that may be one operand, each with the same spelling of the other.
    fn swaps(&self, random: &mut Random) -> Vec<(Vec<u8>, Vec<u8>)> {
        let pattern = self.right.strip_prefix(PATTERN);
        let mut swaps = pattern.and_then(|it| matching(&self.left, it, random)).unwrap_or_default();
        let sides = [(&self.left, &self.right), (&self.right, &self.left)];
        for (found, wanted) in sides.into_iter().filter(|_| pattern.is_none()) {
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
        swaps.retain(|(found, _)| places(&self.input.text, found).next().is_some());
        swaps
    }

    /// With `outside`, a swap that the grammar cannot spell gives an input with no tree.
    fn offspring(&self, mutator: &mut Mutator<'_>, outside: bool, random: &mut Random) -> Vec<Input> {
        let spelling = self.input.tree.as_deref().map(|nodes| Spelling::new(mutator.generator(), nodes));
        let mut offspring = Vec::new();
        for (found, wanted) in self.swaps(random) {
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
            if outside && offspring.len() == before && (spelling.is_none() || random.random()) {
                let input = &self.input.text;
                let ranges: Vec<_> = places(input, &found).collect();
                let swapped =
                    |range: &Range<usize>| [&input[..range.start], &wanted, &input[range.end..]].concat();
                let most = if spelling.is_none() { MAX_PLACES } else { 1 };
                offspring.extend(ranges.sample(random, most).map(swapped).map(Input::outside));
            }
        }
        offspring
    }
}

/// Ways to make `text` match. The expression may be meant for its start, its end or all of it, and the grammar may
/// want more than that says.
fn matching(text: &[u8], pattern: &[u8], random: &mut Random) -> Option<Vec<(Vec<u8>, Vec<u8>)>> {
    let example = example_of(str::from_utf8(pattern).ok()?, random)?;
    let rest = text.get(example.len()..).filter(|rest| str::from_utf8(rest).is_ok()).unwrap_or_default();
    let last = &text[text.len().saturating_sub(1)..];
    let forms = [[&example, rest], [&example, text], [&example, last], [text, &example], [&example, &[]]];
    let is_whole = |form: &Vec<u8>| str::from_utf8(form).is_ok();
    Some(
        forms
            .map(|parts| parts.concat())
            .into_iter()
            .filter(is_whole)
            .map(|new| (text.to_vec(), new))
            .collect(),
    )
}

/// Where `piece` stands in `text`. Digits must not be part of a longer number.
fn places<'a>(text: &'a [u8], piece: &'a [u8]) -> impl Iterator<Item = Range<usize>> {
    let is_digit = |at: Option<usize>| at.and_then(|at| text.get(at)).is_some_and(u8::is_ascii_digit);
    let starts = piece.first().into_iter().flat_map(|&first| memchr::memchr_iter(first, text));
    starts.filter(|&at| text[at..].starts_with(piece)).map(|at| at..at + piece.len()).filter(move |range| {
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
