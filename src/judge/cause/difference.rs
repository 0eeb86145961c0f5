//! How a wrong result differs from the expected one, in a form that other failures of its cause may share.

use serde::{Deserialize, Serialize};

use super::Finding;
use super::words::{in_word, pieces};
use crate::judge::Expected;

/// The pieces of two results that are compared, from their first difference on.
const MOST_COMPARED: usize = 200;

/// Where the actual result first departs from the expected one. Each word stands as its kind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Difference {
    expected: Vec<u8>,
    actual: Vec<u8>,
    /// The pieces on both sides, where only white space differs.
    between: Vec<u8>,
}

impl Difference {
    /// `None` unless both sides are results.
    pub(super) fn of_finding(finding: &Finding) -> Option<Self> {
        let expected = finding.oracle.as_ref()?.expected.plain()?;
        Self::of(&expected, &Expected::from_outcome(&finding.outcome)?.plain()?)
    }

    fn of(expected: &[u8], actual: &[u8]) -> Option<Self> {
        let [ours, theirs] =
            [expected, actual].map(|text| Vec::from_iter(pieces(text).into_iter().map(|piece| &text[piece])));
        let front = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
        let before = front.checked_sub(1).map(|at| &ours[at]);
        let [ours, theirs] =
            [&ours, &theirs].map(|pieces| &pieces[front..pieces.len().min(front + MOST_COMPARED)]);
        let changes = similar::capture_diff_slices(similar::Algorithm::Myers, ours, theirs);
        let first = changes.iter().find(|change| change.tag() != similar::DiffTag::Equal)?;
        let [expected, actual] = [&ours[first.old_range()], &theirs[first.new_range()]]
            .map(|it| Vec::from_iter(it.iter().map(kind)));
        let is_space = expected.iter().chain(&actual).all(u8::is_ascii_whitespace);
        let sides = before.into_iter().chain(ours.get(first.old_range().end));
        let between = sides.filter(|_| is_space).map(kind).collect();
        Some(Self { expected, actual, between })
    }

    /// Equal ones have the same key.
    pub(super) fn key(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&[&self.expected[..], &self.actual, &self.between].join(&b'b'))
    }

    /// Whether both insert, both delete or both replace.
    pub(super) fn is_same_edit(&self, other: &Self) -> bool {
        self.expected.is_empty() == other.expected.is_empty()
            && self.actual.is_empty() == other.actual.is_empty()
    }

    /// One number or word stands in the place of another, which is what most faults come to.
    pub(super) fn is_plain(&self) -> bool {
        let is_value = |kinds: &[u8]| !kinds.is_empty() && kinds.iter().all(|kind| b"0a-.".contains(kind));
        is_value(&self.expected) || is_value(&self.actual)
    }
}

fn kind(piece: &&[u8]) -> u8 {
    match piece[0] {
        b'0'..=b'9' => b'0',
        byte if in_word(byte) => b'a',
        byte => byte,
    }
}
