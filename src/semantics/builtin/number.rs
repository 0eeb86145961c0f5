//! Arithmetic on exact integers and IEEE 754 doubles.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, One, Signed, Zero};

use super::{ANY, Builtin, chain, fitting, linear, time, unknown, word};
use crate::semantics::code::{Answer, Halt};
use crate::semantics::value::Value;

/// Multiplying and printing take more than linear time, so integers have a limit of their own.
const MAX_BITS: u64 = 1 << 18;

pub(super) const TABLE: &[Builtin] = &[
    linear("add", 2..=ANY, |a| chain(a, add)),
    linear("sub", 2..=2, |a| sub(&a[0], &a[1])),
    linear("mul", 2..=ANY, |a| chain(a, mul)),
    linear("div", 2..=2, |a| divide(a, i64::checked_div, |a, b| a / b, |a, b| a / b)),
    linear("rem", 2..=2, |a| divide(a, i64::checked_rem, |a, b| a % b, |a, b| a % b)),
    linear("floor_div", 2..=2, |a| divide(a, floor_div, |a, b| a.div_floor(&b), |a, b| (a / b).floor())),
    linear("mod", 2..=2, |a| divide(a, floor_mod, |a, b| a.mod_floor(&b), float_mod)),
    linear("pow", 2..=2, |a| pow(&a[0], &a[1])),
    linear("neg", 1..=1, |a| unary(&a[0], |n| -n, |x| -x)),
    linear("abs", 1..=1, |a| unary(&a[0], |n| n.abs(), f64::abs)),
    linear("floor", 1..=1, |a| unary(&a[0], |n| n, f64::floor)),
    linear("ceil", 1..=1, |a| unary(&a[0], |n| n, f64::ceil)),
    linear("round", 1..=1, |a| unary(&a[0], |n| n, f64::round)),
    linear("sqrt", 1..=1, |a| Ok(Value::Float(a[0].to_float().ok_or(Halt::Types)?.sqrt()))),
    linear("int", 1..=2, |a| int(a)),
    linear("float", 1..=1, |a| float(&a[0])),
    linear("wrap", 2..=2, |a| wrap(&a[0], &a[1])),
    linear("checked", 2..=2, |a| Some(wrap(&a[0], &a[1])?).filter(|fit| *fit == a[1]).ok_or(Halt::Undefined)),
    linear("bit_and", 2..=2, |a| exact(big(&a[0])? & big(&a[1])?)),
    linear("bit_or", 2..=2, |a| exact(big(&a[0])? | big(&a[1])?)),
    linear("bit_xor", 2..=2, |a| exact(big(&a[0])? ^ big(&a[1])?)),
    linear("bit_not", 1..=1, |a| exact(!big(&a[0])?)),
    linear("shl", 2..=2, |a| exact(big(&a[0])? << fitting::<u64>(&a[1])?.min(MAX_BITS))),
    linear("shr", 2..=2, |a| exact(big(&a[0])? >> fitting::<u64>(&a[1])?)),
];

type Small = fn(i64, i64) -> Option<i64>;
type Exact = fn(BigInt, BigInt) -> BigInt;
type Inexact = fn(f64, f64) -> f64;

fn add(a: &Value, b: &Value) -> Answer {
    match (a, b) {
        (other, Value::Duration(by)) | (Value::Duration(by), other) => time::shift(other, *by),
        _ => binary(a, b, i64::checked_add, |a, b| a + b, |a, b| a + b),
    }
}

fn sub(a: &Value, b: &Value) -> Answer {
    match b {
        Value::Duration(by) => time::shift(a, by.checked_neg().ok_or(Halt::Undefined)?),
        Value::Date(_) | Value::Time(_) | Value::DateTime(..) => time::between(a, b).map(Value::Duration),
        _ => binary(a, b, i64::checked_sub, |a, b| a - b, |a, b| a - b),
    }
}

fn mul(a: &Value, b: &Value) -> Answer {
    match (a, b) {
        (times, Value::Duration(length)) | (Value::Duration(length), times) => {
            length.checked_mul(fitting(times)?).map(Value::Duration).ok_or(Halt::Undefined)
        }
        _ => binary(a, b, i64::checked_mul, |a, b| a * b, |a, b| a * b),
    }
}

/// `small` is a shortcut, which gives `None` where the result does not fit.
fn binary(a: &Value, b: &Value, small: Small, integers: Exact, floats: Inexact) -> Answer {
    if let (Value::Int(a), Value::Int(b)) = (a, b)
        && let Some(result) = small(*a, *b)
    {
        return Ok(Value::Int(result));
    }
    if matches!(a, Value::Float(_)) || matches!(b, Value::Float(_)) {
        return a.to_float().zip(b.to_float()).map(|(a, b)| Value::Float(floats(a, b))).ok_or(Halt::Types);
    }
    exact(integers(big(a)?, big(b)?))
}

fn divide(arguments: &[Value], small: Small, integers: Exact, floats: Inexact) -> Answer {
    match arguments {
        [Value::Int(_) | Value::Big(_), Value::Int(0)] => Err(Halt::Undefined),
        _ => binary(&arguments[0], &arguments[1], small, integers, floats),
    }
}

fn floor_div(a: i64, b: i64) -> Option<i64> {
    a.checked_div(b).map(|_| Integer::div_floor(&a, &b))
}

fn floor_mod(a: i64, b: i64) -> Option<i64> {
    a.checked_rem(b).map(|_| a.mod_floor(&b))
}

fn float_mod(a: f64, b: f64) -> f64 {
    match a % b {
        0.0 => 0f64.copysign(b),
        rest if (rest < 0.0) != (b < 0.0) => rest + b,
        rest => rest,
    }
}

fn pow(base: &Value, exponent: &Value) -> Answer {
    let (Some(base), Some(_)) = (base.to_big(), exponent.to_big()) else {
        return binary(base, exponent, |_, _| None, |base, _| base, f64::powf);
    };
    let exponent: u32 = fitting(exponent)?;
    if base.bits().saturating_sub(1) * u64::from(exponent) > MAX_BITS {
        return Err(Halt::Limit);
    }
    exact(base.pow(exponent))
}

fn unary(value: &Value, integer: fn(BigInt) -> BigInt, float: fn(f64) -> f64) -> Answer {
    match value {
        Value::Float(number) => Ok(Value::Float(float(*number))),
        _ => exact(integer(big(value)?)),
    }
}

fn int(arguments: &[Value]) -> Answer {
    let parse = |text: &[u8], radix: u32| {
        let digits = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
        // The parser would pass over underscores.
        let valid = (2..=36).contains(&radix) && digits.iter().all(u8::is_ascii_alphanumeric);
        if digits.len() as u64 > MAX_BITS {
            return Err(Halt::Limit);
        }
        exact(valid.then(|| BigInt::parse_bytes(text, radix)).flatten().ok_or(Halt::Undefined)?)
    };
    match arguments {
        [Value::Str(text)] => parse(text, 10),
        [Value::Str(text), radix] => parse(text, fitting(radix)?),
        [Value::Float(number)] => exact(BigInt::from_f64(number.trunc()).ok_or(Halt::Undefined)?),
        [Value::Bool(truth)] => Ok(Value::Int(i64::from(*truth))),
        [number @ (Value::Int(_) | Value::Big(_))] => Ok(number.clone()),
        _ => Err(Halt::Types),
    }
}

fn float(value: &Value) -> Answer {
    match value {
        Value::Str(_) => value.as_str().and_then(|text| text.parse().ok()).ok_or(Halt::Undefined),
        _ => value.to_float().ok_or(Halt::Types),
    }
    .map(Value::Float)
}

/// Two's complement in a type such as `i32` or `u8`.
fn wrap(integer_type: &Value, value: &Value) -> Answer {
    let name = word(integer_type)?;
    let bits =
        name.strip_prefix(['i', 'u']).and_then(|bits| bits.parse::<u16>().ok()).filter(|&bits| bits > 0);
    let bits = bits.ok_or_else(|| unknown("integer type", name, "one such as \"i32\" or \"u8\""))?;
    let signed = name.starts_with('i');
    if let (Value::Int(number), true, ..=64) = (value, signed, bits) {
        return Ok(Value::Int(number << (64 - bits) >> (64 - bits)));
    }
    let modulus = BigInt::one() << bits;
    let least = if signed { -(&modulus >> 1u8) } else { BigInt::zero() };
    exact((big(value)? - &least).mod_floor(&modulus) + least)
}

fn big(value: &Value) -> Result<BigInt, Halt> {
    value.to_big().ok_or(Halt::Types)
}

fn exact(number: BigInt) -> Answer {
    if number.bits() > MAX_BITS { Err(Halt::Limit) } else { Ok(Value::integer(number)) }
}
