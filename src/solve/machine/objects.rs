//! Values, and the objects that hold them.

use std::rc::Rc;

use super::Callee;
use crate::c_source::{Span, TypeId, VariableId};
use crate::solve::formula::{Int, Real, SymbolId};

/// Indexes the machine's objects.
pub(crate) type ObjectId = usize;
pub(crate) const NULL: ObjectId = 0;

#[derive(Clone)]
pub(crate) enum Value {
    Int(Int),
    Real(Real),
    Pointer(Pointer),
    /// A struct or a union.
    Record(View),
    Void,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Pointer {
    pub object: ObjectId,
    pub offset: Int,
}

/// Memory as it was after so many writes to its object.
#[derive(Clone)]
pub(crate) struct View {
    pub start: Pointer,
    pub writes: usize,
}

#[derive(Clone)]
pub(crate) struct Place {
    pub pointer: Pointer,
    pub bits: Option<Bits>,
}

/// A bit-field's first bit within its byte, and its width. It is kept apart from its neighbours.
pub(crate) type Bits = (u8, u8);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Null,
    /// The test allocates it.
    Input,
    Global(VariableId),
    Function(Callee),
    Literal(Span),
    Local,
    Heap,
    /// It belongs to the C library.
    Library(&'static str),
}

pub(crate) struct Object {
    pub origin: Origin,
    /// Of its elements, as far as is known.
    pub ty: Option<TypeId>,
    /// In bytes. An input has none: it is as large as the path needs.
    pub size: Option<Int>,
    /// What it holds before any write.
    pub initially: Content,
    pub writes: Vec<Cell>,
    /// How many of the writes are its initialiser's.
    pub initial_writes: usize,
    /// The inputs that were read from it.
    pub inputs: Vec<Cell>,
    /// The offsets that an input must reach.
    pub extent: Vec<Int>,
    /// An input that turned out to be part of another object.
    pub moved: Option<Pointer>,
    pub null: Nullness,
    pub accessed: bool,
    pub is_parameter: bool,
    pub read_only: bool,
    pub dead: bool,
}

/// Whether the pointer to an input or to an allocation is null.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nullness {
    Never,
    /// The program has not asked.
    Open,
    /// If this symbol is 1.
    If(SymbolId),
}

#[derive(Clone)]
pub(crate) struct Cell {
    pub offset: Int,
    pub size: Int,
    pub content: Content,
}

#[derive(Clone)]
pub(crate) enum Content {
    Scalar(Value, TypeId, Option<Bits>),
    Copy(View),
    /// Code units of so many bytes.
    Text(Rc<[u32]>, u8),
    /// Each byte has this value.
    Repeated(u8),
    Input,
    Undefined,
    /// Written by a function that has no model.
    Unknown(Rc<str>),
}

impl Object {
    pub(super) fn new(origin: Origin, ty: Option<TypeId>, initially: Content) -> Self {
        Self {
            origin,
            ty,
            size: None,
            initially,
            writes: Vec::new(),
            initial_writes: 0,
            inputs: Vec::new(),
            extent: Vec::new(),
            moved: None,
            null: Nullness::Never,
            accessed: false,
            is_parameter: false,
            read_only: false,
            dead: false,
        }
    }
}

impl Pointer {
    pub(crate) fn to(object: ObjectId) -> Self {
        Self { object, offset: Int::default() }
    }

    pub(crate) fn plus(&self, bytes: &Int) -> Self {
        Self { object: self.object, offset: self.offset.plus(bytes) }
    }
}

impl Cell {
    pub(super) fn span(offset: Int, size: Int, content: Content) -> Self {
        Self { offset, size, content }
    }

    /// Its first byte and the one past its last, if both are known.
    pub(super) fn bytes(&self) -> Option<(i128, i128)> {
        Some((self.offset.known()?, self.offset.constant + self.size.known()?))
    }
}
