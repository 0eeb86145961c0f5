//! Probabilities too small for a float, as that of any long text is. Logarithms would make each sum slow.

use std::ops::{Add, Mul};

/// One step of the scale.
const STEP: f64 = 1e60;

/// `value` / `STEP`^`steps`, with `value` either 0 or within a step of 1.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scaled {
    value: f64,
    steps: i64,
}

impl Scaled {
    pub(super) const ZERO: Self = Self { value: 0.0, steps: 0 };
    pub(super) const ONE: Self = Self { value: 1.0, steps: 0 };

    pub(super) fn new(value: f64) -> Self {
        Self { value, steps: 0 }.in_range()
    }

    pub(super) fn is_zero(self) -> bool {
        self.value == 0.0
    }

    pub(super) fn ln(self) -> f64 {
        self.value.ln() - self.steps as f64 * STEP.ln()
    }

    /// This as a share of `whole`, which is no smaller.
    pub(super) fn share_of(self, whole: Self) -> f64 {
        if self.value == 0.0 { 0.0 } else { self.at(whole.steps) / whole.value }
    }

    fn at(self, steps: i64) -> f64 {
        if steps == self.steps {
            self.value
        } else {
            self.value * STEP.powi((steps - self.steps).clamp(-9, 3) as i32)
        }
    }

    fn in_range(mut self) -> Self {
        while self.value < 1.0 / STEP && self.value > 0.0 {
            self = Self { value: self.value * STEP, steps: self.steps + 1 };
        }
        if self.value > STEP { Self { value: self.value / STEP, steps: self.steps - 1 } } else { self }
    }
}

impl Mul for Scaled {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { value: self.value * other.value, steps: self.steps + other.steps }.in_range()
    }
}

impl Add for Scaled {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.value == 0.0 || other.value == 0.0 {
            return if self.value == 0.0 { other } else { self };
        }
        let steps = self.steps.min(other.steps);
        Self { value: self.at(steps) + other.at(steps), steps }.in_range()
    }
}
