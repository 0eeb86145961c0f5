//! Takes each loop once, so that `while` reads as `if` and a graph has no cycle.

use rustc_hash::FxHashSet;

/// A depth-first search of a whole graph, from node 0 and then from each node that is left.
pub(super) struct DepthFirst {
    entered: Vec<usize>,
    /// Only an edge that closes a cycle leads to a node that is not left earlier.
    pub left: Vec<usize>,
}

impl DepthFirst {
    /// `next(node, n)` is the node's `n`th successor.
    pub(super) fn new(nodes: usize, next: impl Fn(usize, usize) -> Option<usize>) -> Self {
        let (mut entered, mut left) = (vec![usize::MAX; nodes], vec![0; nodes]);
        let (mut entries, mut exits) = (0.., 0..);
        let mut path = Vec::new();
        for root in 0..nodes {
            path.extend((entered[root] == usize::MAX).then_some((root, 0)));
            while let Some((node, taken)) = path.pop() {
                if taken == 0 {
                    entered[node] = entries.next().unwrap_or_default();
                }
                let Some(successor) = next(node, taken) else {
                    left[node] = exits.next().unwrap_or_default();
                    continue;
                };
                path.push((node, taken + 1));
                path.extend((entered[successor] == usize::MAX).then_some((successor, 0)));
            }
        }
        Self { entered, left }
    }

    fn of(next: &[Vec<usize>]) -> Self {
        Self::new(next.len(), |node, index| next[node].get(index).copied())
    }

    fn is_below(&self, node: usize, ancestor: usize) -> bool {
        self.entered[ancestor] <= self.entered[node] && self.left[node] <= self.left[ancestor]
    }

    /// The node that was left first comes first.
    fn postorder(&self) -> Vec<usize> {
        let mut nodes: Vec<usize> = (0..self.left.len()).collect();
        nodes.sort_unstable_by_key(|&node| self.left[node]);
        nodes
    }
}

/// Sends each jump back to a loop's head on to the loop's first exit. Returns the blocks in an order in which
/// every edge leads forwards.
pub(super) fn open_loops(next: &mut [Vec<usize>]) -> Vec<usize> {
    let search = DepthFirst::of(next);
    let mut previous = vec![Vec::new(); next.len()];
    for (block, successors) in next.iter().enumerate() {
        successors.iter().for_each(|&successor| previous[successor].push(block));
    }
    // Inner loops first, since their exit may be the head of an outer one.
    for head in search.postorder() {
        let inside = |block: &usize| search.is_below(*block, head);
        let latches: Vec<usize> = previous[head].iter().copied().filter(inside).collect();
        if latches.is_empty() {
            continue;
        }
        let (mut body, mut open) = (FxHashSet::from_iter([head]), latches.clone());
        while let Some(block) = open.pop() {
            if body.insert(block) {
                open.extend(previous[block].iter().copied().filter(inside));
            }
        }
        let exit_of = |&block: &usize| Some((block, *next[block].iter().find(|to| !body.contains(to))?));
        let exit = body.iter().filter_map(exit_of).max_by_key(|&(block, _)| search.left[block]);
        for latch in latches {
            next[latch].retain(|&successor| successor != head);
            if let Some((_, exit)) = exit.filter(|(_, exit)| !next[latch].contains(exit)) {
                next[latch].push(exit);
                previous[exit].push(latch);
            }
        }
    }
    // Jumps into the middle of a loop can leave cycles.
    let search = DepthFirst::of(next);
    for (block, successors) in next.iter_mut().enumerate() {
        successors.retain(|&successor| search.left[successor] < search.left[block]);
    }
    search.postorder().into_iter().rev().collect()
}
