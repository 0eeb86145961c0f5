//! Judging, minimising, reducing, storing and replaying tests.

mod cover;
mod failures;
pub(crate) mod files;
mod join;
mod minimise;
pub(crate) mod observed;
mod pattern;
mod reduce;
pub(crate) mod replay;
mod runner;
mod shrink;
mod stored;
mod timeline;

pub(crate) use failures::Failures;
pub(crate) use minimise::{Effort, Minimised, minimise, shrink_alone};
pub(crate) use reduce::Finding;
pub(crate) use runner::{Case, Probe, Runner, Verdict};
pub(crate) use stored::{
    Coverage, Failure, Miss, Outcomes, Place, Results, Summary, Test, Unused, read_failures, read_tests,
    write_failures,
};
pub use stored::{End, FailureKind};
pub(crate) use timeline::{Point, Timeline};
