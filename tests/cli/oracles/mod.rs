//! Semantics, reduction and exports.
