//! Path conditions: symbols, linear forms over them, and the simplification of what a path has assumed.

mod constraint;
mod facts;
mod linear;
mod ranges;
mod symbols;

pub(super) use constraint::{Constraint, Signs};
pub(super) use facts::{Fact, Facts, Simplified};
pub(super) use linear::{Int, Real};
pub(super) use ranges::Ranges;
pub(super) use symbols::{Meaning, Point, RealFunction, Symbol, SymbolId};
