//! Values as JSON, in the encoding of docs/protocol.md.
//!
//! serde_json cannot serve here: it rounds large integers and refuses unpaired surrogates.

use std::fmt::{self, Write};
use std::sync::Arc;

use jiff::fmt::temporal::Pieces;

use super::value::{MAX_DEPTH, Map, Value};
use super::wtf8;

/// Any value of a term can be read back: a `$map` takes three levels for one, and a `$date` one for none.
const MAX_NESTING: u32 = 3 * MAX_DEPTH + 1;

/// Reading an integer takes time that grows with the square of its length.
const MAX_DIGITS: usize = 100_000;

/// `None` if `text` is not JSON, or is past the limits of a value.
pub(crate) fn read(text: &str) -> Option<Value> {
    let mut reader = Reader { rest: text };
    let value = reader.value(0)?;
    reader.rest.trim_ascii().is_empty().then_some(value)
}

struct Reader<'a> {
    rest: &'a str,
}

impl Reader<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn value(&mut self, depth: u32) -> Option<Value> {
        self.rest = self.rest.trim_ascii_start();
        match self.rest.bytes().next()? {
            b'[' | b'{' if depth >= MAX_NESTING => None,
            b'[' => self.sequence("]", |reader| reader.value(depth + 1)).map(Value::list),
            b'{' => self.sequence("}", |reader| reader.member(depth + 1)).map(object),
            b'"' => self.string(),
            b'-' | b'0'..=b'9' => self.number(),
            _ if self.eat("null") => Some(Value::Null),
            _ if self.eat("true") => Some(Value::Bool(true)),
            _ => self.eat("false").then_some(Value::Bool(false)),
        }
    }

    /// Starts at the opening bracket.
    fn sequence<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        self.rest = &self.rest[1..];
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return None;
            }
            items.push(item(self)?);
        }
        Some(items)
    }

    fn member(&mut self, depth: u32) -> Option<(Value, Value)> {
        let key = self.string()?;
        self.eat(":").then_some(())?;
        Some((key, self.value(depth)?))
    }

    fn number(&mut self) -> Option<Value> {
        let in_number = |byte: &u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
        let (number, rest) = self.rest.split_at(self.rest.bytes().take_while(in_number).count());
        self.rest = rest;
        (number.len() <= MAX_DIGITS).then(|| Value::number(number))?
    }

    fn string(&mut self) -> Option<Value> {
        self.eat("\"").then_some(())?;
        let mut text = Vec::new();
        loop {
            let plain = self.rest.bytes().position(|byte| matches!(byte, b'"' | b'\\'))?;
            let (before, rest) = self.rest.split_at(plain);
            text.extend_from_slice(before.as_bytes());
            let (code, length) = match rest.as_bytes() {
                [b'"', ..] => {
                    self.rest = &rest[1..];
                    return Some(Value::string(text));
                }
                [_, b'u', ..] => (u32::from_str_radix(rest.get(2..6)?, 16).ok()?, 6),
                [_, letter, ..] => {
                    let index = b"\"\\/bfnrt".iter().position(|known| known == letter)?;
                    (u32::from(b"\"\\/\x08\x0c\n\r\t"[index]), 2)
                }
                _ => return None,
            };
            wtf8::push(&mut text, code);
            self.rest = &rest[length..];
        }
    }
}

fn object(members: Vec<(Value, Value)>) -> Value {
    let special = if let [(key, content)] = &members[..] { special(key, content) } else { None };
    special.unwrap_or_else(|| Value::map(members))
}

/// What an object with the one member `key` stands for, if it is not a map.
fn special(key: &Value, content: &Value) -> Option<Value> {
    match (key.as_str()?, content) {
        ("$map", Value::List(pairs)) => from_pairs(pairs.iter()),
        ("$repr", Value::Str(text)) => Some(Value::Repr(Arc::clone(text))),
        ("$float", _) => content.as_str()?.parse().ok().map(Value::Float),
        ("$bytes", _) => {
            let hex = content.as_str()?;
            let byte = |at: usize| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
            (0..hex.len()).step_by(2).map(byte).collect::<Option<Vec<u8>>>().map(Value::bytes)
        }
        (kind, _) => temporal(kind.strip_prefix('$')?, content.as_str()?),
    }
}

/// The map of these lists of a key and a value.
pub(super) fn from_pairs<'a>(pairs: impl Iterator<Item = &'a Value>) -> Option<Value> {
    let entry = |pair: &Value| match pair {
        Value::List(pair) if pair.len() == 2 => Some((pair[0].clone(), pair[1].clone())),
        _ => None,
    };
    pairs.map(entry).collect::<Option<Vec<_>>>().map(Value::map)
}

/// Reads ISO 8601 as the type called `kind`.
pub(super) fn temporal(kind: &str, text: &str) -> Option<Value> {
    match kind {
        "date" => text.parse().ok().map(Value::Date),
        // A time of day has no offset here, and jiff would drop it in silence.
        "time" if !text.contains(['+', '-']) => text.parse().ok().map(Value::Time),
        "duration" => text.parse().ok().map(Value::Duration),
        "datetime" => {
            let pieces = Pieces::parse(text).ok()?;
            Some(Value::DateTime(pieces.date().to_datetime(pieces.time()?), pieces.to_numeric_offset()))
        }
        _ => None,
    }
}

/// A value with no JSON around it: a string as it is, `nan`, `2024-02-29`. Collections are JSON.
pub(crate) fn plain(value: &Value) -> Vec<u8> {
    match value {
        Value::Str(text) | Value::Bytes(text) | Value::Repr(text) => return text.to_vec(),
        Value::Float(number) if !number.is_finite() => number.to_string().to_lowercase(),
        Value::Date(date) => date.to_string(),
        Value::Time(time) => time.to_string(),
        Value::DateTime(moment, None) => moment.to_string(),
        Value::DateTime(moment, Some(offset)) => Pieces::from(*moment).with_offset(*offset).to_string(),
        Value::Duration(duration) => in_seconds(*duration),
        _ => value.to_string(),
    }
    .into_bytes()
}

/// As the adapters spell it, since exported tests compare the text.
fn in_seconds(duration: jiff::SignedDuration) -> String {
    let (sign, length) = (if duration.is_negative() { "-" } else { "" }, duration.unsigned_abs());
    let seconds = format!("{}.{:09}", length.as_secs(), length.subsec_nanos());
    format!("{sign}PT{}S", seconds.trim_end_matches('0').trim_end_matches('.'))
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Int(number) => write!(f, "{number}"),
            Self::Big(number) => write!(f, "{number}"),
            Self::Float(number) if number.is_finite() => write!(f, "{number:?}"),
            Self::Str(text) => write_string(f, text),
            Self::List(items) => write_all(f, "[", items.iter(), "]", |f, item| item.fmt(f)),
            Self::Map(map) if is_object(map) => {
                write_all(f, "{", map.iter(), "}", |f, (key, value)| write!(f, "{key}:{value}"))
            }
            Self::Map(map) => {
                write_all(f, "{\"$map\":[", map.iter(), "]}", |f, (key, value)| write!(f, "[{key},{value}]"))
            }
            Self::Bytes(bytes) => {
                f.write_str("{\"$bytes\":\"")?;
                bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
                f.write_str("\"}")
            }
            Self::Function(_) => f.write_str("{\"$repr\":\"function\"}"),
            _ => write!(f, "{{\"${}\":{}}}", self.type_name(), Self::string(plain(self))),
        }
    }
}

fn is_object(map: &Map) -> bool {
    map.keys().all(|key| matches!(key, Value::Str(key) if map.len() > 1 || !key.starts_with(b"$")))
}

fn write_all<T>(
    f: &mut fmt::Formatter<'_>,
    open: &str,
    items: impl Iterator<Item = T>,
    close: &str,
    write: impl Fn(&mut fmt::Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    f.write_str(open)?;
    for (index, item) in items.enumerate() {
        f.write_str(if index > 0 { "," } else { "" })?;
        write(f, item)?;
    }
    f.write_str(close)
}

fn write_string(f: &mut fmt::Formatter<'_>, text: &[u8]) -> fmt::Result {
    f.write_char('"')?;
    for code in wtf8::characters(text).map(wtf8::code_point) {
        match char::from_u32(code) {
            Some(c @ ('"' | '\\')) => write!(f, "\\{c}"),
            Some('\n') => f.write_str("\\n"),
            Some('\t') => f.write_str("\\t"),
            // Some readers of JSON lines take the two separators for line ends.
            Some(c) if !c.is_control() && !matches!(c, '\u{2028}' | '\u{2029}') => f.write_char(c),
            _ => write!(f, "\\u{code:04x}"),
        }?;
    }
    f.write_char('"')
}
