//! Sets of integers, as sorted ranges.

use crate::c_source::{Binary, Integer};

/// Stands for infinity.
const FAR: i128 = 1 << 125;

/// Inclusive ranges with gaps between them.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub(crate) struct Ranges(Vec<(i128, i128)>);

impl FromIterator<(i128, i128)> for Ranges {
    fn from_iter<I: IntoIterator<Item = (i128, i128)>>(ranges: I) -> Self {
        let bounded = ranges.into_iter().map(|(low, high)| (low.max(-FAR), high.min(FAR)));
        let mut ranges: Vec<_> = bounded.filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1 + 1;
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        Self(ranges)
    }
}

impl Ranges {
    pub(crate) fn between(low: i128, high: i128) -> Self {
        [(low, high)].into_iter().collect()
    }

    pub(crate) fn only(value: i128) -> Self {
        Self::between(value, value)
    }

    pub(crate) fn at_least(low: i128) -> Self {
        Self::between(low, FAR)
    }

    pub(crate) fn at_most(high: i128) -> Self {
        Self::between(-FAR, high)
    }

    pub(crate) fn of(integer: Integer) -> Self {
        Self::between(integer.min(), integer.max())
    }

    /// The values for which `value op 0` holds.
    pub(crate) fn compared(op: Binary) -> Self {
        match op {
            Binary::Eq => Self::only(0),
            Binary::Lt => Self::at_most(-1),
            Binary::Le => Self::at_most(0),
            Binary::Gt => Self::at_least(1),
            Binary::Ge => Self::at_least(0),
            _ => Self::only(0).complement(),
        }
    }

    pub(crate) fn parts(&self) -> &[(i128, i128)] {
        &self.0
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The least and the greatest value. Of the empty set, the first is the greater.
    pub(crate) fn hull(&self) -> (i128, i128) {
        self.0.first().zip(self.0.last()).map_or((1, 0), |(first, last)| (first.0, last.1))
    }

    pub(crate) fn single(&self) -> Option<i128> {
        let (low, high) = self.hull();
        (low == high).then_some(low)
    }

    pub(crate) fn contains(&self, value: i128) -> bool {
        self.0.iter().any(|&(low, high)| low <= value && value <= high)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = i128> {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    /// The member closest to `value`, and the greater of two.
    pub(crate) fn nearest(&self, value: i128) -> i128 {
        let closest = self.0.iter().rev().map(|&(low, high)| value.clamp(low, high));
        closest.min_by_key(|member| member.abs_diff(value)).unwrap_or(value)
    }

    pub(crate) fn complement(&self) -> Self {
        let starts = [-FAR].into_iter().chain(self.0.iter().map(|range| range.1 + 1));
        starts.zip(self.0.iter().map(|range| range.0 - 1).chain([FAR])).collect()
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let (mut common, mut ours, mut theirs) = (Vec::new(), self.parts(), other.parts());
        while let ([a, our_rest @ ..], [b, their_rest @ ..]) = (ours, theirs) {
            if a.0.max(b.0) <= a.1.min(b.1) {
                common.push((a.0.max(b.0), a.1.min(b.1)));
            }
            (ours, theirs) = if a.1 < b.1 { (our_rest, theirs) } else { (ours, their_rest) };
        }
        Self(common)
    }

    /// The `x` for which `scale * x + shift` is a member. `scale` is not zero.
    pub(crate) fn preimage(&self, scale: i128, shift: i128) -> Self {
        let (sign, size, shift) = (scale.signum(), scale.saturating_abs(), shift.clamp(-FAR, FAR));
        let down = |end: i128| if end.abs() == FAR { end } else { (end - sign * shift).div_euclid(size) };
        let up = |end: i128| if end.abs() == FAR { end } else { -(sign * shift - end).div_euclid(size) };
        let oriented = self.0.iter().map(|&(low, high)| if sign > 0 { (low, high) } else { (-high, -low) });
        oriented.map(|(low, high)| (up(low), down(high))).collect()
    }
}
