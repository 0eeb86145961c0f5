//! Lists and maps, and strings and bytes as sequences. Indices count from 0, and negative ones from the end.

use std::cmp::Ordering;
use std::mem::{discriminant, take};
use std::sync::Arc;

use super::{ANY, Builtin, Cost, fitting, linear, logic, small, text};
use crate::semantics::code::{Answer, Halt};
use crate::semantics::value::{MAX_WEIGHT, Value};
use crate::semantics::{json, wtf8};

pub(super) const TABLE: &[Builtin] = &[
    linear("list", 0..=ANY, |a| Ok(Value::list(a.iter_mut().map(take)))).costing(Cost::Lookup),
    linear("map", 0..=ANY, map).costing(Cost::Lookup),
    linear("range", 2..=3, |a| range(small(&a[0])?, small(&a[1])?, a.get(2).map_or(Ok(1), small)?)),
    linear("len", 1..=1, |a| Ok(Value::Int(length(&a[0])? as i64))).costing(Cost::Lookup),
    linear("at", 2..=3, |a| at(&a[0], &a[1])?.or(a.get_mut(2).map(take)).ok_or(Halt::Undefined))
        .costing(Cost::Lookup),
    linear("has", 2..=2, |a| Ok(Value::Bool(at(&a[0], &a[1])?.is_some()))).costing(Cost::Lookup),
    linear("find", 2..=2, |a| Ok(find(&a[0], &a[1])?.map_or(Value::Null, |index| Value::Int(index as i64)))),
    linear("slice", 2..=3, |a| slice(&a[0], &a[1], a.get(2))),
    linear("concat", 1..=ANY, concat).costing(Cost::InPlace),
    linear("append", 2..=2, append).costing(Cost::InPlace),
    linear("put", 3..=3, put).costing(Cost::InPlace),
    linear("remove", 2..=2, remove).costing(Cost::InPlace),
    linear("repeat", 2..=2, |a| repeat(&a[0], fitting(&a[1])?)),
    linear("reverse", 1..=1, |a| reverse(&a[0])),
    linear("sort", 1..=1, |a| sort(&a[0])),
    linear("keys", 1..=1, |a| entries(&a[0], |key, _| key.clone())),
    linear("values", 1..=1, |a| entries(&a[0], |_, value| value.clone())),
    linear("pairs", 1..=1, |a| entries(&a[0], |key, value| Value::list([key.clone(), value.clone()]))),
    linear("from_pairs", 1..=1, |a| match &a[0] {
        Value::List(pairs) => json::from_pairs(pairs.iter()).ok_or(Halt::Types),
        _ => Err(Halt::Types),
    })
    .costing(Cost::InPlace),
];

fn map(arguments: &mut [Value]) -> Answer {
    let (pairs, []) = arguments.as_chunks_mut() else {
        return Err(Halt::Mistake("`map` takes a value after each key".into()));
    };
    Ok(Value::map(pairs.iter_mut().map(|[key, value]| (take(key), take(value)))))
}

fn range(start: i64, end: i64, step: i64) -> Answer {
    let (start, end, step) = (i128::from(start), i128::from(end), i128::from(step));
    let count = (end - start + step - step.signum()).checked_div(step).ok_or(Halt::Undefined)?;
    if count > MAX_WEIGHT.into() {
        return Err(Halt::Limit);
    }
    Ok(Value::list((0..count).map(|index| Value::Int((start + index * step) as i64))))
}

fn length(value: &Value) -> Result<usize, Halt> {
    match value {
        Value::List(items) => Ok(items.len()),
        Value::Map(map) => Ok(map.len()),
        Value::Str(text) => Ok(wtf8::characters(text).count()),
        Value::Bytes(bytes) => Ok(bytes.len()),
        _ => Err(Halt::Types),
    }
}

/// The index may lie outside the sequence.
fn from_start(index: &Value, length: usize) -> Result<i64, Halt> {
    small(index).map(|index| if index < 0 { index + length as i64 } else { index })
}

fn place(index: &Value, length: usize) -> Result<Option<usize>, Halt> {
    Ok(usize::try_from(from_start(index, length)?).ok().filter(|&index| index < length))
}

fn at(collection: &Value, key: &Value) -> Result<Option<Value>, Halt> {
    Ok(match collection {
        Value::Map(map) => map.get(key).cloned(),
        Value::List(items) => place(key, items.len())?.map(|index| items[index].clone()),
        Value::Bytes(bytes) => place(key, bytes.len())?.map(|index| Value::Int(bytes[index].into())),
        Value::Str(text) => place(key, length(collection)?)?
            .and_then(|index| wtf8::characters(text).nth(index))
            .map(Value::string),
        _ => return Err(Halt::Types),
    })
}

fn find(sequence: &Value, wanted: &Value) -> Result<Option<usize>, Halt> {
    match (sequence, wanted) {
        (Value::List(items), _) => Ok(items.iter().position(|item| item == wanted)),
        (Value::Bytes(bytes), Value::Bytes(part)) => Ok(text::position(bytes, part)),
        (Value::Str(whole), Value::Str(part)) => {
            Ok(text::position(whole, part).map(|end| wtf8::characters(&whole[..end]).count()))
        }
        _ => Err(Halt::Types),
    }
}

fn slice(sequence: &Value, start: &Value, end: Option<&Value>) -> Answer {
    let length = length(sequence)?;
    let clamped = |index| from_start(index, length).map(|index| index.clamp(0, length as i64) as usize);
    let start = clamped(start)?;
    let end = end.map_or(Ok(length), clamped)?.max(start);
    match sequence {
        Value::List(items) => Ok(Value::list(items.range(start..end).cloned())),
        Value::Bytes(bytes) => Ok(Value::bytes(&bytes[start..end])),
        Value::Str(text) => Ok(string_of(wtf8::characters(text).take(end).skip(start))),
        _ => Err(Halt::Types),
    }
}

fn string_of<'a>(parts: impl Iterator<Item = &'a [u8]>) -> Value {
    let mut text = Vec::new();
    parts.for_each(|part| wtf8::append(&mut text, part));
    Value::string(text)
}

/// Lists grow around the longest one, so that recursion on either side of a rule takes linear time.
fn concat(parts: &mut [Value]) -> Answer {
    let sequence = matches!(parts[0], Value::List(_) | Value::Map(_) | Value::Str(_) | Value::Bytes(_));
    if !sequence || parts.iter().any(|part| discriminant(part) != discriminant(&parts[0])) {
        return Err(Halt::Types);
    }
    let longest = match parts[0] {
        Value::List(_) => (0..parts.len()).max_by_key(|&index| length(&parts[index]).ok()).unwrap_or(0),
        _ => 0,
    };
    let mut whole = take(&mut parts[longest]);
    for part in parts[..longest].iter().rev() {
        if let (Value::List(whole), Value::List(part)) = (&mut whole, part) {
            part.iter().rev().for_each(|item| Arc::make_mut(whole).push_front(item.clone()));
        }
    }
    for part in &parts[longest + 1..] {
        match (&mut whole, part) {
            (Value::List(whole), Value::List(part)) => {
                part.iter().for_each(|item| Arc::make_mut(whole).push_back(item.clone()));
            }
            (Value::Map(whole), Value::Map(part)) => {
                part.iter().for_each(|(key, value)| Arc::make_mut(whole).insert(key.clone(), value.clone()));
            }
            (Value::Str(whole), Value::Str(part)) => wtf8::append(Arc::make_mut(whole), part),
            (Value::Bytes(whole), Value::Bytes(part)) => Arc::make_mut(whole).extend_from_slice(part),
            _ => {}
        }
    }
    Ok(whole)
}

fn append(arguments: &mut [Value]) -> Answer {
    let [Value::List(items), item] = arguments else { return Err(Halt::Types) };
    Arc::make_mut(items).push_back(take(item));
    Ok(take(&mut arguments[0]))
}

fn put(arguments: &mut [Value]) -> Answer {
    match arguments {
        [Value::Map(map), key, value] => Arc::make_mut(map).insert(take(key), take(value)),
        [Value::List(items), index, value] => {
            let index = place(index, items.len())?.ok_or(Halt::Undefined)?;
            Arc::make_mut(items).set(index, take(value));
        }
        _ => return Err(Halt::Types),
    }
    Ok(take(&mut arguments[0]))
}

fn remove(arguments: &mut [Value]) -> Answer {
    let [Value::Map(map), key] = arguments else { return Err(Halt::Types) };
    Arc::make_mut(map).remove(key);
    Ok(take(&mut arguments[0]))
}

fn repeat(sequence: &Value, times: u64) -> Answer {
    let times = if length(sequence)? == 0 { 0 } else { times };
    if sequence.bulk().weight.saturating_mul(times) > MAX_WEIGHT {
        return Err(Halt::Limit);
    }
    match sequence {
        Value::List(items) => Ok(Value::list((0..times).flat_map(|_| items.iter().cloned()))),
        Value::Bytes(bytes) => Ok(Value::bytes(bytes.repeat(times as usize))),
        Value::Str(text) => Ok(string_of((0..times).map(|_| &text[..]))),
        _ => Err(Halt::Types),
    }
}

fn reverse(sequence: &Value) -> Answer {
    match sequence {
        Value::List(items) => Ok(Value::list(items.iter().rev().cloned())),
        Value::Bytes(bytes) => Ok(Value::bytes(bytes.iter().rev().copied().collect::<Vec<u8>>())),
        Value::Str(text) => Ok(string_of(wtf8::characters(text).rev())),
        _ => Err(Halt::Types),
    }
}

fn sort(list: &Value) -> Answer {
    let Value::List(items) = list else { return Err(Halt::Types) };
    merge_sort(items.iter().cloned().collect()).map(Value::list)
}

/// The standard sort may panic on an order that is not total, and this order can fail at any pair.
fn merge_sort(mut items: Vec<Value>) -> Result<Vec<Value>, Halt> {
    if items.len() < 2 {
        return Ok(items);
    }
    let mut right = merge_sort(items.split_off(items.len() / 2))?.into_iter().peekable();
    let mut merged = Vec::new();
    for item in merge_sort(items)? {
        while let Some(next) = right.peek()
            && logic::order(next, &item)?.ok_or(Halt::Undefined)? == Ordering::Less
        {
            merged.extend(right.next());
        }
        merged.push(item);
    }
    merged.extend(right);
    Ok(merged)
}

fn entries(map: &Value, pick: fn(&Value, &Value) -> Value) -> Answer {
    let Value::Map(map) = map else { return Err(Halt::Types) };
    Ok(Value::list(map.iter().map(|(key, value)| pick(key, value))))
}
