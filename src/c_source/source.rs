//! The preprocessed text, and the place in the user's files that each part of it came from.

use std::fmt;

/// A range of bytes in [`Source::text`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

/// Code from a macro has the position of the macro's use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Position<'a> {
    /// As the compiler names it, so perhaps relative to its working folder.
    pub file: &'a str,
    pub line: u32,
    /// Whether the file is a system header.
    pub system: bool,
    /// Whether the file is a header, or otherwise included.
    pub included: bool,
}

impl fmt::Display for Position<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

pub(crate) struct Source {
    /// What `clang -E` wrote, line markers included. It compiles as it is.
    pub text: Vec<u8>,
    line_starts: Vec<u32>,
    markers: Vec<Marker>,
}

/// A line such as `# 12 "list.h" 1 3`.
struct Marker {
    /// Its own line in the text, from 0.
    at: usize,
    line: u32,
    file: String,
    system: bool,
    included: bool,
}

impl Source {
    pub(super) fn new(text: Vec<u8>) -> Self {
        let (mut line_starts, mut markers, mut start, mut depth) = (Vec::new(), Vec::new(), 0, 0);
        for (at, row) in text.split(|&byte| byte == b'\n').enumerate() {
            line_starts.push(start);
            start += row.len() as u32 + 1;
            let Some(marker) = row.strip_prefix(b"# ").map(String::from_utf8_lossy) else { continue };
            let Some((line, rest)) = marker.split_once(" \"") else { continue };
            let (Ok(line), Some((file, flags))) = (line.parse(), rest.rsplit_once('"')) else { continue };
            depth += i32::from(flags.contains('1')) - i32::from(flags.contains('2'));
            let file: Vec<_> = unescape(file).into_iter().map(|unit| unit as u8).collect();
            let file = String::from_utf8_lossy(&file).into_owned();
            markers.push(Marker { at, line, file, system: flags.contains('3'), included: depth > 0 });
        }
        Self { text, line_starts, markers }
    }

    pub(crate) fn position(&self, span: Span) -> Position<'_> {
        let row = self.line_starts.partition_point(|&start| start <= span.start).saturating_sub(1);
        match self.markers[..self.markers.partition_point(|marker| marker.at < row)].last() {
            Some(Marker { at, line, file, system, included }) => {
                Position { file, line: line + (row - at - 1) as u32, system: *system, included: *included }
            }
            None => Position { file: "<built-in>", line: row as u32 + 1, system: true, included: true },
        }
    }

    /// The code of a span on one line, with its macros expanded.
    pub(crate) fn code(&self, span: Span) -> String {
        let text = String::from_utf8_lossy(
            self.text.get(span.start as usize..span.end as usize).unwrap_or_default(),
        );
        let rows = text.lines().filter(|row| !row.starts_with("# "));
        rows.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }

    /// The text with something put before and after each span. Spans may nest, but not cross.
    pub(crate) fn wrapped(&self, wraps: &[(Span, String, String)]) -> Vec<u8> {
        let mut insertions = Vec::new();
        for (index, (span, before, after)) in wraps.iter().enumerate() {
            let (length, index) = (i64::from(span.end) - i64::from(span.start), index as i64);
            // At one offset, spans close before others open; the inner closes first, and the outer opens first.
            insertions.push((span.start, 1, -length, index, before));
            insertions.push((span.end, 2 * i32::from(length == 0), length, -index, after));
        }
        insertions.sort();
        let (mut text, mut copied) = (Vec::new(), 0);
        for (offset, .., inserted) in insertions {
            text.extend(&self.text[copied..offset as usize]);
            text.extend(inserted.as_bytes());
            copied = offset as usize;
        }
        text.extend(&self.text[copied..]);
        text
    }

    /// The text with spaces for its markers, so that clang names an unnamed type by its place in the text.
    pub(super) fn without_markers(&self) -> Vec<u8> {
        let mut text = self.text.clone();
        for marker in &self.markers {
            let row = text[self.line_starts[marker.at] as usize..].iter_mut();
            row.take_while(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
        }
        text
    }

    /// The offset of a line and column of the text, both from 1.
    pub(super) fn offset(&self, line: usize, column: u32) -> Option<u32> {
        Some(self.line_starts.get(line.checked_sub(1)?)? + column.checked_sub(1)?)
    }
}

/// The code units of a string as clang prints it between quotes.
pub(super) fn unescape(text: &str) -> Vec<u32> {
    let (mut units, mut rest) = (Vec::new(), text.as_bytes());
    while let [first, after @ ..] = rest {
        let digits = |from: usize, radix: u32, most: usize| {
            let digits = after[from..].iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
            digits.fold((0u32, from), |(value, used), digit| (value.wrapping_mul(radix) + digit, used + 1))
        };
        let (unit, used) = match (first, after.first()) {
            (b'\\', Some(b'0'..=b'7')) => digits(0, 8, 3),
            (b'\\', Some(b'x' | b'U')) => digits(1, 16, 8),
            (b'\\', Some(b'u')) => digits(1, 16, 4),
            (b'\\', Some(&letter)) => {
                let control = b"abtnvfr".iter().position(|&known| known == letter);
                (control.map_or(letter.into(), |index| index as u32 + 7), 1)
            }
            // A wide string is split in two where a digit would lengthen an escape.
            (b'"', _) => {
                rest = after;
                continue;
            }
            _ => (u32::from(*first), 0),
        };
        units.push(unit);
        rest = &after[used..];
    }
    units
}
