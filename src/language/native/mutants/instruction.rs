//! One instruction in LLVM's text form. Every part is a slice of the module's text, so that it can be replaced.

pub(super) struct Instruction<'a> {
    /// With its indentation and its further lines.
    pub text: &'a str,
    pub result: Option<&'a str>,
    pub opcode: &'a str,
    /// What follows the opcode, split at the commas, without the metadata.
    pub parts: Vec<&'a str>,
    /// The number of its `DILocation`.
    pub location: Option<u32>,
}

/// A value with its type.
#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    pub kind: &'a str,
    pub text: &'a str,
}

pub(super) struct Call<'a> {
    pub returns: &'a str,
    pub callee: &'a str,
    pub arguments: Vec<Value<'a>>,
}

impl<'a> Instruction<'a> {
    pub(super) fn parse(text: &'a str) -> Self {
        let line = text.trim_start();
        let (result, rest) = match line.starts_with('%').then(|| line.split_once(" = ")).flatten() {
            Some((result, rest)) => (Some(result), rest),
            None => (None, line),
        };
        let rest = rest.strip_prefix("tail ").or(rest.strip_prefix("notail ")).unwrap_or(rest);
        let (opcode, rest) = rest.split_at(rest.find([' ', ',']).unwrap_or(rest.len()));
        let (metadata, parts): (Vec<_>, _) = split(rest, ',').into_iter().partition(|it| it.starts_with('!'));
        let location = metadata.iter().find_map(|part| part.strip_prefix("!dbg !")?.parse().ok());
        Self { text, result, opcode, parts, location }
    }

    /// The result's name without its sigil and its number: `add` for `%add12`.
    pub(super) fn name(&self) -> &'a str {
        self.result.map_or("", bare_name)
    }

    /// The part that ends in a type and a value, as `nsw i32 %a` does.
    pub(super) fn operand(&self, index: usize) -> Option<Value<'a>> {
        let part = *self.parts.get(index)?;
        let words = split(part, ' ');
        let at = words.iter().position(|word| bits(word).is_some())?;
        let first = words.get(at + 1).filter(|word| !word.starts_with("addrspace"))?;
        // A constant expression ends with its operands, in brackets.
        let is_expression = first.starts_with(|letter: char| letter.is_ascii_lowercase());
        let last = words[at + 1..].iter().find(|word| is_expression && word.ends_with(')')).unwrap_or(first);
        let offset = |word: &str| word.as_ptr().addr() - part.as_ptr().addr();
        Some(Value { kind: words[at], text: &part[offset(first)..offset(last) + last.len()] })
    }

    /// The operands of a comparison or of arithmetic, of which only the first names the type.
    pub(super) fn pair(&self) -> Option<(Value<'a>, Value<'a>)> {
        let left = self.operand(0)?;
        Some((left, Value { text: self.parts.get(1)?, ..left }))
    }

    /// That of a comparison.
    pub(super) fn predicate(&self) -> Option<&'a str> {
        split(self.parts.first()?, ' ').into_iter().take_while(|word| bits(word).is_none()).last()
    }

    /// `None` for assembly too. An argument that is a constant expression is left out.
    pub(super) fn call(&self) -> Option<Call<'a>> {
        let words = split(self.parts.first().filter(|_| matches!(self.opcode, "call" | "invoke"))?, ' ');
        let at =
            words.iter().position(|word| word.starts_with(['@', '%']) && word.trim_end().ends_with(')'))?;
        let (callee, list) = words[at].split_at(name_length(words[at]));
        let argument = |part: &'a str| match split(part, ' ')[..] {
            [kind, .., text] if !text.ends_with(')') => Some(Value { kind, text }),
            _ => None,
        };
        let list = list.strip_prefix('(')?.strip_suffix(')')?;
        let arguments = split(list, ',').into_iter().filter_map(argument).collect();
        // A variadic function's parameters stand between its type and its name.
        let returns = words[..at].iter().rfind(|word| !word.starts_with('('))?;
        Some(Call { returns, callee, arguments })
    }

    /// The values and labels (`%`) or the globals (`@`) that it names, apart from its result.
    pub(super) fn names(&self, sigil: char) -> impl Iterator<Item = &'a str> {
        self.parts.iter().flat_map(move |part| names(part, sigil))
    }

    /// Where it may jump.
    pub(super) fn labels(&self) -> impl Iterator<Item = &'a str> {
        let rests = self.text.split("label ").skip(1);
        rests.filter(|rest| rest.starts_with('%')).map(|rest| &rest[1..name_length(rest)])
    }
}

impl Value<'_> {
    pub(super) const NONE: Value<'static> = Value { kind: "i64", text: "0" };

    pub(super) fn is_real(&self) -> bool {
        matches!(self.kind, "float" | "double")
    }

    pub(super) fn integer(&self) -> Option<i64> {
        match self.text {
            "true" => Some(1),
            "false" => Some(0),
            text => text.parse().ok().filter(|_| bits(self.kind).is_some()),
        }
    }

    pub(super) fn real(&self) -> Option<f64> {
        let number = match self.text.strip_prefix("0x") {
            Some(hex) => f64::from_bits(u64::from_str_radix(hex, 16).ok()?),
            None => self.text.parse().ok()?,
        };
        (self.is_real() && number.is_finite()).then_some(number)
    }
}

/// The size of a type that a site can have.
pub(super) fn bits(kind: &str) -> Option<u16> {
    match kind {
        "i1" => Some(1),
        "i8" => Some(8),
        "i16" => Some(16),
        "i32" | "float" => Some(32),
        "i64" | "double" | "ptr" => Some(64),
        _ => None,
    }
}

pub(super) fn bare_name(name: &str) -> &str {
    name[1..].trim_matches('"').trim_end_matches(|last: char| last.is_ascii_digit())
}

pub(super) fn names(text: &str, sigil: char) -> impl Iterator<Item = &str> {
    text.match_indices(sigil).map(|(at, _)| &text[at..at + name_length(&text[at..])])
}

/// Of the name, with its sigil, at the start of `text`.
pub(super) fn name_length(text: &str) -> usize {
    let end = match text[1..].strip_prefix('"') {
        Some(quoted) => quoted.find('"').map(|end| end + 3),
        None => {
            text[1..].find(|c: char| !c.is_ascii_alphanumeric() && !"-$._".contains(c)).map(|end| end + 1)
        }
    };
    end.unwrap_or(text.len())
}

/// Splits at each `separator` that is outside brackets and quotes.
pub(super) fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut is_quoted) = (0, false);
    let is_boundary = |character: char| {
        match character {
            '"' => is_quoted = !is_quoted,
            '(' | '[' | '{' | '<' if !is_quoted => depth += 1,
            ')' | ']' | '}' | '>' if !is_quoted => depth -= 1,
            _ => {}
        }
        character == separator && depth == 0 && !is_quoted
    };
    text.split(is_boundary).map(str::trim).filter(|part| !part.is_empty()).collect()
}
