//! Turns whatever the entry returns into a result.
//!
//! Method lookup tries the receiver with the most `&` first, which picks the best trait that a type has:
//! `Json`, then `Display`, then `Debug`.

use std::collections::{BTreeMap, HashMap};
use std::fmt::{Debug, Display};

pub enum Answer {
    Value(String),
    Text(String),
    Rejected(&'static str, String),
}

impl Answer {
    pub fn rejection(self, class: &'static str) -> Self {
        let (Self::Value(message) | Self::Text(message) | Self::Rejected(_, message)) = self;
        Self::Rejected(class, message)
    }
}

pub struct Probe<T>(pub T);

pub trait Fallible<T, E> {
    fn verdict(&self) -> Result<&T, &E>;
}

impl<T, E> Fallible<T, E> for Probe<Result<T, E>> {
    fn verdict(&self) -> Result<&T, &E> {
        self.0.as_ref()
    }
}

pub trait Infallible<T> {
    fn verdict(&self) -> Result<&T, &()>;
}

impl<T> Infallible<T> for &Probe<T> {
    fn verdict(&self) -> Result<&T, &()> {
        Ok(&self.0)
    }
}

macro_rules! way {
    ($name:ident, $bound:path, $probe:ty, $answer:expr) => {
        pub trait $name {
            fn answer(self) -> Answer;
        }

        impl<T: $bound> $name for $probe {
            fn answer(self) -> Answer {
                $answer(self.0)
            }
        }
    };
}

pub trait Anything {}
impl<T> Anything for T {}

way!(AsJson, Json, &&&Probe<&T>, |value: &T| Answer::Value(value.json()));
way!(AsDisplay, Display, &&Probe<&T>, |value: &T| Answer::Text(value.to_string()));
way!(AsDebug, Debug, &Probe<&T>, |value: &T| described(&format!("{value:?}")));
way!(AsTypeName, Anything, Probe<&T>, |_| described(std::any::type_name::<T>()));

impl<T> Clone for Probe<&T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Probe<&T> {}

fn described(text: &str) -> Answer {
    Answer::Value(format!("{{\"$repr\":{}}}", text.json()))
}

/// The values of docs/protocol.md.
pub trait Json {
    fn json(&self) -> String;
}

macro_rules! json {
    ($([$($generics:tt)*] $type:ty),+ => |$value:ident| $json:expr) => {$(
        impl<$($generics)*> Json for $type {
            fn json(&self) -> String {
                let $value = self;
                $json
            }
        }
    )+};
}

json!([] bool, [] i8, [] i16, [] i32, [] i64, [] i128, [] isize => |value| value.to_string());
json!([] u8, [] u16, [] u32, [] u64, [] u128, [] usize => |value| value.to_string());
json!([] f32, [] f64 => |value| match value.is_finite() {
    true => format!("{value:?}"),
    false => format!("{{\"$float\":\"{}\"}}", value.to_string().to_lowercase()),
});
json!([] () => |_value| "null".into());
json!([] str, [] String, [] char, [] std::borrow::Cow<'_, str> => |value| quoted(&value.to_string()));
json!([T: Json + ?Sized] &T, [T: Json + ?Sized] Box<T> => |value| T::json(value));
json!([T: Json] Option<T> => |value| value.as_ref().map_or("null".into(), T::json));
json!([T: Json] [T], [T: Json] Vec<T>, [T: Json, const N: usize] [T; N] => |value| list(value.iter().map(T::json)));
json!([A: Json, B: Json] (A, B) => |value| list([value.0.json(), value.1.json()]));
json!([A: Json, B: Json, C: Json] (A, B, C) => |value| list([value.0.json(), value.1.json(), value.2.json()]));
json!([K: Json, V: Json] BTreeMap<K, V>, [K: Json, V: Json, S] HashMap<K, V, S> => |value| {
    map(value.iter().map(|(key, value)| [key.json(), value.json()]).collect())
});

fn quoted(text: &str) -> String {
    let mut json = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => json.extend(['\\', character]),
            '\0'..='\x1f' => json.push_str(&format!("\\u{:04x}", character as u32)),
            _ => json.push(character),
        }
    }
    json + "\""
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(","))
}

fn map(mut entries: Vec<[String; 2]>) -> String {
    entries.sort();
    let looks_tagged = matches!(entries.as_slice(), [[key, _]] if key.starts_with("\"$"));
    if looks_tagged || entries.iter().any(|[key, _]| !key.starts_with('"')) {
        return format!("{{\"$map\":{}}}", list(entries.into_iter().map(list)));
    }
    format!("{{{}}}", entries.iter().map(|entry| entry.join(":")).collect::<Vec<_>>().join(","))
}
