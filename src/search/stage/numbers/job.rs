//! Moves a test's numbers along the distance to a branch, taking the distance as linear in them.
//!
//! Each direction is probed twice. One that still reaches the condition shows its slope, and the slopes give the jump.
//! One that breaks an equality on the way there shows how fast it breaks it, and two such directions combine into one
//! that keeps the equality, to be probed in the next round. So nested equalities are solved one inside the other.

use std::sync::Arc;

use num_integer::Integer;
use rand::RngExt;
use rand::seq::index;
use serde::{Deserialize, Serialize};

use super::jump::{Vector, jumps};
use crate::coverage::{Execution, Goal, Near};
use crate::random::Random;
use crate::search::mutate::{Mutator, Spelling};
use crate::search::seen::Seen;
use crate::tree::Input;

const MAX_VARIABLES: usize = 6;
const MAX_DIRECTIONS: usize = 8;
const MAX_ROUNDS: u8 = 4;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Job {
    pub goal: Goal,
    base: Arc<Input>,
    distance: f64,
    /// Indices into the base's numbers.
    variables: Vec<usize>,
    directions: Vec<Direction>,
    round: u8,
}

#[derive(Debug, Serialize, Deserialize)]
struct Direction {
    vector: Vector,
    /// The probes lie at one and at two times this multiple of the vector.
    step: i64,
    results: [Option<Vec<Near>>; 2],
}

/// Which of a job's probes an input is.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Reading {
    direction: usize,
    second: bool,
}

/// The inputs that a job wants run next.
pub(super) type Wishes = Vec<(Input, Option<Reading>)>;

impl Job {
    pub(super) fn new(goal: Goal, base: Arc<Input>, distance: f64) -> Self {
        Self { goal, base, distance, variables: Vec::new(), directions: Vec::new(), round: 0 }
    }

    pub(super) fn is_done(&self) -> bool {
        self.directions.is_empty()
    }

    pub(super) fn record(&mut self, probe: Reading, execution: &Execution) {
        self.directions[probe.direction].results[usize::from(probe.second)] = Some(execution.near.clone());
    }

    /// Draws the conclusions from the last round's probes, and makes the next round's.
    pub(super) fn advance(&mut self, mutator: &mut Mutator<'_>, seen: &Seen, random: &mut Random) -> Wishes {
        let base = self.base.clone();
        let Some(nodes) = base.tree.as_deref() else { return Vec::new() };
        let all = Spelling::new(mutator.generator(), nodes).numbers();
        let mut wishes = Vec::new();
        let vectors = if self.round == 0 {
            self.variables = index::sample(random, all.len(), all.len().min(MAX_VARIABLES)).into_vec();
            let size = self.variables.len();
            (0..size).map(|one| (0..size).map(|at| i64::from(at == one)).collect()).collect()
        } else {
            let numbers: Vec<_> = self.variables.iter().map(|&index| &all[index]).collect();
            let slopes: Vec<_> =
                self.directions.iter().filter_map(|d| Some((&d.vector, self.slope(d)?))).collect();
            for change in jumps(&numbers, &slopes, self.distance) {
                wishes.extend(self.moved(mutator, &change, 1, random).map(|input| (input, None)));
            }
            if self.round < MAX_ROUNDS { self.combinations() } else { Vec::new() }
        };
        self.round += 1;
        self.directions.clear();
        for vector in vectors.into_iter().take(MAX_DIRECTIONS) {
            let sign = if random.random() { 1 } else { -1 };
            // A probe that ran before would not run again, and its result is gone.
            let probes = [1, -1, 3, -3, 5, -5, 7, -7, 11, -11].into_iter().find_map(|step| {
                let mut probe =
                    |times| self.moved(mutator, &vector, times, random).filter(|c| !seen.contains(c.key()));
                Some((sign * step, [probe(sign * step)?, probe(2 * sign * step)?]))
            });
            let Some((step, probes)) = probes else { continue };
            for (input, second) in probes.into_iter().zip([false, true]) {
                wishes.push((input, Some(Reading { direction: self.directions.len(), second })));
            }
            self.directions.push(Direction { vector, step, results: [None, None] });
        }
        wishes
    }

    /// How the distance changes for each step along a direction that reaches the condition.
    fn slope(&self, direction: &Direction) -> Option<f64> {
        let (first, second) = direction.distances(self.goal)?;
        let overshot = self.distance + first == second - first;
        let change = if overshot { first - second } else { first - self.distance };
        (change != 0.0).then(|| change / direction.step as f64)
    }

    /// For pairs of directions that break the same equality: their sums that might keep it.
    fn combinations(&self) -> Vec<Vector> {
        let broken: Vec<_> = self.directions.iter().filter(|d| d.distances(self.goal).is_none()).collect();
        let mut combined = Vec::new();
        for (index, a) in broken.iter().enumerate() {
            for b in &broken[index + 1..] {
                let mut goals = a.results[0].iter().flatten().map(|near| near.goal);
                let Some((rate_a, rate_b)) = goals.find_map(|goal| a.breaking(goal).zip(b.breaking(goal)))
                else {
                    continue;
                };
                let common = rate_a.gcd(&rate_b);
                for sign in [1, -1] {
                    let sum = |(x, y): (&i64, &i64)| {
                        x.checked_mul(rate_b / common)?.checked_add(y.checked_mul(sign * rate_a / common)?)
                    };
                    combined.extend(a.vector.iter().zip(&b.vector).map(sum).collect::<Option<Vector>>());
                }
            }
        }
        combined
    }

    fn moved(
        &self,
        mutator: &mut Mutator<'_>,
        vector: &[i64],
        times: i64,
        random: &mut Random,
    ) -> Option<Input> {
        let mut nodes = self.base.tree.as_deref()?.to_vec();
        for (&index, change) in self.variables.iter().zip(vector).filter(|(_, change)| **change != 0) {
            let spelling = Spelling::new(mutator.generator(), &nodes);
            let number = spelling.numbers().into_iter().nth(index)?;
            let value =
                number.value.checked_add(change.checked_mul(times)?).filter(|&value| value >= number.low)?;
            nodes = spelling.set(mutator.parser, &number, value)?;
        }
        mutator.finish(nodes, random)
    }
}

impl Direction {
    fn distances(&self, goal: Goal) -> Option<(f64, f64)> {
        let distance = |result: &Option<Vec<Near>>| {
            let near = result.as_ref()?;
            Some(near[near.binary_search_by_key(&goal, |near| near.goal).ok()?].distance)
        };
        distance(&self.results[0]).zip(distance(&self.results[1]))
    }

    /// How fast each step breaks an equality that held before it, in 1024ths so that halves and quarters count.
    fn breaking(&self, goal: Goal) -> Option<i64> {
        let (first, _) = self.distances(goal).filter(|(first, second)| *second == 2.0 * first)?;
        Some((first / self.step.abs() as f64 * 1024.0).round() as i64)
            .filter(|rate| (1..1 << 50).contains(rate))
    }
}
