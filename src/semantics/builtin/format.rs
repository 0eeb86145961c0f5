//! `format`: the part of C's `printf` that subjects' output is commonly made with.

use super::text::{self, MAX_BYTES};
use super::{unknown, word};
use crate::semantics::code::{Answer, Halt};
use crate::semantics::value::Value;
use crate::semantics::{json, wtf8};

struct Conversion<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    letter: char,
}

pub(super) fn format(template: &Value, arguments: &[Value]) -> Answer {
    let mismatch = || Halt::Mistake("`format` needs one argument for each conversion".into());
    let (mut rest, mut arguments, mut out) = (word(template)?, arguments.iter(), Vec::new());
    while let Some((before, after)) = rest.split_once('%') {
        out.extend_from_slice(before.as_bytes());
        let conversion;
        (conversion, rest) = Conversion::read(after).ok_or_else(|| {
            unknown("conversion", &format!("%{after}"), "%s, %d, %x, %X, %o, %b, %f, %e, %g or %%")
        })?;
        match conversion.letter {
            '%' => out.push(b'%'),
            _ => wtf8::append(&mut out, &conversion.write(arguments.next().ok_or_else(mismatch)?)?),
        }
        if out.len() > MAX_BYTES {
            return Err(Halt::Limit);
        }
    }
    out.extend_from_slice(rest.as_bytes());
    if arguments.next().is_some() { Err(mismatch()) } else { Ok(Value::string(out)) }
}

impl<'a> Conversion<'a> {
    /// Reads what follows a `%`, and returns the rest of the template too.
    fn read(text: &'a str) -> Option<(Self, &'a str)> {
        let (head, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && !"+-.".contains(c))?);
        let letter = rest.chars().next().filter(|letter| "sdxXobfeg%".contains(*letter))?;
        let (flags, sizes) = head.split_at(head.len() - head.trim_start_matches(['+', '-', '0']).len());
        let size = |digits: &str| if digits.is_empty() { Some(0) } else { digits.parse::<u8>().ok() };
        let (width, precision) = match sizes.split_once('.') {
            Some((width, precision)) => (width, Some(size(precision)?.into())),
            None => (sizes, None),
        };
        Some((Self { flags, width: size(width)?.into(), precision, letter }, &rest[1..]))
    }

    fn write(&self, value: &Value) -> Result<Vec<u8>, Halt> {
        let mut body = match self.letter {
            's' => {
                let whole = json::plain(&text::string(value)?);
                wtf8::characters(&whole)
                    .take(self.precision.unwrap_or(usize::MAX))
                    .flatten()
                    .copied()
                    .collect()
            }
            'f' | 'e' | 'g' => self.float(value.to_float().ok_or(Halt::Types)?).into_bytes(),
            _ => self.integer(value)?.into_bytes(),
        };
        if self.letter != 's' && self.flags.contains('+') && !body.starts_with(b"-") {
            body.insert(0, b'+');
        }
        let (at, filler) = if self.flags.contains('-') {
            (body.len(), b' ')
        } else if self.flags.contains('0') && value.to_float().is_none_or(f64::is_finite) {
            (usize::from(self.letter != 's' && matches!(body[0], b'+' | b'-')), b'0')
        } else {
            (0, b' ')
        };
        let missing = self.width.saturating_sub(wtf8::characters(&body).count());
        body.splice(at..at, std::iter::repeat_n(filler, missing));
        Ok(body)
    }

    fn integer(&self, value: &Value) -> Result<String, Halt> {
        let number = value.to_big().ok_or(Halt::Types)?;
        let digits = match self.letter {
            'x' => format!("{:x}", number.magnitude()),
            'X' => format!("{:X}", number.magnitude()),
            'o' => format!("{:o}", number.magnitude()),
            'b' => format!("{:b}", number.magnitude()),
            _ => number.magnitude().to_string(),
        };
        let sign = if number < 0.into() { "-" } else { "" };
        Ok(format!("{sign}{digits:0>least$}", least = self.precision.unwrap_or(0)))
    }

    fn float(&self, number: f64) -> String {
        let precision = self.precision.unwrap_or(6);
        if !number.is_finite() {
            return number.to_string().to_lowercase();
        }
        if self.letter == 'f' {
            return format!("{number:.precision$}");
        }
        let decimals = if self.letter == 'g' { precision.max(1) - 1 } else { precision };
        let scientific = format!("{number:.decimals$e}");
        let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
        let exponent: i32 = exponent.parse().unwrap_or(0);
        if self.letter == 'e' {
            format!("{digits}e{exponent:+03}")
        } else if (-4..=decimals as i32).contains(&exponent) {
            trim_zeros(&format!("{number:.*}", (decimals as i32 - exponent) as usize)).to_owned()
        } else {
            format!("{}e{exponent:+03}", trim_zeros(digits))
        }
    }
}

fn trim_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}
