//! Drives one run from its configuration to its results.
