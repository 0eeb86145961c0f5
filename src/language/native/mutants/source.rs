//! The source text that an instruction came from. It tells the author's code from the compiler's.

use std::cell::RefCell;
use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::module::{Module, unescape};
use crate::language::native::Scope;
use crate::language::native::lines::tidy;

pub(super) struct Sources<'a> {
    module: &'a Module<'a>,
    scope: &'a Scope<'a>,
    /// By the number of the `DIFile`. `None` is outside the subject.
    files: RefCell<FxHashMap<u32, Option<Rc<File>>>>,
}

pub(super) struct File {
    /// As the debug information has it, so it may count from the scope's root.
    pub path: String,
    lines: Vec<String>,
}

/// A place in one of the subject's files.
#[derive(Clone)]
pub(super) struct Place {
    pub file: Rc<File>,
    pub line: u32,
    pub column: u32,
}

/// An expression that starts on one line is looked at for so many.
const EXPRESSION_LINES: usize = 4;

impl<'a> Sources<'a> {
    pub(super) fn new(module: &'a Module<'a>, scope: &'a Scope<'a>) -> Self {
        Self { module, scope, files: RefCell::default() }
    }

    /// That of a `DILocation` or a `DISubprogram`, if it is in the subject.
    pub(super) fn place(&self, node: u32) -> Option<Place> {
        let module = self.module;
        let file =
            module.number(node, "file").or_else(|| module.number(module.number(node, "scope")?, "file"))?;
        Some(Place {
            file: self.files.borrow_mut().entry(file).or_insert_with(|| self.read(file)).clone()?,
            line: module.number(node, "line").filter(|&line| line > 0)?,
            column: module.number(node, "column").unwrap_or(0),
        })
    }

    fn read(&self, node: u32) -> Option<Rc<File>> {
        let field =
            |name| Some(OsString::from_vec(unescape(self.module.field(node, name)?.trim_matches('"'))));
        let named = std::path::Path::new(&field("directory")?).join(field("filename")?);
        let path = Some(tidy(&self.scope.root.join(&named))).filter(|path| (self.scope.includes)(path))?;
        let text = fs::read(path).unwrap_or_default();
        let lines = String::from_utf8_lossy(&text).lines().map(String::from).collect();
        Some(Rc::new(File { path: named.to_string_lossy().into(), lines }))
    }
}

impl File {
    pub(super) fn contains(&self, text: &str) -> bool {
        self.lines.iter().any(|line| line.contains(text))
    }
}

impl Place {
    pub(super) fn whole_line(&self) -> &str {
        self.file.lines.get(self.line as usize - 1).map_or("", String::as_str)
    }

    /// The rest of the line.
    pub(super) fn text(&self) -> &str {
        self.whole_line().get(self.column.saturating_sub(1) as usize..).unwrap_or_default()
    }

    /// The identifier that starts here.
    pub(super) fn word(&self) -> Option<&str> {
        let word = self.text().split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
        word.starts_with(|first: char| !first.is_ascii_digit()).then_some(word)
    }

    /// The lines from here to the first that ends a statement or opens a block.
    pub(super) fn expression(&self) -> String {
        let mut text = self.text().to_string();
        for line in self.file.lines.iter().skip(self.line as usize).take(EXPRESSION_LINES - 1) {
            if text.trim_end().ends_with([';', '{', ',', '}']) {
                break;
            }
            text.extend([" ", line]);
        }
        text
    }

    /// Whether the line has `number` as a literal, in any base, or as a character.
    pub(super) fn spells(&self, number: i64) -> bool {
        let value = |word: &str| {
            let word = word.replace('_', "");
            let digits = word.split(['u', 'i']).next()?;
            let radix = [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)];
            radix
                .iter()
                .find_map(|&(prefix, radix)| u64::from_str_radix(digits.strip_prefix(prefix)?, radix).ok())
        };
        let mut words = self.whole_line().split(|c: char| !c.is_alphanumeric() && c != '_');
        words.any(|word| value(word) == Some(number.unsigned_abs())) || self.spells_character(number)
    }

    pub(super) fn spells_character(&self, number: i64) -> bool {
        character(number).is_some_and(|literal| self.whole_line().contains(&literal))
    }
}

/// The literal of an ASCII character.
pub(super) fn character(number: i64) -> Option<String> {
    let byte = u8::try_from(number).ok().filter(u8::is_ascii)?;
    Some(if byte == b'"' { "'\"'".into() } else { format!("'{}'", byte.escape_ascii()) })
}
