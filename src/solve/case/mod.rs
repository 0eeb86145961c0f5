//! A solved path as C: the statements that build its inputs, the call, and the results to look at afterwards.

mod inputs;
pub(super) mod literal;
mod paths;
mod results;
mod variable;

use std::collections::{BTreeMap, BTreeSet};

use super::formula::Point;
use super::machine::{Callee, Flow, Halt, Machine, Value};
use crate::c_source::{FunctionId, Kind, TypeId, Types, Unit};
use inputs::Builder;

pub(super) struct Case {
    pub function: FunctionId,
    pub setup: Vec<String>,
    call: String,
    /// The variable for the returned value, and its declaration if there is such a value.
    pub result: String,
    declaration: Option<String>,
    pub checks: Vec<Check>,
    pub scripts: BTreeMap<Callee, Script>,
}

/// What a stub must be able to do.
#[derive(Default)]
pub(super) struct Script {
    pub calls: usize,
    /// The parameters that it writes through.
    pub fills: BTreeSet<usize>,
}

/// An expression whose value is recorded, and then asserted.
pub(super) struct Check {
    pub shape: Shape,
    pub code: String,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Int(TypeId),
    Real,
    Text,
    /// Kept only if it holds.
    Truth,
}

/// The names that tests must leave alone, and those of their stubs.
pub(super) struct Names {
    taken: BTreeSet<String>,
    callbacks: Vec<Callee>,
}

impl Case {
    pub(super) fn new(
        machine: &mut Machine<'_>,
        point: Point,
        function: FunctionId,
        end: Flow<Value>,
        names: &mut Names,
    ) -> Self {
        let unit = machine.unit;
        let mut builder = Builder::new(
            machine,
            point,
            names,
            !matches!(end, Err(Halt::Unsupported(_) | Halt::Unsolved(_))),
        );
        let call = builder.call(function);
        let setup = builder.setup();
        let name = builder.fresh("result");
        let ty = unit.types.signature(unit.functions[function].ty).map(|signature| signature.result);
        let ty = ty.filter(|&ty| unit.types[ty].kind != Kind::Void);
        let declaration = ty
            .map(|ty| unit.types.declare_mutable(ty, &name).unwrap_or_else(|| format!("__auto_type {name}")));
        let checks = builder.checks(ty.map(|ty| (name.as_str(), ty)), end.ok());
        Self { function, setup, call, result: name, declaration, checks, scripts: builder.scripts }
    }

    /// The statement with the call.
    pub(super) fn call(&self, keeps_result: bool) -> String {
        match self.declaration.as_ref().filter(|_| keeps_result) {
            Some(declaration) => format!("{declaration} = {};", self.call),
            None => format!("{};", self.call),
        }
    }
}

impl Check {
    /// The statement that asserts a value, which is given as the recorder wrote it.
    pub(super) fn assertion(&self, types: &Types, recorded: &str) -> Option<String> {
        let code = &self.code;
        Some(match self.shape {
            Shape::Int(ty) => {
                format!("CHECK_INT({code}, {});", literal::int(types, ty, recorded.parse().ok()?))
            }
            Shape::Real => format!("CHECK_REAL({code}, {});", literal::real(recorded.parse().ok()?)),
            Shape::Text => format!("CHECK_TEXT({code}, {});", literal::text(&literal::from_hex(recorded))),
            Shape::Truth => (recorded == "1").then(|| format!("CHECK({code});"))?,
        })
    }
}

impl Names {
    pub(super) fn new(unit: &Unit) -> Self {
        let globals = unit
            .variables
            .iter()
            .filter(|variable| variable.owner.is_none())
            .map(|variable| variable.name.as_str());
        let functions = unit.functions.iter().map(|function| function.name.as_str());
        Self {
            taken: globals.chain(functions).chain(unit.types.names()).map(String::from).collect(),
            callbacks: Vec::new(),
        }
    }

    /// `wish`, with underscores after it if the file uses that name.
    pub(super) fn free(&self, mut wish: String) -> String {
        while self.taken.contains(&wish) {
            wish.push('_');
        }
        wish
    }

    pub(super) fn callee(&self, unit: &Unit, callee: Callee) -> String {
        match callee {
            Callee::Function(id) => unit.functions[id].name.clone(),
            Callee::Callback(..) => self.free(format!(
                "callback{}",
                1 + self.callbacks.iter().take_while(|&&known| known != callee).count()
            )),
        }
    }

    /// The variable that holds a stub's script.
    pub(super) fn script(&self, unit: &Unit, callee: Callee) -> String {
        self.free(format!("stub_{}", self.callee(unit, callee)))
    }
}

/// Whether a parameter is a `va_list`.
pub(super) fn is_argument_list(types: &Types, ty: TypeId) -> bool {
    types[ty].name.as_deref() == Some("__builtin_va_list")
}
