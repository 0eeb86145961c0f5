//! Type annotations.

use std::collections::BTreeMap;

/// A type of any group. 0 is `*`, which stands for any type.
pub(crate) type TypeId = u16;

#[derive(Debug, Default)]
pub(crate) struct Types {
    /// The identifiers that every sentence may use.
    pub names: Vec<(String, TypeId)>,
    /// How to declare a name of each type, with `@id` in its place.
    pub templates: BTreeMap<TypeId, String>,
}
