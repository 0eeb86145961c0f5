//! Names for people, and symbols that mean the same in every translation unit.

use crate::c_source::{Expr, ExprKind, FunctionId, Kind, Source, Span, Storage, TypeId, Unit, VariableId};
use crate::observe::flow::Variable;

/// A statement's beginning is enough to tell it from others, and nested assignments would take quadratic time.
const SHAPE_BYTES: u32 = 1000;

pub(super) enum Callee {
    Named(String),
    /// Any function of this [`signature`] whose address is taken.
    Pointer(String),
}

pub(super) fn callee(unit: &Unit, number: usize, callee: &Expr) -> Callee {
    match callee.function() {
        Some(id) => Callee::Named(function(unit, number, id)),
        None => Callee::Pointer(signature(unit, callee.ty)),
    }
}

/// A unit's own function comes before one of the same name elsewhere.
pub(super) fn function(unit: &Unit, number: usize, id: FunctionId) -> String {
    let function = &unit.functions[id];
    if function.graph.is_some() { format!("{number}:{}", function.name) } else { function.name.clone() }
}

/// `None` for a variable that lives in one call.
pub(super) fn global(unit: &Unit, number: usize, id: VariableId) -> Option<String> {
    match unit.variables[id].storage {
        Storage::Global | Storage::Extern => Some(unit.variables[id].name.clone()),
        Storage::Static => Some(format!("{number}:{id}")),
        Storage::Parameter | Storage::Local | Storage::Temporary => None,
    }
}

pub(super) fn field(unit: &Unit, record: &Expr, index: usize) -> Variable {
    let name = unit.types.record(record.ty).map(|record| {
        format!("{}.{}", record.name.as_deref().unwrap_or_default(), record.fields[index].name)
    });
    Variable::Shared(name.unwrap_or_default())
}

/// A function's type, with all pointers alike, since programs cast between them.
pub(super) fn signature(unit: &Unit, ty: TypeId) -> String {
    let kind = |ty: &TypeId| match &unit.types[*ty].kind {
        Kind::Int(integer) => format!("i{}", integer.bits),
        Kind::Float(bytes) => format!("f{bytes}"),
        Kind::Pointer(_) => "p".into(),
        _ => "_".into(),
    };
    let signature = unit.types.signature(ty).into_iter();
    signature.flat_map(|it| [&it.result].into_iter().chain(&it.parameters)).map(kind).collect()
}

/// As in `list->items[].count`: without indices and casts, which change more often than the variable does.
pub(super) fn place(unit: &Unit, value: &Expr) -> String {
    match &value.kind {
        ExprKind::Variable(id) if !unit.variables[*id].name.is_empty() => unit.variables[*id].name.clone(),
        ExprKind::Function(id) => format!("{}()", unit.functions[*id].name),
        ExprKind::Member(record, index) => {
            let name = unit.types.record(record.ty).map_or("", |record| &record.fields[*index].name);
            let base = place(unit, record);
            match base.strip_prefix('*') {
                _ if name.is_empty() => base,
                Some(pointer) => format!("{pointer}->{name}"),
                None => format!("{base}.{name}"),
            }
        }
        ExprKind::Deref(pointer) => match uncast(pointer).kind {
            ExprKind::Binary(..) => format!("{}[]", place(unit, pointer)),
            ExprKind::Address(_) => place(unit, pointer),
            _ => format!("*{}", place(unit, pointer)),
        },
        _ => value.operands().first().map_or("(…)".into(), |operand| place(unit, operand)),
    }
}

pub(super) fn shape(source: &Source, Span { start, end }: Span) -> String {
    source.code(Span { start, end: end.min(start.saturating_add(SHAPE_BYTES)) }).replace(' ', "")
}

pub(super) fn uncast(mut value: &Expr) -> &Expr {
    while let ExprKind::Cast(inner) = &value.kind {
        value = inner;
    }
    value
}
