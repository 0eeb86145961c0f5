//! The functions, constants and metadata of a module in LLVM's text form.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instruction::{Instruction, name_length, split};

#[derive(Default)]
pub(super) struct Module<'a> {
    pub functions: Vec<Function<'a>>,
    /// The globals that are constant and defined here, by their names with `@`.
    pub constants: FxHashMap<&'a str, Constant<'a>>,
    /// The functions that are defined only for inlining, and so may have no address.
    pub inline_only: FxHashSet<&'a str>,
    nodes: FxHashMap<u32, &'a str>,
}

#[derive(Default)]
pub(super) struct Function<'a> {
    /// As the linker knows it.
    pub symbol: &'a str,
    /// The number of its `DISubprogram`.
    pub subprogram: Option<u32>,
    pub instructions: Vec<Instruction<'a>>,
    /// The first instruction of each block that has a label.
    pub blocks: FxHashMap<&'a str, usize>,
    definitions: FxHashMap<&'a str, usize>,
}

pub(super) struct Constant<'a> {
    /// The word `constant` in its definition.
    pub keyword: &'a str,
    pub kind: &'a str,
    pub value: &'a str,
    pub is_exported: bool,
}

impl<'a> Module<'a> {
    pub(super) fn parse(text: &'a str) -> Self {
        let mut module = Self::default();
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            if line.starts_with("define ") {
                let body = lines.by_ref().take_while(|line| *line != "}");
                let function = Function::parse(text, line, body);
                module.inline_only.extend(line.contains(" available_externally ").then_some(function.symbol));
                module.functions.push(function);
            } else if line.starts_with('@') {
                module.constants.extend(Constant::parse(line));
            } else if let Some((number, node)) =
                line.strip_prefix('!').and_then(|line| line.split_once(" = "))
            {
                module.nodes.extend(number.parse().ok().map(|number: u32| (number, node)));
            }
        }
        module
    }

    /// A field of a metadata node, as `3` is the `line` of `!DILocation(line: 3, scope: !5)`.
    pub(super) fn field(&self, node: u32, name: &str) -> Option<&'a str> {
        let (_, fields) = self.nodes.get(&node)?.strip_suffix(')')?.split_once('(')?;
        split(fields, ',').into_iter().find_map(|field| field.strip_prefix(name)?.strip_prefix(": "))
    }

    /// A field that is a number or another node.
    pub(super) fn number(&self, node: u32, name: &str) -> Option<u32> {
        self.field(node, name)?.trim_start_matches('!').parse().ok()
    }
}

impl<'a> Function<'a> {
    fn parse(text: &'a str, heading: &'a str, body: impl Iterator<Item = &'a str>) -> Self {
        let offset = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
        let name = &heading[heading.find(" @").map_or(0, |at| at + 1)..];
        let subprogram =
            heading.rsplit_once("!dbg !").and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
        let symbol = name[1..name_length(name)].trim_matches('"');
        let mut function = Self { symbol, subprogram, ..Self::default() };
        let mut statements: Vec<&str> = Vec::new();
        for line in body.filter(|line| !line.is_empty() && !line.trim_start().starts_with([';', '#'])) {
            let is_continued = line.starts_with("   ") || line.starts_with("  ]");
            if let Some(last) = statements.last_mut().filter(|_| is_continued) {
                *last = &text[offset(last)..offset(line) + line.len()];
            } else if line.starts_with(' ') {
                statements.push(line);
            } else if let Some(label) = split(line, ':').first() {
                function.blocks.insert(label, statements.len());
            }
        }
        function.instructions = statements.into_iter().map(Instruction::parse).collect();
        let results = function.instructions.iter().enumerate();
        function.definitions = results.filter_map(|(index, it)| Some((it.result?, index))).collect();
        function
    }

    pub(super) fn definition(&self, value: &str) -> Option<&Instruction<'a>> {
        self.definitions.get(value).map(|&index| &self.instructions[index])
    }

    /// The instructions from `label` to the end of the function.
    pub(super) fn code_at(&self, label: &str) -> &[Instruction<'a>] {
        self.blocks.get(label).map_or(&[], |&start| &self.instructions[start..])
    }

    /// The variable, global or loaded pointer of which `address` is a part.
    pub(super) fn base(&self, mut address: &'a str) -> &'a str {
        while let Some(outer) =
            self.definition(address).filter(|it| it.opcode == "getelementptr").and_then(|it| it.operand(1))
        {
            address = outer.text;
        }
        address
    }
}

impl<'a> Constant<'a> {
    fn parse(line: &'a str) -> Option<(&'a str, Self)> {
        let words = split(split(line, ',').first()?, ' ');
        let at = words.iter().position(|word| *word == "constant")?;
        let is_exported = !words[..at].iter().any(|word| matches!(*word, "private" | "internal"));
        let constant =
            Self { keyword: words[at], kind: words.get(at + 1)?, value: words.get(at + 2)?, is_exported };
        Some((words[0], constant))
    }

    /// Its content, if it is an array of bytes, or a structure of just one.
    pub(super) fn bytes(&self) -> Option<Vec<u8>> {
        let inner = self.value.strip_prefix("<{").and_then(|value| value.strip_suffix("}>"));
        let literal = match inner.map(|inner| split(inner, ' ')).as_deref() {
            Some(&[_, literal]) => literal,
            _ => self.value,
        };
        Some(unescape(literal.strip_prefix("c\"")?.strip_suffix('"')?))
    }
}

/// The bytes of what stands between the quotes of a string.
pub(super) fn unescape(mut text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let Some((plain, escape)) = text.split_once('\\') {
        let code = escape.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok());
        bytes.extend(plain.bytes().chain([code.unwrap_or(b'\\')]));
        text = escape.get(if code.is_some() { 2 } else { 1 }..).unwrap_or_default();
    }
    bytes.extend(text.bytes());
    bytes
}
