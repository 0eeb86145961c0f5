//! The part between a subtree and one of its kind inside it is repeated.

use super::edit::room;
use super::{Mutator, Operator};
use crate::random::{Random, log_uniform};
use crate::search::tuning;
use crate::tree::{self, Node};

pub(super) const OPERATOR: Operator = Operator {
    name: "repeat",
    weight: |rates| tuning::REPEAT * rates.repeat,
    adds_words: false,
    needs_words: false,
    apply: |mutator, site, random| mutator.at_some_point(site, at, random),
};

fn at(mutator: &mut Mutator<'_>, nodes: &[Node], at: usize, random: &mut Random) -> Option<Vec<Node>> {
    let inner = mutator.like_descendant(nodes, at, random)?;
    let (outer, layer) = (tree::subtree(nodes, at), nodes[at].len - nodes[inner].len);
    let most = (room(mutator.generator(), nodes, at) - nodes[at].len) / layer;
    let most = u64::from(Some(most).filter(|&most| most > 0)?);
    // Seldom by the hundred, where parsers reach their limits on nesting and refuse the whole input.
    let extra = log_uniform(1, most, random).min(log_uniform(1, most, random)) as u32;
    let (head, tail) = (&outer[..inner - at], &outer[tree::extent(outer, inner - at).end..]);
    let spine: Vec<_> = tree::ancestors(outer, inner - at).collect();
    let mut new = Vec::with_capacity(outer.len() + (extra * layer) as usize);
    for below in (1..=extra).rev() {
        let start = new.len();
        new.extend_from_slice(head);
        spine.iter().for_each(|above| new[start + above].len += below * layer);
    }
    new.extend_from_slice(outer);
    (0..extra).for_each(|_| new.extend_from_slice(tail));
    Some(tree::replace(nodes, at, &new))
}
