//! C types, with their layout on a 64-bit Unix and the way to write them.

use std::ops::Index;

use rustc_hash::FxHashMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TypeId(u32);

/// Indexes [`Types::records`].
pub(crate) type RecordId = usize;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Type {
    pub kind: Kind,
    /// Its keywords, tag or typedef, if it has a name outside functions.
    pub name: Option<String>,
    pub constant: bool,
    pub volatile: bool,
    /// Indexes [`Types::enumerations`].
    pub enumeration: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Void,
    /// Enumerations too. `_Bool` has one bit.
    Int(Integer),
    /// Of so many bytes.
    Float(u8),
    Pointer(TypeId),
    /// The length is missing for `[]` and for a variable length.
    Array(TypeId, Option<u64>),
    Record(RecordId),
    Function(Signature),
    /// Complex, vector, atomic and 128-bit types.
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Integer {
    pub bits: u8,
    pub signed: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub result: TypeId,
    pub parameters: Vec<TypeId>,
    /// Also true of `()`, which says nothing of the parameters.
    pub variadic: bool,
}

/// A struct or a union. One that is only declared has no fields and no size.
#[derive(Debug, Default)]
pub(crate) struct Record {
    /// Its tag, as in `struct node`, or else its first typedef.
    pub name: Option<String>,
    pub fields: Vec<Field>,
    pub size: Option<u64>,
    pub alignment: u64,
}

#[derive(Debug)]
pub(crate) struct Field {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub ty: TypeId,
    /// In bits.
    pub offset: u64,
    /// Of a bit-field.
    pub width: Option<u8>,
}

pub(crate) struct Types {
    all: Vec<Type>,
    ids: FxHashMap<Type, TypeId>,
    pub records: Vec<Record>,
    /// The enumerators of each enumeration outside functions, with their values.
    pub enumerations: Vec<Vec<(String, i128)>>,
}

impl Integer {
    pub(crate) const INT: Self = Self { bits: 32, signed: true };

    pub(crate) fn min(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub(crate) fn max(self) -> i128 {
        (1 << (self.bits - u8::from(self.signed))) - 1
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.all[id.0 as usize]
    }
}

impl Types {
    pub(crate) const INT: TypeId = TypeId(0);
    pub(crate) const CHAR: TypeId = TypeId(1);
    pub(crate) const BYTE: TypeId = TypeId(2);

    pub(super) fn new(signed_char: bool) -> Self {
        let mut types = Self {
            all: Vec::new(),
            ids: FxHashMap::default(),
            records: Vec::new(),
            enumerations: Vec::new(),
        };
        types.plain(Kind::Int(Integer::INT), Some("int".into()));
        types.plain(Kind::Int(Integer { bits: 8, signed: signed_char }), Some("char".into()));
        types.plain(Kind::Int(Integer { bits: 8, signed: false }), Some("unsigned char".into()));
        types
    }

    pub(super) fn add(&mut self, ty: Type) -> TypeId {
        *self.ids.entry(ty).or_insert_with_key(|ty| {
            self.all.push(ty.clone());
            TypeId(self.all.len() as u32 - 1)
        })
    }

    pub(super) fn plain(&mut self, kind: Kind, name: Option<String>) -> TypeId {
        self.add(Type { kind, name, constant: false, volatile: false, enumeration: None })
    }

    /// Some type of this kind, if the unit has one.
    pub(crate) fn find(&self, kind: &Kind) -> Option<TypeId> {
        self.all.iter().position(|ty| ty.kind == *kind).map(|index| TypeId(index as u32))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.all.iter().filter_map(|ty| ty.name.as_deref())
    }

    pub(crate) fn integer(&self, ty: TypeId) -> Option<Integer> {
        if let Kind::Int(integer) = self[ty].kind { Some(integer) } else { None }
    }

    pub(crate) fn pointee(&self, ty: TypeId) -> Option<TypeId> {
        if let Kind::Pointer(target) = self[ty].kind { Some(target) } else { None }
    }

    pub(crate) fn record(&self, ty: TypeId) -> Option<&Record> {
        if let Kind::Record(id) = self[ty].kind { Some(&self.records[id]) } else { None }
    }

    /// Of a function, or of a pointer to one.
    pub(crate) fn signature(&self, ty: TypeId) -> Option<&Signature> {
        if let Kind::Function(signature) = &self[self.pointee(ty).unwrap_or(ty)].kind {
            Some(signature)
        } else {
            None
        }
    }

    /// Whether the type, or that of an array's elements, is `const`.
    pub(crate) fn is_constant(&self, ty: TypeId) -> bool {
        self[ty].constant || matches!(self[ty].kind, Kind::Array(element, _) if self.is_constant(element))
    }

    /// In bytes, if it is complete.
    pub(crate) fn size(&self, ty: TypeId) -> Option<u64> {
        match self[ty].kind {
            Kind::Int(Integer { bits, .. }) => Some(bits.div_ceil(8).into()),
            Kind::Float(bytes) => Some(bytes.into()),
            Kind::Pointer(_) => Some(8),
            Kind::Array(element, length) => self.size(element)?.checked_mul(length?),
            Kind::Record(id) => self.records[id].size,
            Kind::Void | Kind::Function(_) | Kind::Other => None,
        }
    }

    pub(super) fn alignment(&self, ty: TypeId) -> u64 {
        match self[ty].kind {
            Kind::Array(element, _) => self.alignment(element),
            Kind::Record(id) => self.records[id].alignment.max(1),
            _ => self.size(ty).unwrap_or(16),
        }
    }

    /// The declaration of `name`, which may be empty or start with `*`. `None` if the type has no name outside its
    /// function or its struct.
    pub(crate) fn declare(&self, ty: TypeId, name: &str) -> Option<String> {
        let Type { constant, volatile, .. } = self[ty];
        let qualifiers =
            [if constant { "const " } else { "" }, if volatile { "volatile " } else { "" }].concat();
        self.declare_as(ty, name, &qualifiers)
    }

    /// The same without the outermost qualifiers, for a variable that will be assigned.
    pub(crate) fn declare_mutable(&self, ty: TypeId, name: &str) -> Option<String> {
        match self[ty].kind {
            Kind::Array(element, Some(length)) if self.is_constant(ty) => {
                self.declare_mutable(element, &format!("{}[{length}]", bracketed(name)))
            }
            _ => self.declare_as(ty, name, ""),
        }
    }

    fn declare_as(&self, ty: TypeId, name: &str, qualifiers: &str) -> Option<String> {
        let named = |base: &String| format!("{qualifiers}{base} {name}").trim_end().to_owned();
        match &self[ty] {
            Type { name: Some(base), .. } => Some(named(base)),
            Type { kind: Kind::Pointer(target), .. } => {
                self.declare(*target, &format!("*{qualifiers}{name}"))
            }
            Type { kind: Kind::Array(element, length), .. } => {
                let length = length.map(|length| length.to_string()).unwrap_or_default();
                self.declare(*element, &format!("{}[{length}]", bracketed(name)))
            }
            Type { kind: Kind::Function(signature), .. } => {
                self.declare_function(signature, &bracketed(name), |_| String::new())
            }
            Type { kind: Kind::Record(id), .. } => self.records[*id].name.as_ref().map(named),
            _ => None,
        }
    }

    /// The head of a function, whose parameters `parameter` names by their index.
    pub(crate) fn declare_function(
        &self,
        signature: &Signature,
        name: &str,
        parameter: impl Fn(usize) -> String,
    ) -> Option<String> {
        let parameters =
            signature.parameters.iter().enumerate().map(|(index, &ty)| self.declare(ty, &parameter(index)));
        let parameters = parameters.collect::<Option<Vec<_>>>()?.join(", ");
        let rest = match (parameters.is_empty(), signature.variadic) {
            (true, false) => "void",
            (false, true) => ", ...",
            _ => "",
        };
        self.declare(signature.result, &format!("{name}({parameters}{rest})"))
    }
}

fn bracketed(name: &str) -> String {
    if name.starts_with('*') { format!("({name})") } else { name.into() }
}
