//! Dates, times of day and durations, in the proleptic Gregorian calendar with days of 24 hours.

use jiff::SignedDuration;
use jiff::civil::{Date, Time};
use jiff::tz::Offset;

use super::{Builtin, fitting, linear, small, unknown, word};
use crate::semantics::code::{Answer, Halt};
use crate::semantics::json;
use crate::semantics::value::Value;

const SECOND: i128 = 1_000_000_000;

pub(super) const TABLE: &[Builtin] = &[
    linear("date", 1..=3, |a| date(a)),
    linear("time", 1..=4, |a| time(a)),
    linear("datetime", 1..=3, |a| datetime(a)),
    linear("duration", 1..=2, |a| duration(a)),
    linear("field", 2..=2, |a| field(&a[0], word(&a[1])?)),
    linear("total", 2..=2, |a| match a[0] {
        Value::Duration(length) => Ok(Value::integer(length.as_nanos() / unit(&a[1])?)),
        _ => Err(Halt::Types),
    }),
];

fn parse(kind: &str, text: &Value) -> Answer {
    json::temporal(kind, word(text)?).ok_or(Halt::Undefined)
}

fn date(arguments: &[Value]) -> Answer {
    match arguments {
        [Value::DateTime(moment, _)] => Ok(Value::Date(moment.date())),
        [text] => parse("date", text),
        [year, month, day] => {
            defined(Date::new(fitting(year)?, fitting(month)?, fitting(day)?).map(Value::Date))
        }
        _ => Err(Halt::Types),
    }
}

fn time(arguments: &[Value]) -> Answer {
    let part = |index: usize| arguments.get(index).unwrap_or(&Value::Int(0));
    match arguments {
        [Value::DateTime(moment, _)] => Ok(Value::Time(moment.time())),
        [text] => parse("time", text),
        _ => defined(Time::new(fitting(part(0))?, fitting(part(1))?, fitting(part(2))?, fitting(part(3))?))
            .map(Value::Time),
    }
}

fn datetime(arguments: &[Value]) -> Answer {
    match arguments {
        [text] => parse("datetime", text),
        [Value::Date(date), Value::Time(time)] | [Value::Date(date), Value::Time(time), Value::Null] => {
            Ok(Value::DateTime(date.to_datetime(*time), None))
        }
        [Value::Date(date), Value::Time(time), Value::Duration(offset)] => {
            Ok(Value::DateTime(date.to_datetime(*time), Some(defined(Offset::try_from(*offset))?)))
        }
        _ => Err(Halt::Types),
    }
}

fn duration(arguments: &[Value]) -> Answer {
    let [count, name] = arguments else { return parse("duration", &arguments[0]) };
    let nanoseconds = i128::from(small(count)?) * unit(name)?;
    let seconds = defined(i64::try_from(nanoseconds / SECOND))?;
    Ok(Value::Duration(SignedDuration::new(seconds, (nanoseconds % SECOND) as i32)))
}

/// In nanoseconds.
fn unit(name: &Value) -> Result<i128, Halt> {
    Ok(match word(name)? {
        "weeks" => 7 * 86_400 * SECOND,
        "days" => 86_400 * SECOND,
        "hours" => 3600 * SECOND,
        "minutes" => 60 * SECOND,
        "seconds" => SECOND,
        "milliseconds" => 1_000_000,
        "microseconds" => 1000,
        "nanoseconds" => 1,
        other => {
            let known = "weeks, days, hours, minutes, seconds, milliseconds, microseconds or nanoseconds";
            return Err(unknown("unit", other, known));
        }
    })
}

fn field(value: &Value, name: &str) -> Answer {
    let (date, time) = match value {
        Value::Date(date) => (Some(*date), None),
        Value::Time(time) => (None, Some(*time)),
        Value::DateTime(moment, _) => (Some(moment.date()), Some(moment.time())),
        _ => return Err(Halt::Types),
    };
    let number: Option<i64> = match name {
        "year" => date.map(|date| date.year().into()),
        "month" => date.map(|date| date.month().into()),
        "day" => date.map(|date| date.day().into()),
        "weekday" => date.map(|date| date.weekday().to_monday_one_offset().into()),
        "hour" => time.map(|time| time.hour().into()),
        "minute" => time.map(|time| time.minute().into()),
        "second" => time.map(|time| time.second().into()),
        "nanosecond" => time.map(|time| time.subsec_nanosecond().into()),
        _ => {
            return Err(unknown(
                "field",
                name,
                "year, month, day, weekday, hour, minute, second or nanosecond",
            ));
        }
    };
    number.map(Value::Int).ok_or(Halt::Types)
}

/// A time of day wraps at midnight. A date moves by whole days only.
pub(super) fn shift(value: &Value, by: SignedDuration) -> Answer {
    match value {
        Value::Duration(length) => length.checked_add(by).map(Value::Duration).ok_or(Halt::Undefined),
        Value::Date(_) if by.as_nanos() % (86_400 * SECOND) != 0 => Err(Halt::Undefined),
        Value::Date(date) => defined(date.checked_add(by)).map(Value::Date),
        Value::Time(time) => Ok(Value::Time(time.wrapping_add(by))),
        Value::DateTime(moment, offset) => Ok(Value::DateTime(defined(moment.checked_add(by))?, *offset)),
        _ => Err(Halt::Types),
    }
}

/// `a` less `b`.
pub(super) fn between(a: &Value, b: &Value) -> Result<SignedDuration, Halt> {
    match (a, b) {
        (Value::Date(a), Value::Date(b)) => Ok(a.duration_since(*b)),
        (Value::Time(a), Value::Time(b)) => Ok(a.duration_since(*b)),
        (Value::DateTime(a, None), Value::DateTime(b, None)) => Ok(a.duration_since(*b)),
        (Value::DateTime(a, Some(a_offset)), Value::DateTime(b, Some(b_offset))) => {
            Ok(a.duration_since(*b) - a_offset.duration_since(*b_offset))
        }
        (Value::DateTime(..), Value::DateTime(..)) => Err(Halt::Undefined),
        _ => Err(Halt::Types),
    }
}

fn defined<T, E>(result: Result<T, E>) -> Result<T, Halt> {
    result.map_err(|_| Halt::Undefined)
}
