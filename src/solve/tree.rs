//! The execution tree of one function. A node is a choice at a fork, and the tree for k is all nodes that need at
//! most k iterations. It grows as runs pass forks: each option not taken waits as a leaf.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::goals::{EdgeId, Edges};
use super::machine::{Fork, Novelty};
use crate::c_source::{BlockId, Graph};

pub(super) type NodeId = u32;
pub(super) const ROOT: NodeId = 0;

pub(super) struct Node {
    parent: NodeId,
    choice: u16,
    depth: u32,
    pub iterations: u32,
    /// The block of the function that runs next.
    pub block: BlockId,
    /// The edge that this choice takes, if it is one of the function's own.
    pub edge: Option<EdgeId>,
    pub waiting: bool,
}

/// Fewest iterations first, and then shortest.
type Queue = BinaryHeap<Reverse<(u32, u32, NodeId)>>;

pub(super) struct Tree {
    pub nodes: Vec<Node>,
    most_nodes: usize,
    /// Whether leaves were left out for lack of room.
    pub cut_short: bool,
    shortest: Queue,
    by_edge: Vec<Queue>,
    kinds: FxHashMap<Novelty, usize>,
    /// For each kind of choice: its cost of one more try, how often it was taken, and its leaves.
    by_kind: Vec<(u32, u32, Vec<NodeId>)>,
    rarest: BinaryHeap<Reverse<(u64, usize)>>,
    /// Leaves that led to nothing wanted when their turn came.
    parked: Vec<NodeId>,
}

impl Tree {
    pub(super) fn new(edges: usize, most_nodes: usize) -> Self {
        Self {
            nodes: vec![Node {
                parent: ROOT,
                choice: 0,
                depth: 0,
                iterations: 0,
                block: 0,
                edge: None,
                waiting: true,
            }],
            most_nodes,
            cut_short: false,
            shortest: [Reverse((0, 0, ROOT))].into(),
            by_edge: vec![Queue::new(); edges],
            kinds: FxHashMap::default(),
            by_kind: Vec::new(),
            rarest: BinaryHeap::new(),
            parked: Vec::new(),
        }
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub(super) fn close(&mut self, id: NodeId) {
        self.nodes[id as usize].waiting = false;
    }

    /// The choices that lead to a node.
    pub(super) fn choices(&self, mut id: NodeId) -> Vec<u16> {
        let mut choices = Vec::new();
        while id != ROOT {
            choices.push(self.node(id).choice);
            id = self.node(id).parent;
        }
        choices.reverse();
        choices
    }

    /// Adds the forks of a run that went on from `parent`.
    pub(super) fn grow(&mut self, mut parent: NodeId, forks: &[Fork], graph: &Graph, edges: &Edges) {
        for fork in forks {
            if self.nodes.len() >= self.most_nodes {
                self.cut_short = true;
                return;
            }
            let (depth, mut next) = (self.node(parent).depth + 1, parent);
            for option in &fork.options {
                let (id, index, waiting) =
                    (self.nodes.len() as NodeId, usize::from(option.index), option.index != fork.taken);
                let edge = fork.is_decision.then(|| edges.id(fork.block, index));
                let block =
                    if fork.is_decision { graph.blocks[fork.block].successors[index] } else { fork.block };
                self.nodes.push(Node {
                    parent,
                    choice: option.index,
                    depth,
                    iterations: option.iterations,
                    block,
                    edge,
                    waiting,
                });
                let kind = *self.kinds.entry(option.novelty).or_insert_with(|| {
                    self.by_kind.push((8 + option.novelty.repeats, 0, Vec::new()));
                    self.by_kind.len() - 1
                });
                let (cost, taken, leaves) = &mut self.by_kind[kind];
                if waiting {
                    if leaves.is_empty() {
                        self.rarest.push(Reverse((u64::from(*cost) * u64::from(*taken + 1), kind)));
                    }
                    leaves.push(id);
                    self.enqueue(id);
                } else {
                    (*taken, next) = ((*taken).max(1), id);
                }
            }
            parent = next;
        }
    }

    /// Makes a leaf wait for its turn, again or for the first time.
    pub(super) fn enqueue(&mut self, id: NodeId) {
        let Node { iterations, depth, edge, .. } = *self.node(id);
        self.shortest.push(Reverse((iterations, depth, id)));
        if let Some(edge) = edge {
            self.by_edge[edge].push(Reverse((iterations, depth, id)));
        }
    }

    pub(super) fn unpark(&mut self) {
        for id in std::mem::take(&mut self.parked) {
            self.enqueue(id);
        }
    }

    /// The first leaf, by iterations and length, that is `wanted`. It stays in the tree.
    pub(super) fn shortest(&mut self, wanted: impl Fn(&Node) -> bool) -> Option<NodeId> {
        loop {
            let Reverse((.., id)) = *self.shortest.peek()?;
            match self.node(id) {
                node if node.waiting && wanted(node) => return Some(id),
                node => self.parked.extend(node.waiting.then_some(id)),
            }
            self.shortest.pop();
        }
    }

    /// Takes the shortest leaves of the tree for `k` that end in an edge.
    pub(super) fn leaves(&mut self, edge: EdgeId, k: u32, most: usize) -> Vec<NodeId> {
        let mut leaves = Vec::new();
        while let Some(&Reverse((iterations, _, id))) = self.by_edge[edge].peek()
            && iterations <= k
            && leaves.len() < most
        {
            self.by_edge[edge].pop();
            leaves.extend(Some(id).filter(|&id| self.node(id).waiting && leaves.last() != Some(&id)));
        }
        leaves
    }

    /// The latest leaf of the kind of choice that has had the fewest tries. This goes deep into loops, long before
    /// every path of a smaller k is done.
    pub(super) fn rarest(&mut self, wanted: impl Fn(&Node) -> bool) -> Option<NodeId> {
        loop {
            let Reverse((_, kind)) = self.rarest.pop()?;
            let (cost, taken, leaves) = &mut self.by_kind[kind];
            let found = std::iter::from_fn(|| leaves.pop())
                .find(|&id| self.nodes[id as usize].waiting && wanted(&self.nodes[id as usize]));
            *taken += 1;
            if !leaves.is_empty() {
                self.rarest.push(Reverse((u64::from(*cost) * u64::from(*taken + 1), kind)));
            }
            if found.is_some() {
                return found;
            }
        }
    }
}
