//! Replacing a subtree within the size limit.

use crate::derive::Generator;
use crate::grammar::Leaf;
use crate::tree::{self, Identifier, Node, Origin};

/// Added to the numbers of the names that a graft declares, so that they capture no use in their new tree.
const FOREIGN: u32 = 1 << 24;

/// The most nodes that may stand in place of the subtree at `at`. A corpus file above the limit cannot grow.
pub(super) fn room(generator: &Generator, nodes: &[Node], at: usize) -> u32 {
    generator.max_size().saturating_sub(nodes.len() as u32) + nodes[at].len
}

/// `None` if the result would be too large.
pub(super) fn replace(generator: &Generator, nodes: &[Node], at: usize, new: &[Node]) -> Option<Vec<Node>> {
    (new.len() <= room(generator, nodes, at) as usize).then(|| tree::replace(nodes, at, new))
}

/// Replaces a subtree by one from another tree.
pub(super) fn graft(generator: &Generator, nodes: &[Node], at: usize, new: &[Node]) -> Option<Vec<Node>> {
    let mut result = replace(generator, nodes, at, new)?;
    rename_declarations(generator, &mut result[at..at + new.len()]);
    Some(result)
}

/// Makes the declared names of these nodes differ from all others. Uses that lose their name by it get a new one
/// when the tree is finished.
pub(super) fn rename_declarations(generator: &Generator, nodes: &mut [Node]) {
    if !generator.binds() {
        return;
    }
    for node in nodes
        .iter_mut()
        .filter(|node| matches!(generator.grammar().leaf(node.alt), Some(Leaf::Identifier(_))))
    {
        let name = Identifier::from_value(node.value);
        if name.origin == Origin::Declared && name.number != 0 {
            node.value = Identifier { number: name.number | FOREIGN, ..name }.value();
        }
    }
}
