//! Whether an outcome is the expected one.

use serde::{Deserialize, Serialize};

use super::expected::Expected;
use super::json;
use super::value::Value;
use crate::coverage::Outcome;

/// How numbers compare. By default exactly, and with their types.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Comparison {
    /// With this, a float equals any number within `tolerance * max(1, |a|, |b|)` of it. Two integers still
    /// compare exactly.
    #[serde(default, deserialize_with = "tolerance")]
    pub tolerance: Option<f64>,
}

fn tolerance<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    match Option::<f64>::deserialize(deserializer)? {
        Some(tolerance) if !(0.0..1.0).contains(&tolerance) => {
            Err(serde::de::Error::custom("a tolerance is at least 0 and below 1, such as 1e-9"))
        }
        tolerance => Ok(tolerance),
    }
}

/// Never true for a fault.
pub(crate) fn holds(expected: &Expected, outcome: &Outcome, comparison: &Comparison) -> bool {
    match (expected, outcome) {
        (Expected::Accepted, Outcome::Value(_) | Outcome::Text(_)) => true,
        (Expected::Rejected, Outcome::Rejected { .. }) => true,
        (Expected::Verbatim(expected), Outcome::Value(actual)) => expected == actual.trim(),
        (Expected::Text(expected), Outcome::Text(actual)) => comparison.same_text(expected, actual),
        (Expected::Value(expected), Outcome::Text(actual)) => comparison.prints_as(expected, actual),
        (Expected::Value(expected), Outcome::Value(actual)) => {
            json::read(actual).is_some_and(|actual| comparison.same(expected, &actual))
        }
        (Expected::Text(expected), Outcome::Value(actual)) => {
            json::read(actual).is_some_and(|actual| comparison.prints_as(&actual, expected))
        }
        _ => false,
    }
}

impl Comparison {
    fn same(&self, a: &Value, b: &Value) -> bool {
        let Some(tolerance) = self.tolerance else { return a == b };
        match (a, b) {
            (Value::List(a), Value::List(b)) => {
                a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| self.same(a, b))
            }
            (Value::Map(a), Value::Map(b)) => {
                a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| self.same(a, b))
            }
            (Value::Float(_), _) | (_, Value::Float(_)) => match (a.to_float(), b.to_float()) {
                (Some(x), Some(y)) if x.is_finite() && y.is_finite() => {
                    (x - y).abs() <= tolerance * x.abs().max(y.abs()).max(1.0)
                }
                _ => a == b,
            },
            _ => a == b,
        }
    }

    /// Under a tolerance, words that are numbers compare as numbers.
    fn same_text(&self, a: &[u8], b: &[u8]) -> bool {
        fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
            let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b".+-".contains(byte);
            text.chunk_by(move |a, b| in_word(a) && in_word(b))
        }
        let same_word = |(a, b): (&[u8], &[u8])| {
            a == b || read(a).zip(read(b)).is_some_and(|(a, b)| a.to_float().is_some() && self.same(&a, &b))
        };
        a == b
            || self.tolerance.is_some()
                && words(a).count() == words(b).count()
                && words(a).zip(words(b)).all(same_word)
    }

    /// A program may end its output with a line end, and may print a value as it is or as JSON.
    fn prints_as(&self, value: &Value, printed: &[u8]) -> bool {
        let plain = json::plain(value);
        let line = printed.strip_suffix(b"\r\n").or(printed.strip_suffix(b"\n"));
        self.same_text(&plain, printed)
            || line.is_some_and(|line| self.same_text(&plain, line))
            || read(printed).is_some_and(|printed| self.same(value, &printed))
    }
}

fn read(text: &[u8]) -> Option<Value> {
    json::read(str::from_utf8(text).ok()?)
}
