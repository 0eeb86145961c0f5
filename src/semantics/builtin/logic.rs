//! Comparisons and questions about any value.

use std::cmp::Ordering;
use std::mem::take;

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::{ANY, Builtin, Cost, chain, linear, time};
use crate::semantics::code::{Answer, Halt};
use crate::semantics::value::Value;

pub(super) const TABLE: &[Builtin] = &[
    linear("not", 1..=1, |a| {
        if let Value::Bool(truth) = a[0] { Ok(Value::Bool(!truth)) } else { Err(Halt::Types) }
    }),
    linear("same", 2..=2, |a| Ok(Value::Bool(a[0] == a[1]))),
    linear("eq", 2..=2, |a| Ok(Value::Bool(equal(&a[0], &a[1])))),
    linear("ne", 2..=2, |a| Ok(Value::Bool(!equal(&a[0], &a[1])))),
    linear("lt", 2..=2, |a| is(a, Ordering::is_lt)),
    linear("le", 2..=2, |a| is(a, Ordering::is_le)),
    linear("gt", 2..=2, |a| is(a, Ordering::is_gt)),
    linear("ge", 2..=2, |a| is(a, Ordering::is_ge)),
    linear("min", 1..=ANY, |a| chain(a, |a, b| extreme(a, b, Ordering::Less))),
    linear("max", 1..=ANY, |a| chain(a, |a, b| extreme(a, b, Ordering::Greater))),
    linear("type", 1..=1, |a| Ok(Value::string(a[0].type_name()))).costing(Cost::Lookup),
    linear("default", 2..=2, |a| Ok(take(&mut a[usize::from(matches!(a[0], Value::Null))])))
        .costing(Cost::Lookup),
];

fn equal(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| equal(a, b))
        }
        (Value::Map(a), Value::Map(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| equal(a, b))
        }
        _ => order(a, b).map_or_else(|_| a == b, |order| order == Some(Ordering::Equal)),
    }
}

fn is(arguments: &[Value], wanted: fn(Ordering) -> bool) -> Answer {
    Ok(Value::Bool(order(&arguments[0], &arguments[1])?.is_some_and(wanted)))
}

/// The first of two equal values wins.
fn extreme(a: &Value, b: &Value, better: Ordering) -> Answer {
    Ok(if order(b, a)?.ok_or(Halt::Undefined)? == better { b } else { a }.clone())
}

/// `None` where one is NaN.
pub(super) fn order(a: &Value, b: &Value) -> Result<Option<Ordering>, Halt> {
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => Ok(a.partial_cmp(b)),
        (Value::Int(_) | Value::Big(_), Value::Float(b)) => Ok(order_mixed(a, *b)),
        (Value::Float(a), Value::Int(_) | Value::Big(_)) => Ok(order_mixed(b, *a).map(Ordering::reverse)),
        (Value::DateTime(..), Value::DateTime(..)) => Ok(Some(time::between(a, b)?.cmp(&Default::default()))),
        (Value::List(a), Value::List(b)) => {
            let mut orders = a.iter().zip(b.iter()).map(|(a, b)| order(a, b));
            orders
                .find(|order| *order != Ok(Some(Ordering::Equal)))
                .unwrap_or(Ok(Some(a.len().cmp(&b.len()))))
        }
        (Value::Map(_) | Value::Function(_), _) => Err(Halt::Types),
        _ if a.type_name() == b.type_name() => Ok(Some(a.cmp(b))),
        _ => Err(Halt::Types),
    }
}

/// Exact: the integer is not rounded to a float first.
fn order_mixed(integer: &Value, float: f64) -> Option<Ordering> {
    let Some(whole) = BigInt::from_f64(float.trunc()) else { return 0.0.partial_cmp(&float) };
    Some(integer.to_big()?.cmp(&whole).then(0.0.partial_cmp(&float.fract())?))
}
