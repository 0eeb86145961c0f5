//! Turns text into trees, for any grammar.
