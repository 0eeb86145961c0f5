//! The C front end: a translation unit as typed expressions in control-flow graphs, read from clang's syntax tree.
//!
//! The file is preprocessed first, so every expression, inside a macro too, is one span of [`Source::text`]. To
//! instrument a program is to insert text around spans.

mod clang;
mod constant;
mod declarations;
mod expressions;
mod graph;
mod json;
mod source;
mod spelling;
mod statements;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Error, Result};
use crate::stop::Stop;
use crate::subject::tool;
pub(crate) use clang::Clang;
pub(crate) use constant::{arithmetic, wrap};
pub(crate) use graph::*;
pub(crate) use source::*;
pub(crate) use syntax::*;
pub(crate) use types::*;

/// Lowering recurses on the syntax tree, whose depth `json` bounds.
const STACK_BYTES: usize = 256 << 20;

const INSTALL: &str = "install clang 16 or later (on Debian: apt install clang-19)";

const MEND: &str = "mend the file, or give the compiler flags that it needs, such as -I and -D";

/// Clang refuses these by default, and other compilers only warn.
const LENIENT: [&str; 5] = [
    "-w",
    "-Wno-error=implicit-function-declaration",
    "-Wno-error=implicit-int",
    "-Wno-error=int-conversion",
    "-Wno-error=incompatible-function-pointer-types",
];

/// A clang, with the flags and the working folder that the user's files need.
pub(crate) struct Compiler {
    pub path: PathBuf,
    pub flags: Vec<String>,
    pub directory: PathBuf,
}

impl Compiler {
    /// The clang of this name, or else the one on PATH.
    pub(crate) fn find(name: Option<&str>, flags: &[String], directory: &Path, stop: &Stop) -> Result<Self> {
        let path = Clang::find(name, directory, INSTALL, stop)?.path;
        Ok(Self { path, flags: flags.to_vec(), directory: directory.into() })
    }

    /// Clang with the user's flags, and without warnings.
    pub(crate) fn command(&self) -> Command {
        let mut command = self.plain_command();
        command.args(&self.flags).args(LENIENT);
        command
    }

    /// The same without the user's flags.
    pub(crate) fn plain_command(&self) -> Command {
        let mut command = Command::new(&self.path);
        command.current_dir(&self.directory).args(LENIENT);
        command
    }

    /// The names of the macros that are defined at the end of a file.
    pub(crate) fn macros(&self, file: &Path, stop: &Stop) -> Result<BTreeSet<String>> {
        let definitions = tool::run(
            self.command().args(["-E", "-dM", "-x", "c"]).arg(as_argument(file)),
            INSTALL,
            MEND,
            stop,
        )?;
        Ok(definitions.lines().filter_map(|line| line.split([' ', '(']).nth(1)).map(String::from).collect())
    }

    /// Reads one C file with all that it includes. One that does not compile gives the compiler's message.
    pub(crate) fn read(&self, file: &Path, stop: &Stop) -> Result<Unit> {
        let path = self.directory.join(file);
        crate::text::read_bytes(path.strip_prefix(".").unwrap_or(&path))?;
        let file = &as_argument(file);
        let scratch =
            tempfile::tempdir().map_err(|cause| Error::io("write in", &std::env::temp_dir(), cause))?;
        let expanded = scratch.path().join("unit.i");
        let run = |command: &mut Command| tool::run(command, INSTALL, MEND, stop);

        run(self.command().args(["-E", "-x", "c"]).arg(file).arg("-o").arg(&expanded))?;
        let source = Source::new(fs::read(&expanded).map_err(|cause| Error::io("read", &expanded, cause))?);
        fs::write(&expanded, source.without_markers())
            .map_err(|cause| Error::io("write", &expanded, cause))?;
        let dump = run(self.command().args(["-fsyntax-only", "-Xclang", "-ast-dump=json"]).arg(&expanded))
            // The message should point into the user's own text.
            .map_err(|error| {
                run(self.command().args(["-fsyntax-only", "-x", "c"]).arg(file)).err().unwrap_or(error)
            })?;

        let signed_char = self.flags.iter().rev().find_map(|flag| match flag.as_str() {
            "-fsigned-char" => Some(true),
            "-funsigned-char" => Some(false),
            _ => None,
        });
        let types = Types::new(signed_char.unwrap_or(std::ffi::c_char::MIN != 0));
        on_large_stack(|| json::parse(&dump).map(|root| declarations::unit(&root, source, types)))?.map_err(
            |cause| {
                Error::environment(format!("cannot read clang's syntax tree of {}: {cause}", file.display()))
            },
        )
    }
}

/// A name that starts with a dash would be taken for a flag.
fn as_argument(file: &Path) -> PathBuf {
    if file.to_string_lossy().starts_with('-') { Path::new(".").join(file) } else { file.into() }
}

/// Does work that recurses on expressions.
pub(crate) fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|cause| Error::environment(format!("cannot start a thread: {cause}")))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
