//! Writes the statements that build a path's inputs: arguments, linked objects, globals, streams and stubs' scripts.

use std::collections::{BTreeMap, BTreeSet};

use super::literal::{self, is_character};
use super::variable::Variable;
use super::{Names, Script, is_argument_list, paths};
use crate::c_source::{FunctionId, Kind, TypeId, Types, Unit};
use crate::solve::formula::{Int, Point};
use crate::solve::linkage::is_stream;
use crate::solve::machine::*;

/// A longer string is built one character at a time, since most of it is zero.
const LONGEST_TEXT: i128 = 4096;

pub(super) struct Builder<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    pub unit: &'a Unit,
    pub point: Point,
    pub names: &'m mut Names,
    /// Whether the machine saw all that the function will do with its inputs.
    whole_path: bool,
    locals: BTreeSet<String>,
    /// The inputs that have a variable, in the order of their declarations.
    pub declared: Vec<(ObjectId, Variable)>,
    declarations: Vec<String>,
    assignments: Vec<String>,
    pub scripts: BTreeMap<Callee, Script>,
}

impl<'m, 'a> Builder<'m, 'a> {
    pub(super) fn new(
        machine: &'m mut Machine<'a>,
        point: Point,
        names: &'m mut Names,
        whole_path: bool,
    ) -> Self {
        let (unit, locals, scripts) = (machine.unit, BTreeSet::new(), BTreeMap::new());
        Self {
            machine,
            unit,
            point,
            names,
            whole_path,
            locals,
            declared: Vec::new(),
            declarations: Vec::new(),
            assignments: Vec::new(),
            scripts,
        }
    }

    pub(super) fn fresh(&mut self, wish: &str) -> String {
        let earlier = self.locals.range(wish.to_owned()..format!("{wish}:")).count();
        let numbered = (earlier.max(1) + 1..).map(|number| format!("{wish}{number}"));
        let mut candidates = [wish.to_owned()].into_iter().chain(numbered).map(|name| self.names.free(name));
        let name = candidates.find(|name| !self.locals.contains(name)).unwrap_or_default();
        self.locals.insert(name.clone());
        name
    }

    pub(super) fn call(&mut self, id: FunctionId) -> String {
        let (unit, mut arguments) = (self.unit, Vec::new());
        let function = &unit.functions[id];
        let mut name = function.name.clone();
        for (&parameter, value) in function.parameters.iter().zip(self.machine.arguments.clone()) {
            let variable = &unit.variables[parameter];
            if is_argument_list(&unit.types, variable.ty) && function.parameters.last() == Some(&parameter) {
                name = format!("ss_call_{name}");
                arguments.push("0".into());
            } else {
                arguments.push(self.code(&value, variable.ty, &variable.name));
            }
        }
        for (ty, value) in self.machine.extra_arguments[0].clone() {
            let (cast, code) = (unit.types.declare_mutable(ty, ""), self.code(&value, ty, "extra"));
            let cast = cast.filter(|cast| cast != "int" && !matches!(value, Value::Record(_)));
            arguments.push(cast.map_or_else(|| code.clone(), |cast| format!("({cast})({code})")));
        }
        format!("{name}({})", arguments.join(", "))
    }

    /// All statements before the call.
    pub(super) fn setup(&mut self) -> Vec<String> {
        let mut failing = 0u64;
        for (number, &id) in self.machine.allocations.iter().enumerate() {
            failing |= u64::from(self.target(&Pointer::to(id)).0 == NULL) << number;
        }
        self.assignments.extend((failing != 0).then(|| format!("ss_failing_allocations = {failing:#x};")));
        for id in 0..self.machine.objects.len() {
            let object = &self.machine.objects[id];
            if object.origin == Origin::Library("stdin") {
                let text = self.stream(id);
                self.assignments.extend((text != "\"\"").then(|| format!("INPUT({text});")));
            } else if let Some(global) =
                self.global(id).filter(|_| matches!(object.initially, Content::Input))
            {
                self.assign(id, &global);
            }
        }
        // These come last, since a struct that a stub returns is copied.
        let mut scripts = Vec::new();
        for (callee, calls) in std::mem::take(&mut self.machine.stubs) {
            self.script(callee, &calls, &mut scripts);
        }
        let mut done = 0;
        while let Some((id, variable)) = self.declared.get(done).cloned() {
            if !variable.complete {
                self.assign(id, &variable);
            }
            done += 1;
        }
        [std::mem::take(&mut self.declarations), std::mem::take(&mut self.assignments), scripts].concat()
    }

    fn script(&mut self, callee: Callee, calls: &[StubCall], lines: &mut Vec<String>) {
        self.stub(callee).calls = calls.len();
        let state = self.names.script(self.unit, callee);
        for (row, StubCall { result, fills }) in calls.iter().enumerate() {
            if let Some(signature) = self.unit.types.signature(callee.ty(self.unit)) {
                let code = self.code(result, signature.result, "");
                lines.extend((!is_zero(&code)).then(|| format!("{state}.returns[{row}] = {code};")));
            }
            for &(parameter, source) in fills {
                if !self.machine.objects[source].inputs.is_empty() {
                    self.stub(callee).fills.insert(parameter);
                    let (count, name) = (self.elements(source).2, self.variable(source, "given").name);
                    lines.push(format!("FILL({state}.fill{}[{row}], {name}, {count});", parameter + 1));
                }
            }
        }
    }

    fn stub(&mut self, callee: Callee) -> &mut Script {
        if matches!(callee, Callee::Callback(..)) && !self.names.callbacks.contains(&callee) {
            self.names.callbacks.push(callee);
        }
        self.scripts.entry(callee).or_default()
    }

    /// Sets each input that the path read from an object.
    fn assign(&mut self, id: ObjectId, variable: &Variable) {
        let types = &self.unit.types;
        let mut cells = self.machine.objects[id].inputs.clone();
        cells.sort_by_key(|cell| self.point.int(&cell.offset));
        for cell in cells {
            let Content::Scalar(value, ty, bits) = cell.content else { continue };
            let (offset, stride) = (self.point.int(&cell.offset), variable.stride(types));
            let scalar = paths::find(types, variable.ty, offset.rem_euclid(stride), ty, bits);
            let field = scalar.as_ref().and_then(|scalar| scalar.path.rsplit_once('.')?.1.split('[').next());
            let code =
                self.code(&value, scalar.as_ref().map_or(ty, |scalar| scalar.ty), field.unwrap_or_default());
            let cast = types.declare_mutable(ty, "*").unwrap_or_else(|| "void **".into());
            let place = match &scalar {
                _ if is_zero(&code) && variable.count.is_some() => continue,
                Some(scalar)
                    if !scalar.constant && (variable.count.is_some() || !types.is_constant(variable.ty)) =>
                {
                    variable.element(offset.div_euclid(stride), &scalar.path)
                }
                _ if bits.is_some() => continue,
                Some(scalar) => {
                    format!("*({cast})&{}", variable.element(offset.div_euclid(stride), &scalar.path))
                }
                None => format!("*({cast})({})", variable.address(types, offset).0),
            };
            self.assignments.push(format!("{place} = {code};"));
        }
    }

    /// The object and offset that a pointer has in the test. One that nothing asked about is null, unless it is a
    /// parameter, or the function may yet follow it.
    pub(super) fn target(&self, pointer: &Pointer) -> (ObjectId, i128) {
        let Pointer { object: id, offset } = self.machine.resolved(pointer);
        let object = &self.machine.objects[id];
        let is_null = match object.null {
            Nullness::Never => false,
            Nullness::If(symbol) => self.point.ints[symbol] == 1,
            Nullness::Open => object.origin == Origin::Input && !object.is_parameter && self.whole_path,
        };
        (if is_null { NULL } else { id }, self.point.int(&offset))
    }

    /// An input's value as an expression of the type `ty`. An object that it points to is named after `hint`.
    fn code(&mut self, value: &Value, ty: TypeId, hint: &str) -> String {
        let types = &self.unit.types;
        let pointer = match value {
            Value::Int(form) => return literal::int(types, ty, self.point.int(form)),
            Value::Real(form) => return literal::real(self.point.real(form)),
            Value::Record(view) => return format!("*{}", self.variable(view.start.object, hint).name),
            Value::Void => return "0".into(),
            Value::Pointer(pointer) => pointer,
        };
        let (id, offset) = self.target(pointer);
        let object = &self.machine.objects[id];
        let (code, target) =
            match (object.origin, object.ty.filter(|&ty| matches!(types[ty].kind, Kind::Function(_)))) {
                (Origin::Null, _) => return "NULL".into(),
                (Origin::Library(name), _) => return name.into(),
                (Origin::Function(callee @ Callee::Function(_)), ty) => {
                    (self.names.callee(self.unit, callee), ty)
                }
                (Origin::Function(Callee::Callback(ty, _)), _) | (_, Some(ty)) => {
                    let callee = self.machine.callback(id, ty);
                    self.stub(callee);
                    (self.names.callee(self.unit, callee), Some(ty))
                }
                _ => self.global(id).unwrap_or_else(|| self.variable(id, hint)).address(types, offset),
            };
        let kind = |ty: Option<TypeId>| ty.map(|ty| &types[ty].kind);
        match kind(types.pointee(ty)) {
            wanted if wanted == kind(target) || wanted == Some(&Kind::Void) => code,
            _ if code.contains(' ') => format!("(void *)({code})"),
            _ => format!("(void *){code}"),
        }
    }

    /// A global that a test can name.
    pub(super) fn global(&self, id: ObjectId) -> Option<Variable> {
        let Origin::Global(variable) = self.machine.objects[id].origin else { return None };
        let variable = &self.unit.variables[variable];
        (variable.owner.is_none() && !variable.name.is_empty())
            .then(|| Variable::whole(variable.name.clone(), variable.ty))
    }

    /// The type of an input's elements, how many lie before its pointer, and how many from there on.
    fn elements(&self, id: ObjectId) -> (TypeId, i128, i128) {
        let (object, types) = (&self.machine.objects[id], &self.unit.types);
        let usable = |&ty: &TypeId| {
            types.size(ty).is_some_and(|size| size > 0) && types.declare_mutable(ty, "").is_some()
        };
        let ty = object.ty.filter(usable).unwrap_or(Types::CHAR);
        let read = object.inputs.iter().flat_map(|cell| [cell.offset.clone(), cell.offset.plus(&cell.size)]);
        let least = object.ty.and_then(|ty| types.size(ty)).map_or(1, i128::from);
        let offsets = object.extent.iter().cloned().chain(read).map(|offset: Int| self.point.int(&offset));
        let (low, high) =
            offsets.fold((0, least.max(1)), |(low, high), offset| (offset.min(low), offset.max(high)));
        let size = types.size(ty).map_or(1, i128::from);
        (ty, (size - 1 - low) / size, (high + size - 1) / size)
    }

    /// Declares an input, once.
    fn variable(&mut self, id: ObjectId, hint: &str) -> Variable {
        if let Some(known) = self.declared.iter().find(|known| known.0 == id) {
            return known.1.clone();
        }
        let (types, (ty, before, count)) = (&self.unit.types, self.elements(id));
        let spelled = types.declare_mutable(ty, "").unwrap_or_default();
        let word = spelled.rsplit(|c: char| !c.is_alphanumeric() && c != '_').find(|word| !word.is_empty());
        let by_type = if types.record(ty).is_some() {
            format!("a_{}", word.unwrap_or_default().to_lowercase())
        } else {
            "data".into()
        };
        let name = self.fresh(if hint.is_empty() { &by_type } else { hint });
        let object = &self.machine.objects[id];
        if let Some(opaque) = object.ty.filter(|&own| {
            own != ty && types.record(own).is_some() && object.inputs.is_empty() && before == 0
        }) && let Some(declaration) = types.declare_mutable(opaque, &format!("*{name}"))
        {
            self.declarations.push(format!("{declaration} = (void *)NEW(char, {count});"));
            self.declared.push((id, Variable { name, ty: opaque, count: Some(1), complete: true }));
            return self.variable(id, hint);
        }
        let text = self.text(id, ty, (before, count));
        let complete = text.is_some() || is_stream(types, ty);
        let start = match text {
            _ if is_stream(types, ty) => format!("STREAM({})", self.stream(id)),
            Some(text) => text,
            None if before > 0 => {
                format!("NEW({spelled}, {}) + {before}", before + count + i128::from(ty == Types::CHAR))
            }
            None => format!("NEW({spelled}, {})", count + i128::from(types.size(ty) == Some(1))),
        };
        self.declarations.push(format!(
            "{} = {start};",
            types.declare_mutable(ty, &format!("*{name}")).unwrap_or_default()
        ));
        let variable = Variable { name, ty, count: Some(before + count), complete };
        self.declared.push((id, variable.clone()));
        variable
    }

    /// An array of characters as a string. It always ends with a zero.
    fn text(&self, id: ObjectId, ty: TypeId, (before, count): (i128, i128)) -> Option<String> {
        if !is_character(&self.unit.types, ty) || before > 0 || count > LONGEST_TEXT {
            return None;
        }
        let mut bytes = vec![0; count as usize];
        for cell in &self.machine.objects[id].inputs {
            let (Content::Scalar(Value::Int(value), _, None), 1) = (&cell.content, cell.size.constant) else {
                return None;
            };
            bytes[self.point.int(&cell.offset) as usize] = self.point.int(value) as u8;
        }
        let length = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let (text, size) = (
            literal::text(&bytes[..length]),
            bytes.len() + usize::from(!self.machine.objects[id].writes.is_empty()),
        );
        Some(if size <= length + 1 { format!("TEXT({text})") } else { format!("BUFFER({text}, {size})") })
    }

    fn stream(&self, id: ObjectId) -> String {
        literal::text(
            &self.machine.streams.get(&id).map(|stream| stream.text(&self.point)).unwrap_or_default(),
        )
    }
}

fn is_zero(code: &str) -> bool {
    matches!(code, "0" | "0.0" | "NULL")
}
