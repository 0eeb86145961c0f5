//! The text that makes a definition report to sut-adapters/native/watch.c.

use crate::c_source::{Binary, Expr, ExprKind, Function, Kind, Span, TypeId, Unit, Variable};

pub(super) const DECLARATIONS: &str = "void suitesmith_signed(unsigned, long long); \
    void suitesmith_unsigned(unsigned, unsigned long long); void suitesmith_double(unsigned, double);\n";

/// Goes around a span of the preprocessed text. `@` stands for the probe's number.
pub(super) struct Wrap {
    pub span: Span,
    pub before: String,
    pub after: String,
    /// Otherwise the probe only shows that the definition ran.
    pub has_value: bool,
}

/// For an expression whose value is the variable's new one, or its old one after `x++`.
pub(super) fn around(unit: &Unit, value: &Expr) -> Option<Wrap> {
    let first = unit.source.text.get(value.span.start as usize..value.span.end as usize)?.first()?;
    if *first == b'{' || matches!(unit.types[value.ty].kind, Kind::Array(..)) {
        return None;
    }
    let Some(ty) = number_type(unit, value.ty) else {
        let before = format!("({}, ", report(unit, value.ty, ""));
        return Some(Wrap { span: value.span, before, after: ")".into(), has_value: false });
    };
    let step = match value.kind {
        ExprKind::Update { postfix: true, op: Binary::Add, .. } => " + 1",
        ExprKind::Update { postfix: true, .. } => " - 1",
        _ => "",
    };
    let report = report(unit, value.ty, &format!("({ty})(suitesmith_value{step})"));
    let (before, after) =
        (format!("({{ {ty} suitesmith_value = ("), format!("); {report}; suitesmith_value; }})"));
    Some(Wrap { span: value.span, before, after, has_value: true })
}

pub(super) fn initialiser(unit: &Unit, variable: &Variable, value: &Expr) -> Option<Wrap> {
    // Clang lets such a constant size an array or label a case.
    let is_constant = unit.types.is_constant(variable.ty) && matches!(value.kind, ExprKind::Int(_));
    around(unit, value).filter(|_| !is_constant)
}

pub(super) fn on_entry(unit: &Unit, function: &Function, parameter: &Variable) -> Option<Wrap> {
    let from = function.parameters.iter().map(|&id| unit.variables[id].span.end).max()?;
    let head = unit.source.text.get(from as usize..function.span.end as usize)?;
    let start = from + head.iter().position(|&byte| byte == b'{')? as u32;
    (from > function.span.start && !parameter.name.is_empty()).then(|| Wrap {
        span: Span { start, end: start + 1 },
        before: String::new(),
        after: format!("{};", report(unit, parameter.ty, &parameter.name)),
        has_value: number_type(unit, parameter.ty).is_some(),
    })
}

/// For a variable that a call may have written to.
pub(super) fn after(unit: &Unit, call: &Expr, variable: &Variable) -> Option<Wrap> {
    let report = report(unit, variable.ty, &variable.name);
    let (before, after) = match unit.types[call.ty].kind {
        Kind::Void => ("(", format!(", {report})")),
        _ => ("({ __auto_type suitesmith_result = (", format!("); {report}; suitesmith_result; }})")),
    };
    // The span may be that of a statement expression, outside which its variables are unknown.
    let is_visible = !(call.span.start..call.span.end).contains(&variable.span.start);
    let has_value = number_type(unit, variable.ty).is_some();
    is_visible.then(|| Wrap { span: call.span, before: before.into(), after, has_value })
}

fn report(unit: &Unit, ty: TypeId, value: &str) -> String {
    match unit.types[ty].kind {
        Kind::Int(integer) if integer.signed => format!("suitesmith_signed(@, {value})"),
        Kind::Int(_) => format!("suitesmith_unsigned(@, {value})"),
        Kind::Float(_) if number_type(unit, ty).is_some() => format!("suitesmith_double(@, {value})"),
        _ => "suitesmith_signed(@, 0)".into(),
    }
}

fn number_type(unit: &Unit, ty: TypeId) -> Option<String> {
    Some(match unit.types[ty].kind {
        Kind::Int(integer) => {
            let sizes = [(8, "char"), (16, "short"), (32, "int"), (64, "long long")];
            let sign = if integer.signed { "signed" } else { "unsigned" };
            let size = sizes.into_iter().find(|&(bits, _)| bits == integer.bits);
            size.map_or("_Bool".into(), |(_, name)| format!("{sign} {name}"))
        }
        Kind::Float(4) => "float".into(),
        Kind::Float(8) => "double".into(),
        Kind::Float(16) => "long double".into(),
        _ => return None,
    })
}
