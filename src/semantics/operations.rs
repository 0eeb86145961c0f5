//! Operations for terms that a library user writes in Rust.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::json;
use super::value::Value;

pub(super) type Function = Arc<dyn Fn(&[Denotation]) -> Result<Denotation, NoValue> + Send + Sync>;

/// Rust functions that a grammar's terms can call by name.
#[derive(Clone, Default)]
pub struct Operations {
    pub(super) functions: BTreeMap<String, (usize, Function)>,
}

impl Operations {
    /// Makes `function` the operation `name`, in place of a built-in one of that name. It is always given
    /// `arity` arguments, and must give the same answer whenever they are the same.
    pub fn register(
        &mut self,
        name: &str,
        arity: usize,
        function: impl Fn(&[Denotation]) -> Result<Denotation, NoValue> + Send + Sync + 'static,
    ) -> &mut Self {
        self.functions.insert(name.to_owned(), (arity, Arc::new(function)));
        self
    }
}

impl fmt::Debug for Operations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.functions.keys()).finish()
    }
}

/// Why an operation gives no value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoValue {
    /// The subject must reject the sentence.
    Rejected,
    /// The subject may do anything with the sentence.
    Unspecified,
}

/// A value of a term. It displays as JSON.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Denotation(pub(super) Value);

impl Denotation {
    /// Reads any value, in the JSON encoding of the adapter protocol.
    pub fn from_json(text: &str) -> Option<Self> {
        json::read(text).map(Self)
    }

    /// The value, if it is a boolean.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = self.0 { Some(truth) } else { None }
    }

    /// The value, if it is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let Value::Int(number) = self.0 { Some(number) } else { None }
    }

    /// The nearest float, if the value is a number.
    pub fn as_f64(&self) -> Option<f64> {
        self.0.to_float()
    }

    /// The value, if it is a string with no unpaired surrogate.
    pub fn as_str(&self) -> Option<&str> {
        self.0.as_str()
    }

    /// The elements, if the value is a list.
    pub fn to_list(&self) -> Option<Vec<Denotation>> {
        if let Value::List(items) = &self.0 { Some(items.iter().cloned().map(Self).collect()) } else { None }
    }
}

impl fmt::Display for Denotation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<bool> for Denotation {
    fn from(truth: bool) -> Self {
        Self(Value::Bool(truth))
    }
}

impl From<i64> for Denotation {
    fn from(number: i64) -> Self {
        Self(Value::Int(number))
    }
}

impl From<f64> for Denotation {
    fn from(number: f64) -> Self {
        Self(Value::Float(number))
    }
}

impl From<&str> for Denotation {
    fn from(text: &str) -> Self {
        Self(Value::string(text))
    }
}

impl FromIterator<Denotation> for Denotation {
    fn from_iter<I: IntoIterator<Item = Denotation>>(items: I) -> Self {
        Self(Value::list(items.into_iter().map(|item| item.0)))
    }
}
