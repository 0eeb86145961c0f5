//! Grammar files in memory, and messages that point into them.

use std::path::{Path, PathBuf};

use codespan_reporting::diagnostic::{self, Label};
use codespan_reporting::files::{Files, SimpleFiles};
use codespan_reporting::term;

use crate::error::Error;

/// More errors than this bury the first, which is usually the cause.
const MAX_ERRORS_SHOWN: usize = 10;

/// A range of bytes in one of the [`Sources`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub(crate) fn new(file: u32, start: usize, end: usize) -> Self {
        Self { file, start: start as u32, end: end as u32 }
    }

    pub(crate) fn to(self, last: Span) -> Self {
        Self { end: last.end.max(self.start), ..self }
    }
}

/// An error or a warning about a place in a grammar.
#[derive(Debug, Clone)]
pub(crate) struct Diagnostic {
    pub message: String,
    pub span: Span,
    pub help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>, span: Span) -> Self {
        Self { message: message.into(), span, help: None }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the known name that is nearest to `wrong`, if one is near.
    pub(crate) fn suggest<'a>(self, wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match crate::error::nearest(wrong, known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Sources {
    files: SimpleFiles<String, String>,
    paths: Vec<PathBuf>,
}

impl Sources {
    /// Returns the number that spans in this file carry.
    pub(crate) fn add(&mut self, path: &Path, text: String) -> u32 {
        self.paths.push(path.to_owned());
        self.files.add(path.display().to_string(), text) as u32
    }

    pub(crate) fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    pub(crate) fn text(&self, file: u32) -> &str {
        self.files.source(file as usize).unwrap_or_default()
    }

    pub(crate) fn excerpt(&self, span: Span) -> &str {
        self.text(span.file).get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The line and the column, from 1.
    pub(crate) fn position(&self, span: Span) -> (u32, u32) {
        let location = self.files.location(span.file as usize, span.start as usize);
        location.map_or((0, 0), |at| (at.line_number as u32, at.column_number as u32))
    }

    /// The message with its line of source, and with no leading "error: " or "warning: ".
    pub(crate) fn render(&self, problem: &Diagnostic) -> String {
        let span = problem.span;
        let report = diagnostic::Diagnostic::error()
            .with_message(&problem.message)
            .with_label(Label::primary(span.file as usize, span.start as usize..span.end as usize))
            .with_notes(problem.help.iter().cloned().collect());
        let Ok(text) = term::emit_into_string(&term::Config::default(), &self.files, &report) else {
            return problem.message.clone();
        };
        let printable = |c: char| if c.is_control() { '\u{FFFD}' } else { c };
        let lines = text.trim_start_matches("error: ").trim_end().lines();
        lines.map(|line| line.chars().take(240).map(printable).collect()).collect::<Vec<String>>().join("\n")
    }

    /// One error for all the `problems`.
    pub(crate) fn error(&self, problems: &[Diagnostic]) -> Error {
        let mut shown: Vec<String> = problems.iter().take(MAX_ERRORS_SHOWN).map(|p| self.render(p)).collect();
        if problems.len() > MAX_ERRORS_SHOWN {
            shown.push(format!("and {} more", problems.len() - MAX_ERRORS_SHOWN));
        }
        Error::usage(shown.join("\n\nerror: "))
    }
}
