//! Source positions, from the debug information.

use std::cell::RefCell;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use addr2line::{Context, Location, gimli};
use rustc_hash::FxHashMap;

use super::Scope;
use super::image::{Image, Reader};

pub(super) struct Lines<'a> {
    context: Context<Reader<'a>>,
    scope: &'a Scope<'a>,
    /// The full path of each file that the debug information names, if it belongs to the subject.
    files: RefCell<FxHashMap<String, Option<Rc<str>>>>,
}

/// A place in one of the subject's files.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub file: Rc<str>,
    pub line: u32,
    pub column: u32,
}

impl<'a> Lines<'a> {
    pub(super) fn read(image: &Image<'a>, scope: &'a Scope<'a>) -> Result<Self, String> {
        if image.section(".debug_line").1.is_empty() {
            return Err("it has no debug information".into());
        }
        let load = |id: gimli::SectionId| Ok(Reader::new(image.section(id.name()).1, gimli::LittleEndian));
        let context = gimli::Dwarf::load(load).and_then(Context::from_dwarf);
        let context =
            context.map_err(|cause| format!("its debug information is damaged or compressed ({cause})"))?;
        Ok(Self { context, scope, files: RefCell::default() })
    }

    /// The rows of the line table for `code` that have a line. `None` is a place outside the subject.
    pub(super) fn rows(&self, code: Range<u64>) -> impl Iterator<Item = (u64, Option<Position>)> {
        let rows = self.context.find_location_range(code.start, code.end).into_iter().flatten();
        let rows = rows.filter(|(_, _, location)| location.line.is_some_and(|line| line > 0));
        rows.map(move |(address, _, location)| (address.max(code.start), self.position(&location)))
    }

    /// Where `code` starts, if that is in the subject.
    pub(super) fn first(&self, code: Range<u64>) -> Option<Position> {
        self.outermost(self.rows(code).next()?.0)
    }

    /// Where `code` ends, unless it is outside the subject or was inlined from there.
    pub(super) fn last(&self, code: Range<u64>) -> Option<Position> {
        let (address, position) = self.rows(code).last()?;
        position.and_then(|_| self.outermost(address))
    }

    /// The place in the function that was compiled, and not in one that was inlined into it.
    fn outermost(&self, address: u64) -> Option<Position> {
        let mut frames = self.context.find_frames(address).skip_all_loads().ok()?;
        self.position(&std::iter::from_fn(|| frames.next().ok()?).last()?.location?)
    }

    fn position(&self, location: &Location<'_>) -> Option<Position> {
        let (name, mut files) = (location.file?, self.files.borrow_mut());
        if !files.contains_key(name) {
            let path = tidy(&self.scope.root.join(name));
            files.insert(name.into(), (self.scope.includes)(&path).then(|| path.to_string_lossy().into()));
        }
        Some(Position {
            file: files[name].clone()?,
            line: location.line?,
            column: location.column.unwrap_or(0),
        })
    }
}

/// Without `.` and `..`, whether or not the file is still there.
pub(super) fn tidy(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| {
        path.components().fold(PathBuf::new(), |tidy, part| match part {
            Component::ParentDir => tidy.parent().map(Path::to_owned).unwrap_or(tidy),
            _ => tidy.join(part),
        })
    })
}
