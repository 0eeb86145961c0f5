//! The two tree operators as published: subtree mutation and subtree crossover.

use rand::seq::IndexedRandom;
use rustc_hash::FxHashSet;

use super::TreeOperators;
use super::edit::{graft, room};
use crate::derive::{Deriver, Generator};
use crate::grammar::{Binding, Leaf};
use crate::random::Random;
use crate::tree::{self, Input, Node};

pub(in crate::search) struct Published<'a>(pub Deriver<'a>);

impl TreeOperators for Published<'_> {
    fn mutate(&mut self, test: &Input, random: &mut Random) -> Option<Input> {
        let (generator, nodes) = (self.0.generator(), test.tree.as_deref()?);
        let at = *replaceable(generator, nodes).choose(random)?;
        let new = self.0.subtree(generator.state_of(&nodes[at]), room(generator, nodes, at), random)?;
        self.replace(nodes, at, &new, random)
    }

    fn cross(&mut self, a: &Input, b: &Input, random: &mut Random) -> [Option<Input>; 2] {
        let (Some(a), Some(b)) = (a.tree.as_deref(), b.tree.as_deref()) else { return [None, None] };
        let Some((in_a, in_b)) = crossing_points(self.0.generator(), a, b, random) else {
            return [None, None];
        };
        [
            self.replace(a, in_a, tree::subtree(b, in_b), random),
            self.replace(b, in_b, tree::subtree(a, in_a), random),
        ]
    }
}

impl Published<'_> {
    fn replace(&mut self, nodes: &[Node], at: usize, new: &[Node], random: &mut Random) -> Option<Input> {
        self.0.finish(graft(self.0.generator(), nodes, at, new)?, random)
    }
}

/// Two nodes of the same rule and the same types.
fn crossing_points(
    generator: &Generator,
    a: &[Node],
    b: &[Node],
    random: &mut Random,
) -> Option<(usize, usize)> {
    let (mut in_a, mut in_b) = (replaceable(generator, a), replaceable(generator, b));
    let offered: FxHashSet<_> = in_b.iter().map(|&at| generator.state_of(&b[at])).collect();
    in_a.retain(|&at| offered.contains(&generator.state_of(&a[at])));
    let point = *in_a.choose(random)?;
    in_b.retain(|&at| generator.fits(&a[point], &b[at]));
    Some((point, *in_b.choose(random)?))
}

/// The nodes whose subtrees hold no declaration.
fn replaceable(generator: &Generator, nodes: &[Node]) -> Vec<usize> {
    let declares = |node: &Node| {
        generator.binds()
            && matches!(
                generator.grammar().leaf(node.alt),
                Some(Leaf::Identifier(Binding::New | Binding::Let))
            )
    };
    let mut next_declaration = nodes.len();
    let free = |&at: &usize| {
        if declares(&nodes[at]) {
            next_declaration = at;
        }
        tree::extent(nodes, at).end <= next_declaration
    };
    (0..nodes.len()).rev().filter(free).collect()
}
