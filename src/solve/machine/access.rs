//! Loads and stores: where variables live, how they start, and what makes an access valid.

use super::*;
use crate::c_source::{Binary, Expr, ExprKind, Field, Storage};
use crate::solve::formula::{Int, Real};
use crate::solve::linkage::OPEN_ARRAY_BYTES;

/// The most bytes of an input on either side of its pointer.
const LARGEST_INPUT: i128 = 1 << 24;

impl Place {
    pub(crate) fn at(pointer: Pointer) -> Self {
        Self { pointer, bits: None }
    }

    pub(crate) fn field(&self, field: &Field) -> Self {
        let bits = field.width.map(|width| ((field.offset % 8) as u8, width));
        Self { pointer: self.pointer.plus(&i128::from(field.offset / 8).into()), bits }
    }
}

impl Machine<'_> {
    pub(super) fn variable(&mut self, id: VariableId) -> Flow<Place> {
        let variable = &self.unit.variables[id];
        if matches!(variable.storage, Storage::Global | Storage::Extern | Storage::Static) {
            return Ok(Place::at(Pointer::to(self.global(id)?)));
        }
        let fresh = self.objects.len();
        let object = self.frames.last_mut().map_or(fresh, |frame| *frame.locals.entry(id).or_insert(fresh));
        if object == fresh {
            self.sized(Origin::Local, variable.ty, Content::Undefined);
        }
        Ok(Place::at(Pointer::to(object)))
    }

    fn sized(&mut self, origin: Origin, ty: TypeId, initially: Content) -> ObjectId {
        let size = self.unit.types.size(ty).map(|size| i128::from(size).into());
        self.allocate(Object { size, ..Object::new(origin, Some(ty), initially) })
    }

    /// The one object of an origin, and whether it is new.
    pub(super) fn named(&mut self, origin: Origin, ty: TypeId, initially: Content) -> (ObjectId, bool) {
        if let Some(&object) = self.named.get(&origin) {
            return (object, false);
        }
        let object = self.sized(origin, ty, initially);
        self.named.insert(origin, object);
        (object, true)
    }

    /// A global is an input unless it is a constant of this file. A table is first tried as it is initialised.
    fn global(&mut self, id: VariableId) -> Flow<ObjectId> {
        let unit = self.unit;
        let (variable, types) = (&unit.variables[id], &unit.types);
        let (object, new) = self.named(Origin::Global(id), variable.ty, Content::Input);
        if !new {
            return Ok(object);
        }
        let (place, constant) = (Place::at(Pointer::to(object)), types.is_constant(variable.ty));
        let is_number = matches!(types[variable.ty].kind, Kind::Int(_) | Kind::Float(_));
        let out_of_reach = variable.owner.is_some() || variable.name.is_empty();
        if variable.storage == Storage::Extern {
            if let Some(stream) = self.standard_stream(&variable.name) {
                self.store(&place, variable.ty, Value::Pointer(stream))?;
                self.objects[object].initially = Content::Undefined;
            } else if self.objects[object].size.is_none() {
                self.objects[object].size = Some(OPEN_ARRAY_BYTES.into());
            }
        } else if constant || out_of_reach || variable.initial.is_some() && !is_number && self.pick(2)? == 0 {
            if !constant && variable.owner.is_some() {
                self.guess(format!("the static local `{}`, which keeps its first value", variable.name));
            }
            self.objects[object].initially = Content::Repeated(0);
            if let Some(initial) = &variable.initial {
                let at = self.at;
                self.initialise(&place, variable.ty, initial)?;
                self.at = at;
            }
        } else if let Some(initial) = variable.initial.as_ref().filter(|_| is_number) {
            let wish = match self.value(initial)? {
                Value::Int(Int { constant, .. }) => constant,
                Value::Real(Real { constant, .. }) => constant as i128,
                _ => 0,
            };
            let content = Content::Scalar(self.input(variable.ty, wish)?, variable.ty, None);
            let cell = Cell::span(0.into(), self.scalar_size(variable.ty, None)?.into(), content);
            self.objects[object].inputs.push(cell);
        }
        let made = &mut self.objects[object];
        (made.read_only, made.initial_writes) = (constant, made.writes.len());
        Ok(object)
    }

    pub(super) fn initialise(&mut self, place: &Place, ty: TypeId, value: &Expr) -> Flow<()> {
        let types = &self.unit.types;
        if !matches!(value.kind, ExprKind::List(_) | ExprKind::Text(_)) {
            let value = self.value(value)?;
            return self.store(place, ty, value);
        }
        let size = i128::from(types.size(ty).unwrap_or(0));
        self.write(&place.pointer, size.into(), Content::Repeated(0))?;
        match (&value.kind, &types[ty].kind) {
            (ExprKind::Text(units), Kind::Array(element, _)) => {
                let unit = types.size(*element).unwrap_or(1) as u8;
                let length = size.min(units.len() as i128 * i128::from(unit));
                self.write(&place.pointer, length.into(), Content::Text(units.as_slice().into(), unit))
            }
            (ExprKind::List(items), Kind::Array(element, _)) => items.iter().try_for_each(|(index, item)| {
                let offset = *index as i128 * i128::from(types.size(*element).unwrap_or(0));
                self.initialise(&Place::at(place.pointer.plus(&offset.into())), *element, item)
            }),
            (ExprKind::List(items), Kind::Record(id)) => items.iter().try_for_each(|(index, item)| {
                let field = types.records[*id].fields.get(*index);
                field.map_or(Ok(()), |field| self.initialise(&place.field(field), field.ty, item))
            }),
            _ => Ok(()),
        }
    }

    pub(crate) fn load(&mut self, place: &Place, ty: TypeId) -> Flow<Value> {
        let size = self.scalar_size(ty, place.bits)?;
        let view = self.view(&place.pointer, &size.into())?;
        match self.unit.types[ty].kind {
            Kind::Record(_) | Kind::Array(..) => Ok(Value::Record(view)),
            _ => self.read(&view, ty, place.bits),
        }
    }

    pub(super) fn store(&mut self, place: &Place, ty: TypeId, value: Value) -> Flow<()> {
        let size = self.scalar_size(ty, place.bits)?;
        let content = match value {
            Value::Record(view) => Content::Copy(view),
            scalar => Content::Scalar(scalar, ty, place.bits),
        };
        self.write(&place.pointer, size.into(), content)
    }

    /// A new object that holds a struct or a union.
    pub(crate) fn copy_of(&mut self, view: View, ty: TypeId) -> ObjectId {
        let id = self.sized(Origin::Local, ty, Content::Undefined);
        let size = self.objects[id].size.clone().unwrap_or_default();
        self.objects[id].writes.push(Cell::span(0.into(), size, Content::Copy(view)));
        id
    }

    pub(super) fn view(&mut self, pointer: &Pointer, size: &Int) -> Flow<View> {
        let start = self.access(pointer, size)?;
        Ok(View { writes: self.objects[start.object].writes.len(), start })
    }

    pub(super) fn write(&mut self, pointer: &Pointer, size: Int, content: Content) -> Flow<()> {
        let Pointer { object, offset } = self.access(pointer, &size)?;
        if self.objects[object].read_only {
            return Err(Halt::Crash("a write to a constant"));
        }
        let cell = Cell::span(offset, self.facts.reduced(&size), content);
        self.objects[object].writes.push(cell);
        Ok(())
    }

    /// Makes sure that `size` bytes can be reached through a pointer, and returns where they are.
    pub(super) fn access(&mut self, pointer: &Pointer, size: &Int) -> Flow<Pointer> {
        let Pointer { object: id, offset } = self.target(pointer)?;
        let (object, offset) = (&self.objects[id], self.facts.reduced(&offset));
        let end = offset.plus(size);
        match (&object.size, offset.known(), end.known()) {
            _ if object.dead => return Err(Halt::Crash("a use of memory that is freed")),
            (Some(total), Some(0..), Some(end)) if total.known().is_some_and(|total| end <= total) => {}
            (Some(total), ..) => {
                let (fits, outside) =
                    (Constraint::compare(&end, Binary::Le, total), Halt::Crash("an access out of bounds"));
                self.require(&Constraint::Int(offset.clone(), Ranges::at_least(0)), outside.clone())?;
                self.require(&fits, outside)?;
            }
            (None, ..) => {
                // An index is not negative unless it has to be.
                let negative = self.facts.bounds(&offset).1 < 0
                    || offset.constant < 0 && offset.terms.iter().all(|term| term.1 < 0);
                self.reach(id, &offset, if negative { -LARGEST_INPUT } else { 0 })?;
                self.reach(id, &end, -LARGEST_INPUT)?;
            }
        }
        Ok(Pointer { object: id, offset })
    }

    /// Makes an input large enough to hold an offset.
    pub(super) fn grow(&mut self, object: ObjectId, offset: &Int) -> Flow<()> {
        self.reach(object, offset, -LARGEST_INPUT)
    }

    fn reach(&mut self, object: ObjectId, offset: &Int, least: i128) -> Flow<()> {
        let allowed = Constraint::Int(offset.clone(), Ranges::between(least, LARGEST_INPUT));
        if allowed.known() != Some(true) {
            self.require(
                &allowed,
                Halt::Unsupported("an index that is negative, or over 16 MiB into an input".into()),
            )?;
        }
        let extent = &mut self.objects[object].extent;
        if !self.finished && !extent.iter().rev().take(8).any(|known| known == offset) {
            extent.push(offset.clone());
        }
        Ok(())
    }
}
