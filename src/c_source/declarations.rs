//! Lowers declarations: typedefs, records, enumerations, variables and functions.

use rustc_hash::FxHashMap;

use super::json::{Node, Spelled};
use super::spelling::{self, Names};
use super::statements::Body;
use super::*;

pub(super) fn unit<'a>(root: &'a Node<'a>, source: Source, types: Types) -> Unit {
    let unit = Unit { source, types, variables: Vec::new(), functions: Vec::new() };
    let mut lowering = Lowering { unit, scope: Scope::default(), body: Body::new(None) };
    for node in &root.inner {
        lowering.declaration(node);
    }
    lowering.unit
}

/// A unit while it is read.
pub(super) struct Lowering<'a> {
    pub unit: Unit,
    pub scope: Scope<'a>,
    /// The function being read. Outside functions it collects nothing of use.
    pub body: Body<'a>,
}

/// What names and clang's node ids stand for.
#[derive(Default)]
pub(super) struct Scope<'a> {
    names: Names,
    /// The names outside the current function, once that has declared a type.
    outer_names: Option<Names>,
    parsed: FxHashMap<&'a str, TypeId>,
    tags: FxHashMap<&'a str, TypeId>,
    globals: FxHashMap<&'a str, VariableId>,
    functions: FxHashMap<&'a str, FunctionId>,
    pub variables: FxHashMap<&'a str, VariableId>,
    pub enumerators: FxHashMap<&'a str, i128>,
    pub fields: FxHashMap<&'a str, usize>,
}

impl<'a> Lowering<'a> {
    pub(super) fn declaration(&mut self, node: &'a Node<'a>) {
        match node.kind {
            "TypedefDecl" => self.typedef(node),
            "RecordDecl" => self.record(node),
            "EnumDecl" => self.enumeration(node),
            "VarDecl" => self.variable(node),
            "FunctionDecl" => self.function(node),
            _ => {}
        }
    }

    pub(super) fn ty(&mut self, spelled: &'a Spelled<'a>) -> TypeId {
        if let Some(&ty) = self.scope.parsed.get(&*spelled.qual_type) {
            return ty;
        }
        let Unit { types, source, .. } = &mut self.unit;
        let mut parse = |text| spelling::parse(text, &self.scope.names, types, source);
        match parse(&spelled.qual_type) {
            Some(ty) => *self.scope.parsed.entry(&spelled.qual_type).or_insert(ty),
            // `typeof (x)` depends on where it stands, so it is not remembered.
            None => parse(&spelled.desugared_qual_type).unwrap_or_else(|| types.plain(Kind::Other, None)),
        }
    }

    pub(super) fn type_named(&mut self, text: &str) -> Option<TypeId> {
        spelling::parse(text, &self.scope.names, &mut self.unit.types, &self.unit.source)
    }

    fn name_type(&mut self, name: String, ty: TypeId) {
        let scope = &mut self.scope;
        if self.body.function.is_some() && scope.outer_names.is_none() {
            scope.outer_names = Some(scope.names.clone());
        }
        if scope.names.named.insert(name, ty).is_some() {
            scope.parsed.clear();
        }
    }

    fn typedef(&mut self, node: &'a Node<'a>) {
        // Clang calls a type without a tag by its first typedef, as if that were the tag.
        let declared = node.child(0).child(0).referenced_decl.as_ref().filter(|tag| tag.name.is_empty());
        let untagged = declared.and_then(|tag| self.scope.tags.get(tag.id)).copied();
        let untagged = untagged.filter(|_| node.ty.qual_type.ends_with(&format!(" {}", node.name)));
        if let Some(ty) = untagged {
            self.name_type(node.ty.qual_type.to_string(), ty);
        }
        let ty = self.ty(&node.ty);
        let mut ty = self.unit.types[ty].clone();
        // A `const` inside a name could not be taken off again.
        if self.body.function.is_none() && (!ty.constant || untagged.is_some()) {
            ty.name = Some(node.name.to_string());
            if let Kind::Record(id) = ty.kind {
                self.unit.types.records[id].name.get_or_insert_with(|| node.name.to_string());
            }
        }
        let ty = self.unit.types.add(ty);
        self.name_type(node.name.to_string(), ty);
    }

    fn tag(&mut self, node: &'a Node<'a>, keyword: &str, ty: TypeId) {
        self.scope.tags.insert(node.id, ty);
        if node.name.is_empty() {
            self.scope.names.unnamed.insert(node.loc.offset, ty);
        } else {
            self.name_type(format!("{keyword} {}", node.name), ty);
        }
    }

    fn record(&mut self, node: &'a Node<'a>) {
        let name = format!("{} {}", node.opcode, node.name);
        let types = &mut self.unit.types;
        let earlier = self.scope.names.named.get(&name).and_then(|&ty| match types[ty].kind {
            Kind::Record(id) if types.records[id].size.is_none() || !node.complete_definition => Some(id),
            _ => None,
        });
        let id = earlier.unwrap_or_else(|| {
            let name = Some(name).filter(|_| !node.name.is_empty() && self.body.function.is_none());
            types.records.push(Record { name, ..Record::default() });
            types.records.len() - 1
        });
        let ty = types.plain(Kind::Record(id), None);
        self.tag(node, node.opcode, ty);
        if node.complete_definition {
            self.lay_out(node, id);
        }
    }

    fn lay_out(&mut self, node: &'a Node<'a>, id: RecordId) {
        let (mut fields, mut end, mut alignment) = (Vec::new(), 0u64, self.asked_alignment(node));
        for member in &node.inner {
            if member.kind != "FieldDecl" {
                self.declaration(member);
                continue;
            }
            let ty = self.ty(&member.ty);
            let width = if member.is_bitfield {
                self.constant(member.child(0)).map(|width| width as u8)
            } else {
                None
            };
            let packed = node.has("PackedAttr") || member.has("PackedAttr");
            let own =
                self.asked_alignment(member).max(if packed { 1 } else { self.unit.types.alignment(ty) });
            let size = self.unit.types.size(ty).unwrap_or(0).min(1 << 48) * 8;
            let start = if node.opcode == "union" { 0 } else { end };
            let shares_unit =
                |width: u8| width > 0 && (packed || start % (own * 8) + u64::from(width) <= size);
            let offset = if width.is_some_and(shares_unit) { start } else { start.next_multiple_of(own * 8) };
            end = end.max(offset + width.map_or(size, u64::from));
            // A bit-field without a name only pads, and initialisers skip it.
            if width.is_none() || !member.name.is_empty() {
                alignment = alignment.max(own);
                self.scope.fields.insert(member.id, fields.len());
                fields.push(Field { name: member.name.to_string(), ty, offset, width });
            }
        }
        let record = &mut self.unit.types.records[id];
        (record.fields, record.alignment) = (fields, alignment);
        record.size = Some(end.div_ceil(8).next_multiple_of(alignment));
    }

    fn asked_alignment(&mut self, node: &'a Node<'a>) -> u64 {
        let asked = node.inner.iter().filter(|child| child.kind == "AlignedAttr");
        asked.map(|asked| self.constant(asked.child(0)).unwrap_or(16) as u64).fold(1, u64::max)
    }

    fn enumeration(&mut self, node: &'a Node<'a>) {
        let (mut next, mut low, mut high, mut enumerators) = (0, 0, 0, Vec::new());
        for constant in node.inner.iter().filter(|child| child.kind == "EnumConstantDecl") {
            let value = constant.parts().next().and_then(|value| self.constant(value)).unwrap_or(next);
            self.scope.enumerators.insert(constant.id, value);
            enumerators.push((constant.name.to_string(), value));
            (next, low, high) = (value + 1, low.min(value), high.max(value));
        }
        let fixed = node.fixed_underlying_type.as_ref().map(|spelled| self.ty(spelled));
        let integer = fixed.and_then(|ty| self.unit.types.integer(ty)).unwrap_or_else(|| {
            let widths: &[u8] = if node.has("PackedAttr") { &[8, 16, 32] } else { &[32] };
            let mut fitting = widths.iter().map(|&bits| Integer { bits, signed: low < 0 });
            let fitting = fitting.find(|integer| integer.min() <= low && high <= integer.max());
            fitting.unwrap_or(Integer { bits: 64, signed: low < 0 })
        });
        let name = if node.name.is_empty() || self.body.function.is_some() {
            let size = ["char", "short", "int", "long"][integer.bits.div_ceil(8).ilog2() as usize];
            format!("{} {size}", if integer.signed { "signed" } else { "unsigned" })
        } else {
            format!("enum {}", node.name)
        };
        let types = &mut self.unit.types;
        let enumeration = self.body.function.is_none().then_some(types.enumerations.len());
        types.enumerations.push(enumerators);
        let ty = types.add(Type {
            kind: Kind::Int(integer),
            name: Some(name),
            constant: false,
            volatile: false,
            enumeration,
        });
        self.tag(node, "enum", ty);
    }

    pub(super) fn new_variable(
        &mut self,
        name: &str,
        ty: TypeId,
        storage: Storage,
        span: Span,
    ) -> VariableId {
        let owner = self.body.function.filter(|_| storage != Storage::Extern);
        self.unit.variables.push(Variable {
            name: name.into(),
            ty,
            storage,
            owner,
            span,
            initial: None,
            used: false,
        });
        self.unit.variables.len() - 1
    }

    fn variable(&mut self, node: &'a Node<'a>) {
        let (ty, inside) = (self.ty(&node.ty), self.body.function.is_some());
        let storage = match node.opcode {
            "static" => Storage::Static,
            "extern" if node.init.is_none() => Storage::Extern,
            _ if inside => Storage::Local,
            _ => Storage::Global,
        };
        let global = !inside || storage == Storage::Extern;
        let earlier = self.scope.globals.get(&*node.name).copied().filter(|_| global);
        let id = earlier.unwrap_or_else(|| self.new_variable(&node.name, ty, storage, node.span()));
        self.scope.variables.insert(node.id, id);
        if global {
            self.scope.globals.insert(&node.name, id);
        }
        let initial = node.init.and(node.parts().next()).map(|value| self.expression(value));
        if storage == Storage::Local {
            return self.body.push(Statement::Declare(id, initial));
        }
        let variable = &mut self.unit.variables[id];
        if self.unit.types.size(ty).is_some() {
            variable.ty = ty;
        }
        if variable.storage == Storage::Extern && storage != Storage::Extern {
            (variable.storage, variable.span) = (storage, node.span());
        }
        if initial.is_some() {
            (variable.initial, variable.span) = (initial, node.span());
        }
    }

    /// The function that a declaration, or a reference to one, stands for.
    pub(super) fn function_named(&mut self, node: &'a Node<'a>) -> FunctionId {
        if let Some(&id) = self.scope.functions.get(&*node.name) {
            return id;
        }
        let ty = self.ty(&node.ty);
        self.scope.functions.insert(&node.name, self.unit.functions.len());
        self.unit.functions.push(Function {
            name: node.name.to_string(),
            ty,
            span: node.span(),
            is_static: false,
            only_inline: true,
            system: node.name.starts_with("__builtin_"),
            never_returns: node.ty.qual_type.ends_with("__attribute__((noreturn))"),
            used: false,
            parameters: Vec::new(),
            graph: None,
        });
        self.unit.functions.len() - 1
    }

    fn function(&mut self, node: &'a Node<'a>) {
        let (id, ty) = (self.function_named(node), self.ty(&node.ty));
        let function = &mut self.unit.functions[id];
        function.is_static |= node.opcode == "static";
        function.only_inline &= node.inline && node.opcode.is_empty();
        function.system |= node.has("BuiltinAttr") || self.unit.source.position(node.span()).system;
        function.never_returns |= node.ty.qual_type.ends_with("__attribute__((noreturn))")
            || node.has("C11NoReturnAttr")
            || node.has("CXX11NoReturnAttr");
        if !node.is_implicit {
            function.ty = ty;
        }
        let Some(code) = node.inner.iter().find(|child| child.kind == "CompoundStmt") else { return };

        let outside = std::mem::replace(&mut self.body, Body::new(Some(id)));
        let mut parameters = Vec::new();
        for parameter in node.inner.iter().filter(|child| child.kind == "ParmVarDecl") {
            let ty = self.ty(&parameter.ty);
            let variable = self.new_variable(&parameter.name, ty, Storage::Parameter, parameter.span());
            self.scope.variables.insert(parameter.id, variable);
            parameters.push(variable);
        }
        self.statement(code);
        let graph = std::mem::replace(&mut self.body, outside).finish();
        let function = &mut self.unit.functions[id];
        (function.parameters, function.graph, function.span) = (parameters, Some(graph), node.span());
        if let Some(names) = self.scope.outer_names.take() {
            self.scope.names = names;
            self.scope.parsed.clear();
        }
    }
}
