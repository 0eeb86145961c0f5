//! From failing inputs to their causes, each listed once.
//!
//! A failure that holds the [`part::Part`] of a listed cause runs again without it. If it then passes, it counts under
//! that cause. Any other waits for an `inquiry`, which reduces it and finds out which parts of it matter. That makes a
//! case of the `list`. The `evidence` tells how likely two cases are to have one cause, and `grouping` makes the causes.

mod alibis;
mod cuts;
mod difference;
mod evidence;
mod failures;
mod finding;
mod grouping;
mod inquiry;
mod lab;
mod layout;
mod list;
mod part;
mod pattern;
mod probe;
mod spectrum;
mod symptom;
mod waiting;
mod words;

pub(crate) use failures::Failures;
pub use finding::FailureKind;
pub(crate) use finding::Finding;
