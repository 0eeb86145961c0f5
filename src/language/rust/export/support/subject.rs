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

/// What the subject gave for an input that is not valid.
pub struct Rejection {
    error: &'static str,
    message: String,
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
                    return Answer::Rejected("Utf8Error", "the input is not UTF-8".into());
                };
                let result = Probe($entry(input));
                match (&result).verdict() {
                    Ok(value) => (&&&Probe(value)).answer(),
                    Err(error) => (&&&Probe(error)).answer().rejection(std::any::type_name_of_val(error)),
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
        let compare = if printed { Self::spells } else { Self::same };
        let holds = compare(self, actual.as_bytes(), json.as_bytes());
        assert!(holds, "expected {json}, got {actual}");
    }

    #[track_caller]
    pub fn prints(&self, input: impl AsRef<[u8]>, text: impl AsRef<[u8]>) {
        let (actual, printed) = self.accepts(input);
        let compare = if printed { Self::same_text } else { Self::spells };
        let holds = compare(self, text.as_ref(), actual.as_bytes());
        assert!(holds, "expected {:?}, got {actual:?}", String::from_utf8_lossy(text.as_ref()));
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
    pub fn rejects(&self, input: impl AsRef<[u8]>) -> Rejection {
        match (self.run)(input.as_ref()) {
            Answer::Value(actual) | Answer::Text(actual) => panic!("expected a rejection, got {actual}"),
            Answer::Rejected(error, message) => Rejection { error, message },
        }
    }

    pub fn answers(&self, input: impl AsRef<[u8]>) {
        (self.run)(input.as_ref());
    }

    fn same(&self, a: &[u8], b: &[u8]) -> bool {
        a == b || Json::read(a).zip(Json::read(b)).is_some_and(|(a, b)| a.same(&b, self.tolerance))
    }

    /// Under a tolerance, words that are numbers compare as numbers.
    fn same_text(&self, a: &[u8], b: &[u8]) -> bool {
        fn words(text: &[u8]) -> Vec<&[u8]> {
            let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b".+-".contains(byte);
            text.chunk_by(|a, b| in_word(a) && in_word(b)).collect()
        }
        let (ours, theirs) = (words(a), words(b));
        let close = || ours.len() == theirs.len() && ours.iter().zip(&theirs).all(|(a, b)| self.same(a, b));
        a == b || self.tolerance.is_some() && close()
    }

    /// A value may be printed as it is, with or without a line end, or as JSON.
    fn spells(&self, text: &[u8], json: &[u8]) -> bool {
        let line = text.strip_suffix(b"\r\n").or(text.strip_suffix(b"\n")).unwrap_or(text);
        let plain = Json::read(json).and_then(|value| value.plain()).unwrap_or_else(|| json.to_vec());
        self.same_text(&plain, text) || self.same_text(&plain, line) || self.same(json, text)
    }
}

impl Rejection {
    /// The name of the error's type.
    #[track_caller]
    pub fn error(self, expected: &str) -> Self {
        assert!(self.error == expected, "expected {expected}, got {}", self.error);
        self
    }

    #[track_caller]
    pub fn message(self, expected: &str) -> Self {
        assert!(self.message == expected, "expected {expected:?}, got {:?}", self.message);
        self
    }
}
