//! Runs the subject of exported tests, and compares its results with their types.
// A suite need not use every kind of assertion.
#![allow(dead_code)]

pub mod answer;
mod json;

use answer::Answer;
use json::Json;

pub struct Subject {
    pub run: fn(&[u8]) -> Answer,
    pub tolerance: Option<f64>,
}

/// The subject whose entry is this function.
#[macro_export]
macro_rules! subject {
    ($entry:path, tolerance: $tolerance:expr) => {
        $crate::support::Subject {
            tolerance: $tolerance,
            run: |bytes| {
                use $crate::support::answer::*;
                let Some(input) = $crate::support::Argument::of(bytes) else {
                    return Answer::Rejected("Utf8Error", String::new());
                };
                let result = Probe($entry(input));
                match (&result).verdict() {
                    Ok(value) => (&&&Probe(value)).answer(),
                    Err(error) => (&&&Probe(error)).answer().rejection("Err"),
                }
            },
        }
    };
}

/// What an entry can take.
pub trait Argument<'a>: Sized {
    fn of(input: &'a [u8]) -> Option<Self>;
}

impl<'a> Argument<'a> for &'a str {
    fn of(input: &'a [u8]) -> Option<Self> {
        std::str::from_utf8(input).ok()
    }
}

impl<'a> Argument<'a> for &'a [u8] {
    fn of(input: &'a [u8]) -> Option<Self> {
        Some(input)
    }
}

impl Subject {
    #[track_caller]
    pub fn returns(&self, input: impl AsRef<[u8]>, json: &str) {
        let (actual, printed) = self.accepts(input);
        let holds = if printed { self.spells(&actual, json) } else { self.same(json, &actual) };
        assert!(holds, "expected {json}, got {actual}");
    }

    #[track_caller]
    pub fn prints(&self, input: impl AsRef<[u8]>, text: impl AsRef<[u8]>) {
        let ((actual, printed), text) = (self.accepts(input), String::from_utf8_lossy(text.as_ref()));
        let holds = if printed { self.same_text(&text, &actual) } else { self.spells(&text, &actual) };
        assert!(holds, "expected {text:?}, got {actual:?}");
    }

    /// The result, and whether it is text and not JSON.
    #[track_caller]
    pub fn accepts(&self, input: impl AsRef<[u8]>) -> (String, bool) {
        match (self.run)(input.as_ref()) {
            Answer::Value(json) => (json, false),
            Answer::Text(text) => (text, true),
            Answer::Rejected(_, message) => panic!("the input was rejected: {message}"),
        }
    }

    #[track_caller]
    pub fn rejects(&self, input: impl AsRef<[u8]>) {
        if let Answer::Value(actual) | Answer::Text(actual) = (self.run)(input.as_ref()) {
            panic!("expected a rejection, got {actual}");
        }
    }

    pub fn answers(&self, input: impl AsRef<[u8]>) {
        (self.run)(input.as_ref());
    }

    fn same(&self, a: &str, b: &str) -> bool {
        a == b || Json::read(a).zip(Json::read(b)).is_some_and(|(a, b)| a.same(&b, self.tolerance))
    }

    /// Under a tolerance, words that are numbers compare as numbers.
    fn same_text(&self, a: &str, b: &str) -> bool {
        fn words(text: &str) -> Vec<String> {
            let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b".+-".contains(byte);
            let words = text.as_bytes().chunk_by(|a, b| in_word(a) && in_word(b));
            words.map(|word| word.escape_ascii().to_string()).collect()
        }
        let (ours, theirs) = (words(a), words(b));
        let close = || ours.len() == theirs.len() && ours.iter().zip(&theirs).all(|(a, b)| self.same(a, b));
        a == b || self.tolerance.is_some() && close()
    }

    /// A value may be printed as it is, with or without a line end, or as JSON.
    fn spells(&self, text: &str, json: &str) -> bool {
        let line = text.strip_suffix("\r\n").or(text.strip_suffix('\n')).unwrap_or(text);
        let plain = Json::read(json).and_then(|value| value.plain());
        self.same(text, json)
            || plain.is_some_and(|plain| [text, line].iter().any(|text| self.same_text(&plain, text)))
    }
}
