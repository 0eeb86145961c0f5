//! Reads types as clang prints them, such as `const struct node *(*)[4]`. Its JSON gives them in no other form.

use rustc_hash::FxHashMap;

use super::{Integer, Kind, Signature, Source, Type, TypeId, Types};

/// The typedefs and tags in scope.
#[derive(Default, Clone)]
pub(super) struct Names {
    /// By `size_t` or `struct node`.
    pub named: FxHashMap<String, TypeId>,
    /// Records and enumerations without a tag, by the offset of their keyword.
    pub unnamed: FxHashMap<u32, TypeId>,
}

pub(super) fn parse(text: &str, names: &Names, types: &mut Types, source: &Source) -> Option<TypeId> {
    let mut reader = Reader { rest: text, names, types, source };
    reader.whole().filter(|_| reader.rest.trim().is_empty())
}

struct Reader<'a> {
    rest: &'a str,
    names: &'a Names,
    types: &'a mut Types,
    source: &'a Source,
}

impl<'a> Reader<'a> {
    fn whole(&mut self) -> Option<TypeId> {
        let before = self.qualifiers();
        let base = self.base()?;
        let base = self.qualified(base, before);
        let after = self.qualifiers();
        let base = self.qualified(base, after);
        self.declarator(base)
    }

    fn base(&mut self) -> Option<TypeId> {
        const KEYWORDS: [&str; 13] = [
            "void", "_Bool", "char", "short", "int", "long", "signed", "unsigned", "float", "double",
            "_Complex", "__int128", "bool",
        ];
        let first = self.word();
        self.eat(first);
        if matches!(first, "struct" | "union" | "enum") {
            return self.tagged(first);
        }
        if let Some(&ty) = self.names.named.get(first) {
            return Some(ty);
        }
        let mut words = vec![KEYWORDS.into_iter().find(|&keyword| keyword == first)?];
        while let Some(keyword) = KEYWORDS.into_iter().find(|&keyword| keyword == self.word()) {
            self.eat(keyword);
            words.push(keyword);
        }
        let has = |word| words.contains(&word);
        let int = |bits| Kind::Int(Integer { bits, signed: !has("unsigned") });
        let kind = match words[..] {
            _ if has("_Complex") || has("__int128") => Kind::Other,
            ["void"] => Kind::Void,
            ["_Bool" | "bool"] => {
                return Some(
                    self.types.plain(Kind::Int(Integer { bits: 1, signed: false }), Some("_Bool".into())),
                );
            }
            ["char"] => return Some(Types::CHAR),
            ["float"] => Kind::Float(4),
            ["double"] => Kind::Float(8),
            ["long", "double"] => Kind::Float(16),
            _ if has("char") => int(8),
            _ if has("short") => int(16),
            _ if has("long") => int(64),
            _ => int(32),
        };
        Some(self.types.plain(kind, Some(words.join(" "))))
    }

    /// `node`, `(unnamed struct at unit.i:3:9)` or `outer::(anonymous at unit.i:3:9)`.
    fn tagged(&mut self, keyword: &str) -> Option<TypeId> {
        loop {
            let ty = if self.eat("(") {
                let (line, rest) = self.rest.split_once("unit.i:")?.1.split_once(':')?;
                let (column, rest) = rest.split_once(')')?;
                self.rest = rest;
                let offset = self.source.offset(line.parse().ok()?, column.parse().ok()?)?;
                self.names.unnamed.get(&offset).copied()
            } else {
                let tag = self.word();
                self.eat(tag);
                let name = format!("{keyword} {tag}");
                let known = self.names.named.get(&name).copied();
                (!self.rest.starts_with("::"))
                    .then(|| known.unwrap_or_else(|| self.types.plain(Kind::Other, Some(name))))
            };
            if !self.eat("::") {
                return ty;
            }
        }
    }

    fn declarator(&mut self, mut ty: TypeId) -> Option<TypeId> {
        while self.eat("*") {
            let (constant, volatile) = self.qualifiers();
            // Only clang knows the struct behind a `va_list` by its tag.
            let is_list = self.types[ty].name.as_deref() == Some("struct __va_list_tag");
            let name = is_list.then(|| "__builtin_va_list".into());
            ty =
                self.types.add(Type { kind: Kind::Pointer(ty), name, constant, volatile, enumeration: None });
        }
        if !self.rest.trim_start().starts_with("(*") {
            return self.suffixes(ty);
        }
        // What stands in brackets applies last.
        let inner = self.group('(', ')')?;
        let ty = self.suffixes(ty)?;
        let after = std::mem::replace(&mut self.rest, inner);
        let ty = self.declarator(ty);
        self.rest = after;
        ty
    }

    fn suffixes(&mut self, ty: TypeId) -> Option<TypeId> {
        let kind = if let Some(length) = self.group('[', ']') {
            Kind::Array(self.suffixes(ty)?, length.parse().ok())
        } else if self.eat("(") {
            let (mut parameters, mut variadic) = (Vec::new(), self.rest.starts_with(')'));
            while !self.eat(")") {
                if self.eat("...") {
                    variadic = true;
                } else {
                    parameters.push(self.whole()?);
                    self.eat(",");
                }
            }
            parameters.retain(|&parameter| self.types[parameter].kind != Kind::Void);
            self.qualifiers();
            Kind::Function(Signature { result: ty, parameters, variadic })
        } else {
            return Some(ty);
        };
        Some(self.types.plain(kind, None))
    }

    /// Reads qualifiers and attributes, and returns whether `const` and `volatile` were among them.
    fn qualifiers(&mut self) -> (bool, bool) {
        let mut found = (false, false);
        loop {
            let word = self.word();
            match word {
                "const" => found.0 = true,
                "volatile" => found.1 = true,
                "restrict" | "__restrict" | "_Nonnull" | "_Nullable" | "__attribute__" => {}
                _ => return found,
            }
            self.eat(word);
            if word == "__attribute__" {
                self.group('(', ')');
            }
        }
    }

    fn qualified(&mut self, ty: TypeId, (constant, volatile): (bool, bool)) -> TypeId {
        let old = self.types[ty].clone();
        self.types.add(Type { constant: constant || old.constant, volatile: volatile || old.volatile, ..old })
    }

    /// Reads a balanced pair of brackets, and returns what they hold.
    fn group(&mut self, open: char, close: char) -> Option<&'a str> {
        let text = self.rest.trim_start().strip_prefix(open)?;
        let mut depth = 1;
        let end = text.find(|c| {
            depth += i32::from(c == open) - i32::from(c == close);
            depth == 0
        })?;
        self.rest = &text[end + 1..];
        Some(&text[..end])
    }

    fn word(&self) -> &'a str {
        let text = self.rest.trim_start();
        &text[..text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').unwrap_or(text.len())]
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }
}
