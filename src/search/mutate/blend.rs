//! A crossover that loses as little as it can: most of one tree goes into a small place of another.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rustc_hash::FxHashSet;

use super::edit::{graft, replace};
use crate::derive::Deriver;
use crate::random::{Random, log_uniform};
use crate::tree::{self, Input, Node};

/// The most nodes that are made to hold two trees together, beyond the fewest that their rule needs.
const LARGEST_FRAME: u64 = 32;
const FRAME_TRIES: usize = 16;

/// `host` with a large part of `guest`: in the place of a small part, or in a place that is made for it.
pub(crate) fn blend(
    deriver: &mut Deriver<'_>,
    host: &[Node],
    guest: &[Node],
    random: &mut Random,
) -> Option<Input> {
    let generator = deriver.generator();
    let (host, mut places) = if random.random() {
        (0..FRAME_TRIES).find_map(|_| with_new_places(deriver, host, random))?
    } else {
        (host.to_vec(), Vec::from_iter(1..host.len()))
    };
    places.retain(|&at| !generator.grammar().rule_of(host[at].alt).lexical);
    let states: FxHashSet<_> = places.iter().map(|&at| generator.state_of(&host[at])).collect();
    let parts =
        Vec::from_iter((0..guest.len()).filter(|&at| states.contains(&generator.state_of(&guest[at]))));
    let &part = parts.choose_weighted(random, |&at| f64::from(guest[at].len).powi(4)).ok()?;
    places.retain(|&at| generator.fits(&host[at], &guest[part]));
    let &place = places.choose_weighted(random, |&at| f64::from(host[at].len).powi(-2)).ok()?;
    deriver.finish(graft(generator, &host, place, tree::subtree(guest, part))?, random)
}

/// `nodes` with a small frame around one subtree, such as one more element of a list, and the frame's other subtrees.
fn with_new_places(
    deriver: &mut Deriver<'_>,
    nodes: &[Node],
    random: &mut Random,
) -> Option<(Vec<Node>, Vec<usize>)> {
    let generator = deriver.generator();
    let is_phrase = |&at: &usize| !generator.grammar().rule_of(nodes[at].alt).lexical;
    let at = (0..nodes.len()).filter(is_phrase).choose(random)?;
    let state = generator.state_of(&nodes[at]);
    let size = generator.min_size(state)? + log_uniform(2, LARGEST_FRAME, random) as u32;
    let frame = deriver.subtree(state, size, random)?;
    // The last element of `list ::= item | item "," list` can have a list after it only as an `item`.
    let only_child = (at + 1 < nodes.len() && nodes[at].len == nodes[at + 1].len + 1).then_some(at + 1);
    let kept = only_child.filter(|_| random.random()).unwrap_or(at);
    let hole = (1..frame.len()).filter(|&hole| generator.fits(&frame[hole], &nodes[kept])).choose(random)?;
    let framed = tree::replace(&frame, hole, tree::subtree(nodes, kept));
    let before = (0..hole).filter(|&place| tree::extent(&framed, place).end <= hole);
    let places =
        Vec::from_iter(before.chain(tree::extent(&framed, hole).end..framed.len()).map(|it| at + it));
    if places.is_empty() {
        return None;
    }
    Some((replace(generator, nodes, at, &framed)?, places))
}
