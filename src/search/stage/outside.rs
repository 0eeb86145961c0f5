//! Inputs just outside the grammar. Error paths are real branches, and no sentence takes them.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::{Stage, StageId, Turn};
use crate::derive::Deriver;
use crate::grammar::{NEAR_MISS, RuleId};
use crate::random::{Random, log_uniform};
use crate::search::mutate::{Mutator, Words};
use crate::search::nursery::Context;
use crate::search::tuning::Share;
use crate::search::{Proposal, tuning};
use crate::tree::Input;

const MAX_GROWTH: usize = 4096;
/// A longer text, or one with fields, is parsed only if it fails, since parsing may take far longer than running it.
const MAX_PARSED: usize = 512;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Outside;

impl Stage for Outside {
    /// It gives way to the planned damage, but never wholly, since only chance brings in other characters.
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let (allowance, parents) = (allowance(turn, StageId::Outside, damage_share(turn)), &turn.parents);
        let count = allowance.saturating_sub(turn.planned).max(allowance.div_ceil(2));
        let near_miss = turn.nursery.context.generator.grammar().find_rule(NEAR_MISS);
        let damaged = turn.each(StageId::Outside, vec![(); count], |mutator, (), random| {
            let input = match near_miss.filter(|_| random.random()) {
                Some(rule) => derived(rule, &mut mutator.published.deriver, random),
                None => self::damaged(parents.choose(random)?, parents.choose(random)?, mutator, random),
            };
            Some(Proposal::new(input?, StageId::Outside))
        });
        damaged.into_iter().flatten().for_each(|proposal| turn.enqueue(proposal));
    }
}

fn derived(rule: RuleId, deriver: &mut Deriver<'_>, random: &mut Random) -> Option<Input> {
    let size = log_uniform(1, deriver.generator().max_size().into(), random) as u32;
    let nodes = deriver.subtree(rule, size, random)?;
    deriver.finish(nodes, random).map(|input| Input::outside(input.text))
}

/// How many damaged inputs a stage may add. That follows the number of new sentences, so that a campaign on a finite
/// language ends.
pub(super) fn allowance(turn: &Turn<'_>, stage: StageId, usual: Share) -> usize {
    let most = turn.nursery.context.settings.outside.unwrap_or(usual.most);
    let earned = if share(turn) > 0.0 { turn.earned(stage, usual).min(most) } else { 0.0 };
    let is_bred = |it: &&Proposal| it.input.tree.is_some() && it.stage != StageId::Malformed;
    (turn.nursery.shared.queue.next().iter().filter(is_bred).count() as f64 * earned) as usize
}

/// That of the damage by plan, and of that at random. A share that the campaign gives is kept to.
pub(super) fn damage_share(turn: &Turn<'_>) -> Share {
    let (usual, is_given) = (share(turn), turn.nursery.context.settings.outside.is_some());
    if is_given {
        Share { least: usual, usual, most: usual }
    } else {
        Share { least: usual / tuning::DAMAGE_FALLS_BY, usual, most: usual.max(1.0) }
    }
}

/// How many such inputs there are for each sentence.
pub(super) fn share(turn: &Turn<'_>) -> f64 {
    let has_begun = turn.nursery.shared.executions >= tuning::OUTSIDE_AFTER;
    if has_begun { wanted(turn.nursery.context) } else { 0.0 }
}

pub(super) fn is_on(context: &Context) -> bool {
    wanted(context) > 0.0
}

/// The share, once the search is under way.
fn wanted(Context { settings, generator, .. }: &Context) -> f64 {
    let usual = if generator.has_demands() { tuning::OUTSIDE_WITH_FIELDS } else { tuning::DEFAULT_OUTSIDE };
    settings.outside.unwrap_or(if settings.only_sentences { 0.0 } else { usual })
}

/// A subject that takes text is never given anything else.
pub(super) fn damaged(
    parent: &Input,
    other: &Input,
    mutator: &Mutator<'_>,
    random: &mut Random,
) -> Option<Input> {
    let generator = mutator.generator();
    let is_inside = generator.has_demands() && parent.tree.is_some() && random.random_ratio(3, 4);
    let inside = is_inside.then(|| generator.deriver().damaged_inside(parent.nodes(), random)).flatten();
    let text = inside.unwrap_or_else(|| damage(&parent.text, &other.text, mutator.words, random));
    let is_text = |bytes: &[u8]| str::from_utf8(bytes).is_ok();
    (is_text(&text) || !is_text(&parent.text)).then(|| input(text, mutator))?
}

/// A damaged text may be a sentence after all. `None` for one that the grammar's weights rule out.
pub(super) fn input(text: Vec<u8>, mutator: &Mutator<'_>) -> Option<Input> {
    if text.len() > MAX_PARSED || mutator.generator().has_demands() {
        return Some(Input::outside(text));
    }
    let (generator, grammar) = (mutator.generator(), mutator.parser.grammar());
    let input =
        if grammar.is_absent() { Input::outside(text) } else { mutator.parser.derivable(text, generator) };
    input.nodes().iter().all(|node| grammar.alt(node.alt).weight != Some(0.0)).then_some(input)
}

/// `text` with one small fault. `other` lends pieces.
pub(super) fn damage(text: &[u8], other: &[u8], words: &Words, random: &mut Random) -> Vec<u8> {
    let place = piece(text, random);
    let (before, here) = (place.start..place.start, &text[place.clone()]);
    let somewhere = random.random_range(0..=text.len());
    let one_byte = somewhere..(somewhere + 1).min(text.len());
    let (range, new): (Range<usize>, Vec<u8>) = match random.random_range(0..10) {
        0 => (place, Vec::new()),
        1 => (somewhere..text.len(), Vec::new()),
        2 => (one_byte, Vec::new()),
        3 => (one_byte, character(text, random)),
        4 => (somewhere..somewhere, character(text, random)),
        5 => (before, other[piece(other, random)].to_vec()),
        6 => (place, other[piece(other, random)].to_vec()),
        7 => (before, [words.draw(random).unwrap_or(here), b" "].concat()),
        8 => (place, words.draw(random).unwrap_or_default().to_vec()),
        _ => (
            before,
            here.repeat(
                (log_uniform(1, 512, random) as usize)
                    .min(MAX_GROWTH.saturating_sub(text.len()) / here.len().max(1)),
            ),
        ),
    };
    [&text[..range.start], &new, &text[range.end..]].concat()
}

/// A word or a single other character.
pub(super) fn piece(text: &[u8], random: &mut Random) -> Range<usize> {
    if text.is_empty() {
        return 0..0;
    }
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || *byte >= 0x80;
    let at = random.random_range(0..text.len());
    if !in_word(&text[at]) {
        return at..at + 1;
    }
    at - text[..at].iter().rev().take_while(|byte| in_word(byte)).count()
        ..at + text[at..].iter().take_while(|byte| in_word(byte)).count()
}

fn character(text: &[u8], random: &mut Random) -> Vec<u8> {
    match random.random_range(0..8) {
        0 => vec![*b"\0\n\r\t\x0b\x0c\x1b\x7f".choose(random).unwrap_or(&0)],
        1 if std::str::from_utf8(text).is_err() => vec![random.random()],
        1 => char::from_u32(log_uniform(0x80, 0x10_FFFF, random) as u32)
            .unwrap_or('é')
            .to_string()
            .into_bytes(),
        _ => vec![random.random_range(b' '..=b'~')],
    }
}
