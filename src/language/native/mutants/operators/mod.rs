//! Chooses the mutants of a function. Few are made for each site, and those are the hardest to notice: whatever
//! notices that a condition is always true, or always false, notices that it is negated.

mod arithmetic;
mod conditions;
mod data;
mod statements;

use rustc_hash::{FxHashMap, FxHashSet};

use super::instruction::{Instruction, Value, bits};
use super::module::{Function, Module};
use super::site::{Domain, Operation, Site, Variant};
use super::source::{Place, Sources, character};
pub(super) use data::rows;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::language) enum Compiler {
    /// It must keep the names of values, which say what each was made for.
    Clang,
    Rustc,
}

/// A site, and how it goes into the code.
pub(super) struct Plan<'a> {
    pub instruction: &'a Instruction<'a>,
    pub target: Target<'a>,
    pub left: Argument<'a>,
    pub right: Argument<'a>,
    pub site: Site,
    /// The line and the column.
    pub position: (u32, u32),
}

/// What a site's value takes the place of.
pub(super) enum Target<'a> {
    /// The instruction's result, which has this type. An overflow check, if there is one, keeps the true result.
    Result {
        kind: &'a str,
        check: Option<&'a Instruction<'a>>,
    },
    Operand(Value<'a>),
    /// Nothing, but the constant with this `constant` keyword becomes writable.
    Data(&'a str),
}

pub(super) enum Argument<'a> {
    Value(Value<'a>),
    /// What lies at an address, with its type.
    Loaded(Value<'a>),
    /// The address of these bytes.
    Text(Vec<u8>),
}

/// An instruction of the subject, with its surroundings.
struct Spot<'a, 'context> {
    compiler: Compiler,
    module: &'a Module<'a>,
    function: &'a Function<'a>,
    sources: &'context Sources<'a>,
    uses: &'context Uses<'a>,
    index: usize,
    instruction: &'a Instruction<'a>,
    place: Place,
}

struct Uses<'a> {
    /// The instructions that use each value.
    users: FxHashMap<&'a str, Vec<&'a Instruction<'a>>>,
    /// The values that serve only the compiler's own checks.
    checks: FxHashSet<&'a str>,
}

/// Where one of these starts a line, its mutants could only make the subject stricter with itself.
const ASSERTIONS: [&str; 5] = ["assert(", "assert!", "assert_", "debug_assert", "unreachable!"];

pub(super) fn plan<'a>(
    compiler: Compiler,
    module: &'a Module<'a>,
    function: &'a Function<'a>,
    sources: &Sources<'a>,
) -> Vec<Plan<'a>> {
    let Some(start) = function.subprogram.and_then(|node| sources.place(node)) else { return Vec::new() };
    // A derived function is said to be where the `derive` is.
    if compiler == Compiler::Rustc && !["fn ", "|"].iter().any(|mark| start.whole_line().contains(mark)) {
        return Vec::new();
    }
    let uses = &Uses::of(compiler, function);
    let mut plans = Vec::new();
    for (index, instruction) in function.instructions.iter().enumerate() {
        let Some(place) = instruction.location.and_then(|node| sources.place(node)) else { continue };
        if uses.is_check(instruction)
            || ASSERTIONS.iter().any(|it| place.whole_line().trim_start().starts_with(it))
        {
            continue;
        }
        let spot = Spot { compiler, module, function, sources, uses, index, instruction, place };
        plans.extend(spot.plans());
    }
    number_repeats(&mut plans);
    plans
}

/// A macro may hold the same change many times, and all are at the place where it is used.
fn number_repeats(plans: &mut [Plan<'_>]) {
    let mut counts = FxHashMap::default();
    for variant in plans.iter_mut().flat_map(|plan| &mut plan.site.variants).filter(|it| !it.is_of_data) {
        let count = counts.entry((variant.line, variant.column, variant.change.clone())).or_insert(0);
        *count += 1;
        if *count > 1 {
            variant.change += &format!(" ({count})");
        }
    }
}

impl<'a> Uses<'a> {
    fn of(compiler: Compiler, function: &'a Function<'a>) -> Self {
        let mut uses = Self { users: FxHashMap::default(), checks: FxHashSet::default() };
        for instruction in &function.instructions {
            instruction.names('%').for_each(|name| uses.users.entry(name).or_default().push(instruction));
        }
        if compiler == Compiler::Clang {
            return uses;
        }
        // rustc jumps to blocks of this name when a check fails, and selects only to decode a discriminant.
        let is_own = |user: &Instruction<'_>| {
            user.opcode == "select"
                || user.labels().any(|label| label.starts_with("panic"))
                || user.call().is_some_and(|call| {
                    ["@llvm.assume", "@llvm.expect", "panicking"].iter().any(|it| call.callee.contains(it))
                })
        };
        for instruction in function.instructions.iter().rev().filter(|it| it.opcode != "call") {
            let users = uses.of_result(instruction);
            if !users.is_empty() && users.iter().all(|user| is_own(user) || uses.is_check(user)) {
                uses.checks.extend(instruction.result);
            }
        }
        uses
    }

    fn of_result(&self, instruction: &Instruction<'_>) -> &[&'a Instruction<'a>] {
        instruction.result.and_then(|result| self.users.get(result)).map_or(&[], Vec::as_slice)
    }

    fn is_check(&self, instruction: &Instruction<'_>) -> bool {
        // A sanitizer also marks the result of the arithmetic that it checks.
        (instruction.text.contains(", !nosanitize ") && instruction.opcode != "extractvalue")
            || instruction.result.is_some_and(|result| self.checks.contains(result))
    }
}

impl<'a> Spot<'a, '_> {
    fn plans(&self) -> Vec<Plan<'a>> {
        let mut plans = Vec::from_iter(match self.instruction.opcode {
            "icmp" | "fcmp" => self.comparison(),
            "br" => self.branch(),
            "switch" => self.switch(),
            "store" => self.store(),
            "load" => self.element(),
            "getelementptr" => self.offset(),
            "call" | "invoke" => self.predicate_call().or_else(|| self.dropped_call()),
            _ => self.arithmetic(),
        });
        plans.extend(self.constants());
        let taken = |text: &str| {
            plans
                .iter()
                .any(|it| matches!(it.target, Target::Operand(value) if std::ptr::eq(value.text, text)))
        };
        let strings = self.strings(&taken);
        plans.extend(strings);
        plans.retain(|plan| !plan.site.variants.is_empty() || plan.site.reads.is_some());
        plans
    }

    fn is_rust(&self) -> bool {
        self.compiler == Compiler::Rustc
    }

    /// A site whose domain is that of `left`.
    fn plan(
        &self,
        target: Target<'a>,
        left: Value<'a>,
        right: Value<'a>,
        variants: Vec<Variant>,
    ) -> Option<Plan<'a>> {
        let domain = match left.kind {
            "ptr" => Domain::Address,
            _ if left.is_real() => Domain::Real,
            _ => Domain::Integer,
        };
        Some(Plan {
            instruction: self.instruction,
            target,
            left: Argument::Value(left),
            right: Argument::Value(right),
            site: Site {
                file: self.place.file.path.clone(),
                domain,
                bits: bits(left.kind)?,
                variants,
                reads: None,
            },
            position: (self.place.line, self.place.column),
        })
    }

    fn variant(&self, change: impl Into<String>, operation: Operation, first: i64, second: i64) -> Variant {
        let Place { line, column, .. } = self.place;
        Variant { line, column, change: change.into(), is_of_data: false, operation, first, second }
    }

    /// clang places an operator at its own token, so a name there is that of the macro that holds it.
    fn within_macro(&self) -> String {
        self.place.word().filter(|_| !self.is_rust()).map_or(String::new(), |name| format!(" in `{name}`"))
    }

    /// The change of a number, with characters as such where the source has them.
    fn renumbered(&self, old: i64, new: i64) -> String {
        let as_character = self.place.spells_character(old);
        let [old, new] =
            [old, new].map(|it| character(it).filter(|_| as_character).unwrap_or(it.to_string()));
        format!("`{old}` to `{new}`")
    }

    /// An integer as the source would have it. LLVM shows all with a sign, but bytes seldom have one.
    fn number(&self, value: Value<'_>) -> Option<i64> {
        value.integer().map(|number| if value.kind == "i8" && number < -1 { number + 256 } else { number })
    }
}
