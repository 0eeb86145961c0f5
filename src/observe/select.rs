//! Fault-observing capability, and the greedy choice of variables by it.
//!
//! The paper keeps FOC(i, j) in a matrix. Here a row is worked out when it is needed, and since a choice only ever
//! lowers the others' scores, only the best row is needed again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::acyclic::DepthFirst;
use super::graph::Graph;

/// A path that weighs less is not followed further.
const NEGLIGIBLE: f64 = 1e-4;

/// The paper's parameters. The defaults are those that it found best.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Method {
    /// From 0 to 1: how much of a fault passes through each definition between two others.
    pub alpha: f64,
    pub fp: Fp,
}

impl Method {
    /// On a graph that is cut to a suite, longer paths help: docs/measurements.md has the figures.
    pub(crate) const FOR_SUITES: Self = Self { alpha: 0.75, fp: Fp::Differentiated };
}

/// How far a chosen variable makes others needless for the definitions that it observes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Fp {
    /// As far as the chosen variables observe it
    #[default]
    Differentiated,
    /// Wholly
    Uniform,
}

/// At most `count` of the `candidates`, best first, each with its score at the time that it was chosen.
pub(super) fn select(graph: &Graph, candidates: &[usize], count: usize, method: Method) -> Vec<(usize, f64)> {
    let nodes = graph.uses.len();
    let order = DepthFirst::new(nodes, |node, index| Some(graph.uses[node].get(index)?.0)).left;
    let new_rows = || Rows { graph, order: &order, alpha: method.alpha, weights: vec![0.0; nodes] };
    // What is still to be gained by observing each definition.
    let (mut worth, mut fp) = (vec![1.0; nodes], vec![0.0; nodes]);
    let score =
        |row: &[(usize, f64)], worth: &[f64]| row.iter().map(|&(to, foc)| foc * worth[to]).sum::<f64>();
    // Scores are never negative, so their bits have their order. Of equal ones, the first in the source wins.
    let entry = |candidate: usize, score: f64| (score.to_bits(), Reverse(candidate));
    let first = candidates.par_iter().map_init(new_rows, |rows, &it| entry(it, score(&rows.row(it), &worth)));
    let mut best = BinaryHeap::from(first.collect::<Vec<_>>());
    let (mut rows, mut chosen) = (new_rows(), Vec::new());
    while let Some((_, Reverse(candidate))) = best.pop().filter(|_| chosen.len() < count) {
        let row = rows.row(candidate);
        let now = score(&row, &worth);
        if best.peek().is_some_and(|next| *next > entry(candidate, now)) {
            best.push(entry(candidate, now));
            continue;
        }
        chosen.push((candidate, now));
        for (observed, foc) in row {
            fp[observed] = if method.fp == Fp::Uniform { 1.0 } else { f64::min(1.0, fp[observed] + foc) };
            worth[observed] *= 1.0 - fp[observed];
        }
    }
    chosen
}

struct Rows<'a> {
    graph: &'a Graph,
    /// A definition comes after those that it uses, except where recursion or a shared variable closes a cycle.
    order: &'a [usize],
    alpha: f64,
    /// All zero between rows.
    weights: Vec<f64>,
}

impl Rows<'_> {
    /// Each definition whose faults `observer` may show, with FOC. A chain that closes a cycle counts by itself,
    /// and not as a part of longer paths.
    fn row(&mut self, observer: usize) -> Vec<(usize, f64)> {
        let (mut row, mut open) = (Vec::new(), BinaryHeap::from([(self.order[observer], observer)]));
        self.weights[observer] = 1.0;
        while let Some((place, node)) = open.pop() {
            let weight = std::mem::take(&mut self.weights[node]);
            row.push((node, weight.min(1.0)));
            let passed = if node == observer { 1.0 } else { weight * self.alpha };
            for &(used, probability) in self.graph.uses[node].iter().take_while(|_| passed >= NEGLIGIBLE) {
                if self.order[used] > place {
                    row.extend((node == observer).then_some((used, probability)));
                } else if passed * probability > 0.0 {
                    open.extend((self.weights[used] == 0.0).then_some((self.order[used], used)));
                    self.weights[used] += passed * probability;
                }
            }
        }
        row
    }
}
