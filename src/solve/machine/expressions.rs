//! Evaluates expressions to values, places and conditions.

use super::*;
use crate::c_source::{Binary, Expr, ExprKind, Integer, Unary};
use crate::solve::formula::{Int, Real};

/// Of expressions and calls together. It keeps the machine within its stack.
const DEEPEST: usize = 4000;

impl Machine<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Flow<Value> {
        self.spend(1)?;
        if self.depth == DEEPEST {
            return Err(Halt::Unsupported(format!("expressions and calls nested deeper than {DEEPEST}")));
        }
        self.depth += 1;
        let value = self.evaluate(expr);
        self.depth -= 1;
        value
    }

    pub(super) fn int(&mut self, expr: &Expr) -> Flow<Int> {
        self.value(expr)?.int().cloned()
    }

    /// Faults and inputs inside a model belong to the call of it.
    pub(super) fn running(&mut self, expr: &Expr) {
        if self.frames.last().is_none_or(|frame| !frame.is_model) {
            self.at = expr.span;
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> Flow<Value> {
        self.running(expr);
        Ok(match &expr.kind {
            ExprKind::Int(value) => Value::Int((*value).into()),
            ExprKind::Float(value) => Value::Real(self.rounded((*value).into(), expr.ty)),
            ExprKind::Load(source) => {
                let place = self.place(source, true)?;
                self.running(expr);
                self.load(&place, expr.ty)?
            }
            ExprKind::Address(target) => Value::Pointer(self.place(target, false)?.pointer),
            ExprKind::Cast(operand) => {
                let value = self.value(operand)?;
                self.running(expr);
                self.convert(value, expr.ty)?
            }
            ExprKind::Unary(Unary::Not, _) => self.truth_value(expr)?,
            ExprKind::Binary(op, ..) if op.compares() => self.truth_value(expr)?,
            ExprKind::Unary(op, operand) => {
                match (op, self.value(operand)?, self.unit.types.integer(expr.ty)) {
                    (Unary::Complement, Value::Int(value), Some(integer)) => {
                        Value::Int(value.times(-1).shifted(integer.min() + integer.max()))
                    }
                    (_, value, _) => {
                        self.operation(Binary::Sub, self.zero(expr.ty), value, (expr.ty, expr.ty))?
                    }
                }
            }
            ExprKind::Binary(op, left, right) => {
                let (a, b) = (self.value(left)?, self.value(right)?);
                self.running(expr);
                self.operation(*op, a, b, (left.ty, expr.ty))?
            }
            ExprKind::Assign(target, source) => {
                let (value, place) = (self.value(source)?, self.place(target, true)?);
                self.running(expr);
                self.assign(&place, target.ty, value)?
            }
            ExprKind::Update { op, place: target, value, computed, postfix } => {
                let (operand, place) = (self.value(value)?, self.place(target, true)?);
                self.running(expr);
                let old = self.load(&place, target.ty)?;
                let widened = self.convert(old.clone(), *computed)?;
                let operand = if matches!(widened, Value::Real(_)) {
                    self.convert(operand, *computed)?
                } else {
                    operand
                };
                let new = self.operation(*op, widened, operand, (*computed, *computed))?;
                let new = self.convert(new, target.ty)?;
                let new = self.assign(&place, target.ty, new)?;
                if *postfix { old } else { new }
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments)?,
            ExprKind::Unsupported(what, operands) if what == "va_arg" => {
                let list = operands.first().map_or(Ok(Value::Void), |list| self.value(list))?;
                self.running(expr);
                self.next_argument(&list, expr.ty)?
            }
            ExprKind::Unsupported(what, _) if what == "inline assembly" => {
                self.guess(what);
                Value::Void
            }
            ExprKind::Unsupported(what, _) => self.unknown(expr.ty, what)?,
            ExprKind::List(_) => self.zero(expr.ty),
            // A field of a value that a call gave.
            ExprKind::Member(..) => {
                let place = self.place(expr, true)?;
                self.load(&place, expr.ty)?
            }
            ExprKind::Text(_) | ExprKind::Variable(_) | ExprKind::Function(_) | ExprKind::Deref(_) => {
                self.place(expr, false)?;
                Value::Void
            }
        })
    }

    fn assign(&mut self, place: &Place, ty: TypeId, value: Value) -> Flow<Value> {
        let value = match (value, place.bits.and(self.integer(ty, place.bits))) {
            (Value::Int(value), Some(field)) => Value::Int(self.fit(value, field)?),
            (value, _) => value,
        };
        self.store(place, ty, value.clone())?;
        Ok(value)
    }

    /// A place that is not `accessed` may be one past the end of its array.
    pub(super) fn place(&mut self, expr: &Expr, accessed: bool) -> Flow<Place> {
        let types = &self.unit.types;
        Ok(match &expr.kind {
            ExprKind::Variable(id) => self.variable(*id)?,
            ExprKind::Function(id) => Place::at(Pointer::to(
                self.named(Origin::Function(Callee::Function(*id)), expr.ty, Content::Undefined).0,
            )),
            ExprKind::Text(_) => {
                let (object, new) = self.named(Origin::Literal(expr.span), expr.ty, Content::Repeated(0));
                let place = Place::at(Pointer::to(object));
                if new {
                    self.initialise(&place, expr.ty, expr)?;
                    self.objects[object].read_only = true;
                }
                place
            }
            ExprKind::Deref(pointer) => {
                let pointer = match indexed_array(pointer)
                    .map(|(array, base, index)| (&types[array].kind, base, index))
                {
                    // An array of one element may be the open end of its struct.
                    Some((Kind::Array(_, Some(length @ 2..)), base, index)) => {
                        let (start, index) = (self.value(base)?, self.int(index)?);
                        self.running(expr);
                        let inside = Constraint::Int(
                            index.clone(),
                            Ranges::between(0, i128::from(*length) - i128::from(accessed)),
                        );
                        self.require(&inside, Halt::Crash("an index out of bounds"))?;
                        self.advance(start.pointer()?, &index, pointer.ty)?
                    }
                    _ => self.value(pointer)?.pointer()?.clone(),
                };
                self.use_as(&pointer, expr.ty);
                Place::at(pointer)
            }
            ExprKind::Member(record, index) => {
                let mut place = self.place(record, true)?;
                if !accessed && self.resolved(&place.pointer).object != NULL {
                    place.pointer =
                        self.not_null(&place.pointer, Halt::Crash("a null pointer is followed"))?;
                }
                types.record(record.ty).map_or(place.clone(), |record| place.field(&record.fields[*index]))
            }
            _ => {
                let value = self.value(expr)?;
                let place = Place::at(Pointer::to(self.allocate(Object::new(
                    Origin::Local,
                    Some(expr.ty),
                    Content::Undefined,
                ))));
                self.store(&place, expr.ty, value)?;
                place
            }
        })
    }

    fn truth_value(&mut self, expr: &Expr) -> Flow<Value> {
        let holds = self.truth(expr)?;
        self.flag(holds).map(Value::Int)
    }

    /// The condition under which a scalar is not zero.
    pub(super) fn truth(&mut self, expr: &Expr) -> Flow<Constraint> {
        match &expr.kind {
            ExprKind::Unary(Unary::Not, operand) => Ok(self.truth(operand)?.negated()),
            ExprKind::Binary(op, left, right) if op.compares() => {
                let (a, b) = (self.value(left)?, self.value(right)?);
                self.running(expr);
                self.compare(&a, *op, &b)
            }
            _ => {
                let value = self.value(expr)?;
                self.is_true(&value)
            }
        }
    }

    fn is_true(&mut self, value: &Value) -> Flow<Constraint> {
        let zero = match value {
            Value::Real(_) => Value::Real(Real::default()),
            Value::Pointer(_) => Value::Pointer(Pointer::to(NULL)),
            _ => Value::Int(Int::default()),
        };
        self.compare(value, Binary::Ne, &zero)
    }

    fn compare(&mut self, a: &Value, op: Binary, b: &Value) -> Flow<Constraint> {
        Ok(match (a, op, b) {
            (Value::Real(a), _, Value::Real(b)) => Self::compare_reals(a, op, b),
            (Value::Pointer(a), Binary::Eq, Value::Pointer(b)) => self.equal(a, b)?,
            (Value::Pointer(a), Binary::Ne, Value::Pointer(b)) => self.equal(a, b)?.negated(),
            (Value::Pointer(a), _, Value::Pointer(b)) => {
                let (a, b) = self.offsets(a, b)?;
                Constraint::compare(&a, op, &b)
            }
            _ => Constraint::compare(a.int()?, op, b.int()?),
        })
    }

    /// `types` are those of the left operand and of the result.
    fn operation(&mut self, op: Binary, a: Value, b: Value, (left, result): (TypeId, TypeId)) -> Flow<Value> {
        Ok(match (&a, &b) {
            (Value::Real(a), Value::Real(b)) => {
                let value = self.real_operation(op, a, b);
                Value::Real(self.rounded(value, result))
            }
            (Value::Pointer(a), Value::Pointer(b)) => {
                let ((a, b), stride) = (self.offsets(a, b)?, self.stride(left)?);
                let bytes = a.minus(&b);
                Value::Int(
                    bytes.divided(stride).unwrap_or_else(|| self.facts.divide(&bytes, stride, self.at).0),
                )
            }
            (Value::Pointer(pointer), Value::Int(count)) | (Value::Int(count), Value::Pointer(pointer)) => {
                Value::Pointer(self.advance(
                    pointer,
                    &count.times(if op == Binary::Sub { -1 } else { 1 }),
                    result,
                )?)
            }
            _ => Value::Int(self.int_operation(
                op,
                a.int()?,
                b.int()?,
                self.unit.types.integer(result).unwrap_or(Integer::INT),
            )?),
        })
    }

    /// A constant has the precision of its type. Symbolic values are taken to be exact.
    fn rounded(&self, value: Real, ty: TypeId) -> Real {
        match (value.known(), &self.unit.types[ty].kind) {
            _ if !value.constant.is_finite() => value.constant.into(),
            (Some(known), Kind::Float(4)) => f64::from(known as f32).into(),
            _ => value,
        }
    }

    pub(super) fn convert(&mut self, value: Value, ty: TypeId) -> Flow<Value> {
        Ok(match (&self.unit.types[ty].kind, value) {
            (Kind::Void, _) => Value::Void,
            (Kind::Int(Integer { bits: 1, .. }), value) => {
                let holds = self.is_true(&value)?;
                Value::Int(self.flag(holds)?)
            }
            (Kind::Int(integer), Value::Int(value)) => Value::Int(self.fit(value, *integer)?),
            (Kind::Int(integer), Value::Real(value)) => Value::Int(self.truncate(&value, *integer)?),
            (Kind::Int(integer), Value::Pointer(pointer)) => match self.resolved(&pointer) {
                Pointer { object: NULL, offset } => Value::Int(self.fit(offset, *integer)?),
                _ => self.unknown(ty, "an address used as a number")?,
            },
            (Kind::Float(_), Value::Int(value)) => {
                Value::Real(self.rounded(self.facts.reduced(&value).real(), ty))
            }
            (Kind::Float(_), Value::Real(value)) => Value::Real(self.rounded(value, ty)),
            (Kind::Pointer(_), Value::Int(offset)) if offset.known().is_some() => {
                Value::Pointer(Pointer { object: NULL, offset })
            }
            (Kind::Pointer(_), Value::Int(_)) => {
                return Err(Halt::Unsupported("a number used as an address".into()));
            }
            (Kind::Other, _) => return self.input(ty, 0),
            (_, value) => value,
        })
    }
}

/// Of `array + index`: the array's type, its decay to a pointer, and the index.
fn indexed_array(pointer: &Expr) -> Option<(TypeId, &Expr, &Expr)> {
    let ExprKind::Binary(Binary::Add, base, index) = &pointer.kind else { return None };
    let ExprKind::Address(array) = &base.kind else { return None };
    (array.span == base.span).then_some((array.ty, base, index))
}

impl Value {
    pub(super) fn int(&self) -> Flow<&Int> {
        if let Self::Int(value) = self { Ok(value) } else { Err(self.mismatch()) }
    }

    pub(super) fn pointer(&self) -> Flow<&Pointer> {
        if let Self::Pointer(value) = self { Ok(value) } else { Err(self.mismatch()) }
    }

    fn mismatch(&self) -> Halt {
        Halt::Undefined(if matches!(self, Self::Void) {
            "a value that no `return` gave"
        } else {
            "an argument of the wrong type"
        })
    }
}
