//! Calls: into the file's own functions, through pointers, and to stubs, whose results are inputs.

use super::*;
use crate::c_source::Expr;
use crate::solve::formula::Int;
use crate::solve::linkage::Role;

/// A call of a stub costs as much fuel as this many expressions.
const STUB_COST: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Callee {
    Function(FunctionId),
    /// A stub for function pointers of this type, and its number among those of one path.
    Callback(TypeId, usize),
}

pub(crate) struct StubCall {
    pub result: Value,
    /// By parameter, the input that the stub copies to where it points.
    pub fills: Vec<(usize, ObjectId)>,
}

impl Callee {
    pub(crate) fn ty(self, unit: &Unit) -> TypeId {
        match self {
            Self::Function(id) => unit.functions[id].ty,
            Self::Callback(ty, _) => ty,
        }
    }
}

impl Machine<'_> {
    pub(super) fn call(&mut self, call: &Expr, callee: &Expr, arguments: &[Expr]) -> Flow<Value> {
        let unit = self.unit;
        let target = match callee.function() {
            Some(id) => Callee::Function(id),
            None => self.pointed_function(callee)?,
        };
        let values = arguments.iter().map(|argument| self.value(argument)).collect::<Flow<Vec<_>>>()?;
        self.running(call);
        let Callee::Function(id) = target else { return self.stub(target, &values) };
        let (function, role) = (&unit.functions[id], self.linkage.roles[id]);
        if role == Role::Stub && function.system || self.linkage.models[id].is_some() {
            // The library takes no null pointer, even where nothing is read through it.
            for value in &values {
                if let Value::Pointer(pointer) = value
                    && self.objects[self.resolved(pointer).object].null == Nullness::Open
                {
                    self.not_null(pointer, Halt::Undefined("a null pointer passed to the library"))?;
                }
            }
        }
        let result = match (role, self.linkage.models[id]) {
            (Role::Defined, _) => self.enter_with(id, arguments, values)?,
            (Role::Stub, _) => self.stub(target, &values)?,
            (_, None) => self.library(id, &values, call.ty)?,
            (_, Some(model)) => {
                let result = self.enter_with(model, arguments, values)?;
                // The model has written to the copy, but it is the caller that asks whether there is one.
                if let ("strdup", Value::Pointer(copy)) = (function.name.as_str(), &result)
                    && self.allocations.contains(&copy.object)
                {
                    self.objects[copy.object].null = Nullness::Open;
                }
                self.convert(result, call.ty)?
            }
        };
        self.running(call);
        Ok(result)
    }

    /// Without a prototype, the arguments have not been converted yet.
    fn enter_with(&mut self, id: FunctionId, arguments: &[Expr], mut values: Vec<Value>) -> Flow<Value> {
        let unit = self.unit;
        let fixed = unit.functions[id].parameters.len().min(values.len());
        let types = arguments[fixed..].iter().map(|argument| argument.ty);
        let extra_arguments = self.extra_arguments.len();
        self.extra_arguments.push(types.zip(values.split_off(fixed)).collect());
        let parameters = unit.functions[id].parameters.iter().zip(values);
        let values = parameters.map(|(&parameter, value)| self.convert(value, unit.variables[parameter].ty));
        let values = values.collect::<Flow<_>>()?;
        self.enter(id, values, extra_arguments)
    }

    fn pointed_function(&mut self, callee: &Expr) -> Flow<Callee> {
        let value = self.value(callee)?;
        let pointer = self.not_null(value.pointer()?, Halt::Crash("a call through a null pointer"))?;
        if let Origin::Function(target) = self.objects[pointer.object].origin {
            return Ok(target);
        }
        let ty = self.unit.types.pointee(callee.ty).filter(|_| self.is_open(pointer.object));
        let ty = ty.ok_or(Halt::Crash("a call of what is no function"))?;
        Ok(self.callback(pointer.object, ty))
    }

    /// Makes an input a function of its own, which no other pointer is equal to.
    pub(crate) fn callback(&mut self, id: ObjectId, ty: TypeId) -> Callee {
        if let Origin::Function(callee) = self.objects[id].origin {
            return callee;
        }
        let alike = |object: &&Object| matches!(object.origin, Origin::Function(Callee::Callback(other, _)) if other == ty);
        let callee = Callee::Callback(ty, self.objects.iter().filter(alike).count());
        self.objects[id].origin = Origin::Function(callee);
        callee
    }

    /// A stub returns an input. It also fills in the numbers, buffers and structs that it is pointed to, unless a
    /// struct was initialised as a whole.
    fn stub(&mut self, callee: Callee, arguments: &[Value]) -> Flow<Value> {
        let types = &self.unit.types;
        let signature = types
            .signature(callee.ty(self.unit))
            .filter(|signature| types.declare_function(signature, "f", |_| String::new()).is_some());
        let signature =
            signature.ok_or_else(|| Halt::Unsupported("a stub whose types have no names".into()))?;
        if matches!(callee, Callee::Function(id) if self.unit.functions[id].never_returns) {
            return Err(Halt::Left);
        }
        self.spend(STUB_COST)?;
        let mut fills = Vec::new();
        for (index, (&parameter, argument)) in signature.parameters.iter().zip(arguments).enumerate() {
            let (Some(target), Value::Pointer(pointer)) = (types.pointee(parameter), argument) else {
                continue;
            };
            let pointer = self.resolved(pointer);
            if let Some((ty, size)) = self.filled(&pointer, target).filter(|_| !types.is_constant(target)) {
                let source = self.allocate(Object {
                    accessed: true,
                    ..Object::new(Origin::Input, Some(ty), Content::Input)
                });
                self.write(&pointer, size, Content::Copy(View { start: Pointer::to(source), writes: 0 }))?;
                fills.push((index, source));
            }
        }
        let result = self.input(signature.result, 0)?;
        self.stubs.entry(callee).or_default().push(StubCall { result: result.clone(), fills });
        Ok(result)
    }

    /// The type of the elements that a stub writes through a pointer, and their size in all.
    fn filled(&self, pointer: &Pointer, target: TypeId) -> Option<(TypeId, Int)> {
        let (object, types) = (&self.objects[pointer.object], &self.unit.types);
        let own = matches!(object.origin, Origin::Local | Origin::Heap) && !object.dead;
        let rest = || Some(object.size.as_ref()?.minus(&pointer.offset));
        let is_array = object.origin == Origin::Heap || matches!(types[object.ty?].kind, Kind::Array(..));
        match types[target].kind {
            _ if !own => None,
            Kind::Void if object.writes.is_empty() => Some((object.ty.unwrap_or(target), rest()?)),
            Kind::Record(_)
                if object.writes.iter().all(|cell| matches!(cell.content, Content::Scalar(..))) =>
            {
                Some((target, i128::from(types.size(target)?).into()))
            }
            Kind::Int(_) | Kind::Float(_) | Kind::Pointer(_) if is_array => Some((target, rest()?)),
            Kind::Int(_) | Kind::Float(_) | Kind::Pointer(_) => {
                Some((target, i128::from(types.size(target)?).into()))
            }
            _ => None,
        }
    }

    /// `va_start`, or `va_copy` from another list.
    pub(super) fn start_arguments(&mut self, list: &Pointer, from: Option<&Pointer>) {
        let own = (self.frames.last().map_or(0, |frame| frame.extra_arguments), 0);
        let cursor = from.map_or(own, |from| self.cursors.get(&from.object).copied().unwrap_or_default());
        self.cursors.insert(list.object, cursor);
    }

    /// A list that was never started is a parameter of the function under test, and holds inputs.
    pub(super) fn next_argument(&mut self, list: &Value, ty: TypeId) -> Flow<Value> {
        let cursor = self.cursors.entry(list.pointer()?.object).or_default();
        let (list, index) = *cursor;
        cursor.1 += 1;
        if list == 0 && index == self.extra_arguments[0].len() {
            let value = self.input(ty, 0)?;
            self.extra_arguments[0].push((ty, value));
        }
        let (_, value) = self.extra_arguments[list]
            .get(index)
            .ok_or(Halt::Undefined("a variable argument that was not passed"))?;
        self.convert(value.clone(), ty)
    }
}
