//! Gives sentences their expected results, and judges outcomes against them.
