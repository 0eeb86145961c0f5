//! Gena's degree tuples (Guo and Qiu): an alternative grows less likely each time it leads back to its own rule.

use crate::grammar::{AltId, Grammar, RuleId};

/// Keeps a weight above 0, however deep a forced recursion goes.
const LEAST_WEIGHT: f64 = 1e-100;

pub(super) struct Degrees {
    /// One over the degree of each alternative.
    weights: Vec<f64>,
    doubled: Vec<AltId>,
    /// For each rule, the alternative that its nearest open node took.
    nearest: Vec<Option<AltId>>,
    /// The open nodes: depth, rule, and what `nearest` held before.
    open: Vec<(u32, RuleId, Option<AltId>)>,
}

impl Degrees {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let (weights, nearest) = (vec![1.0; grammar.alts.len()], vec![None; grammar.rules.len()]);
        Self { weights, doubled: Vec::new(), nearest, open: Vec::new() }
    }

    /// Sets every degree to 1, for a new sentence.
    pub(super) fn reset(&mut self) {
        self.close(0);
        for alt in self.doubled.drain(..) {
            self.weights[alt as usize] = 1.0;
        }
    }

    /// `rule` is now the leftmost, at `depth`.
    pub(super) fn enter(&mut self, rule: RuleId, depth: u32) {
        self.close(depth);
        if let Some(alt) = self.nearest[rule as usize] {
            self.weights[alt as usize] = (self.weights[alt as usize] / 2.0).max(LEAST_WEIGHT);
            self.doubled.push(alt);
        }
    }

    /// The rule last entered takes `alt`.
    pub(super) fn take(&mut self, rule: RuleId, alt: AltId, depth: u32) {
        self.open.push((depth, rule, self.nearest[rule as usize].replace(alt)));
    }

    pub(super) fn weight(&self, alt: AltId) -> f64 {
        self.weights[alt as usize]
    }

    fn close(&mut self, depth: u32) {
        while let Some((_, rule, before)) = self.open.pop_if(|open| open.0 >= depth) {
            self.nearest[rule as usize] = before;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degrees_follow_figure_3_of_the_paper() {
        let text = "E ::= F | E '+' F | E '-' F ; F ::= T | F '*' T | F '/' T ; T ::= 1..1000 | '(' E ')' ;";
        let grammar = Grammar::from_text(text).unwrap();
        let mut degrees = Degrees::new(&grammar);
        // The leftmost derivation of the figure, as rule and alternative, with E's tuple on meeting each rule.
        let rows = [
            (0, 1, [1, 1, 1], [33, 33, 33]),
            (0, 2, [1, 2, 1], [40, 20, 40]),
            (0, 1, [1, 2, 2], [50, 25, 25]),
            (0, 0, [1, 4, 2], [57, 14, 29]),
            (1, 3, [1, 4, 2], [57, 14, 29]),
            (2, 7, [1, 4, 2], [57, 14, 29]),
            (0, 1, [2, 4, 2], [40, 20, 40]),
            (0, 0, [2, 8, 2], [44, 11, 44]),
        ];
        for ((rule, alt, tuple, percentages), depth) in rows.into_iter().zip(0..) {
            degrees.enter(rule, depth);
            let weights = [0, 1, 2].map(|alt| degrees.weight(alt));
            assert_eq!(weights.map(|weight| (1.0 / weight) as u32), tuple);
            assert_eq!(
                weights.map(|weight| (100.0 * weight / weights.iter().sum::<f64>()).round() as u32),
                percentages
            );
            degrees.take(rule, alt, depth);
        }
        assert_eq!([6, 7].map(|alt| degrees.weight(alt)), [1.0, 1.0], "T has not recurred yet");
        degrees.reset();
        assert_eq!([0, 1, 2].map(|alt| degrees.weight(alt)), [1.0; 3]);
    }
}
