//! Symbols: the inputs of a path, and the values worked out from them that are not linear forms.

use std::rc::Rc;

use super::{Int, Ranges, Real};
use crate::c_source::{Binary, Integer, Span, arithmetic, wrap};

/// Symbols are numbered along a path, so a definition uses only smaller numbers.
pub(crate) type SymbolId = usize;

pub(crate) type RealFunction = fn(f64, f64) -> f64;

#[derive(Clone)]
pub(crate) struct Symbol {
    pub meaning: Meaning,
    /// The values left to an integer.
    pub domain: Ranges,
    /// The expression that gave rise to it.
    pub span: Span,
    /// The product or the like that it depends on.
    pub nonlinear: Option<Span>,
    /// Whether a condition has narrowed its domain.
    pub tested: bool,
}

#[derive(Clone)]
pub(crate) enum Meaning {
    /// An integer input, with the value that it takes while nothing asks for another.
    Input(i128),
    /// A floating-point input of so many bytes.
    RealInput(u8, f64),
    /// Rounded down, by a positive constant.
    Quotient(Int, i128),
    Remainder(Int, i128),
    /// Any function of one symbol with few values: its results, from the given value on.
    Table(SymbolId, i128, Rc<[i128]>),
    Floor(Real),
    /// Wrapped, if the type is unsigned.
    Operation(Binary, Int, Int, Integer),
    Function(RealFunction, Real, Real),
}

/// A value for each symbol.
#[derive(Debug, Clone, Default)]
pub(crate) struct Point {
    pub ints: Vec<i128>,
    /// Integers are here too.
    pub reals: Vec<f64>,
}

impl Symbol {
    pub(crate) fn is_real(&self) -> bool {
        matches!(self.meaning, Meaning::RealInput(..) | Meaning::Function(..))
    }

    /// The value of an input that nothing else decides. A character stays readable if it can.
    pub(crate) fn preferred(&self) -> i128 {
        let Meaning::Input(wish) = self.meaning else { return 0 };
        let (low, high) = self.domain.hull();
        let is_character = low >= -128 && (127..=255).contains(&high);
        if self.domain.contains(wish) || !is_character {
            self.domain.nearest(wish)
        } else {
            self.domain.nearest(97)
        }
    }
}

impl Point {
    pub(crate) fn int(&self, form: &Int) -> i128 {
        form.evaluate(|id| self.ints[id])
    }

    pub(crate) fn real(&self, form: &Real) -> f64 {
        form.evaluate(|id| self.reals[id])
    }

    pub(crate) fn set(&mut self, id: SymbolId, value: i128) {
        (self.ints[id], self.reals[id]) = (value, value as f64);
    }

    /// Gives values to the symbols that have none yet.
    pub(crate) fn extend(&mut self, symbols: &[Symbol]) {
        let known = self.ints.len();
        for symbol in &symbols[known..] {
            let value = symbol.preferred();
            self.ints.push(value);
            self.reals.push(if let Meaning::RealInput(_, wish) = symbol.meaning {
                wish
            } else {
                value as f64
            });
        }
        self.derive(symbols, known);
    }

    /// Works out the symbols from `first` on that are no inputs.
    pub(crate) fn derive(&mut self, symbols: &[Symbol], first: SymbolId) {
        for (id, symbol) in symbols.iter().enumerate().skip(first) {
            match &symbol.meaning {
                Meaning::RealInput(4, _) => self.reals[id] = f64::from(self.reals[id] as f32),
                Meaning::Input(_) | Meaning::RealInput(..) => {}
                Meaning::Quotient(of, by) => self.set(id, self.int(of).div_euclid(*by)),
                Meaning::Remainder(of, by) => self.set(id, self.int(of).rem_euclid(*by)),
                Meaning::Table(of, first, results) => self.set(id, look_up(*first, results, self.ints[*of])),
                Meaning::Floor(of) => self.set(id, self.real(of).floor().clamp(-1e30, 1e30) as i128),
                Meaning::Operation(op, a, b, integer) => {
                    let value = arithmetic(*op, self.int(a), self.int(b)).unwrap_or(0);
                    self.set(id, if integer.signed { value } else { wrap(value, *integer) });
                }
                Meaning::Function(function, a, b) => self.reals[id] = function(self.real(a), self.real(b)),
            }
        }
    }
}

pub(super) fn look_up(first: i128, results: &[i128], value: i128) -> i128 {
    results[value.saturating_sub(first).clamp(0, results.len() as i128 - 1) as usize]
}
