//! From slopes to the changes that should bring a distance to 0.

use crate::search::mutate::Number;

/// The longest search for a combination of two slopes that meets the distance exactly.
const MAX_REMAINDER_STEPS: i64 = 2000;

/// A change to each of a job's variables.
pub(super) type Vector = Vec<i64>;

/// Changes that would bring the distance to 0, or as near as the numbers' bounds allow. Each direction leads once.
pub(super) fn jumps(numbers: &[&Number], slopes: &[(&Vector, f64)], distance: f64) -> Vec<Vector> {
    let mut jumps = Vec::new();
    for lead in 0..slopes.len() {
        let mut path = Path { numbers, change: vec![0; numbers.len()], left: distance };
        for &(vector, slope) in slopes[lead..].iter().chain(&slopes[..lead]) {
            let (low, high) = path.bounds(vector);
            path.go(vector, slope, ((-path.left / slope).round() as i64).clamp(low, high));
        }
        if path.left != 0.0 {
            // Past the mark will do for an inequality.
            let (vector, slope) = slopes[lead];
            let mut beyond = path.clone();
            beyond.go(vector, slope, -slope.signum() as i64);
            jumps.push(beyond.change);
            let others = slopes.iter().enumerate().filter(|(index, _)| *index != lead);
            path =
                others.into_iter().find_map(|(_, &other)| path.exactly(slopes[lead], other)).unwrap_or(path);
        }
        jumps.push(path.change);
    }
    jumps
}

#[derive(Clone)]
struct Path<'a> {
    numbers: &'a [&'a Number],
    change: Vector,
    /// The distance that should remain after the change.
    left: f64,
}

impl Path<'_> {
    fn go(&mut self, vector: &[i64], slope: f64, steps: i64) {
        for (change, part) in self.change.iter_mut().zip(vector) {
            *change = change.saturating_add(part.saturating_mul(steps));
        }
        self.left += slope * steps as f64;
    }

    /// For each number: how far it can still fall, and how far it can still rise.
    fn leeway(&self) -> impl Iterator<Item = (i128, i128)> {
        self.numbers.iter().zip(&self.change).map(|(number, &change)| {
            let now = i128::from(number.value) + i128::from(change);
            (now - i128::from(number.low), i128::from(number.high) - now)
        })
    }

    /// The fewest and the most steps along `vector` that keep every number within its bounds.
    fn bounds(&self, vector: &[i64]) -> (i64, i64) {
        let (mut back, mut forth) = (i128::from(i64::MAX), i128::from(i64::MAX));
        for ((fall, rise), &part) in self.leeway().zip(vector).filter(|(_, part)| **part != 0) {
            let (behind, ahead) = if part > 0 { (fall, rise) } else { (rise, fall) };
            (back, forth) =
                (back.min(behind / i128::from(part).abs()), forth.min(ahead / i128::from(part).abs()));
        }
        (-back.max(0) as i64, forth.max(0) as i64)
    }

    /// A few steps along `b` after which whole steps along `a` end at exactly 0.
    fn exactly(&self, a: (&Vector, f64), b: (&Vector, f64)) -> Option<Self> {
        let steps = (1..=MAX_REMAINDER_STEPS.min(a.1.abs() as i64)).flat_map(|steps| [steps, -steps]);
        steps.filter(|&steps| (self.left + b.1 * steps as f64) % a.1 == 0.0).find_map(|steps| {
            let mut path = self.clone();
            path.go(b.0, b.1, steps);
            path.go(a.0, a.1, (-path.left / a.1) as i64);
            let within = path.leeway().all(|(fall, rise)| fall >= 0 && rise >= 0);
            within.then_some(path)
        })
    }
}
