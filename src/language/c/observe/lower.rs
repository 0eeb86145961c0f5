//! Describes one C function by its definitions, calls and returns.

use super::names::{self, Callee};
use super::probe::{self, Wrap};
use crate::c_source::{self as c, End, Expr, ExprKind, Kind, Span, Statement, Storage, Unit, VariableId};
use crate::observe::flow::{Block, Definition, Function, Step, Variable};

/// The one target of each call indexes `callees`, until the units are linked.
pub(super) struct Lowered {
    pub function: Function,
    pub callees: Vec<Callee>,
    /// For each definition. `None` where no probe fits.
    pub wraps: Vec<Option<Wrap>>,
}

struct Lowering<'a> {
    unit: &'a Unit,
    /// The number of the unit among the program's.
    number: usize,
    definitions: Vec<(Span, Definition, Option<Wrap>)>,
    callees: Vec<Callee>,
    steps: Vec<Step>,
    /// The condition of each branch, in the order of the text, with the variable that stands for it.
    conditions: Vec<(Span, Variable)>,
    locals: usize,
}

pub(super) fn lower(unit: &Unit, number: usize, function: &c::Function, graph: &c::Graph) -> Lowered {
    let condition = |block: usize| Variable::Local(unit.variables.len() + block);
    let branches = graph.blocks.iter().enumerate().filter_map(|(id, block)| match &block.end {
        End::Branch(value) => Some((value.span, condition(id))),
        _ => None,
    });
    let mut conditions: Vec<_> = branches.collect();
    conditions.sort_by_key(|(span, _)| *span);
    let locals = unit.variables.len() + graph.blocks.len();
    let mut this = Lowering {
        unit,
        number,
        definitions: Vec::new(),
        callees: Vec::new(),
        steps: Vec::new(),
        conditions,
        locals,
    };

    for &id in &function.parameters {
        let parameter = &unit.variables[id];
        let wrap = probe::on_entry(unit, function, parameter);
        this.define(&parameter.name, parameter.span, Some((Variable::Local(id), true)), Vec::new(), wrap);
    }
    let mut blocks = Vec::new();
    for (id, block) in graph.blocks.iter().enumerate() {
        for statement in &block.statements {
            match statement {
                Statement::Evaluate(value) => drop(this.uses(value)),
                Statement::Declare(id, Some(value)) => this.declare(*id, value),
                Statement::Declare(_, None) => {}
            }
        }
        match (&block.end, block.end.expression()) {
            (End::Return(_), Some(value)) => this.give_back(value),
            (_, Some(value)) => this.pass(value, condition(id)),
            (_, None) => {}
        }
        blocks.push(Block { steps: std::mem::take(&mut this.steps), next: block.successors.clone() });
    }
    this.finish(function, blocks)
}

impl Lowering<'_> {
    /// Puts the definitions in the order of the text, which the blocks do not have.
    fn finish(self, function: &c::Function, mut blocks: Vec<Block>) -> Lowered {
        let mut found: Vec<_> = self.definitions.into_iter().enumerate().collect();
        found.sort_by_key(|(_, (span, ..))| *span);
        let mut numbers = vec![0; found.len()];
        found.iter().enumerate().for_each(|(number, (old, _))| numbers[*old] = number);
        for step in blocks.iter_mut().flat_map(|block| &mut block.steps) {
            if let Step::Define { definition, .. } = step {
                *definition = numbers[*definition];
            }
        }
        let (definitions, wraps) =
            found.into_iter().map(|(_, (_, definition, wrap))| (definition, wrap)).unzip();
        let file = self.unit.source.position(function.span).file.into();
        let parameters = numbers[..function.parameters.len()].to_vec();
        let function = Function { name: function.name.clone(), file, parameters, definitions, blocks };
        Lowered { function, callees: self.callees, wraps }
    }

    fn declare(&mut self, id: VariableId, value: &Expr) {
        let variable = &self.unit.variables[id];
        if variable.storage == Storage::Temporary {
            return self.pass(value, Variable::Local(id));
        }
        let (uses, wrap) = (self.uses(value), probe::initialiser(self.unit, variable, value));
        self.define(&variable.name, variable.span, Some((Variable::Local(id), true)), uses, wrap);
    }

    /// Gives a value to a variable that the source does not have, and that is thus no definition.
    fn pass(&mut self, value: &Expr, result: Variable) {
        let arguments = vec![self.uses(value)];
        self.steps.push(Step::Call { result, targets: Vec::new(), arguments });
    }

    /// A result that no variable holds is a definition of its own.
    fn give_back(&mut self, value: &Expr) {
        let mut uses = self.uses(value);
        let is_held = match &names::uncast(value).kind {
            ExprKind::Assign(..) => true,
            ExprKind::Load(place) => matches!(place.kind, ExprKind::Variable(id) if !self.is_temporary(id)),
            _ => self.unit.types[value.ty].kind == Kind::Void,
        };
        if !is_held {
            uses = vec![self.define("return", value.span, None, uses, probe::around(self.unit, value))];
        }
        self.steps.push(Step::Return { uses });
    }

    /// Adds the steps that evaluating `value` takes, and returns the variables that its result is made from.
    fn uses(&mut self, value: &Expr) -> Vec<Variable> {
        match &value.kind {
            ExprKind::Variable(id) => vec![self.variable(*id)],
            ExprKind::Member(record, field) => {
                [self.uses(record), vec![names::field(self.unit, record, *field)]].concat()
            }
            ExprKind::Load(place) if matches!(place.kind, ExprKind::Variable(id) if self.is_temporary(id)) => {
                // `a && b` and `a ? b : c` use their conditions too.
                let first = self.conditions.partition_point(|(span, _)| span.start < value.span.start);
                let within =
                    self.conditions[first..].iter().take_while(|(span, _)| span.end <= value.span.end);
                [within.map(|(_, condition)| condition.clone()).collect(), self.uses(place)].concat()
            }
            ExprKind::Assign(place, new) | ExprKind::Update { place, value: new, .. } => {
                let (old, mut uses) = (self.uses(place), self.uses(new));
                if matches!(value.kind, ExprKind::Update { .. }) {
                    uses.extend(old);
                }
                let (name, target) = (names::place(self.unit, place), self.target(place));
                vec![self.define(&name, value.span, target, uses, probe::around(self.unit, value))]
            }
            ExprKind::Call(callee, arguments) => vec![self.call(value, callee, arguments)],
            _ => value.operands().into_iter().flat_map(|operand| self.uses(operand)).collect(),
        }
    }

    fn call(&mut self, call: &Expr, callee: &Expr, given: &[Expr]) -> Variable {
        self.uses(callee);
        let arguments: Vec<_> = given.iter().map(|argument| self.uses(argument)).collect();
        let result = self.fresh();
        self.steps.push(Step::Call { result: result.clone(), targets: vec![self.callees.len()], arguments });
        self.callees.push(names::callee(self.unit, self.number, callee));
        // A call such as `scanf("%d", &n)` defines `n`, or may.
        for argument in given {
            let types = &self.unit.types;
            if let ExprKind::Address(place) = &names::uncast(argument).kind
                && let ExprKind::Variable(id) = place.kind
                && matches!(types[place.ty].kind, Kind::Int(_) | Kind::Float(_) | Kind::Pointer(_))
                && types.pointee(argument.ty).is_some_and(|pointee| !types.is_constant(pointee))
                && !self.is_temporary(id)
            {
                let variable = &self.unit.variables[id];
                let (target, wrap) = ((self.variable(id), false), probe::after(self.unit, call, variable));
                self.define(&variable.name, call.span, Some(target), vec![result.clone()], wrap);
            }
        }
        result
    }

    /// The variable that a store to `place` changes, and whether it replaces all of it. What a pointer points to
    /// counts as a part of the pointer, as an element is a part of its array.
    fn target(&self, place: &Expr) -> Option<(Variable, bool)> {
        match &place.kind {
            ExprKind::Variable(id) => Some((self.variable(*id), true)),
            ExprKind::Member(record, field) => Some((names::field(self.unit, record, *field), true)),
            ExprKind::Call(..) => None,
            _ => Some((self.target(place.operands().first()?)?.0, false)),
        }
    }

    fn define(
        &mut self,
        name: &str,
        span: Span,
        target: Option<(Variable, bool)>,
        uses: Vec<Variable>,
        wrap: Option<Wrap>,
    ) -> Variable {
        let (variable, replaces) = target.unwrap_or_else(|| (self.fresh(), true));
        self.steps.push(Step::Define {
            definition: self.definitions.len(),
            variable: variable.clone(),
            replaces,
            uses,
        });
        let definition = Definition {
            name: name.into(),
            line: self.unit.source.position(span).line,
            source: String::new(),
            shape: names::shape(&self.unit.source, span),
            observable: wrap.as_ref().is_some_and(|wrap| wrap.has_value),
        };
        self.definitions.push((span, definition, wrap));
        variable
    }

    fn variable(&self, id: VariableId) -> Variable {
        names::global(self.unit, self.number, id).map_or(Variable::Local(id), Variable::Shared)
    }

    fn is_temporary(&self, id: VariableId) -> bool {
        self.unit.variables[id].storage == Storage::Temporary
    }

    fn fresh(&mut self) -> Variable {
        self.locals += 1;
        Variable::Local(self.locals)
    }
}
