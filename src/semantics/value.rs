//! The values that terms compute and subjects return.

use std::cmp::Ordering;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use jiff::civil::{Date, DateTime, Time};
use jiff::{SignedDuration, tz::Offset};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// No term's value nests deeper, so that comparing, printing and dropping one may recurse.
pub(super) const MAX_DEPTH: u32 = 256;

/// No term's value has more parts than this, with sixteen bytes of a string counted as one.
pub(super) const MAX_WEIGHT: u64 = 1 << 22;

/// Equality and order are typed and total: `1` is not `1.0`, `0.0` is not `-0.0`, and NaN is itself.
#[derive(Debug, Clone, Default)]
pub(crate) enum Value {
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    /// Only what `Int` cannot hold.
    Big(Arc<BigInt>),
    Float(f64),
    /// WTF-8: UTF-8 that may hold unpaired surrogates, as the strings of Python, Java and JavaScript may.
    Str(Arc<Vec<u8>>),
    Bytes(Arc<Vec<u8>>),
    List(Arc<List>),
    Map(Arc<Map>),
    Date(Date),
    Time(Time),
    DateTime(DateTime, Option<Offset>),
    Duration(SignedDuration),
    /// An adapter's description of anything else.
    Repr(Arc<Vec<u8>>),
    /// Means something only to the evaluation that made it.
    Function(u32),
}

/// Upper bounds on what a collection holds. Parts may be shared, so memory says nothing about the cost of a walk.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bulk {
    pub depth: u32,
    pub weight: u64,
    pub functions: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct List {
    items: VecDeque<Value>,
    bulk: Bulk,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Map {
    entries: BTreeMap<Value, Value>,
    bulk: Bulk,
}

impl Value {
    pub(super) fn string(text: impl Into<Vec<u8>>) -> Self {
        Self::Str(Arc::new(text.into()))
    }

    pub(super) fn bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self::Bytes(Arc::new(bytes.into()))
    }

    /// A string where `text` is UTF-8, and bytes otherwise.
    pub(crate) fn text(text: &[u8]) -> Self {
        if str::from_utf8(text).is_ok() { Self::string(text) } else { Self::bytes(text) }
    }

    pub(super) fn integer(number: impl Into<BigInt>) -> Self {
        let number = number.into();
        number.to_i64().map_or_else(|| Self::Big(Arc::new(number)), Self::Int)
    }

    /// Reads a decimal number. It is a float if it has a point or an exponent.
    pub(super) fn number(text: &str) -> Option<Self> {
        if text.contains(['.', 'e', 'E']) {
            return text.parse().ok().map(Self::Float);
        }
        text.parse().map(Self::Int).ok().or_else(|| text.parse::<BigInt>().ok().map(Self::integer))
    }

    pub(super) fn list(items: impl IntoIterator<Item = Value>) -> Self {
        let items: VecDeque<Value> = items.into_iter().collect();
        let mut bulk = Bulk::default();
        items.iter().for_each(|item| bulk.hold(item));
        Self::List(Arc::new(List { items, bulk }))
    }

    /// A later entry replaces an earlier one with the same key.
    pub(super) fn map(entries: impl IntoIterator<Item = (Value, Value)>) -> Self {
        let mut map = Map::default();
        entries.into_iter().for_each(|(key, value)| map.insert(key, value));
        Self::Map(Arc::new(map))
    }

    pub(super) fn to_big(&self) -> Option<BigInt> {
        match self {
            Self::Int(number) => Some((*number).into()),
            Self::Big(number) => Some((**number).clone()),
            _ => None,
        }
    }

    /// The float that is nearest to a number.
    pub(crate) fn to_float(&self) -> Option<f64> {
        match self {
            Self::Int(number) => Some(*number as f64),
            Self::Big(number) => number.to_f64(),
            Self::Float(number) => Some(*number),
            _ => None,
        }
    }

    pub(super) fn as_str(&self) -> Option<&str> {
        if let Self::Str(text) = self { str::from_utf8(text).ok() } else { None }
    }

    pub(super) fn bulk(&self) -> Bulk {
        let flat = |weight: u64| Bulk { depth: 0, weight, functions: false };
        let around =
            |bulk: Bulk| Bulk { depth: bulk.depth + 1, weight: bulk.weight.saturating_add(1), ..bulk };
        match self {
            Self::List(list) => around(list.bulk),
            Self::Map(map) => around(map.bulk),
            Self::Str(text) | Self::Bytes(text) | Self::Repr(text) => flat(1 + text.len() as u64 / 16),
            Self::Big(number) => flat(number.bits() / 32),
            Self::Function(_) => Bulk { functions: true, ..flat(1) },
            _ => flat(1),
        }
    }

    pub(super) fn type_name(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "bool",
            Self::Int(_) | Self::Big(_) => "int",
            Self::Float(_) => "float",
            Self::Str(_) => "string",
            Self::Bytes(_) => "bytes",
            Self::List(_) => "list",
            Self::Map(_) => "map",
            Self::Date(_) => "date",
            Self::Time(_) => "time",
            Self::DateTime(..) => "datetime",
            Self::Duration(_) => "duration",
            Self::Repr(_) => "repr",
            Self::Function(_) => "function",
        }
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        let one_nan = |number: f64| if number.is_nan() { f64::NAN } else { number };
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Str(a), Self::Str(b))
            | (Self::Bytes(a), Self::Bytes(b))
            | (Self::Repr(a), Self::Repr(b)) => a.cmp(b),
            (Self::Bool(a), Self::Bool(b)) => a.cmp(b),
            (Self::Int(_) | Self::Big(_), Self::Int(_) | Self::Big(_)) => self.to_big().cmp(&other.to_big()),
            (Self::Float(a), Self::Float(b)) => one_nan(*a).total_cmp(&one_nan(*b)),
            (Self::List(a), Self::List(b)) => a.items.cmp(&b.items),
            (Self::Map(a), Self::Map(b)) => a.entries.cmp(&b.entries),
            (Self::Date(a), Self::Date(b)) => a.cmp(b),
            (Self::Time(a), Self::Time(b)) => a.cmp(b),
            (Self::DateTime(a, a_offset), Self::DateTime(b, b_offset)) => (a, a_offset).cmp(&(b, b_offset)),
            (Self::Duration(a), Self::Duration(b)) => a.cmp(b),
            (Self::Function(a), Self::Function(b)) => a.cmp(b),
            _ => self.type_name().cmp(other.type_name()),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl Bulk {
    fn hold(&mut self, part: &Value) {
        let part = part.bulk();
        self.depth = self.depth.max(part.depth);
        self.weight = self.weight.saturating_add(part.weight);
        self.functions |= part.functions;
    }

    fn release(&mut self, part: &Value) {
        self.weight = self.weight.saturating_sub(part.bulk().weight);
    }
}

impl List {
    pub(super) fn push_back(&mut self, item: Value) {
        self.bulk.hold(&item);
        self.items.push_back(item);
    }

    pub(super) fn push_front(&mut self, item: Value) {
        self.bulk.hold(&item);
        self.items.push_front(item);
    }

    pub(super) fn set(&mut self, index: usize, item: Value) {
        self.bulk.release(&self.items[index]);
        self.bulk.hold(&item);
        self.items[index] = item;
    }
}

impl std::ops::Deref for List {
    type Target = VecDeque<Value>;

    fn deref(&self) -> &Self::Target {
        &self.items
    }
}

impl Map {
    pub(super) fn insert(&mut self, key: Value, value: Value) {
        self.remove(&key);
        self.bulk.hold(&key);
        self.bulk.hold(&value);
        self.entries.insert(key, value);
    }

    pub(super) fn remove(&mut self, key: &Value) {
        if let Some(value) = self.entries.remove(key) {
            self.bulk.release(key);
            self.bulk.release(&value);
        }
    }
}

impl std::ops::Deref for Map {
    type Target = BTreeMap<Value, Value>;

    fn deref(&self) -> &Self::Target {
        &self.entries
    }
}
