//! How often each alternative is expected to be used in one text.
//!
//! This is inside-outside on the parser's forest, so the grammar needs no normal form. In place of outside
//! probabilities it hands down each node's expected number of uses, which is inside × outside / total.

use std::ops::Range;

use super::scaled::Scaled;
use crate::grammar::graph;
use crate::parse::{NONE, Packed, Way};

/// Empty and unit alternatives can give a text endlessly many trees. Their sums are iterated to this precision.
const PRECISION: f64 = 1e-13;
const MAX_ITERATIONS: usize = 10_000;

/// A forest in an order that has each node's parts before it, apart from cycles.
pub(super) struct Derivations {
    /// Each way with the node that it belongs to.
    ways: Vec<(u32, Way)>,
    stages: Vec<Stage>,
    nodes: usize,
}

/// Ways that use only what earlier ways have settled, and then the ways of one cycle.
struct Stage {
    straight: Range<usize>,
    cyclic: Range<usize>,
}

impl Derivations {
    pub(super) fn new(packed: &Packed) -> Self {
        let nodes = packed.starts.len() - 1;
        let of = |node: usize| &packed.ways[packed.starts[node] as usize..packed.starts[node + 1] as usize];
        let mut ways: Vec<(u32, Way)> =
            (0..nodes).flat_map(|n| of(n).iter().map(move |&way| (n as u32, way))).collect();
        let edges = ways.iter().flat_map(|&(node, way)| parts(way).map(move |part| (node, part as u32)));
        let component = graph::components(nodes, edges);
        let place = |&(node, way): &(u32, Way)| {
            let own = component[node as usize];
            (own, parts(way).any(|part| component[part] == own))
        };
        ways.sort_by_cached_key(place);

        let (mut stages, mut from, mut at) = (Vec::new(), 0, 0);
        for run in ways.chunk_by(|a, b| place(a) == place(b)) {
            at += run.len();
            if place(&run[0]).1 {
                stages.push(Stage { straight: from..at - run.len(), cyclic: at - run.len()..at });
                from = at;
            }
        }
        stages.push(Stage { straight: from..at, cyclic: at..at });
        Self { ways, stages, nodes }
    }

    pub(super) fn is_ambiguous(&self) -> bool {
        self.ways.len() > self.nodes
    }

    /// Adds the expected uses of each alternative in `times` copies of the text to `counts`, and returns their
    /// log-likelihood. `factors` has each alternative's probability.
    pub(super) fn count(&self, factors: &[f64], times: f64, counts: &mut [f64]) -> f64 {
        let inside = self.inside(factors);
        let share =
            |&(node, way): &(u32, Way)| product(way, factors, &inside).share_of(inside[node as usize]);
        let mut uses = vec![0.0; self.nodes];
        uses[0] = times;
        let mut hand_down = |uses: &mut [f64], way: Way, amount: f64| {
            parts(way).for_each(|part| uses[part] += amount);
            if let Some(count) = counts.get_mut(way.alt as usize) {
                *count += amount;
            }
        };
        for stage in self.stages.iter().rev() {
            // What reaches a node of the cycle is sent round, again and again, until next to nothing comes back.
            let cycle = &self.ways[stage.cyclic.clone()];
            let shares: Vec<f64> = cycle.iter().map(share).collect();
            let mut sent = vec![0.0; cycle.len()];
            for _ in 0..MAX_ITERATIONS {
                let mut settled = true;
                for ((&(node, way), share), sent) in cycle.iter().zip(&shares).zip(&mut sent) {
                    let amount = uses[node as usize] * share - *sent;
                    *sent += amount;
                    settled &= amount <= PRECISION * *sent;
                    hand_down(&mut uses, way, amount);
                }
                if settled {
                    break;
                }
            }
            for entry @ &(node, way) in self.ways[stage.straight.clone()].iter().rev() {
                let amount = uses[node as usize] * share(entry);
                hand_down(&mut uses, way, amount);
            }
        }
        times * inside[0].ln()
    }

    /// For each node, the probability of all that it derives.
    fn inside(&self, factors: &[f64]) -> Vec<Scaled> {
        let mut inside = vec![Scaled::ZERO; self.nodes];
        for stage in &self.stages {
            for &(node, way) in &self.ways[stage.straight.clone()] {
                inside[node as usize] = inside[node as usize] + product(way, factors, &inside);
            }
            let cycle = || self.ways[stage.cyclic.clone()].chunk_by(|a, b| a.0 == b.0);
            let from_outside: Vec<Scaled> = cycle().map(|ways| inside[ways[0].0 as usize]).collect();
            for _ in 0..MAX_ITERATIONS {
                let mut settled = true;
                for (ways, &base) in cycle().zip(&from_outside) {
                    let sum = ways.iter().fold(base, |sum, &(_, way)| sum + product(way, factors, &inside));
                    let before = std::mem::replace(&mut inside[ways[0].0 as usize], sum);
                    settled &= sum.is_zero() || before.share_of(sum) >= 1.0 - PRECISION;
                }
                if settled {
                    break;
                }
            }
        }
        inside
    }
}

fn parts(way: Way) -> impl Iterator<Item = usize> {
    [way.left, way.right].into_iter().filter(|&part| part != NONE).map(|part| part as usize)
}

fn product(way: Way, factors: &[f64], inside: &[Scaled]) -> Scaled {
    let of = |part: u32| if part == NONE { Scaled::ONE } else { inside[part as usize] };
    let parts = of(way.left) * of(way.right);
    if way.alt == NONE { parts } else { parts * Scaled::new(factors[way.alt as usize]) }
}
