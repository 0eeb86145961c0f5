//! The name by which a test reaches an object.

use crate::c_source::{Kind, TypeId, Types};

/// How C code reaches an object: through a pointer to its elements, or, for a global, by its own name.
#[derive(Clone)]
pub(super) struct Variable {
    pub name: String,
    pub ty: TypeId,
    /// The number of elements, if the name is a pointer.
    pub count: Option<i128>,
    /// Whether its declaration has set all that it holds.
    pub complete: bool,
}

impl Variable {
    pub(super) fn pointer(name: String, ty: TypeId, count: i128) -> Self {
        Self { name, ty, count: Some(count), complete: false }
    }

    pub(super) fn whole(name: String, ty: TypeId) -> Self {
        Self { name, ty, count: None, complete: false }
    }

    /// The code for a path within an element.
    pub(super) fn element(&self, index: i128, path: &str) -> String {
        let name = &self.name;
        match (self.count, path.strip_prefix('.')) {
            (None, _) => format!("{name}{path}"),
            (Some(1), Some(field)) if index == 0 => format!("{name}->{field}"),
            _ => format!("{name}[{index}]{path}"),
        }
    }

    /// The bytes from one element to the next.
    pub(super) fn stride(&self, types: &Types) -> i128 {
        self.count.and(types.size(self.ty)).map_or(1 << 100, |size| size.max(1).into())
    }

    /// A pointer to a byte, and the type that it points to.
    pub(super) fn address(&self, types: &Types, offset: i128) -> (String, Option<TypeId>) {
        let (start, ty) = match (self.count, &types[self.ty].kind) {
            (Some(_), _) => (self.name.clone(), self.ty),
            (None, Kind::Array(element, _)) => (self.name.clone(), *element),
            (None, _) => (format!("&{}", self.name), self.ty),
        };
        let plus = |steps: i128| format!("{} {}", if steps < 0 { '-' } else { '+' }, steps.abs());
        match types.size(ty).map(i128::from).filter(|&size| size > 0 && offset % size == 0) {
            _ if offset == 0 => (start, Some(ty)),
            Some(size) => (format!("{start} {}", plus(offset / size)), Some(ty)),
            None => (format!("(char *){start} {}", plus(offset)), None),
        }
    }
}
