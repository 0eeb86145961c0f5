//! Chooses, shrinks, joins and crosses the tests that are kept.

mod breed;
mod cover;
mod cross;
mod entry;
mod extend;
mod given;
mod goals;
mod hunt;
mod join;
mod minimise;
mod reserve;
mod settings;
mod shrink;
mod unlike;
mod verify;

pub(crate) use goals::{Test, surviving_mutants};
pub(crate) use hunt::Hunt;
pub(crate) use minimise::{Candidates, Chosen, Effort, Minimised, Sources, Stored, minimise, verified};
pub(crate) use reserve::Reserve;
pub(crate) use settings::{GoalName, Settings};
pub(crate) use shrink::shrink_alone;
