//! Pointers. One that is an input gets its target as late as possible: until it is followed, a comparison can still
//! make it null, or equal to another, which is how lists are closed into rings.

use super::*;
use crate::c_source::Binary;
use crate::solve::formula::Int;

/// An input may be the same as the first one of its type, or as one of this many of the latest.
const ALIASES: usize = 2;

impl Machine<'_> {
    /// The pointer, after all that the path has found out about it.
    pub(crate) fn resolved(&self, pointer: &Pointer) -> Pointer {
        let object = &self.objects[pointer.object];
        match (&object.moved, object.null) {
            (Some(home), _) => self.resolved(&home.plus(&pointer.offset)),
            (_, Nullness::If(id)) if self.facts.symbols[id].domain.single() == Some(1) => {
                Pointer { object: NULL, ..pointer.clone() }
            }
            _ => pointer.clone(),
        }
    }

    /// 1 if the pointer to an object is null, and else 0.
    fn is_null(&mut self, id: ObjectId) -> Int {
        let object = &self.objects[id];
        match object.null {
            Nullness::Never => i128::from(id == NULL).into(),
            Nullness::If(symbol) => Int::symbol(symbol),
            Nullness::Open => {
                // Left to itself, a list ends, and an allocation succeeds.
                let wish = object.origin == Origin::Input && !object.is_parameter;
                let symbol = self.int_input(Ranges::between(0, 1), wish.into());
                self.objects[id].null = Nullness::If(symbol.terms[0].0);
                symbol
            }
        }
    }

    pub(super) fn not_null(&mut self, pointer: &Pointer, otherwise: Halt) -> Flow<Pointer> {
        if self.unchecked_failure == Some(pointer.object) {
            return Err(Halt::Unsolved(Unsolved::Infeasible));
        }
        let pointer = self.resolved(pointer);
        match self.objects[pointer.object].null {
            _ if pointer.object == NULL => return Err(otherwise),
            Nullness::If(symbol) => {
                self.require(&Constraint::Int(Int::symbol(symbol), Ranges::only(0)), otherwise)?
            }
            Nullness::Open | Nullness::Never => {}
        }
        self.objects[pointer.object].null = Nullness::Never;
        Ok(pointer)
    }

    /// Where a pointer leads when it is followed.
    pub(super) fn target(&mut self, pointer: &Pointer) -> Flow<Pointer> {
        let pointer = self.not_null(pointer, Halt::Crash("a null pointer is followed"))?;
        let id = pointer.object;
        if self.is_open(id) && !self.finished {
            let kind = |object: &Object| object.ty.map(|ty| &self.unit.types[ty].kind);
            let differs = |other: ObjectId| self.are_distinct(&Pointer::to(id), &Pointer::to(other));
            let like = |&other: &ObjectId| {
                let object = &self.objects[other];
                object.origin == Origin::Input
                    && object.accessed
                    && !object.dead
                    && kind(object) == kind(&self.objects[id])
                    && !object.extent.is_empty()
                    && !differs(other)
            };
            let is_text =
                self.objects[id].ty.and_then(|ty| self.unit.types.size(ty)).is_none_or(|size| size == 1);
            let mut alike = (0..if is_text { 0 } else { self.objects.len() }).filter(like);
            let others: Vec<_> = alike.next().into_iter().chain(alike.rev().take(ALIASES)).collect();
            if let Some(alias) = self.pick(1 + others.len())?.checked_sub(1) {
                self.bind(id, Pointer::to(others[alias]))?;
                return Ok(self.resolved(&pointer));
            }
        }
        self.objects[id].accessed = true;
        Ok(pointer)
    }

    /// Whether an input could still be part of any other object.
    pub(super) fn is_open(&self, id: ObjectId) -> bool {
        let object = &self.objects[id];
        object.origin == Origin::Input && !object.accessed && !object.dead && object.moved.is_none()
    }

    /// Whether a test could make `id` point into `home`.
    fn can_move(&self, id: ObjectId, home: ObjectId) -> bool {
        let nameable = match self.objects[home].origin {
            Origin::Input | Origin::Function(_) => true,
            Origin::Global(variable) => {
                let variable = &self.unit.variables[variable];
                variable.owner.is_none() && !variable.name.is_empty()
            }
            Origin::Library(name) => name.starts_with("std"),
            _ => false,
        };
        self.is_open(id) && nameable
    }

    pub(super) fn bind(&mut self, id: ObjectId, home: Pointer) -> Flow<()> {
        let impossible = || Halt::Unsolved(Unsolved::Infeasible);
        match self.objects[id].null {
            Nullness::Open => {}
            Nullness::Never => drop(self.not_null(&home, impossible())?),
            Nullness::If(symbol) => {
                let same = Constraint::compare(&Int::symbol(symbol), Binary::Eq, &self.is_null(home.object));
                self.require(&same, impossible())?;
            }
        }
        self.objects[home.object].is_parameter |= self.objects[id].is_parameter;
        self.objects[id].moved = Some(home.clone());
        if self.objects[home.object].origin == Origin::Input {
            for offset in std::mem::take(&mut self.objects[id].extent).iter().chain([&Int::default()]) {
                self.grow(home.object, &home.offset.plus(offset))?;
            }
        }
        for (a, b) in self.distinct.clone() {
            let (a, b) = (self.resolved(&a), self.resolved(&b));
            if a.object == b.object {
                self.require(&Constraint::compare(&a.offset, Binary::Ne, &b.offset), impossible())?;
            }
        }
        Ok(())
    }

    fn are_distinct(&self, a: &Pointer, b: &Pointer) -> bool {
        let mut pairs =
            self.distinct.iter().map(|(first, second)| (self.resolved(first), self.resolved(second)));
        pairs.any(|(first, second)| (&first, &second) == (a, b) || (&first, &second) == (b, a))
    }

    /// The condition under which two pointers are equal. [`Self::settle_comparisons`] must follow its decision.
    pub(super) fn equal(&mut self, a: &Pointer, b: &Pointer) -> Flow<Constraint> {
        self.unchecked_failure.take_if(|failed| [a.object, b.object].contains(failed));
        let (a, b) = (self.resolved(a), self.resolved(b));
        if a.object == b.object {
            return Ok(Constraint::compare(&a.offset, Binary::Eq, &b.offset));
        }
        // The later input moves, so that earlier ones keep their names.
        let (later, earlier) = if a.object > b.object { (&a, &b) } else { (&b, &a) };
        let movable = [(later, earlier), (earlier, later)]
            .into_iter()
            .find(|(open, home)| self.can_move(open.object, home.object));
        let Some((open, home)) = movable.filter(|_| !self.are_distinct(&a, &b)) else {
            if [&a, &b]
                .iter()
                .any(|side| side.object != NULL && self.objects[side.object].null == Nullness::Never)
                || [&a, &b].iter().any(|side| side.object == NULL && side.offset.known() != Some(0))
            {
                return Ok(Constraint::constant(false));
            }
            return Ok(Constraint::Int(
                self.is_null(a.object).plus(&self.is_null(b.object)),
                Ranges::only(2),
            ));
        };
        // A pointer that walks through an array is compared with the array's end.
        if a.offset.known() != Some(0) || b.offset.known() != Some(0) {
            let (a, b) = self.offsets(&a, &b)?;
            return Ok(Constraint::compare(&a, Binary::Eq, &b));
        }
        // Left to itself, a ring closes, and two parameters differ.
        let wish = self.objects[home.object].accessed && !self.objects[open.object].is_parameter;
        let same = self.int_input(Ranges::between(0, 1), wish.into());
        self.comparisons.push((same.clone(), open.clone(), home.clone()));
        Ok(Constraint::Int(same, Ranges::only(1)))
    }

    pub(super) fn settle_comparisons(&mut self) -> Flow<()> {
        while let Some((same, open, home)) = self.comparisons.pop() {
            if self.decide(Constraint::Int(same, Ranges::only(1)))? {
                self.bind(open.object, home)?;
                continue;
            }
            if [&open, &home].iter().all(|side| self.objects[side.object].null != Nullness::Never) {
                let nulls = self.is_null(open.object).plus(&self.is_null(home.object));
                self.require(
                    &Constraint::Int(nulls, Ranges::at_most(1)),
                    Halt::Unsolved(Unsolved::Infeasible),
                )?;
            }
            self.distinct.push((open, home));
        }
        Ok(())
    }

    /// The offsets of two pointers into one array, which an input joins if it has to.
    pub(super) fn offsets(&mut self, a: &Pointer, b: &Pointer) -> Flow<(Int, Int)> {
        let (a, b) = (self.resolved(a), self.resolved(b));
        if a.object == b.object {
            return Ok((a.offset, b.offset));
        }
        let unrelated = || Halt::Unsupported("the order of pointers into different objects".into());
        let (a, b) = (self.not_null(&a, unrelated())?, self.not_null(&b, unrelated())?);
        let (later, earlier) = (a.object.max(b.object), a.object.min(b.object));
        let movable =
            [(later, earlier), (earlier, later)].into_iter().find(|&(open, home)| self.can_move(open, home));
        let (open, home) = movable.ok_or_else(unrelated)?;
        let stride = self.objects[open].ty.and_then(|ty| self.unit.types.size(ty)).unwrap_or(1).max(1);
        let (least, most) = match self.objects[home].size.as_ref().and_then(Int::known) {
            Some(size) => (0, size / i128::from(stride)),
            None => (-(1 << 20), 1 << 20),
        };
        let index = self.int_input(Ranges::between(least, most), 0);
        self.bind(open, Pointer { object: home, offset: index.times(stride.into()) })?;
        self.offsets(&a, &b)
    }

    /// `pointer + count`, in elements of the type that it points to.
    pub(super) fn advance(&mut self, pointer: &Pointer, count: &Int, ty: TypeId) -> Flow<Pointer> {
        let bytes = count.times(self.stride(ty)?);
        if self.facts.reduced(&bytes).known() == Some(0) && self.resolved(pointer).object == NULL {
            self.guess("a null pointer plus zero");
            return Ok(pointer.clone());
        }
        let moved = self.not_null(pointer, Halt::Crash("a null pointer is indexed"))?.plus(&bytes);
        if self.objects[moved.object].size.is_none() {
            self.grow(moved.object, &moved.offset)?;
        }
        Ok(moved)
    }

    pub(super) fn stride(&self, pointer: TypeId) -> Flow<i128> {
        let types = &self.unit.types;
        let target = types.pointee(pointer).filter(|&target| types[target].kind != Kind::Void);
        let size = target.map_or(Some(1), |target| types.size(target)).filter(|&size| size > 0);
        size.map(i128::from).ok_or_else(|| Halt::Unsupported("an array of variable-length arrays".into()))
    }

    /// Notes the type through which an object of no type, or of a smaller one, is used.
    pub(super) fn use_as(&mut self, pointer: &Pointer, ty: TypeId) {
        let (pointer, types) = (self.resolved(pointer), &self.unit.types);
        let object = &mut self.objects[pointer.object];
        let larger = types.size(ty) > object.ty.and_then(|known| types.size(known));
        if larger
            && matches!(object.origin, Origin::Input | Origin::Heap)
            && pointer.offset.known() == Some(0)
        {
            object.ty = Some(ty);
        }
    }
}
