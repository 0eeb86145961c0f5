//! Puts sites and the counting of steps into a module's text.
//!
//! Each is a call of a small function that is always inlined, so no block has to be split here.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use super::instruction::Value;
use super::module::Function;
use super::operators::{Argument, Plan, Target};

pub(super) struct Rewriter<'a> {
    text: &'a str,
    /// The symbol of the switches.
    switches: &'a str,
    sites: usize,
    edits: Vec<(Range<usize>, String)>,
    /// The types of a site's value and of its two operands.
    signatures: BTreeSet<[&'a str; 3]>,
    globals: String,
}

const DECLARATIONS: &str = "
declare hidden i64 @suitesmith_mutate(i32, i64, i64, i64) cold nounwind
declare hidden void @suitesmith_out_of_steps() cold nounwind noreturn
@suitesmith_steps_left = external hidden global i64
define internal void @suitesmith.step() alwaysinline nounwind {
  %old = load volatile i64, ptr @suitesmith_steps_left, !nosanitize !{}
  %new = sub i64 %old, 1
  store volatile i64 %new, ptr @suitesmith_steps_left, !nosanitize !{}
  %spent = icmp slt i64 %new, 0
  br i1 %spent, label %stop, label %go
stop:
  call void @suitesmith_out_of_steps()
  unreachable
go:
  ret void
}
";

impl<'a> Rewriter<'a> {
    pub(super) fn new(text: &'a str, switches: &'a str) -> Self {
        Self {
            text,
            switches,
            sites: 0,
            edits: Vec::new(),
            signatures: BTreeSet::new(),
            globals: String::new(),
        }
    }

    /// A step is the start of the function, or a jump that may go backwards, as one in every loop does.
    pub(super) fn count_steps(&mut self, function: &Function<'a>) {
        let first = function.instructions.iter().position(|it| it.opcode != "alloca");
        // A naked function has no room for more.
        let first = first.filter(|&index| !function.instructions[index].text.contains(" asm "));
        for (index, instruction) in function.instructions.iter().enumerate() {
            let is_earlier = |label| function.blocks.get(label).is_some_and(|&start| start <= index);
            if Some(index) == first
                || (instruction.opcode != "invoke" && instruction.labels().any(is_earlier))
            {
                self.replace(&instruction.text[..0], "  call void @suitesmith.step()\n".into());
            }
        }
    }

    /// The sites get their switches in the order of the calls.
    pub(super) fn add(&mut self, plan: &Plan<'a>) {
        let (text, name) = (plan.instruction.text, format!("%suitesmith.{}", self.sites));
        let mut code = String::new();
        let [left, right] =
            [&plan.left, &plan.right].map(|argument| self.argument(argument, &name, &mut code));
        let switch = format!("getelementptr (i32, ptr @{}, i64 {})", self.switches, self.sites);
        self.sites += 1;
        let mut call = |result: &str, kind: &'a str, value: &str| {
            self.signatures.insert([kind, left.0, right.0]);
            let arguments =
                format!("ptr {switch}, {kind} {value}, {} {}, {} {}", left.0, left.1, right.0, right.1);
            format!("{code}  {result} = call {kind} @suitesmith.{kind}.{}.{}({arguments})", left.0, right.0)
        };
        match plan.target {
            Target::Result { kind, check } => {
                let result = plan.instruction.result.unwrap_or_default();
                let call = call(result, kind, &name);
                self.replace(&text[text.len()..], format!("\n{call}"));
                let checked = check.into_iter().flat_map(|check| check.names('%')).filter(|it| *it == result);
                checked.chain([result]).for_each(|mention| self.replace(mention, name.clone()));
            }
            Target::Operand(Value { kind, text: operand }) => {
                let call = call(&name, kind, operand);
                self.replace(&text[..0], call + "\n");
                self.replace(operand, name);
            }
            Target::Data(keyword) => {
                let call = call(&name, "i64", "0");
                self.replace(&text[..0], call + "\n");
                self.replace(keyword, "global".into());
            }
        }
    }

    /// Its type and its text. What has to come before the call is added to `code`.
    fn argument(&mut self, argument: &Argument<'a>, site: &str, code: &mut String) -> (&'a str, String) {
        match argument {
            Argument::Value(Value { kind, text }) => (kind, text.to_string()),
            Argument::Loaded(Value { kind, text }) => {
                let _ = writeln!(code, "  {site}.old = load {kind}, ptr {text}, align 1");
                (kind, format!("{site}.old"))
            }
            Argument::Text(bytes) => {
                let (name, size) = (format!("@{}.text", &site[1..]), bytes.len());
                let content: String = bytes.iter().map(|byte| format!("\\{byte:02X}")).collect();
                let _ = writeln!(self.globals, "{name} = private constant [{size} x i8] c\"{content}\"");
                ("ptr", name)
            }
        }
    }

    /// `part` is a slice of the module's text.
    fn replace(&mut self, part: &str, new: String) {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        self.edits.push((start..start + part.len(), new));
    }

    pub(super) fn finish(mut self) -> String {
        // LLVM drops debug information of a version that it does not know, and then compiles much faster.
        if let Some(at) = self.text.rfind("\"Debug Info Version\", i32 3") {
            self.replace(&self.text[at..][..19], "\"Unused Info Version".into());
        }
        self.edits.sort_by_key(|(range, _)| (range.start, range.end));
        self.edits.dedup_by(|(later, _), (earlier, _)| later == earlier && later.start < later.end);
        let (mut code, mut copied) = (String::with_capacity(2 * self.text.len()), 0);
        for (range, new) in &self.edits {
            code.extend([&self.text[copied..range.start], new]);
            copied = range.end;
        }
        code.extend([&self.text[copied..], DECLARATIONS, &self.globals]);
        let _ = writeln!(
            code,
            "@{} = hidden global [{} x i32] zeroinitializer",
            self.switches,
            self.sites.max(1)
        );
        code.extend(self.signatures.into_iter().map(site_function));
        code
    }
}

/// The runtime takes and gives all values as 64 bits.
fn site_function([kind, left, right]: [&str; 3]) -> String {
    let widened = [("value", kind), ("left", left), ("right", right)].map(|(name, kind)| match kind {
        "ptr" => format!("%{name}.wide = ptrtoint ptr %{name} to i64"),
        "i64" | "double" => format!("%{name}.wide = bitcast {kind} %{name} to i64"),
        "float" => format!(
            "%{name}.bits = bitcast float %{name} to i32\n  %{name}.wide = zext i32 %{name}.bits to i64"
        ),
        _ => format!("%{name}.wide = zext {kind} %{name} to i64"),
    });
    let narrowed = match kind {
        "ptr" => "%new = inttoptr i64 %wide to ptr".into(),
        "i64" | "double" => format!("%new = bitcast i64 %wide to {kind}"),
        "float" => "%bits = trunc i64 %wide to i32\n  %new = bitcast i32 %bits to float".into(),
        _ => format!("%new = trunc i64 %wide to {kind}"),
    };
    let widened = widened.join("\n  ");
    format!(
        "define internal {kind} @suitesmith.{kind}.{left}.{right}(ptr %switch, {kind} %value, {left} %left, \
         {right} %right) alwaysinline nounwind {{
start:
  %state = load volatile i32, ptr %switch, !nosanitize !{{}}
  %off = icmp eq i32 %state, 0
  br i1 %off, label %end, label %on
on:
  {widened}
  %wide = call i64 @suitesmith_mutate(i32 %state, i64 %value.wide, i64 %left.wide, i64 %right.wide)
  {narrowed}
  br label %end
end:
  %result = phi {kind} [ %value, %start ], [ %new, %on ]
  ret {kind} %result
}}
"
    )
}
