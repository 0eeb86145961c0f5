//! `suitesmith learn`

use super::Status;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<Status> {
    Err(Error::usage("`learn` is not available yet"))
}
