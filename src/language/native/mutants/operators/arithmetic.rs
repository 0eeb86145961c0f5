//! Mutants of arithmetic, of offsets and of constants.

use super::{Plan, Spot, Target};
use crate::language::native::mutants::instruction::{Instruction, Value};
use crate::language::native::mutants::site::Operation::{self, *};
use crate::language::native::mutants::site::{Variant, neighbour};

/// As it is written, and as the runtime computes it.
type Operator = (&'static str, Operation);

/// Each opcode, its operator, and what takes its place.
const OPERATORS: [(&str, Operator, Operator); 17] = [
    ("add", ("+", Add), ("-", Subtract)),
    ("fadd", ("+", Add), ("-", Subtract)),
    ("sub", ("-", Subtract), ("+", Add)),
    ("fsub", ("-", Subtract), ("+", Add)),
    ("mul", ("*", Multiply), ("/", Divide)),
    ("fmul", ("*", Multiply), ("/", Divide)),
    ("sdiv", ("/", Divide), ("*", Multiply)),
    ("udiv", ("/", DivideUnsigned), ("*", Multiply)),
    ("fdiv", ("/", Divide), ("*", Multiply)),
    ("srem", ("%", Remainder), ("/", Divide)),
    ("urem", ("%", RemainderUnsigned), ("/", DivideUnsigned)),
    ("and", ("&", And), ("|", Or)),
    ("or", ("|", Or), ("&", And)),
    ("xor", ("^", Xor), ("|", Or)),
    ("shl", ("<<", ShiftLeft), (">>", ShiftRightUnsigned)),
    ("ashr", (">>", ShiftRight), ("<<", ShiftLeft)),
    ("lshr", (">>", ShiftRightUnsigned), ("<<", ShiftLeft)),
];

/// What clang calls the results of the source's own operators.
const CLANG_NAMES: [&str; 14] =
    ["add", "sub", "mul", "div", "rem", "and", "or", "xor", "shl", "shr", "inc", "dec", "not", "fneg"];

impl<'a> Spot<'a, '_> {
    pub(super) fn arithmetic(&self) -> Option<Plan<'a>> {
        let is_checked = self.instruction.opcode == "extractvalue";
        if !self.is_rust() && !is_checked && !CLANG_NAMES.contains(&self.instruction.name()) {
            return None;
        }
        let (opcode, left, right) = self.operation()?;
        let next = self.function.instructions.get(self.index + 1);
        let is_overflow_check =
            |next: &&Instruction<'_>| next.result.is_some_and(|name| name.ends_with(".1"));
        let check = next.filter(|next| self.is_rust() && next.opcode == "icmp").filter(is_overflow_check);
        let target = Target::Result { kind: left.kind, check };
        let is_written = |symbol: &str| !self.is_rust() || self.place.expression().contains(symbol);
        let within = &*self.within_macro();

        let complement = if self.is_rust() { "!" } else { "~" };
        let unary = match (opcode, left.text, right.text) {
            ("fneg", ..) => Some(("-", left)),
            ("sub", "0", _) => Some(("-", right)),
            ("xor", _, "-1" | "true") => Some((complement, left)),
            _ => None,
        };
        if let Some((symbol, operand)) = unary {
            let variant = self.variant(format!("drop the `{symbol}`{within}"), Left, 0, 0);
            return self.plan(target, operand, Value::NONE, is_written(symbol).then(|| vec![variant])?);
        }

        let &(_, (old, kept), (new, replacement)) = OPERATORS.iter().find(|(known, ..)| *known == opcode)?;
        // rustc masks the count of a shift.
        let is_mask = || {
            let users = self.uses.of_result(self.instruction);
            let is_count = |user: &&Instruction<'_>| user.parts.get(1).copied() == self.instruction.result;
            users.iter().any(|user| ["shl", "lshr", "ashr"].contains(&user.opcode) && is_count(user))
        };
        if !is_written(old) || (self.is_rust() && opcode == "and" && is_mask()) {
            return None;
        }
        let step = match self.instruction.name() {
            "inc" if !self.is_rust() => Some("`++` to `--`"),
            "dec" if !self.is_rust() => Some("`--` to `++`"),
            _ => None,
        };
        let change = step.map_or(format!("`{old}` to `{new}`"), String::from) + within;
        let mut variants = vec![self.variant(change, replacement, 0, 0)];
        let is_neutral = right.text == "0" && matches!(old, "+" | "-" | "<<" | ">>");
        if is_neutral || (right.text == "1" && matches!(old, "*" | "/")) {
            variants.clear();
        }
        if step.is_none() {
            let raised = |value| self.raised(value).map(|change| change + within);
            variants.extend(raised(left).map(|change| self.variant(change, kept, 1, 0)));
            variants.extend(raised(right).map(|change| self.variant(change, kept, 0, 1)));
        }
        self.plan(target, left, right, variants)
    }

    /// The opcode and the operands, also of arithmetic that is checked for overflow.
    fn operation(&self) -> Option<(&'a str, Value<'a>, Value<'a>)> {
        let instruction = self.instruction;
        match instruction.opcode {
            "fneg" => instruction.operand(0).map(|operand| ("fneg", operand, Value::NONE)),
            "extractvalue" if instruction.parts.get(1) == Some(&"0") => {
                let call = self.function.definition(instruction.names('%').last()?)?.call()?;
                let (name, _) = call.callee.strip_prefix("@llvm.")?.split_once(".with.overflow")?;
                Some((&name[1..], *call.arguments.first()?, *call.arguments.get(1)?))
            }
            opcode => instruction.pair().map(|(left, right)| (opcode, left, right)),
        }
    }

    /// The change that adds 1 to a constant.
    fn raised(&self, value: Value<'_>) -> Option<String> {
        let real =
            value.real().filter(|&old| old + 1.0 != old).map(|old| format!("`{old:?}` to `{:?}`", old + 1.0));
        real.or_else(|| self.number(value).map(|old| self.renumbered(old, old.wrapping_add(1))))
    }

    /// Arithmetic on pointers, and constant indices.
    pub(super) fn offset(&self) -> Option<Plan<'a>> {
        let index = self.instruction.operand(self.instruction.parts.len() - 1).filter(|_| !self.is_rust())?;
        let within = &*self.within_macro();
        let negated = |change: &str| self.variant(format!("{change}{within}"), Subtract, 0, 0);
        let variant = match (self.instruction.name(), index.integer()) {
            ("incdec.ptr", Some(1)) => negated("`++` to `--`"),
            ("incdec.ptr", _) => negated("`--` to `++`"),
            ("add.ptr", None) if index.text.starts_with("%idx.neg") => negated("`-` to `+`"),
            ("add.ptr", None) => negated("`+` to `-`"),
            ("add.ptr", Some(old)) => {
                let change = self.renumbered(old.wrapping_abs(), old.wrapping_abs().wrapping_add(1)) + within;
                self.variant(change, Add, if old < 0 { -1 } else { 1 }, 0)
            }
            ("arrayidx", Some(old)) => {
                self.variant(format!("`[{old}]` to `[{}]`", old.wrapping_add(1)), Add, 1, 0)
            }
            _ => return None,
        };
        self.plan(Target::Operand(index), Value { text: "0", ..index }, index, vec![variant])
    }

    /// Those that are passed, returned or chosen between.
    pub(super) fn constants(&self) -> Vec<Plan<'a>> {
        let instruction = self.instruction;
        let values = match instruction.opcode {
            "ret" => Vec::from_iter(instruction.operand(0)),
            "select" if !self.is_rust() => (1..3).filter_map(|index| instruction.operand(index)).collect(),
            _ => instruction
                .call()
                .filter(|call| self.is_authored(call))
                .map_or(Vec::new(), |call| call.arguments),
        };
        let follows_text =
            |index: usize| index > 0 && self.is_rust() && values[index - 1].text.starts_with('@');
        let plan = |(index, &value): (usize, &Value<'a>)| {
            let variant = self.constant(value).filter(|_| !follows_text(index))?;
            self.plan(Target::Operand(value), value, Value::NONE, vec![variant])
        };
        values.iter().enumerate().filter_map(plan).collect()
    }

    /// The mutant of a constant that is its site's `left`.
    pub(super) fn constant(&self, value: Value<'_>) -> Option<Variant> {
        if value.is_real() {
            return self.raised(value).map(|change| self.variant(change, Left, 1, 0));
        }
        let old = self.number(value)?;
        let truth = ["false", "true"];
        let is_truth = value.kind == "i1"
            || (value.kind == "i8"
                && truth.get(old as usize).is_some_and(|it| self.place.text().contains(it)));
        let new = neighbour(old);
        // Most of rustc's constants are discriminants and lengths, which no edit could change alone.
        let (change, is_written) = match is_truth {
            true => {
                let [old, new] = [old, new].map(|it| truth[it as usize]);
                (format!("`{old}` to `{new}`"), self.place.expression().contains(old))
            }
            false => (self.renumbered(old, new), self.place.spells(old)),
        };
        (is_written || !self.is_rust()).then(|| self.variant(change, Left, new.wrapping_sub(old), 0))
    }
}
