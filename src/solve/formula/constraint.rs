//! Conditions on linear forms.

use super::{Int, Ranges, Real};
use crate::c_source::Binary;

#[derive(Clone)]
pub(crate) enum Constraint {
    Int(Int, Ranges),
    Real(Real, Signs),
}

/// A set of signs: 1 for negative, 2 for zero and 4 for positive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Signs(pub u8);

impl Signs {
    /// The signs for which `value op 0` holds.
    pub(crate) fn compared(op: Binary) -> Self {
        let holds = Ranges::compared(op);
        Self((0..3).map(|bit| u8::from(holds.contains(bit - 1)) << bit).sum())
    }

    pub(crate) fn allow(self, value: f64) -> bool {
        value.partial_cmp(&0.0).is_some_and(|sign| self.0 >> (sign as i8 + 1) & 1 == 1)
    }
}

impl Constraint {
    pub(crate) fn constant(holds: bool) -> Self {
        Self::Int(Int::default(), if holds { Ranges::only(0) } else { Ranges::default() })
    }

    pub(crate) fn compare(a: &Int, op: Binary, b: &Int) -> Self {
        Self::Int(a.minus(b), Ranges::compared(op))
    }

    /// Whether it holds, if it has no symbols.
    pub(crate) fn known(&self) -> Option<bool> {
        match self {
            Self::Int(form, allowed) => form.known().map(|value| allowed.contains(value)),
            Self::Real(form, signs) => form.known().map(|value| signs.allow(value)),
        }
    }

    pub(crate) fn negated(&self) -> Self {
        match self {
            Self::Int(form, allowed) => Self::Int(form.clone(), allowed.complement()),
            Self::Real(form, signs) => Self::Real(form.clone(), Signs(!signs.0 & 7)),
        }
    }
}
