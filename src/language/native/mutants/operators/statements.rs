//! Mutants that drop a call or an assignment.

use super::{Argument, Plan, Spot, Target};
use crate::language::native::goals::source_name;
use crate::language::native::mutants::instruction::{Call, Instruction, Value, bare_name};
use crate::language::native::mutants::site::Operation;

/// Parts of the symbols that compilers call by themselves.
const IMPLICIT: [&str; 9] = [
    "@llvm.",
    "@__cxa_",
    "@__clang_",
    "@_Zd",
    "@_Zn",
    "drop_in_place",
    "precondition_check",
    "4core3fmt2rt",
    "panicking",
];

/// clang's own variables.
const BOOKKEEPING: [&str; 6] = ["cleanup.", "exn.", "ehselector.", "saved_stack", "nrvo", "vtable"];

impl<'a> Spot<'a, '_> {
    /// A call whose result is not used, or only says whether writing failed.
    pub(super) fn dropped_call(&self) -> Option<Plan<'a>> {
        let call = self.instruction.call()?;
        if !self.is_rust() && call.callee.starts_with("@llvm.mem") {
            return self.dropped_copy(&call);
        }
        let name = self.callee_name(&call);
        let is_unused = self.uses.of_result(self.instruction).is_empty();
        // Leaks are not looked for, and an object that is not constructed is garbage.
        let is_structor = ["C1E", "C2E", "C1I", "C2I", "D0Ev", "D1Ev", "D2Ev"]
            .iter()
            .any(|mark| !self.is_rust() && call.callee.starts_with("@_ZN") && call.callee.contains(mark));
        let is_needed =
            self.instruction.text.contains(" sret(") || call.returns == "x86_fp80" || self.never_returns();
        if !(is_unused || self.writes(&call)) || !self.is_authored(&call) || is_structor || is_needed {
            return None;
        }
        if self.module.inline_only.contains(call.callee[1..].trim_matches('"')) {
            return None;
        }
        let change = match name.as_deref() {
            Some("free" | "drop" | "dealloc") => return None,
            Some(name) => format!("drop the call of `{name}`"),
            None => "drop the call".into(),
        };
        let callee = Value { kind: "ptr", text: call.callee };
        self.plan(
            Target::Operand(callee),
            callee,
            Value::NONE,
            vec![self.variant(change, Operation::Nothing, 0, 0)],
        )
    }

    /// `memcpy` and its kin are no calls by now, and are given a length of 0.
    fn dropped_copy(&self, call: &Call<'a>) -> Option<Plan<'a>> {
        let length = *call.arguments.iter().rfind(|argument| argument.kind == "i64")?;
        let name = call.callee.split('.').nth(1)?;
        // Others copy a structure, or initialise a variable.
        let is_written = self.place.word() == Some(name) || length.integer().is_none();
        let change = match is_written {
            true => format!("drop the call of `{name}`"),
            false => self.place.text().starts_with('=').then(|| "drop the assignment".into())?,
        };
        self.plan(
            Target::Operand(length),
            length,
            Value::NONE,
            vec![self.variant(change, Operation::Set, 0, 0)],
        )
    }

    pub(super) fn never_returns(&self) -> bool {
        let next = match self.instruction.labels().next() {
            Some(label) => self.function.code_at(label).first(),
            None => self.function.instructions.get(self.index + 1),
        };
        next.is_some_and(|next| next.opcode == "unreachable")
    }

    pub(super) fn is_authored(&self, call: &Call<'_>) -> bool {
        !IMPLICIT.iter().any(|mark| call.callee.contains(mark))
    }

    /// Whether it returns a `fmt::Result`, going by its name or by the `?` after it.
    pub(super) fn writes(&self, call: &Call<'_>) -> bool {
        let is_writer =
            |name: String| ["write", "fmt", "pad", "finish"].iter().any(|it| name.starts_with(it));
        let is_try = |user: &&Instruction<'_>| {
            user.call().and_then(|call| self.callee_name(&call)).is_some_and(|name| name == "branch")
        };
        self.is_rust()
            && call.returns == "i1"
            && (self.callee_name(call).is_some_and(is_writer)
                || self.uses.of_result(self.instruction).iter().any(is_try))
    }

    /// Without its path. `None` for a call through a pointer that the source does not name.
    pub(super) fn callee_name(&self, call: &Call<'_>) -> Option<String> {
        let Some(symbol) = call.callee.strip_prefix('@') else { return self.place.word().map(String::from) };
        let name = source_name(symbol.trim_matches('"'))?;
        let path = name.split_once("::<").filter(|_| name.ends_with('>')).map_or(&*name, |(path, _)| path);
        path.rsplit("::").next().map(String::from)
    }

    pub(super) fn store(&self) -> Option<Plan<'a>> {
        let (value, address) = (self.instruction.operand(0)?, self.instruction.operand(1)?);
        let name = match address.text.starts_with(['%', '@']) {
            true => bare_name(address.text).trim_end_matches(".addr"),
            false => "",
        };
        if BOOKKEEPING.iter().any(|start| name.starts_with(start)) || address.text.starts_with("%this") {
            return None;
        }
        let mut variants = Vec::from_iter(self.constant(value));
        let variable = self.function.base(address.text);
        let is_local = self.function.definition(variable).is_some_and(|it| it.opcode == "alloca");
        let is_dropped =
            self.is_assignment(value) && name != "retval" && !(is_local && self.initialises(address.text));
        if is_dropped {
            let is_named =
                !name.is_empty() && !name.contains('.') && !["arrayidx", "call", "_"].contains(&name);
            let change = if is_named {
                format!("drop the assignment to `{name}`")
            } else {
                "drop the assignment".into()
            };
            // Passing on the address of a variable would keep it out of the registers.
            variants.push(self.variant(
                change,
                if is_local { Operation::Right } else { Operation::Keep },
                0,
                0,
            ));
        }
        if variants.is_empty() {
            return None;
        }
        let mut plan = self.plan(Target::Operand(value), value, Value::NONE, variants)?;
        if is_dropped && is_local {
            plan.right = Argument::Loaded(Value { text: address.text, ..value });
        } else if is_dropped {
            plan.right = Argument::Value(address);
        }
        Some(plan)
    }

    /// Whether the store is a whole plain assignment. Those like `n++` have the mutants of their operators.
    fn is_assignment(&self, value: Value<'_>) -> bool {
        if value.kind == "i1" || value.text.contains("@_ZTV") {
            return false;
        }
        if !self.is_rust() {
            let made = self.function.definition(value.text).map_or("", Instruction::name);
            return !["inc", "dec", "incdec.ptr"].contains(&made);
        }
        let is_place = |text: &str| text.chars().all(|c| c.is_alphanumeric() || "_*.[]()".contains(c));
        let is_twin =
            |other: &&Instruction<'_>| other.opcode == "store" && other.location == self.instruction.location;
        self.place.text().split_once(" = ").is_some_and(|(left, _)| is_place(left))
            && self.function.instructions.iter().filter(is_twin).count() == 1
    }

    /// Whether no earlier instruction can have set the local variable, or the part of one, at `address`.
    fn initialises(&self, address: &str) -> bool {
        let Some(users) = self.uses.users.get(self.function.base(address)) else { return true };
        users
            .first()
            .is_none_or(|first| std::ptr::eq(*first, self.instruction) || first.result == Some(address))
    }
}
