//! Reads a TOML table into typed keys. An error carries the key that is at fault.

use std::fmt::{self, Display};

use serde::de::value::SeqDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, MapAccess, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};
use toml::{Table, Value};

use crate::error::nearest;

/// A key that is unknown, missing or unusable.
#[derive(Debug)]
pub(crate) struct KeyError {
    /// Dotted, from the table that was read. Empty for that table itself.
    pub key: String,
    pub problem: Problem,
}

#[derive(Debug)]
pub(crate) enum Problem {
    /// Its table has no such key, but these.
    Unknown(Vec<&'static str>),
    Missing,
    /// Its value is none of these.
    NoChoice(String, Vec<&'static str>),
    /// What is wrong with its value, in words that do not name the key.
    Value(String),
    /// A whole sentence, and perhaps what to do.
    Other(String, Option<String>),
}

pub(crate) fn read<T: DeserializeOwned>(table: Table) -> Result<T, KeyError> {
    T::deserialize(Reader(table.into()))
}

/// Takes those keys out of `table` that the struct `T` has, and reads them.
pub(crate) fn take<T: DeserializeOwned>(table: &mut Table) -> Result<T, KeyError> {
    read(names::<T>().iter().filter_map(|name| table.remove_entry(*name)).collect())
}

/// The keys of a struct.
pub(crate) fn names<T: DeserializeOwned>() -> &'static [&'static str] {
    let mut names: &'static [&'static str] = &[];
    drop(T::deserialize(Fields(&mut names)));
    names
}

/// What to tell someone who wrote `wrong` for one of the `known` words.
pub(crate) fn suggestion(wrong: &str, known: &[&str]) -> String {
    match nearest(wrong, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("the choices are `{}`", known.join("`, `")),
    }
}

impl KeyError {
    pub(crate) fn new(key: &str, message: impl Into<String>) -> Self {
        Self { key: key.into(), problem: Problem::Other(message.into(), None) }
    }

    pub(crate) fn with_help(key: &str, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { key: key.into(), problem: Problem::Other(message.into(), Some(help.into())) }
    }

    /// The same error, seen from the table that holds its own as `table`.
    pub(crate) fn within(mut self, table: &str) -> Self {
        self.key = if self.key.is_empty() { table.into() } else { format!("{table}.{}", self.key) };
        self
    }

    /// For a table of which `others` were read apart, so that they are offered too.
    pub(crate) fn beside(mut self, others: &[&'static str]) -> Self {
        if let (Problem::Unknown(known), false) = (&mut self.problem, self.key.contains('.')) {
            known.extend(others);
        }
        self
    }

    pub(crate) fn help(&self) -> Option<String> {
        match &self.problem {
            Problem::Unknown(known) => Some(suggestion(self.parts().1, known)),
            Problem::NoChoice(wrong, known) => Some(suggestion(wrong, known)),
            Problem::Other(_, help) => help.clone(),
            Problem::Missing | Problem::Value(_) => None,
        }
    }

    /// The table, and the key's own name.
    fn parts(&self) -> (&str, &str) {
        self.key.rsplit_once('.').unwrap_or(("", &self.key))
    }
}

impl Display for KeyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (key, (table, name)) = (self.key.escape_debug(), self.parts());
        let (table, name) = (table.escape_debug(), name.escape_debug());
        match &self.problem {
            Problem::Unknown(_) if self.parts().0.is_empty() => write!(f, "there is no table [{name}]"),
            Problem::Unknown(_) => write!(f, "[{table}] has no key `{name}`"),
            Problem::Missing => write!(f, "[{table}] needs the key `{name}`"),
            Problem::NoChoice(wrong, _) => write!(f, "`{key}` cannot be `{}`", wrong.escape_debug()),
            Problem::Value(message) => write!(f, "`{key}`: {message}"),
            Problem::Other(message, _) => f.write_str(message),
        }
    }
}

impl std::error::Error for KeyError {}

impl de::Error for KeyError {
    fn custom<T: Display>(message: T) -> Self {
        Self { key: String::new(), problem: Problem::Value(message.to_string()) }
    }

    fn unknown_field(field: &str, known: &'static [&'static str]) -> Self {
        Self { key: field.into(), problem: Problem::Unknown(known.into()) }
    }

    fn missing_field(field: &'static str) -> Self {
        Self { key: field.into(), problem: Problem::Missing }
    }

    fn unknown_variant(wrong: &str, known: &'static [&'static str]) -> Self {
        Self { key: String::new(), problem: Problem::NoChoice(wrong.into(), known.into()) }
    }
}

/// As `toml::Value`'s own deserializer, whose errors are only text.
struct Reader(Value);

impl<'de> Deserializer<'de> for Reader {
    type Error = KeyError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, KeyError> {
        match self.0 {
            Value::String(text) => visitor.visit_string(text),
            Value::Integer(number) => visitor.visit_i64(number),
            Value::Float(number) => visitor.visit_f64(number),
            Value::Boolean(truth) => visitor.visit_bool(truth),
            Value::Datetime(moment) => visitor.visit_string(moment.to_string()),
            Value::Array(items) => SeqDeserializer::new(items.into_iter().map(Self)).deserialize_any(visitor),
            Value::Table(table) => visitor.visit_map(Entries { rest: table.into_iter(), entry: None }),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, KeyError> {
        visitor.visit_some(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        known: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, KeyError> {
        match self.0 {
            Value::String(name) => visitor.visit_enum(name.into_deserializer()),
            // Without quotes, a name such as `8020` reads as a number.
            Value::Integer(name) => visitor.visit_enum(name.to_string().into_deserializer()),
            other => Err(de::Error::unknown_variant(&other.to_string(), known)),
        }
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

impl IntoDeserializer<'_, KeyError> for Reader {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

struct Entries {
    rest: toml::map::IntoIter<String, Value>,
    entry: Option<(String, Value)>,
}

impl<'de> MapAccess<'de> for Entries {
    type Error = KeyError;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, KeyError> {
        self.entry = self.rest.next();
        self.entry.as_ref().map(|(key, _)| seed.deserialize(key.as_str().into_deserializer())).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, KeyError> {
        let (key, value) = self.entry.take().ok_or_else(|| de::Error::custom("a value has no key"))?;
        seed.deserialize(Reader(value)).map_err(|error| error.within(&key))
    }
}

/// Notes the fields that a struct asks for, and reads nothing.
struct Fields<'a>(&'a mut &'static [&'static str]);

impl<'de> Deserializer<'de> for Fields<'_> {
    type Error = KeyError;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, KeyError> {
        Err(de::Error::custom("nothing is read"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, KeyError> {
        *self.0 = fields;
        self.deserialize_any(visitor)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Outer {
        inner: Inner,
    }

    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Inner {
        sizes: Vec<u8>,
    }

    #[test]
    fn an_error_has_its_key_whatever_the_message_holds() {
        for (text, key, message) in [
            ("inner = {}", "inner.sizes", "[inner] needs the key `sizes`"),
            ("inner.'a`b' = 1", "inner.a`b", "[inner] has no key `a`b`"),
            (
                "inner.sizes = ['`x`']",
                "inner.sizes",
                "`inner.sizes`: invalid type: string \"`x`\", expected u8",
            ),
        ] {
            let error = read::<Outer>(text.parse().unwrap()).unwrap_err();
            assert_eq!((error.key.as_str(), error.to_string().as_str()), (key, message));
        }
    }

    #[test]
    fn taking_leaves_the_other_keys() {
        let mut table: Table = "inner.sizes = [7]\nother = 1".parse().unwrap();
        assert_eq!(take::<Outer>(&mut table).unwrap().inner.sizes, [7]);
        assert_eq!(Vec::from_iter(table.keys()), ["other"]);
    }
}
