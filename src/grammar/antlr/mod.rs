//! Reads ANTLR 4 grammars.

use std::path::PathBuf;

use super::source::{Diagnostic, Sources};
use super::syntax::Syntax;
use crate::error::{Error, Result};

/// Reads `.g4` files, with what they import, as one grammar.
pub(super) fn read(_: &[PathBuf], _: &mut Sources, _warnings: &mut Vec<Diagnostic>) -> Result<Syntax> {
    Err(Error::usage("ANTLR grammars are not read yet"))
}
