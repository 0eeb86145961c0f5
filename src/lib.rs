//! suitesmith evolves small regression suites, with an expected result on every test, from the grammar of a
//! program's input.

mod analysis;
mod api;
mod campaign;
mod cli;
mod coverage;
mod derive;
mod error;
mod experiment;
mod export;
mod grammar;
mod learn;
mod oracle;
mod parse;
mod random;
mod report;
mod search;
mod stop;
mod subject;
mod suite;
mod text;
mod tree;

pub use api::*;
#[doc(hidden)]
pub use cli::main as command_line;
#[cfg(feature = "benchmarks")]
#[doc(hidden)]
pub use {
    derive::yardstick::{generation_speed, nautilus_rules},
    search::workloads::workloads,
};
