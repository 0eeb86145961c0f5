//! Strings and bytes. What they share with lists is in `collection`.

use std::sync::Arc;

use super::{ANY, Builtin, fitting, format, linear};
use crate::semantics::code::{Answer, Halt};
use crate::semantics::value::{MAX_WEIGHT, Value};
use crate::semantics::{json, wtf8};

pub(super) const MAX_BYTES: usize = 16 * MAX_WEIGHT as usize;

pub(super) const TABLE: &[Builtin] = &[
    linear("str", 1..=1, |a| string(&a[0])),
    linear("json", 1..=1, |a| Ok(Value::string(a[0].to_string()))),
    linear("format", 1..=ANY, |a| format::format(&a[0], &a[1..])),
    linear("bytes", 1..=1, |a| bytes(&a[0])),
    linear("repr", 1..=1, |a| Ok(Value::Repr(Arc::clone(content(&a[0])?)))),
    linear("char", 1..=1, |a| character(fitting(&a[0])?)),
    linear("code", 1..=1, |a| code(content(&a[0])?)),
    linear("upper", 1..=1, |a| Ok(Value::string(content(&a[0])?.to_ascii_uppercase()))),
    linear("lower", 1..=1, |a| Ok(Value::string(content(&a[0])?.to_ascii_lowercase()))),
    linear("split", 2..=2, |a| Ok(Value::list(split(content(&a[0])?, content(&a[1])?).map(Value::string)))),
    linear("replace", 3..=3, |a| join(split(content(&a[0])?, content(&a[1])?).map(Ok), content(&a[2])?)),
    linear("join", 1..=2, |a| {
        let Value::List(parts) = &a[0] else { return Err(Halt::Types) };
        let separator = a.get(1).map(content).transpose()?;
        join(parts.iter().map(|part| Ok(&content(part)?[..])), separator.map_or(&[], |text| text))
    }),
];

fn content(value: &Value) -> Result<&Arc<Vec<u8>>, Halt> {
    if let Value::Str(text) = value { Ok(text) } else { Err(Halt::Types) }
}

pub(super) fn string(value: &Value) -> Answer {
    match value {
        Value::Bytes(bytes) if str::from_utf8(bytes).is_err() => Err(Halt::Undefined),
        _ => Ok(Value::string(json::plain(value))),
    }
}

fn bytes(value: &Value) -> Answer {
    match value {
        Value::Str(text) | Value::Bytes(text) => Ok(Value::Bytes(Arc::clone(text))),
        Value::List(numbers) => numbers.iter().map(fitting).collect::<Result<Vec<u8>, _>>().map(Value::bytes),
        _ => Err(Halt::Types),
    }
}

pub(super) fn character(code: u32) -> Answer {
    if code > u32::from(char::MAX) {
        return Err(Halt::Undefined);
    }
    let mut text = Vec::new();
    wtf8::push(&mut text, code);
    Ok(Value::string(text))
}

fn code(text: &[u8]) -> Answer {
    wtf8::characters(text)
        .next()
        .map(|first| Value::Int(wtf8::code_point(first).into()))
        .ok_or(Halt::Undefined)
}

pub(super) fn position(text: &[u8], part: &[u8]) -> Option<usize> {
    if part.is_empty() { Some(0) } else { text.windows(part.len()).position(|window| window == part) }
}

/// An empty separator gives the characters.
fn split<'a>(text: &'a [u8], separator: &'a [u8]) -> Box<dyn Iterator<Item = &'a [u8]> + 'a> {
    if separator.is_empty() {
        return Box::new(wtf8::characters(text));
    }
    let mut rest = Some(text);
    Box::new(std::iter::from_fn(move || {
        let text = rest?;
        let end = position(text, separator);
        rest = end.map(|end| &text[end + separator.len()..]);
        Some(&text[..end.unwrap_or(text.len())])
    }))
}

fn join<'a>(parts: impl Iterator<Item = Result<&'a [u8], Halt>>, separator: &[u8]) -> Answer {
    let mut text = Vec::new();
    for (index, part) in parts.enumerate() {
        wtf8::append(&mut text, if index > 0 { separator } else { &[] });
        wtf8::append(&mut text, part?);
        if text.len() > MAX_BYTES {
            return Err(Halt::Limit);
        }
    }
    Ok(Value::string(text))
}
