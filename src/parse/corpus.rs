//! Users' sample inputs, read and parsed.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{Names, ParseError, Parser};
use crate::error::{Error, Result};
use crate::grammar::{Grammar, Leaf, RuleKind, Symbol};
use crate::text;
use crate::tree::Tree;

const MAX_FILES: usize = 100_000;

/// The files that are sentences of the start rule, in the order of their paths.
#[derive(Debug, Default)]
pub(crate) struct Corpus {
    pub samples: Vec<Sample>,
}

#[derive(Debug)]
pub(crate) struct Sample {
    pub path: PathBuf,
    /// The form of the file that was parsed: decoded, and with `\n` line ends, unless the grammar needs it otherwise.
    pub text: Vec<u8>,
    /// Prints as the same tokens, without the comments and the layout.
    pub tree: Tree,
    pub names: Names,
}

/// Parses files and folders of files. One that does not parse is named in a warning and skipped.
pub(crate) fn corpus(parser: &Parser, paths: &[PathBuf]) -> Result<Corpus> {
    let files = files(paths)?;
    let read =
        |path: &PathBuf| sample(parser, path, &text::read_bytes(path).map_err(|error| error.to_string())?);
    let mut corpus = Corpus::default();
    for outcome in files.par_iter().map(read).collect::<Vec<_>>() {
        match outcome {
            Ok(sample) => corpus.samples.push(sample),
            Err(cause) => tracing::warn!("{cause}; the file is skipped"),
        }
    }
    if corpus.samples.is_empty() && !paths.is_empty() {
        let start = &parser.grammar.rule(parser.grammar.start).name;
        let error = Error::usage(format!("no file of the corpus parses as `{start}`"));
        return Err(error.help("check the start rule, and try a file with `suitesmith parse`"));
    }
    Ok(corpus)
}

/// The files at `paths`, each once. A folder gives its files at any depth, sorted, but for hidden ones.
pub(crate) fn files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let unreadable = |path: &Path, cause| Error::usage(format!("cannot read {}: {cause}", name(path)));
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    let mut open: Vec<PathBuf> = paths.iter().rev().cloned().collect();
    while let Some(path) = open.pop() {
        let is_folder = path.metadata().map_err(|cause| unreadable(&path, cause))?.is_dir();
        if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            continue;
        }
        if is_folder {
            let entries = path.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
            let entries = entries.map_err(|cause| unreadable(&path, cause))?;
            let visible =
                entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
            // Reading a pipe or a device that lies in a folder could wait for ever.
            let mut inside: Vec<_> =
                visible.map(|entry| entry.path()).filter(|p| p.is_file() || p.is_dir()).collect();
            inside.sort_unstable_by(|a, b| b.cmp(a));
            open.extend(inside);
        } else {
            files.push(path);
        }
        if files.len() > MAX_FILES {
            return Err(Error::usage(format!("there are more than the limit of {MAX_FILES} input files")));
        }
    }
    match paths.first().filter(|_| files.is_empty()) {
        Some(path) => Err(Error::usage(format!("there is no file in {}", name(path)))),
        None => Ok(files),
    }
}

/// As `whole_file`, but a last line end that the grammar has no use for is taken to be an editor's.
pub(crate) fn sample(parser: &Parser, path: &Path, bytes: &[u8]) -> std::result::Result<Sample, String> {
    whole_file(parser, path, bytes).or_else(|cause| {
        let text = text::decode(bytes).unwrap_or_default();
        let shorter = text.strip_suffix("\r\n").or(text.strip_suffix('\n'));
        shorter.and_then(|text| whole_file(parser, path, text.as_bytes()).ok()).ok_or(cause)
    })
}

/// Parses a file's bytes from the start rule. The error names the file, the place and what was expected.
pub(crate) fn whole_file(parser: &Parser, path: &Path, bytes: &[u8]) -> std::result::Result<Sample, String> {
    let grammar = &*parser.grammar;
    let decoded = text::decode(bytes);
    let mut forms: Vec<Vec<u8>> = Vec::new();
    if let Ok(text) = &decoded {
        forms.extend([text::unify_line_ends(text).into(), text.clone().into()]);
    }
    let binary = parser.binary;
    forms.insert(if binary { 0 } else { forms.len() }, bytes.to_vec());
    forms.dedup();

    let modes: &[Names] = if parser.has_names { &[Names::Own, Names::Any] } else { &[Names::Own] };
    let mut failures = Vec::new();
    for (text, &names) in modes.iter().flat_map(|names| forms.iter().map(move |text| (text, names))) {
        match parser.tree(grammar.start, text, names) {
            Ok(tree) => return Ok(Sample { path: path.to_owned(), text: text.clone(), tree, names }),
            Err(error) => failures.push((text, names, error)),
        }
        if matches!(failures.last(), Some((.., ParseError::TooLarge))) {
            break;
        }
    }
    // The form that got through the most lines is the one that was meant.
    let progress = |&(text, _, error): &(&Vec<u8>, Names, ParseError)| match error {
        ParseError::At(offset) => text[..offset].iter().filter(|&&byte| byte == b'\n').count(),
        ParseError::TooLarge => usize::MAX,
    };
    failures.sort_by_key(|failure| (std::cmp::Reverse(progress(failure)), failure.1 == Names::Own));
    let cause = match (decoded, failures[0]) {
        (Err(cause), _) if !binary => format!(" {cause}; save it as UTF-8"),
        (_, (text, names, error)) => parser.explain(grammar.start, text, names, error),
    };
    Err(format!("{}:{cause}", name(path)))
}

/// Whether the grammar describes bytes that need not be text.
pub(super) fn is_binary(grammar: &Grammar) -> bool {
    let raw = |symbol: &Symbol| matches!(symbol, Symbol::Literal(text) if std::str::from_utf8(text).is_err());
    grammar.rules.iter().any(|rule| matches!(rule.kind, RuleKind::Leaf(Leaf::Byte(_))))
        || grammar.alts.iter().flat_map(|alt| &alt.symbols).any(raw)
}

impl Sample {
    /// The path, safe to show.
    pub(crate) fn name(&self) -> String {
        name(&self.path)
    }
}

fn name(path: &Path) -> String {
    text::show(path.as_os_str().as_encoded_bytes(), usize::MAX)
}
