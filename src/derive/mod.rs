//! Grows trees from a grammar.
