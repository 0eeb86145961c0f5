//! Algorithms on rules seen as a graph. They serve plain rules and typed ones alike.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::graph::{DiGraph, NodeIndex};

/// The fewest nodes in a tree of each of `count` rules; `None` for one that can never finish.
///
/// An alternative is its rule and its children's rules. This is Knuth's generalisation of Dijkstra's algorithm.
pub(crate) fn min_sizes<C: IntoIterator<Item = u32>>(
    count: usize,
    alternatives: impl IntoIterator<Item = (u32, C)>,
) -> Vec<Option<u32>> {
    struct Waiting {
        rule: u32,
        unknown: u32,
        size: u32,
    }
    let mut waiting = Vec::new();
    let mut users = vec![Vec::new(); count];
    let mut ready = BinaryHeap::new();
    for (rule, children) in alternatives {
        let unknown =
            children.into_iter().map(|child| users[child as usize].push(waiting.len())).count() as u32;
        ready.extend((unknown == 0).then_some(Reverse((1, rule))));
        waiting.push(Waiting { rule, unknown, size: 1 });
    }
    let mut sizes = vec![None; count];
    while let Some(Reverse((size, rule))) = ready.pop() {
        if sizes[rule as usize].is_some() {
            continue;
        }
        sizes[rule as usize] = Some(size);
        for &user in &users[rule as usize] {
            let user = &mut waiting[user];
            user.size = user.size.saturating_add(size);
            user.unknown -= 1;
            ready.extend((user.unknown == 0).then_some(Reverse((user.size, user.rule))));
        }
    }
    sizes
}

/// Gives two rules the same number exactly when each leads to the other. A rule leads to no higher number.
pub(crate) fn components(count: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> Vec<u32> {
    let mut graph = DiGraph::<(), ()>::new();
    for _ in 0..count {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (NodeIndex::from(from), NodeIndex::from(to))));
    let mut numbers = vec![0; count];
    // Unlike Tarjan's, this one does not recurse.
    for (members, number) in petgraph::algo::kosaraju_scc(&graph).into_iter().zip(0..) {
        for member in members {
            numbers[member.index()] = number;
        }
    }
    numbers
}

/// Which of `count` rules can be reached from `starts`.
pub(crate) fn reachable<C: IntoIterator<Item = u32>>(
    count: usize,
    starts: impl IntoIterator<Item = u32>,
    children: impl Fn(u32) -> C,
) -> Vec<bool> {
    let mut seen = vec![false; count];
    let mut open: Vec<u32> = starts.into_iter().collect();
    while let Some(rule) = open.pop() {
        if !std::mem::replace(&mut seen[rule as usize], true) {
            open.extend(children(rule));
        }
    }
    seen
}
