//! Chooses what a test looks at: the returned value, all that the path wrote and the caller can reach, and the
//! calls of stubs.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::inputs::Builder;
use super::literal::is_character;
use super::variable::Variable;
use super::{Check, Shape, paths};
use crate::c_source::{Kind, TypeId, Types};
use crate::solve::machine::*;

/// Of memory, in one test.
const MOST_CHECKS: usize = 24;
const LONGEST_TEXT: i128 = 200;

#[derive(Default)]
struct Walk {
    checks: Vec<Check>,
    /// The objects that the test can name.
    known: BTreeMap<ObjectId, Variable>,
    open: VecDeque<ObjectId>,
}

impl Builder<'_, '_> {
    /// `result` is absent if the machine did not reach the return. Then only a number that is returned is safe to
    /// look at.
    pub(super) fn checks(&mut self, returned: Option<(&str, TypeId)>, result: Option<Value>) -> Vec<Check> {
        let (mut walk, types) = (Walk::default(), &self.unit.types);
        let Some(result) = result else {
            return returned.and_then(|(name, ty)| number(types, name.into(), ty)).into_iter().collect();
        };
        let globals = (0..self.machine.objects.len()).filter_map(|id| Some((id, self.global(id)?)));
        walk.known = globals.chain(self.declared.iter().cloned()).collect();
        walk.open = walk.known.keys().copied().collect();
        match (returned, result) {
            (Some((name, ty)), Value::Record(view)) => {
                let place = Pointer::to(self.machine.copy_of(view, ty));
                walk.known.insert(place.object, Variable::whole(name.into(), ty));
                self.written(&mut walk, place.object);
            }
            (Some((name, ty)), value) => self.scalar(&mut walk, name.into(), ty, &value),
            (None, _) => {}
        }
        while let Some(id) = walk.open.pop_front() {
            self.written(&mut walk, id);
        }
        for (&callee, _) in self.scripts.iter().filter(|(_, script)| script.calls > 0) {
            let state = self.names.script(self.unit, callee);
            walk.checks.push(Check { shape: Shape::Int(Types::INT), code: format!("{state}.calls") });
            let parameters =
                types.signature(callee.ty(self.unit)).into_iter().flat_map(|signature| &signature.parameters);
            walk.checks.extend(
                (1..)
                    .zip(parameters)
                    .filter_map(|(at, &ty)| number(types, format!("{state}.argument{at}"), ty)),
            );
        }
        walk.checks
    }

    /// Looks at the scalars of an object that the path wrote.
    fn written(&mut self, walk: &mut Walk, id: ObjectId) {
        let (object, types, variable) =
            (&self.machine.objects[id], &self.unit.types, walk.known[&id].clone());
        if object.dead || object.read_only || object.writes.len() == object.initial_writes {
            return;
        }
        let bytes =
            |cell: &Cell| (self.point.int(&cell.offset), self.point.int(&cell.offset.plus(&cell.size)));
        let ranges: BTreeSet<_> = object.writes[object.initial_writes..].iter().map(bytes).collect();
        if object.origin == Origin::Input && is_character(types, variable.ty) {
            walk.checks.push(Check { shape: Shape::Text, code: variable.name });
            return;
        }
        let (stride, mut seen) = (variable.stride(types), BTreeSet::new());
        for (from, to) in ranges.into_iter().take(8 * MOST_CHECKS) {
            for index in (from.div_euclid(stride)..=(to - 1).div_euclid(stride)).take(MOST_CHECKS) {
                let start = index * stride;
                for scalar in paths::scalars(types, variable.ty, (from - start, to - start)) {
                    let key = (start + scalar.offset, scalar.bits);
                    let place =
                        Place { pointer: Pointer { object: id, offset: key.0.into() }, bits: scalar.bits };
                    if walk.checks.len() < MOST_CHECKS
                        && !seen.contains(&key)
                        && let Some(value) = self.final_value(&place, scalar.ty)
                    {
                        seen.insert(key);
                        self.scalar(walk, variable.element(index, &scalar.path), scalar.ty, &value);
                    }
                }
            }
        }
    }

    /// `None` for memory that is uninitialised, or that the machine knows nothing of.
    fn final_value(&mut self, place: &Place, ty: TypeId) -> Option<Value> {
        let value = self.machine.load(place, ty).ok()?;
        self.point.extend(&self.machine.facts.symbols);
        Some(value)
    }

    fn scalar(&mut self, walk: &mut Walk, code: String, ty: TypeId, value: &Value) {
        let types = &self.unit.types;
        let (Value::Pointer(pointer), Some(target)) = (value, types.pointee(ty)) else {
            return walk.checks.extend(number(types, code, ty).filter(|_| !matches!(value, Value::Void)));
        };
        let (id, offset) = self.target(pointer);
        let (origin, dead) = (self.machine.objects[id].origin, self.machine.objects[id].dead);
        let truth = |code: String| Check { shape: Shape::Truth, code };
        let check = match (origin, walk.known.get(&id)) {
            _ if dead => return,
            (Origin::Null, _) => truth(format!("{code} == NULL")),
            (_, Some(home)) => match home.address(types, offset) {
                (address, Some(ty)) if types[ty].kind == types[target].kind => {
                    truth(format!("{code} == {address}"))
                }
                (address, _) => truth(format!("(void *){code} == (void *)({address})")),
            },
            (Origin::Function(callee @ Callee::Function(_)), _) => {
                truth(format!("(void *){code} == (void *){}", self.names.callee(self.unit, callee)))
            }
            _ if is_character(types, target) && self.is_string(id, offset, target) => {
                Check { shape: Shape::Text, code }
            }
            _ => {
                let size =
                    types.size(target).filter(|&size| size > 0 && origin == Origin::Heap && offset == 0);
                if let Some((size, total)) = size.zip(self.machine.objects[id].size.as_ref()) {
                    walk.known.insert(
                        id,
                        Variable::pointer(code.clone(), target, self.point.int(total) / i128::from(size)),
                    );
                    walk.open.push_back(id);
                }
                truth(format!("{code} != NULL"))
            }
        };
        walk.checks.push(check);
    }

    /// Whether initialised characters lead to a zero.
    fn is_string(&mut self, object: ObjectId, start: i128, ty: TypeId) -> bool {
        for offset in start..start + LONGEST_TEXT {
            match self.final_value(&Place::at(Pointer { object, offset: offset.into() }), ty) {
                Some(Value::Int(byte)) if self.point.int(&byte) == 0 => return true,
                Some(_) => {}
                None => break,
            }
        }
        false
    }
}

fn number(types: &Types, code: String, ty: TypeId) -> Option<Check> {
    match types[ty].kind {
        Kind::Int(_) => Some(Check { shape: Shape::Int(ty), code }),
        Kind::Float(_) => Some(Check { shape: Shape::Real, code }),
        _ => None,
    }
}
