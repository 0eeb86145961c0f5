//! Mutants of strings and of tables.

use super::{Argument, Plan, Spot, Target};
use crate::language::native::goals::source_name;
use crate::language::native::mutants::instruction::{Value, bits, names, split};
use crate::language::native::mutants::module::Constant;
use crate::language::native::mutants::site::{MAX_ELEMENTS, Operation, Reading, Rows, Variant};

/// How much of a string is shown before the character that changes, and after it.
const SHOWN: (usize, usize) = (24, 8);

/// A string with one character changed.
struct Edit {
    bytes: Vec<u8>,
    at: usize,
    change: String,
}

impl<'a> Spot<'a, '_> {
    /// The strings that the instruction names, also through tables. `taken` knows the operands that have a site.
    pub(super) fn strings(&self, taken: &dyn Fn(&str) -> bool) -> Vec<Plan<'a>> {
        let call = self.instruction.call();
        let is_panic = call.as_ref().is_some_and(|call| {
            self.never_returns() || self.callee_name(call).is_some_and(|name| name == "expect")
        });
        if self.instruction.opcode == "phi" || (self.is_rust() && is_panic) {
            return Vec::new();
        }
        let direct = match call {
            Some(call) => call.arguments,
            None if self.instruction.opcode == "getelementptr" => Vec::new(),
            None => (0..self.instruction.parts.len()).filter_map(|at| self.instruction.operand(at)).collect(),
        };
        let copy = |value: Value<'a>| {
            let Edit { bytes, change, .. } = self.edit(value.text).filter(|_| !taken(value.text))?;
            let variants = vec![self.variant(change, Operation::Right, 0, 0)];
            let plan = self.plan(Target::Operand(value), value, Value::NONE, variants)?;
            Some(Plan { right: Argument::Text(bytes), ..plan })
        };
        let tables = self.instruction.names('@').flat_map(|table| self.strings_in(table));
        direct.into_iter().filter_map(copy).chain(tables).collect()
    }

    /// Such a string is changed where it lies, when the code comes to the table.
    fn strings_in(&self, table: &'a str) -> Vec<Plan<'a>> {
        let parts = |name| self.module.constants.get(name).into_iter().flat_map(|it| names(it.value, '@'));
        let mut strings: Vec<_> = parts(table).flat_map(|part| parts(part).chain([part])).collect();
        strings.dedup();
        let patch = |&string: &&'a str| {
            let Edit { bytes, at, change } = self.edit(string)?;
            let change = if self.is_rust() { change } else { format!("{change} in `{}`", table_name(table)) };
            let variant = self.variant(change, Operation::Patch, at as i64, bytes[at].into());
            let variants = vec![Variant { is_of_data: !self.is_rust(), ..variant }];
            let target = Target::Data(self.module.constants.get(string)?.keyword);
            self.plan(target, Value { kind: "ptr", text: string }, Value::NONE, variants)
        };
        strings.iter().step_by(strings.len().div_ceil(MAX_ELEMENTS).max(1)).filter_map(patch).collect()
    }

    /// Changes the last letter or digit of a literal, or else its last character, but none of a placeholder.
    fn edit(&self, name: &str) -> Option<Edit> {
        let is_literal = name.starts_with(if self.is_rust() { "@alloc_" } else { "@.str" });
        let mut bytes = self.module.constants.get(name).filter(|_| is_literal)?.bytes()?;
        let pieces = if self.is_rust() { rust_pieces(&bytes) } else { c_pieces(&bytes) };
        let last =
            |is_fit: fn(&u8) -> bool| pieces.iter().rposition(|it| it.at.is_some() && is_fit(&it.byte));
        let chosen =
            last(u8::is_ascii_alphanumeric).or_else(|| last(|byte| byte.is_ascii() && *byte != 0))?;
        let at = pieces[chosen].at?;
        if self.is_rust() && !self.is_rust_literal(&pieces, chosen) {
            return None;
        }
        bytes[at] = if bytes[at].eq_ignore_ascii_case(&b'x') { b'Y' } else { b'X' };
        let shown = chosen.saturating_sub(SHOWN.0)..pieces.len().min(chosen + SHOWN.1);
        let [old, new] = [pieces[chosen].byte, bytes[at]].map(|byte| {
            let text: Vec<_> =
                shown.clone().map(|index| if index == chosen { byte } else { pieces[index].byte }).collect();
            let text = String::from_utf8_lossy(&text).escape_debug().to_string().replace("\\'", "'");
            let [before, after] =
                [shown.start > 0, shown.end < pieces.len()].map(|is_cut| if is_cut { "…" } else { "" });
            format!("`\"{before}{text}{after}\"`")
        });
        Some(Edit { bytes, at, change: format!("{old} to {new}") })
    }

    /// rustc keeps the names of files and items, and constants of any type, in the same form as strings.
    fn is_rust_literal(&self, pieces: &[Piece], chosen: usize) -> bool {
        let bytes: Vec<_> = pieces.iter().map(|piece| piece.byte).collect();
        let Ok(text) = str::from_utf8(&bytes) else { return false };
        let start =
            bytes[..chosen].iter().rposition(|byte| !byte.is_ascii_alphabetic()).map_or(0, |at| at + 1);
        let written = match text.len() {
            1 => format!("\"{}", text.escape_debug().to_string().replace("\\'", "'")),
            _ if bytes[chosen].is_ascii_graphic() => {
                text[start.max(chosen.saturating_sub(3))..=chosen].into()
            }
            _ => String::new(),
        };
        // `writeln!` adds a line break that the source does not have.
        (text == "\n" || self.place.file.contains(&written))
            && !text.ends_with(".rs")
            && !text.contains(|c: char| c.is_control() && !c.is_ascii_whitespace())
    }

    /// A number that is read from a constant array, or from a field of one of its elements.
    pub(super) fn element(&self) -> Option<Plan<'a>> {
        let kind = *self.instruction.parts.first().filter(|kind| kind.starts_with('i'))?;
        let mut step = self.function.definition(self.instruction.operand(1)?.text)?;
        let mut field = None;
        if step.parts.first()?.contains("%struct.") && !step.parts[0].ends_with(']') && step.parts.len() == 4
        {
            field = Some((step.operand(3)?.integer()? as usize, step.name().to_string()));
            step = self.function.definition(step.operand(1)?.text)?;
        }
        let table =
            step.operand(1).filter(|it| step.opcode == "getelementptr" && it.text.starts_with('@'))?.text;
        let index = step.operand(step.parts.len() - 1).filter(|index| index.text.starts_with('%'))?;
        let is_of_kind = step.parts[0].trim_end_matches(']').ends_with(kind);
        let (line, column) = (self.place.line, self.place.column);
        let reading = Reading { table: table_name(table), field, line, column };
        let mut plan = self.plan(Target::Result { kind, check: None }, index, Value::NONE, Vec::new())?;
        plan.site.bits = bits(kind).filter(|&bits| bits >= 8 && (is_of_kind || reading.field.is_some()))?;
        match self.module.constants.get(table) {
            Some(constant) => plan.site.variants = reading.variants(&rows(constant, plan.site.bits)?),
            None => plan.site.reads = Some(reading).filter(|_| !self.is_rust()),
        }
        Some(plan)
    }
}

/// The elements of an array. rustc writes all as bytes, of which each element has `bits`.
pub(in crate::language::native::mutants) fn rows(constant: &Constant<'_>, bits: u16) -> Option<Rows> {
    if let Some(bytes) = constant.bytes() {
        let number = |bytes: &[u8]| bytes.iter().rfold(0, |high: i64, &byte| high << 8 | i64::from(byte));
        return Some(
            bytes.chunks_exact(usize::from(bits / 8)).map(|bytes| vec![Some(number(bytes))]).collect(),
        );
    }
    let last_word = |text| split(text, ' ').pop().unwrap_or_default();
    let row = |element| {
        let value = last_word(element);
        match value.strip_prefix('{').and_then(|fields| fields.strip_suffix('}')) {
            Some(fields) => {
                split(fields, ',').into_iter().map(|field| last_word(field).parse().ok()).collect()
            }
            None => vec![value.parse().ok()],
        }
    };
    let elements =
        constant.value.strip_prefix('[')?.strip_suffix(']').filter(|_| constant.kind.starts_with('['))?;
    Some(split(elements, ',').into_iter().map(row).collect())
}

fn table_name(global: &str) -> String {
    let symbol = global[1..].trim_matches('"');
    match symbol.starts_with("alloc_") || symbol.starts_with("anon.") {
        true => "table".into(),
        false => {
            source_name(symbol).and_then(|path| Some(path.rsplit("::").next()?.into())).unwrap_or_default()
        }
    }
}

/// A byte of a string as the source shows it, and where it is if it may be changed.
struct Piece {
    byte: u8,
    at: Option<usize>,
}

/// The conversions of `printf` must stay.
fn c_pieces(bytes: &[u8]) -> Vec<Piece> {
    let mut in_conversion = false;
    let piece = |(at, &byte): (usize, &u8)| {
        let is_fixed = in_conversion || byte == b'%';
        in_conversion = if in_conversion { b"0123456789#+-.* hlzjtL".contains(&byte) } else { byte == b'%' };
        Piece { byte, at: (!is_fixed).then_some(at) }
    };
    bytes.strip_suffix(&[0]).unwrap_or(bytes).iter().enumerate().map(piece).collect()
}

/// A format string may be compiled to a template: texts after their lengths, 0xC0 for `{}`, and a closing 0.
/// What follows a placeholder with options is left alone.
fn rust_pieces(bytes: &[u8]) -> Vec<Piece> {
    let text = |range: std::ops::Range<usize>| {
        range.filter_map(|at| Some(Piece { byte: *bytes.get(at)?, at: Some(at) }))
    };
    if bytes.ends_with(b".rs\0") {
        return Vec::new();
    } else if bytes.last() != Some(&0) {
        return text(0..bytes.len()).collect();
    }
    let (mut pieces, mut at) = (Vec::new(), 0);
    loop {
        match bytes.get(at) {
            Some(0xC0) => pieces.extend(b"{}".map(|byte| Piece { byte, at: None })),
            Some(&length @ 1..0x80) => {
                pieces.extend(text(at + 1..at + 1 + usize::from(length)));
                at += usize::from(length);
            }
            _ => return pieces,
        }
        at += 1;
    }
}
