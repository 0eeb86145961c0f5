//! Tests of the `suitesmith` command, in one binary so that it links once.

mod adapters;
mod architecture;
mod campaigns;
mod experiments;
mod grammars;
mod imports;
mod languages;
mod observe;
mod oracles;
mod shipped;
mod solve;
mod stored;
mod support;
