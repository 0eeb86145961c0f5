//! Values as C literals.

use crate::c_source::{TypeId, Types, wrap};
pub(crate) use crate::text::literal::c as text;

/// With the name of its enumerator, or as a character, if its type suggests that.
pub(crate) fn int(types: &Types, ty: TypeId, value: i128) -> String {
    let value = types.integer(ty).map_or(value, |integer| wrap(value, integer));
    let mut enumerators = types[ty].enumeration.iter().flat_map(|&id| &types.enumerations[id]);
    if let Some((name, _)) = enumerators.find(|enumerator| enumerator.1 == value) {
        return name.clone();
    }
    match value {
        9 | 10 | 13 | 32..=126 if is_character(types, ty) => format!("{:?}", char::from(value as u8)),
        value if value == i64::MIN.into() => format!("{} - 1", value + 1),
        value if value > i64::MAX.into() => format!("{value}u"),
        value => value.to_string(),
    }
}

pub(crate) fn is_character(types: &Types, ty: TypeId) -> bool {
    types[ty].name.as_deref() == Some("char")
}

pub(crate) fn real(value: f64) -> String {
    match value {
        _ if value.is_nan() => "__builtin_nan(\"\")".into(),
        f64::INFINITY => "__builtin_inf()".into(),
        f64::NEG_INFINITY => "-__builtin_inf()".into(),
        _ => format!("{value:?}"),
    }
}

pub(crate) fn from_hex(digits: &str) -> Vec<u8> {
    (0..digits.len() / 2)
        .filter_map(|at| u8::from_str_radix(digits.get(2 * at..2 * at + 2)?, 16).ok())
        .collect()
}
