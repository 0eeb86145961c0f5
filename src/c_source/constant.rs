//! Integer arithmetic as C does it, and the folding of constant expressions.

use super::{Binary, Expr, ExprKind, Integer, Types, Unary};

/// `value` converted to an integer type.
pub(crate) fn wrap(value: i128, integer: Integer) -> i128 {
    if integer == (Integer { bits: 1, signed: false }) {
        return (value != 0).into();
    }
    value.wrapping_sub(integer.min()).rem_euclid(1 << integer.bits) + integer.min()
}

/// The result before it is fitted to a type. `None` for a division by zero or a shift out of range.
pub(crate) fn arithmetic(op: Binary, a: i128, b: i128) -> Option<i128> {
    let shift = u32::try_from(b).ok().filter(|&shift| shift < 64);
    Some(match op {
        Binary::Add => a.wrapping_add(b),
        Binary::Sub => a.wrapping_sub(b),
        Binary::Mul => a.wrapping_mul(b),
        Binary::Div => a.checked_div(b)?,
        Binary::Rem => a.checked_rem(b)?,
        Binary::Shl => a << shift?,
        Binary::Shr => a >> shift?,
        Binary::And => a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::Eq => (a == b).into(),
        Binary::Ne => (a != b).into(),
        Binary::Lt => (a < b).into(),
        Binary::Le => (a <= b).into(),
        Binary::Gt => (a > b).into(),
        Binary::Ge => (a >= b).into(),
    })
}

/// Replaces an integer operation on constants by its result.
pub(super) fn fold(mut expr: Expr, types: &Types) -> Expr {
    let known = |operand: &Expr| if let ExprKind::Int(value) = operand.kind { Some(value) } else { None };
    let value = match &expr.kind {
        ExprKind::Cast(a) => known(a),
        ExprKind::Unary(Unary::Negate, a) => known(a).map(|a| -a),
        ExprKind::Unary(Unary::Complement, a) => known(a).map(|a| !a),
        ExprKind::Unary(Unary::Not, a) => known(a).map(|a| (a == 0).into()),
        ExprKind::Binary(op, a, b) => known(a).zip(known(b)).and_then(|(a, b)| arithmetic(*op, a, b)),
        _ => None,
    };
    if let Some((value, integer)) = value.zip(types.integer(expr.ty)) {
        expr.kind = ExprKind::Int(wrap(value, integer));
    }
    expr
}
