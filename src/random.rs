//! Random streams that are the same on every machine.

use rand::{RngExt, SeedableRng};

pub(crate) type Random = rand_pcg::Pcg64Mcg;

/// The stream that belongs to a place, such as a generation and a slot, under a seed.
pub(crate) fn stream(seed: u64, place: [u64; 3]) -> Random {
    let bytes = [seed, place[0], place[1], place[2]].map(u64::to_le_bytes);
    Random::from_seed(xxhash_rust::xxh3::xxh3_128(bytes.as_flattened()).to_le_bytes())
}

/// A number from `low` to `high`, with each power of two about as likely as any other.
pub(crate) fn log_uniform(low: u64, high: u64, random: &mut Random) -> u64 {
    let width = |number: u64| u64::BITS - number.leading_zeros();
    let bits = random.random_range(width(low)..=width(high.max(low)));
    let top = u64::MAX.checked_shr(u64::BITS - bits).unwrap_or(0);
    random.random_range((top - top / 2).max(low)..=top.min(high.max(low)))
}

/// An index, drawn in proportion to its weight. `None` if no weight is above 0.
pub(crate) fn weighted(weights: impl Iterator<Item = f64> + Clone, random: &mut Random) -> Option<usize> {
    let mut left = random.random::<f64>() * weights.clone().sum::<f64>();
    let mut chosen = None;
    for (index, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
        chosen = Some(index);
        left -= weight;
        if left < 0.0 {
            break;
        }
    }
    chosen
}
