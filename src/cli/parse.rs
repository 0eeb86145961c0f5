//! `suitesmith parse`

use super::Status;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<Status> {
    Err(Error::usage("`parse` is not available yet"))
}
