//! The edges of a function, and its unconstrained edges: those that no other edge brings with it.
//!
//! An edge implies the edges that dominate or post-dominate it, since every whole path through it takes them too.
//! A goal is an edge that only its equals imply (Bertolino and Marré, 1994).

use petgraph::algo::{dominators, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Reversed;

use crate::c_source::{BlockId, Graph};

/// Indexes [`Edges::list`].
pub(super) type EdgeId = usize;

/// The call of the function.
pub(super) const ENTRY: EdgeId = 0;

/// The entry, and the ways out of each decision. Any other edge is implied by one of these.
pub(super) struct Edges {
    /// The block and the index of its successor. The entry has none.
    pub list: Vec<Option<(BlockId, usize)>>,
    pub is_goal: Vec<bool>,
    first: Vec<EdgeId>,
    predecessors: Vec<Vec<BlockId>>,
}

impl Edges {
    pub(super) fn of(graph: &Graph) -> Self {
        Self::new(&graph.blocks.iter().map(|block| block.successors.as_slice()).collect::<Vec<_>>())
    }

    fn new(successors: &[&[BlockId]]) -> Self {
        let (mut list, mut first) = (vec![None], Vec::new());
        let mut predecessors = vec![Vec::new(); successors.len()];
        for (block, targets) in successors.iter().enumerate() {
            first.push(list.len());
            list.extend((0..targets.len()).filter(|_| targets.len() > 1).map(|index| Some((block, index))));
            targets.iter().for_each(|&target| predecessors[target].push(block));
        }
        let mut edges = Self { list, is_goal: Vec::new(), first, predecessors };
        edges.is_goal = edges.unconstrained(successors);
        edges
    }

    pub(super) fn id(&self, block: BlockId, successor: usize) -> EdgeId {
        self.first[block] + successor
    }

    /// Whether every path from the entry to `block` passes `gate`.
    pub(super) fn lies_behind(&self, block: BlockId, gate: BlockId) -> bool {
        !self.backwards([block], Some(gate))[0]
    }

    /// For each block, whether a path leads from it to one of `blocks`.
    pub(super) fn leading_to(&self, blocks: impl IntoIterator<Item = BlockId>) -> Vec<bool> {
        self.backwards(blocks, None)
    }

    fn backwards(&self, blocks: impl IntoIterator<Item = BlockId>, avoided: Option<BlockId>) -> Vec<bool> {
        let (mut open, mut leads) = (Vec::from_iter(blocks), vec![false; self.first.len()]);
        while let Some(block) = open.pop() {
            if Some(block) != avoided && !std::mem::replace(&mut leads[block], true) {
                open.extend(&self.predecessors[block]);
            }
        }
        leads
    }

    fn unconstrained(&self, successors: &[&[BlockId]]) -> Vec<bool> {
        // Each edge becomes a node, so that the dominators of nodes serve. Blocks follow, and then one exit.
        let count = self.list.len();
        let (node, exit) = (|block: BlockId| count + block, count + successors.len());
        let returns = self.leading_to((0..successors.len()).filter(|&block| successors[block].is_empty()));
        let mut arcs = vec![(ENTRY, node(0))];
        for (block, targets) in successors.iter().enumerate() {
            // A run can end anywhere in an endless loop, in a call that exits.
            if targets.is_empty() || !returns[block] {
                arcs.push((node(block), exit));
            }
            for (index, &target) in targets.iter().enumerate() {
                match targets.len() {
                    1 => arcs.push((node(block), node(target))),
                    _ => arcs.extend([
                        (node(block), self.id(block, index)),
                        (self.id(block, index), node(target)),
                    ]),
                }
            }
        }
        let flow = digraph(exit + 1, &arcs);
        let before = dominators::simple_fast(&flow, NodeIndex::new(ENTRY));
        let after = dominators::simple_fast(Reversed(&flow), NodeIndex::new(exit));

        let mut implications = Vec::new();
        for (edge, tree) in (0..count).flat_map(|edge| [(edge, &before), (edge, &after)]) {
            let others = tree.strict_dominators(NodeIndex::new(edge)).into_iter().flatten();
            implications
                .extend(others.map(NodeIndex::index).find(|&other| other < count).map(|other| (edge, other)));
        }
        let classes = kosaraju_scc(&digraph(count, &implications));
        let mut class_of = vec![0; count];
        for (class, members) in classes.iter().enumerate() {
            members.iter().for_each(|member| class_of[member.index()] = class);
        }
        let mut goals: Vec<_> = classes.iter().map(|members| members.iter().max()).collect();
        for (edge, implied) in implications {
            if class_of[edge] != class_of[implied] {
                goals[class_of[implied]] = None;
            }
        }
        (0..count).map(|edge| goals[class_of[edge]] == Some(&NodeIndex::new(edge))).collect()
    }
}

fn digraph(nodes: usize, arcs: &[(usize, usize)]) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    for _ in 0..nodes {
        graph.add_node(());
    }
    graph.extend_with_edges(arcs.iter().map(|&(from, to)| (from as u32, to as u32)));
    graph
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    type Arc = (BlockId, usize);

    fn goals(graph: &[Vec<BlockId>]) -> Vec<Option<Arc>> {
        let edges = Edges::new(&graph.iter().map(Vec::as_slice).collect::<Vec<_>>());
        edges.list.into_iter().zip(edges.is_goal).filter_map(|(edge, goal)| goal.then_some(edge)).collect()
    }

    /// The blocks that can be reached from `start` without taking `avoided`.
    fn reached(graph: &[Vec<BlockId>], start: BlockId, avoided: Option<Arc>) -> BTreeSet<BlockId> {
        let (mut open, mut seen) = (vec![start], BTreeSet::new());
        while let Some(block) = open.pop() {
            if seen.insert(block) {
                let allowed = (0..graph[block].len()).filter(|&index| Some((block, index)) != avoided);
                open.extend(allowed.map(|index| graph[block][index]));
            }
        }
        seen
    }

    /// Whether no path from the entry to an exit takes `goal` and avoids `edge`. It searches, and uses no dominators.
    fn forces(graph: &[Vec<BlockId>], goal: Option<Arc>, edge: Arc) -> bool {
        let (from, to) = goal.map_or((0, 0), |(block, index)| (block, graph[block][index]));
        let exits = reached(graph, to, Some(edge)).iter().any(|&block| graph[block].is_empty());
        goal == Some(edge) || !exits || !reached(graph, 0, Some(edge)).contains(&from)
    }

    /// Any shape, irreducible loops and several exits included, in which every block lies on a whole path.
    fn graphs() -> impl Strategy<Value = Vec<Vec<BlockId>>> {
        let block = (any::<usize>(), prop::collection::vec(any::<usize>(), 0..3));
        prop::collection::vec(block, 1..14).prop_map(|blocks| {
            let mut graph = vec![Vec::new(); blocks.len()];
            for (block, (parent, _)) in blocks.iter().enumerate().skip(1) {
                graph[parent % block].push(block);
            }
            for (block, (_, others)) in blocks.iter().enumerate() {
                if !graph[block].is_empty() {
                    graph[block].extend(others.iter().map(|other| other % blocks.len()));
                } else if let (Some(other), later @ 1..) = (others.first(), blocks.len() - block - 1) {
                    graph[block].push(block + 1 + other % later);
                }
            }
            graph
        })
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(500) })]

        #[test]
        fn any_paths_that_cover_the_goals_cover_every_edge(graph in graphs()) {
            let goals = goals(&graph);
            for edge in (0..graph.len()).flat_map(|block| (0..graph[block].len()).map(move |index| (block, index))) {
                prop_assert!(goals.iter().any(|&goal| forces(&graph, goal, edge)), "{edge:?} by none of {goals:?}");
            }
        }

        #[test]
        fn no_goal_comes_with_another(graph in graphs()) {
            let goals = goals(&graph);
            for (&goal, &other) in goals.iter().flat_map(|goal| goals.iter().map(move |other| (goal, other))) {
                prop_assert!(goal == other || other.is_some_and(|other| !forces(&graph, goal, other)));
            }
        }
    }

    #[test]
    fn a_loop_around_a_choice_has_the_two_sides_as_goals() {
        let graph = [vec![1, 4], vec![2, 3], vec![0], vec![0], vec![]];
        assert_eq!(goals(&graph), [Some((1, 0)), Some((1, 1))]);
    }
}
