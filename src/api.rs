//! The library's facade. All that is public here is promised to later releases.

pub use crate::error::{Error, ErrorKind, Result};
