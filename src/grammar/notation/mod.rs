//! The readers. Each turns the files of one notation into a [`Syntax`], which tells later passes all that they need.

mod antlr;
pub(super) mod native;

use std::path::{Path, PathBuf};

use super::source::{Diagnostic, Sources};
use super::syntax::Syntax;
use crate::error::Result;

/// Another tool's notation. Its files make up the base of a grammar, over which native files are laid.
pub(super) trait Notation {
    fn name(&self) -> &'static str;

    fn owns(&self, path: &Path) -> bool;

    /// Reads the files, with what they import, as one grammar.
    fn read(
        &self,
        paths: &[PathBuf],
        start: Option<&str>,
        sources: &mut Sources,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Syntax>;
}

const NOTATIONS: [&dyn Notation; 1] = [&antlr::Antlr];

/// `None` for a file in the native notation.
pub(super) fn of(path: &Path) -> Option<&'static dyn Notation> {
    NOTATIONS.into_iter().find(|notation| notation.owns(path))
}
