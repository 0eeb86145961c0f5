//! The native notation, `check` and `generate`.
