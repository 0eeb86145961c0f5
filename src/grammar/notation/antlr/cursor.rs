//! The words, strings and embedded code of a `.g4` file.

use crate::grammar::source::{Diagnostic, Span};
use crate::grammar::syntax::Name;

pub(super) type Read<T> = Result<T, Diagnostic>;

/// Always stands at the start of a word or sign, or at the end.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    file: u32,
    at: usize,
    /// The end of what was last taken.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, file: u32) -> Self {
        let mut cursor = Self { text, file, at: 0, end: 0 };
        cursor.take(0);
        cursor
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next character.
    pub(super) fn here(&self) -> Span {
        Span::new(self.file, self.at, self.at + self.rest().chars().next().map_or(0, char::len_utf8))
    }

    /// From `start` to the end of what was last taken.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(Span::new(self.file, self.end, self.end))
    }

    /// Takes `length` bytes, and the space and comments after them.
    fn take(&mut self, length: usize) -> &'a str {
        let taken = &self.rest()[..length];
        self.at += length;
        self.end = self.at;
        loop {
            let rest = self.rest().trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
            self.at = self.text.len() - rest.len();
            match comment_length(rest) {
                Some(length) => self.at += length,
                None => return taken,
            }
        }
    }

    pub(super) fn sees(&self, sign: &str) -> bool {
        self.rest().starts_with(sign)
    }

    pub(super) fn eat(&mut self, sign: &str) -> bool {
        self.sees(sign) && !self.take(sign.len()).is_empty()
    }

    pub(super) fn expect(&mut self, sign: &str) -> Read<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek_word().or(self.rest().get(..self.here().end as usize - self.at)) {
            Some("") | None => "the end of the file".to_owned(),
            Some(found) => format!("`{}`", crate::text::show(found.as_bytes(), 40)),
        };
        Diagnostic::new(format!("expected {what}, found {found}"), self.here())
    }

    /// A name or a number.
    pub(super) fn peek_word(&self) -> Option<&'a str> {
        let inside = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\u{B7}' | '\u{300}'..='\u{36F}');
        self.rest().split(|c| !inside(c)).next().filter(|word| !word.is_empty())
    }

    pub(super) fn word(&mut self, what: &str) -> Read<Name> {
        let (start, word) = (self.here(), self.peek_word().ok_or_else(|| self.expected(what))?);
        Ok(Name { text: self.take(word.len()).to_owned(), span: self.since(start) })
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.peek_word() == Some(word) && self.eat(word)
    }

    /// Takes `word` if `sign` follows it, since most keywords are also good names for rules.
    pub(super) fn eat_word_before(&mut self, word: &str, sign: &str) -> bool {
        let mut ahead = self.clone();
        ahead.eat_word(word) && ahead.sees(sign) && self.eat(word)
    }

    /// What stands between the next character and `close`, on one line and with its escapes as written.
    pub(super) fn quoted(&mut self, close: char) -> Read<&'a str> {
        let Some(length) = quoted_length(self.rest(), close) else {
            return Err(Diagnostic::new(format!("this has no closing `{close}` on its line"), self.here()));
        };
        Ok(&self.take(length)[1..length - 1])
    }

    /// Skips code in the target language, from the bracket `open` to the `close` that matches it.
    pub(super) fn code(&mut self, open: char, close: char) -> Read<Span> {
        let (start, text) = (self.here(), self.rest());
        if !text.starts_with(open) {
            return Err(self.expected(&format!("`{open}`")));
        }
        let (mut at, mut depth) = (0, 0_usize);
        while let Some(c) = text[at..].chars().next() {
            let rest = &text[at..];
            let skipped = match c {
                '"' | '\'' => quoted_length(rest, c),
                '\\' => rest[1..].chars().next().map(|escaped| 1 + escaped.len_utf8()),
                '/' if open == '{' => comment_length(rest),
                _ => None,
            };
            at += skipped.unwrap_or(c.len_utf8());
            depth = depth + usize::from(c == open) - usize::from(c == close);
            if depth == 0 {
                self.take(at);
                return Ok(self.since(start));
            }
        }
        Err(Diagnostic::new(format!("this `{open}` is never closed"), start))
    }
}

fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    text.strip_prefix("/*").map(|body| body.find("*/").map_or(text.len(), |end| end + 4))
}

fn quoted_length(text: &str, close: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    loop {
        match chars.next()? {
            (_, '\\') => drop(chars.next()),
            (at, c) if c == close => return Some(at + 1),
            (_, '\n') => return None,
            _ => {}
        }
    }
}
