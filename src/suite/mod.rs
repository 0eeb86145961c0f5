//! Chooses, shrinks and joins the tests that are kept.

mod cover;
mod join;
mod minimise;

pub(crate) use minimise::{Chosen, Effort, Minimised, minimise, shrink_alone};
