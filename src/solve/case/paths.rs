//! The scalars inside a type, each with the way that C names it, such as `.items[2].key`.

use crate::c_source::{Kind, TypeId, Types};
use crate::solve::machine::Bits;

#[derive(Clone)]
pub(super) struct Scalar {
    pub path: String,
    pub offset: i128,
    pub ty: TypeId,
    pub bits: Option<Bits>,
    /// Whether a field on its path is `const`.
    pub constant: bool,
}

/// No caller has use for more.
const MOST: usize = 64;

/// The scalars of `ty` that overlap the bytes `from..to`. Those of all members of a union are among them.
pub(super) fn scalars(types: &Types, ty: TypeId, (from, to): (i128, i128)) -> Vec<Scalar> {
    let mut open = vec![Scalar { path: String::new(), offset: 0, ty, bits: None, constant: false }];
    let mut found = Vec::new();
    while let Some(mut whole) = open.pop().filter(|_| found.len() < MOST) {
        let size = if whole.bits.is_some() { Some(1) } else { types.size(whole.ty) };
        if whole.offset >= to || size.is_some_and(|size| whole.offset + i128::from(size) <= from) {
            continue;
        }
        whole.constant |= types[whole.ty].constant && whole.path.contains('.');
        let part = |step: String, offset: i128, ty, bits| Scalar {
            path: format!("{}{step}", whole.path),
            offset: whole.offset + offset,
            ty,
            bits,
            ..whole
        };
        match types[whole.ty].kind {
            Kind::Int(_) | Kind::Float(_) | Kind::Pointer(_) => found.push(whole),
            Kind::Array(element, length) => {
                let stride = i128::from(types.size(element).unwrap_or(1).max(1));
                let first = (from - whole.offset).max(0) / stride;
                let end = length
                    .map_or(i128::MAX, i128::from)
                    .min((to - whole.offset - 1) / stride + 1)
                    .min(first + MOST as i128);
                open.extend(
                    (first..end).rev().map(|index| part(format!("[{index}]"), index * stride, element, None)),
                );
            }
            Kind::Record(id) => open.extend(types.records[id].fields.iter().rev().map(|field| {
                let step = if field.name.is_empty() { String::new() } else { format!(".{}", field.name) };
                part(
                    step,
                    (field.offset / 8).into(),
                    field.ty,
                    field.width.map(|width| ((field.offset % 8) as u8, width)),
                )
            })),
            Kind::Void | Kind::Function(_) | Kind::Other => {}
        }
    }
    found
}

/// The scalar of `ty` at an offset that has the type `wanted`, or one like it.
pub(super) fn find(
    types: &Types,
    ty: TypeId,
    offset: i128,
    wanted: TypeId,
    bits: Option<Bits>,
) -> Option<Scalar> {
    let mut here = scalars(types, ty, (offset, offset + 1));
    here.retain(|scalar| (scalar.offset, scalar.bits) == (offset, bits));
    let same = here.iter().find(|scalar| types[scalar.ty].kind == types[wanted].kind);
    same.or_else(|| here.iter().find(|scalar| types.pointee(scalar.ty).and(types.pointee(wanted)).is_some()))
        .cloned()
}
