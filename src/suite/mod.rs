//! Minimises, reduces, stores, replays and exports tests.
