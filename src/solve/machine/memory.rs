//! Reads values from objects, and makes the inputs that are read for the first time.
//!
//! An object is the list of all writes to it. A read looks through them from the latest, and forks wherever two
//! symbolic offsets may or may not be equal. So a symbolic index needs no help, and a copy is only a reference to
//! an earlier length of the list.

use super::*;
use crate::c_source::{Binary, Integer, Types, wrap};
use crate::solve::formula::{Meaning, Real};

/// A scalar to be read.
#[derive(Clone, Copy)]
struct Wanted {
    ty: TypeId,
    bits: Option<Bits>,
    size: i128,
}

impl Machine<'_> {
    pub(super) fn scalar_size(&self, ty: TypeId, bits: Option<Bits>) -> Flow<i128> {
        let size = if bits.is_some() { Some(1) } else { self.unit.types.size(ty) };
        size.map(i128::from)
            .ok_or_else(|| Halt::Unsupported("a complex, vector, atomic or 128-bit value".into()))
    }

    pub(super) fn read(&mut self, view: &View, ty: TypeId, bits: Option<Bits>) -> Flow<Value> {
        let wanted = Wanted { ty, bits, size: self.scalar_size(ty, bits)? };
        let (id, offset) = (view.start.object, &self.facts.reduced(&view.start.offset));
        let (inputs, mut may_tabulate) = (self.objects[id].inputs.len(), true);
        for (passed, at) in (0..inputs + view.writes).rev().enumerate() {
            if passed % 256 == 255 {
                self.spend(16)?;
            }
            let object = &self.objects[id];
            let cell = if at < inputs { &object.inputs[at] } else { &object.writes[at - inputs] };
            match (offset.known(), cell.bytes()) {
                (Some(start), Some((from, to))) if to <= start || start + wanted.size <= from => continue,
                (None, Some(_)) if at >= inputs && std::mem::take(&mut may_tabulate) => {
                    let cell = cell.clone();
                    if let Some(value) = self.tabulated(id, at - inputs + 1, offset, wanted) {
                        return Ok(Value::Int(value));
                    }
                    if let Some(value) = self.read_cell(view, &cell, wanted)? {
                        return Ok(value);
                    }
                }
                (_, bytes) => {
                    may_tabulate |= bytes.is_none();
                    if let Some(value) = self.read_cell(view, &cell.clone(), wanted)? {
                        return Ok(value);
                    }
                }
            }
        }
        let initially = self.objects[id].initially.clone();
        let value = self.read_content(&initially, offset, wanted)?;
        if matches!(initially, Content::Input | Content::Unknown(_)) {
            let cell =
                Cell::span(offset.clone(), wanted.size.into(), Content::Scalar(value.clone(), ty, bits));
            self.objects[id].inputs.push(cell);
        }
        Ok(value)
    }

    /// The value, if it lies in this cell.
    fn read_cell(&mut self, view: &View, cell: &Cell, wanted: Wanted) -> Flow<Option<Value>> {
        self.spend(2)?;
        let within = self.facts.reduced(&view.start.offset.minus(&cell.offset));
        let inside = match &cell.content {
            Content::Scalar(_, _, bits)
                if *bits != wanted.bits && bits.is_some() && wanted.bits.is_some() =>
            {
                return Ok(None);
            }
            Content::Scalar(_, _, bits) if *bits != wanted.bits => false,
            Content::Scalar(..) if cell.size.constant != wanted.size => false,
            _ => match cell.size.known() {
                Some(size) => {
                    self.decide(Constraint::Int(within.clone(), Ranges::between(0, size - wanted.size)))?
                }
                None => {
                    self.decide(Constraint::Int(within.clone(), Ranges::at_least(0)))?
                        && self.decide(Constraint::compare(
                            &within.shifted(wanted.size),
                            Binary::Le,
                            &cell.size,
                        ))?
                }
            },
        };
        if inside {
            return self.read_content(&cell.content, &within, wanted).map(Some);
        }
        let Some((within, _)) =
            within.known().zip(cell.size.known()).filter(|&(at, size)| at < size && at + wanted.size > 0)
        else {
            return Ok(None);
        };
        // The bytes are read in another shape than they were written in.
        let Some(integer) = self.unit.types.integer(wanted.ty).filter(|_| wanted.bits.is_none()) else {
            return self.unknown(wanted.ty, "memory that is read as another type").map(Some);
        };
        let bytes = match &cell.content {
            Content::Scalar(Value::Int(whole), _, None) if wanted.size == 1 => {
                self.facts.divide(whole, 1 << (8 * within), self.at).0
            }
            _ if wanted.size == 1 => {
                return self.unknown(wanted.ty, "memory that is read as another type").map(Some);
            }
            _ => (0..wanted.size).try_fold(Int::default(), |sum, at| {
                let view = View { start: view.start.plus(&at.into()), writes: view.writes };
                let Value::Int(byte) = self.read(&view, Types::BYTE, None)? else {
                    return Ok(sum);
                };
                Ok(sum.plus_times(1 << (8 * at), &byte))
            })?,
        };
        self.fit(bytes, integer).map(|value| Some(Value::Int(value)))
    }

    fn read_content(&mut self, content: &Content, within: &Int, wanted: Wanted) -> Flow<Value> {
        let Wanted { ty, bits, size } = wanted;
        let integer = self.integer(ty, bits);
        match (content, integer) {
            (Content::Scalar(value, ..), _) => self.reinterpret(value, ty, integer),
            (Content::Copy(from), _) => {
                self.read(&View { start: from.start.plus(within), writes: from.writes }, ty, bits)
            }
            (Content::Repeated(0), _) => Ok(self.zero(ty)),
            (Content::Repeated(byte), Some(integer)) => {
                Ok(Value::Int(wrap(u64::from_le_bytes([*byte; 8]).into(), integer).into()))
            }
            (Content::Text(units, unit), Some(integer)) => {
                let at = |offset: i128| text_at(units, *unit, offset, size).map(|value| wrap(value, integer));
                // An offset of several symbols gets a symbol of its own.
                let named = if within.terms.len() > 1 {
                    self.facts.divide(within, 1, self.at).0
                } else {
                    within.clone()
                };
                match self.tabulate(&[&named], |values| at(values[0]).or(Some(0))) {
                    Some(value) => Ok(Value::Int(value)),
                    None => self.unknown(ty, "a symbolic index into a long string"),
                }
            }
            (Content::Repeated(_) | Content::Text(..), None) => {
                self.unknown(ty, "memory that is read as another type")
            }
            (Content::Input, Some(integer)) if !self.finished => {
                Ok(Value::Int(self.int_input(Ranges::of(integer), 0)))
            }
            (Content::Input, _) => self.input(ty, 0),
            (Content::Undefined, _) => Err(Halt::Undefined("a read of an uninitialised value")),
            (Content::Unknown(what), _) => self.unknown(ty, what),
        }
    }

    /// An element of a table of constants, at an index that has few values.
    fn tabulated(&mut self, id: ObjectId, writes: usize, offset: &Int, wanted: Wanted) -> Option<Int> {
        let integer = self.integer(wanted.ty, wanted.bits).filter(|_| wanted.bits.is_none())?;
        let root = self.facts.small_root(&[offset])?;
        let object = &self.objects[id];
        let element = |value: i128| {
            let start = self.facts.given(offset, value);
            let overlaps =
                |cell: &&Cell| cell.bytes().is_none_or(|(from, to)| from < start + wanted.size && start < to);
            let cell = object.writes[..writes].iter().rev().find(overlaps);
            let (from, to) = cell.map_or(Some((start, start + wanted.size)), Cell::bytes)?;
            match cell.map_or(&object.initially, |cell| &cell.content) {
                Content::Scalar(Value::Int(value), _, None) if (from, to) == (start, start + wanted.size) => {
                    value.known()
                }
                Content::Repeated(0) if from <= start && start + wanted.size <= to => Some(0),
                Content::Text(units, unit) => text_at(units, *unit, start - from, wanted.size),
                _ => None,
            }
        };
        let results =
            self.facts.symbols[root].domain.values().map(|value| Some(wrap(element(value)?, integer)));
        let results: Vec<_> = results.collect::<Option<_>>()?;
        Some(self.facts.table(root, &results, self.at))
    }

    /// A stored value, read as a type of the same size.
    fn reinterpret(&mut self, value: &Value, ty: TypeId, integer: Option<Integer>) -> Flow<Value> {
        match (value, &self.unit.types[ty].kind, integer) {
            (Value::Int(value), _, Some(integer)) => self.fit(value.clone(), integer).map(Value::Int),
            (Value::Real(_), Kind::Float(_), _) | (Value::Pointer(_), Kind::Pointer(_), _) => {
                Ok(value.clone())
            }
            (Value::Int(value), ..) if value.known() == Some(0) => Ok(self.zero(ty)),
            (Value::Void, ..) => Err(Halt::Undefined("a value that no `return` gave")),
            _ => self.unknown(ty, "memory that is read as another type"),
        }
    }

    pub(super) fn integer(&self, ty: TypeId, bits: Option<Bits>) -> Option<Integer> {
        self.unit
            .types
            .integer(ty)
            .map(|integer| Integer { bits: bits.map_or(integer.bits, |bits| bits.1), ..integer })
    }

    pub(super) fn zero(&self, ty: TypeId) -> Value {
        match self.unit.types[ty].kind {
            Kind::Float(_) => Value::Real(Real::default()),
            Kind::Pointer(_) => Value::Pointer(Pointer::to(NULL)),
            _ => Value::Int(Int::default()),
        }
    }

    pub(super) fn allocate(&mut self, object: Object) -> ObjectId {
        self.inputs += usize::from(object.origin == Origin::Input);
        self.objects.push(object);
        self.objects.len() - 1
    }

    pub(super) fn int_input(&mut self, domain: Ranges, wish: i128) -> Int {
        Int::symbol(self.facts.add(Meaning::Input(wish), domain, self.at))
    }

    /// A value that the test supplies. A number is `wish` unless the path needs another.
    pub(super) fn input(&mut self, ty: TypeId, wish: i128) -> Flow<Value> {
        if self.finished {
            return Err(Halt::Arrived);
        }
        Ok(match self.unit.types[ty].kind {
            Kind::Int(_) | Kind::Void => self.number(ty, wish),
            Kind::Float(_) if !self.has_special_real => match self.pick(4)?.checked_sub(1) {
                Some(special) => {
                    self.has_special_real = true;
                    Value::Real([f64::NAN, f64::INFINITY, f64::NEG_INFINITY][special].into())
                }
                None => self.number(ty, wish),
            },
            Kind::Float(_) => self.number(ty, wish),
            Kind::Pointer(target) => {
                let object = Object {
                    null: Nullness::Open,
                    ..Object::new(Origin::Input, Some(target), Content::Input)
                };
                Value::Pointer(Pointer::to(self.allocate(object)))
            }
            Kind::Record(_) => {
                let object =
                    Object { accessed: true, ..Object::new(Origin::Input, Some(ty), Content::Input) };
                Value::Record(View { start: Pointer::to(self.allocate(object)), writes: 0 })
            }
            _ => return self.scalar_size(ty, None).map(|_| Value::Void),
        })
    }

    /// A number that the test cannot choose and the machine cannot work out. Only a real run tells.
    pub(super) fn unknown(&mut self, ty: TypeId, what: &str) -> Flow<Value> {
        if !matches!(self.unit.types[ty].kind, Kind::Int(_) | Kind::Float(_) | Kind::Void) || self.finished {
            return Err(Halt::Unsupported(what.into()));
        }
        self.guess(what);
        Ok(self.number(ty, 0))
    }

    /// A fresh symbol, if the type is that of a number.
    pub(super) fn number(&mut self, ty: TypeId, wish: i128) -> Value {
        match self.unit.types[ty].kind {
            Kind::Int(integer) => Value::Int(self.int_input(Ranges::of(integer), wish)),
            Kind::Float(bytes) => {
                let meaning = Meaning::RealInput(bytes, wish as f64);
                Value::Real(Real::symbol(self.facts.add(meaning, Ranges::default(), self.at)))
            }
            _ => Value::Void,
        }
    }
}

/// The little-endian integer of `size` bytes at an offset into a text.
fn text_at(units: &[u32], unit: u8, offset: i128, size: i128) -> Option<i128> {
    (offset..offset + size).rev().try_fold(0, |value, at| {
        let (at, unit) = (usize::try_from(at).ok()?, usize::from(unit));
        Some(value << 8 | i128::from(units.get(at / unit)?.to_le_bytes()[at % unit % 4]))
    })
}
