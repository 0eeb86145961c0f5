//! The part of a test that its last change touched. What the test achieved beyond its parent was done there, so
//! that is what is worth lending to other tests.

use std::ops::Range;

use crate::tree::{self, Node};

/// The nodes of `new` between what it shares with the start and with the end of `old`. Never empty.
pub(super) fn between(old: &[Node], new: &[Node]) -> Range<u32> {
    let same = |(a, b): &(&Node, &Node)| a.alt == b.alt && a.value == b.value;
    let start = old.iter().zip(new).take_while(same).count().min(new.len() - 1);
    let shared_end = old.iter().skip(start).rev().zip(new[start..].iter().rev()).take_while(same).count();
    start as u32..(new.len() - shared_end).max(start + 1) as u32
}

/// The roots of the subtrees that the change made or altered.
pub(super) fn new_subtrees(nodes: &[Node], change: &Range<u32>) -> impl Iterator<Item = usize> {
    let end = (change.end as usize).min(nodes.len());
    let start = (change.start as usize).min(end - 1);
    tree::ancestors(nodes, start).chain(start..end)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn leaves(alts: &[u32]) -> Vec<Node> {
        alts.iter().map(|&alt| Node { alt, len: 1, value: 0 }).collect()
    }

    #[test]
    fn the_change_is_what_differs_and_is_never_empty() {
        let old = leaves(&[1, 2, 3, 4]);
        assert_eq!(between(&old, &leaves(&[1, 7, 8, 3, 4])), 1..3);
        assert_eq!(between(&old, &leaves(&[1, 4])), 1..2);
        assert_eq!(between(&old, &leaves(&[1, 2])), 1..2);
        assert_eq!(between(&old, &old), 3..4);
    }
}
