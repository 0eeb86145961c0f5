//! The sites of a module and their mutants, as they are kept beside its object file.

use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub(in crate::language) struct Catalogue {
    /// The symbol of the array that holds a switch for each site.
    pub(super) switches: String,
    pub(super) sites: Vec<Site>,
    /// The tables of numbers that the module defines and that any module may read, by name.
    pub(super) tables: Vec<(String, Rows)>,
    /// One site in so many was kept.
    pub(super) stride: usize,
}

/// The fields of each element of a table. `None` is no integer.
pub(super) type Rows = Vec<Vec<Option<i64>>>;

#[derive(Serialize, Deserialize)]
pub(super) struct Site {
    pub file: String,
    pub domain: Domain,
    pub bits: u16,
    pub variants: Vec<Variant>,
    /// Where the site reads a table that another module defines, and has no variants until that is known.
    pub reads: Option<Reading>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reading {
    pub table: String,
    pub field: Option<(usize, String)>,
    pub line: u32,
    pub column: u32,
}

/// What a site's operands are. This and `Operation` are in the order of mutants.h.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Domain {
    Integer,
    Real,
    Address,
}

/// One mutant at one site.
#[derive(Serialize, Deserialize)]
pub(super) struct Variant {
    pub line: u32,
    pub column: u32,
    pub change: String,
    /// It changes data, so all the sites with the same `change` have one mutant, wherever they are.
    pub is_of_data: bool,
    pub operation: Operation,
    pub first: i64,
    pub second: i64,
}

/// What a variant makes of its site's operands, `left` and `right`.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Operation {
    /// `left + first`
    Left,
    /// `right`, which counts as a difference even where it is none
    Right,
    /// `first`. The nearest `left` for which a comparison differs from that is `right + second`.
    Set,
    /// The opposite of a comparison where `left == right + second`
    Flip,
    /// `second` where `left == first`
    Case,
    /// The site's value plus `second` where `left == first`
    Element,
    /// What lies at the address `right`
    Keep,
    /// A function that does nothing and returns 0
    Nothing,
    /// The site's value, once the byte at `left + first` is set to `second`
    Patch,
    /// This and the rest apply to `left + first` and `right + second`.
    Add,
    Subtract,
    Multiply,
    Divide,
    DivideUnsigned,
    Remainder,
    RemainderUnsigned,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
}

/// No more of a table's elements are mutated, since each read of it looks at them all.
pub(super) const MAX_ELEMENTS: usize = 64;

impl Reading {
    pub(super) fn variants(&self, rows: &Rows) -> Vec<Variant> {
        let (field, suffix) =
            self.field.as_ref().map_or((0, String::new()), |(at, name)| (*at, format!(".{name}")));
        let variant = |(index, row): (usize, &Vec<Option<i64>>)| {
            let old = (*row.get(field)?)?;
            let new = neighbour(old);
            Some(Variant {
                line: self.line,
                column: self.column,
                change: format!("`{old}` to `{new}` in `{}[{index}]{suffix}`", self.table),
                is_of_data: true,
                operation: Operation::Element,
                first: index as i64,
                second: new.wrapping_sub(old),
            })
        };
        rows.iter()
            .enumerate()
            .step_by(rows.len().div_ceil(MAX_ELEMENTS).max(1))
            .filter_map(variant)
            .collect()
    }
}

/// What a constant is changed to. A 1 is often a truth value, for which 2 would be no change.
pub(super) fn neighbour(number: i64) -> i64 {
    if number == 1 { 0 } else { number.wrapping_add(1) }
}
