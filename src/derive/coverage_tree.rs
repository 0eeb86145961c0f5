//! Gena's coverage tree: the choices of the sentences so far, with exhausted branches closed.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use crate::grammar::{AltId, Grammar};

/// One structural choice of a derivation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Turn {
    /// Which of its state's ways was taken.
    pub way: u32,
    pub alt: AltId,
    /// How many ways the size limit allowed.
    pub of: u32,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct CoverageTree {
    /// The root comes first, so 0 can stand for no child and no sibling.
    nodes: Vec<Entry>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Entry {
    way: u32,
    alt: AltId,
    first_child: u32,
    next_sibling: u32,
    /// The ways from here that are not exhausted, tried or not.
    open: u32,
}

impl Default for CoverageTree {
    fn default() -> Self {
        Self { nodes: vec![Entry { open: 1, ..Entry::default() }] }
    }
}

impl CoverageTree {
    pub(super) const ROOT: u32 = 0;

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.nodes[0].open == 0
    }

    fn children(&self, at: u32) -> impl Iterator<Item = u32> {
        let some = |index: u32| (index != 0).then_some(index);
        std::iter::successors(some(self.nodes[at as usize].first_child), move |&child| {
            some(self.nodes[child as usize].next_sibling)
        })
    }

    pub(super) fn child(&self, at: u32, way: u32) -> Option<u32> {
        self.children(at).find(|&child| self.nodes[child as usize].way == way)
    }

    pub(super) fn closed_ways(&self, at: u32) -> impl Iterator<Item = u32> {
        self.children(at)
            .map(|child| &self.nodes[child as usize])
            .filter(|entry| entry.open == 0)
            .map(|entry| entry.way)
    }

    /// Records a whole derivation, and closes every branch that it exhausts.
    pub(crate) fn close(&mut self, turns: &[Turn]) {
        let mut path = vec![Self::ROOT];
        let mut at = Self::ROOT;
        for turn in turns {
            let parent = at as usize;
            at = self.child(at, turn.way).unwrap_or_else(|| {
                let next_sibling = self.nodes[parent].first_child;
                if next_sibling == 0 {
                    self.nodes[parent].open = turn.of;
                }
                self.nodes[parent].first_child = self.nodes.len() as u32;
                self.nodes.push(Entry {
                    way: turn.way,
                    alt: turn.alt,
                    first_child: 0,
                    next_sibling,
                    open: 1,
                });
                self.nodes[parent].first_child
            });
            path.push(at);
        }
        for &at in path.iter().rev() {
            let open = &mut self.nodes[at as usize].open;
            let was_last = *open == 1;
            *open = open.saturating_sub(1);
            if !was_last {
                break;
            }
        }
    }

    /// The tree for Graphviz. A node is a choice, such as `E3`; an exhausted one is filled.
    pub(crate) fn to_dot(&self, grammar: &Grammar) -> String {
        let mut dot =
            String::from("digraph coverage {\n  node [shape=box, style=rounded, fontname=Helvetica];\n");
        for (entry, at) in self.nodes.iter().zip(0..) {
            let start = || grammar.rule(grammar.start).name.clone();
            let label =
                if at == Self::ROOT { start() } else { super::requirements::label(grammar, entry.alt) };
            let label = label.replace('\\', "\\\\").replace('"', "\\\"");
            let style = if entry.open == 0 { ", style=\"rounded,filled\", fillcolor=gray80" } else { "" };
            let mut children: Vec<_> = self.children(at).collect();
            children.sort_unstable_by_key(|&child| self.nodes[child as usize].way);
            // Writing to a string cannot fail.
            let _ = writeln!(dot, "  n{at} [label=\"{label}\"{style}];");
            for child in children {
                let _ = writeln!(dot, "  n{at} -> n{child};");
            }
        }
        dot + "}\n"
    }
}
