//! Quartiles, the Wilcoxon rank-sum test, Vargha and Delaney's A12, and Holm's adjustment.

use serde::Serialize;

/// SciPy's rule: the test is exact when there are no ties and one of the samples is no larger than this.
const EXACT_UP_TO: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(super) struct Spread {
    pub min: f64,
    pub q1: f64,
    pub median: f64,
    pub q3: f64,
    pub max: f64,
    pub mean: f64,
}

impl Spread {
    /// Quartiles are interpolated as in NumPy and R. `None` for no values.
    pub(super) fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values = Vec::from_iter(values);
        values.sort_by(f64::total_cmp);
        let last = values.len().checked_sub(1)?;
        let [min, q1, median, q3, max] = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| {
            let place = share * last as f64;
            let (below, above) = (values[place.floor() as usize], values[place.ceil() as usize]);
            below + (above - below) * place.fract()
        });
        Some(Self { min, q1, median, q3, max, mean: values.iter().sum::<f64>() / values.len() as f64 })
    }
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct RankSum {
    /// Two-sided.
    pub p_value: f64,
    pub exact: bool,
    /// The chance that a value of the first sample is above one of the second, with a tie counting half.
    pub a12: f64,
}

/// Neither sample may be empty.
pub(super) fn rank_sum(a: &[f64], b: &[f64]) -> RankSum {
    let mut all: Vec<_> = a.iter().map(|&it| (it, true)).chain(b.iter().map(|&it| (it, false))).collect();
    all.sort_by(|x, y| x.0.total_cmp(&y.0));
    let (mut u, mut ties, mut lower_in_b) = (0.0, 0.0, 0.0);
    for equal in all.chunk_by(|x, y| x.0 == y.0) {
        let (size, in_a) = (equal.len() as f64, equal.iter().filter(|it| it.1).count() as f64);
        u += in_a * (lower_in_b + (size - in_a) / 2.0);
        lower_in_b += size - in_a;
        ties += size.powi(3) - size;
    }
    let (pairs, count) = (a.len() as f64 * b.len() as f64, all.len() as f64);
    let (small, large) = (a.len().min(b.len()), a.len().max(b.len()));
    let exact = ties == 0.0 && small <= EXACT_UP_TO;
    let lesser = u.min(pairs - u);
    let p_value = if exact {
        2.0 * chance_up_to(lesser as usize, small, large)
    } else {
        let variance = pairs / 12.0 * (count + 1.0 - ties / (count * (count - 1.0)));
        let excess = pairs / 2.0 - lesser - 0.5;
        if excess > 0.0 { libm::erfc(excess / (2.0 * variance).sqrt()) } else { 1.0 }
    };
    RankSum { p_value: p_value.min(1.0), exact, a12: u / pairs }
}

/// The chance that U is at most `u` when all orders are alike. The orders with each U are counted by the coefficients
/// of the product of (1 - q^(large + i)) / (1 - q^i), for i from 1 to `small`.
fn chance_up_to(u: usize, small: usize, large: usize) -> f64 {
    let (mut counts, mut orders) = (vec![0_i128; u + 1], 1.0);
    counts[0] = 1;
    for i in 1..=small {
        for at in (large + i..=u).rev() {
            counts[at] -= counts[at - large - i];
        }
        for at in i..=u {
            counts[at] += counts[at - i];
        }
        orders = orders * (large + i) as f64 / i as f64;
    }
    counts.iter().sum::<i128>() as f64 / orders
}

/// The p-values of a family of tests, raised so that the chance of any false finding stays within the level.
pub(super) fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p_values.len());
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut highest) = (vec![1.0; p_values.len()], 0.0_f64);
    for (rank, at) in order.into_iter().enumerate() {
        highest = highest.max(p_values[at] * (p_values.len() - rank) as f64);
        adjusted[at] = highest.min(1.0);
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    /// A line that scripts/measure/scipy-samples wrote.
    #[derive(Debug, Deserialize)]
    struct Sample {
        a: Vec<f64>,
        b: Vec<f64>,
        p_value: f64,
        a12: f64,
        quartiles: [f64; 3],
    }

    #[test]
    fn tests_and_quartiles_match_scipy_with_and_without_ties() {
        let mut methods = [0; 2];
        for line in include_str!("scipy-samples.jsonl").lines() {
            let sample: Sample = serde_json::from_str(line).unwrap();
            let (ours, spread) = (rank_sum(&sample.a, &sample.b), Spread::of(sample.a.clone()).unwrap());
            assert!((ours.p_value / sample.p_value - 1.0).abs() < 1e-10, "{ours:?} {sample:?}");
            assert!((ours.a12 - sample.a12).abs() < 1e-12, "{ours:?} {sample:?}");
            assert_eq!([spread.q1, spread.median, spread.q3], sample.quartiles);
            methods[usize::from(ours.exact)] += 1;
        }
        assert!(methods.iter().all(|&count| count >= 15), "{methods:?}");
    }

    #[test]
    fn equal_samples_show_no_difference() {
        let test = rank_sum(&[4.0; 10], &[4.0; 10]);
        assert_eq!((test.p_value, test.a12), (1.0, 0.5));
    }

    #[test]
    fn holm_keeps_the_order_and_stops_at_one() {
        assert_eq!(holm(&[0.625, 0.0625, 0.078125, 0.75]), [1.0, 0.25, 0.25, 1.0]);
        assert_eq!(holm(&[0.5, 0.125]), [0.5, 0.25]);
    }
}
