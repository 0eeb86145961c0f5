//! Symbolic execution of one path through a function and all that it calls.
//!
//! A run first replays the choices that lead to a node of the execution tree. From there it follows a solution of
//! the path's condition to the function's end, and notes each fork that it passes. Inputs come into being when they
//! are first read.

mod access;
mod calls;
mod expressions;
mod forks;
mod library;
mod memory;
mod numbers;
mod objects;
mod pointers;
mod streams;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::formula::{Constraint, Facts, Int, Point, Ranges};
use super::linkage::{Linkage, is_model};
use super::milp::Unsolved;
use crate::c_source::{
    Block, BlockId, End, Expr, ExprKind, FunctionId, Kind, Span, Statement, TypeId, Unit, VariableId,
};
use crate::stop::Stop;
pub(super) use calls::{Callee, StubCall};
pub(super) use forks::{Arrival, Fork, Novelty};
use forks::{Choice, Site, Visits};
pub(super) use objects::*;
pub(super) use streams::Stream;

/// The work that one run may do, counted in expressions.
pub(super) const FUEL: i64 = 1_000_000;
/// A test with more objects than this is of no use to a reader.
const MOST_INPUTS: usize = 200;
pub(super) const TOO_LONG: &str = "a very long or endless path";
const DEEPEST_CALLS: usize = 200;

pub(super) type Flow<T> = Result<T, Halt>;

/// Why a run ended before its function returned.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Halt {
    /// It came to the end of its choices, which was all that was asked.
    Arrived,
    Unsolved(Unsolved),
    /// In `exit`, or in a stub that never returns.
    Left,
    Crash(&'static str),
    Undefined(&'static str),
    Unsupported(String),
    OutOfTime,
}

pub(super) struct Machine<'a> {
    pub unit: &'a Unit,
    pub linkage: &'a Linkage,
    stop: &'a Stop,
    pub fuel: i64,
    /// The work since the last look at the clock.
    unclocked: usize,
    /// The number of objects that are inputs.
    inputs: usize,
    pub facts: Facts,
    /// A solution of the facts, once the choices are replayed.
    point: Option<Point>,
    choices: &'a [u16],
    arrival: Arrival,
    visits: FxHashMap<Site, Visits>,
    /// The most iterations of any loop so far, and the number of unusual choices.
    cost: (u32, u32),
    /// Those after the replayed ones.
    pub forks: Vec<Fork>,
    /// The edges taken in the function under test, each as its block and the index of its successor.
    pub edges: Vec<(BlockId, usize)>,
    /// For each block of that function, whether the run came to its end.
    pub finished_blocks: Vec<bool>,
    /// The block of the function under test that is running.
    pub block: BlockId,
    /// The user's code that is running.
    pub at: Span,
    /// What the run could only guess at, so that a real run may go another way.
    pub guesses: Vec<(String, Span, BlockId)>,
    frames: Vec<Frame>,
    depth: usize,
    pub objects: Vec<Object>,
    /// Globals, literals and functions.
    named: FxHashMap<Origin, ObjectId>,
    /// Pointers that were found to differ before either had a target.
    distinct: Vec<(Pointer, Pointer)>,
    /// Comparisons of such pointers that wait for their decision: 1 if equal, the open pointer, and the other.
    comparisons: Vec<(Int, Pointer, Pointer)>,
    pub arguments: Vec<Value>,
    /// The variable arguments of calls. The first list is an input, and grows as it is read.
    pub extra_arguments: Vec<Vec<(TypeId, Value)>>,
    /// For each `va_list`, its list and the next index.
    cursors: FxHashMap<ObjectId, (usize, usize)>,
    pub stubs: BTreeMap<Callee, Vec<StubCall>>,
    pub streams: BTreeMap<ObjectId, Stream>,
    /// What each call of `malloc`, `calloc` or `realloc` gave.
    pub allocations: Vec<ObjectId>,
    /// What a failed `realloc` gave, until the program compares it. Only a failure that it looks for is tested.
    unchecked_failure: Option<ObjectId>,
    /// Whether an input is infinite or not a number. One for each path is enough.
    has_special_real: bool,
    /// Set once the run is over: reading then assumes nothing, and makes no input.
    finished: bool,
}

struct Frame {
    locals: FxHashMap<VariableId, ObjectId>,
    extra_arguments: usize,
    is_model: bool,
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        unit: &'a Unit,
        linkage: &'a Linkage,
        choices: &'a [u16],
        arrival: Arrival,
        stop: &'a Stop,
    ) -> Self {
        Self {
            unit,
            linkage,
            stop,
            fuel: FUEL,
            unclocked: 0,
            inputs: 0,
            facts: Facts::default(),
            point: choices.is_empty().then(Point::default),
            choices,
            arrival,
            visits: FxHashMap::default(),
            cost: (0, 0),
            forks: Vec::new(),
            edges: Vec::new(),
            finished_blocks: Vec::new(),
            block: 0,
            at: Span::default(),
            guesses: Vec::new(),
            frames: Vec::new(),
            depth: 0,
            objects: vec![Object::new(Origin::Null, None, Content::Undefined)],
            named: FxHashMap::default(),
            distinct: Vec::new(),
            comparisons: Vec::new(),
            arguments: Vec::new(),
            extra_arguments: vec![Vec::new()],
            cursors: FxHashMap::default(),
            stubs: BTreeMap::new(),
            streams: BTreeMap::new(),
            allocations: Vec::new(),
            unchecked_failure: None,
            has_special_real: false,
            finished: false,
        }
    }

    /// Calls a function with inputs for its parameters.
    pub(super) fn run(&mut self, function: FunctionId) -> Flow<Value> {
        let unit = self.unit;
        for &parameter in &unit.functions[function].parameters {
            self.at = unit.variables[parameter].span;
            let value = self.input(unit.variables[parameter].ty, 0)?;
            if let Value::Pointer(pointer) = &value {
                self.objects[pointer.object].is_parameter = true;
            }
            self.arguments.push(value);
        }
        self.enter(function, self.arguments.clone(), 0)
    }

    /// Ends the run, and returns the inputs that it followed, unless it never had any.
    pub(super) fn finish(&mut self) -> Option<Point> {
        (self.finished, self.fuel) = (true, FUEL);
        self.solution().cloned()
    }

    pub(super) fn solution(&mut self) -> Option<&Point> {
        let point = self.point.as_mut()?;
        point.extend(&self.facts.symbols);
        Some(point)
    }

    fn enter(&mut self, id: FunctionId, arguments: Vec<Value>, extra_arguments: usize) -> Flow<Value> {
        let unit = self.unit;
        let function = &unit.functions[id];
        let Some(graph) = function.graph.as_ref().filter(|_| self.frames.len() < DEEPEST_CALLS) else {
            return Err(Halt::Unsupported(format!("calls nested deeper than {DEEPEST_CALLS}")));
        };
        self.frames.push(Frame {
            locals: FxHashMap::default(),
            extra_arguments,
            is_model: is_model(function),
        });
        for (&parameter, value) in function.parameters.iter().zip(arguments) {
            let place = self.variable(parameter)?;
            self.store(&place, unit.variables[parameter].ty, value)?;
        }
        let mut current = 0;
        let result = loop {
            let block = &graph.blocks[current];
            if self.frames.len() == 1 {
                self.finished_blocks.resize(graph.blocks.len(), false);
                self.finished_blocks[self.block] |= current != 0;
                self.block = current;
            }
            self.spend(1)?;
            for statement in &block.statements {
                self.execute(statement)?;
            }
            match &block.end {
                End::Goto => current = block.successors[0],
                End::Return(Some(value)) => break self.value(value)?,
                End::Return(None) => break Value::Void,
                End::Halt => return Err(Halt::Undefined("a return from a function that must not")),
                End::Computed(_) => return Err(Halt::Unsupported("a computed goto".into())),
                End::Branch(_) | End::Switch(..) => {
                    let successor = self.decision(block)?;
                    if self.frames.len() == 1 && block.successors.len() > 1 {
                        self.edges.push((current, successor));
                    }
                    current = block.successors[successor];
                }
            }
        };
        for object in self.frames.pop().into_iter().flat_map(|frame| frame.locals.into_values()) {
            self.objects[object].dead = true;
        }
        Ok(result)
    }

    fn execute(&mut self, statement: &Statement) -> Flow<()> {
        match statement {
            // `(void)x` reads nothing.
            Statement::Evaluate(Expr { kind: ExprKind::Load(place), .. }) => {
                self.place(place, true).map(drop)
            }
            Statement::Evaluate(value) => self.value(value).map(drop),
            Statement::Declare(id, value) => {
                let (place, ty) = (self.variable(*id)?, self.unit.variables[*id].ty);
                let object = &mut self.objects[place.pointer.object];
                if let (Some(size), false, None) = (object.size.clone(), object.writes.is_empty(), value) {
                    object.writes.push(Cell::span(0.into(), size, Content::Undefined));
                }
                match value {
                    Some(value) if self.unit.types[ty].kind == Kind::Void => self.value(value).map(drop),
                    Some(value) => self.initialise(&place, ty, value),
                    None => Ok(()),
                }
            }
        }
    }

    /// The index of the successor that a branch or a switch takes.
    fn decision(&mut self, block: &Block) -> Flow<usize> {
        let (span, conditions) = match &block.end {
            End::Switch(value, cases, default) => {
                let form = self.int(value)?;
                let values = |successor: usize| {
                    let leading = |wanted: bool| -> Ranges {
                        let cases = cases.iter().filter(|case| (case.successor == successor) == wanted);
                        cases.map(|case| (case.low, case.high)).collect()
                    };
                    if successor == *default { leading(false).complement() } else { leading(true) }
                };
                (
                    value.span,
                    (0..block.successors.len()).map(|at| Constraint::Int(form.clone(), values(at))).collect(),
                )
            }
            End::Branch(condition) => {
                let holds = self.truth(condition)?;
                if let Some(known) = holds.known() {
                    return Ok(usize::from(!known));
                }
                let fails = holds.negated();
                (condition.span, vec![holds, fails])
            }
            _ => return Ok(0),
        };
        let choices: Vec<_> = conditions.into_iter().map(Choice::when).collect();
        let taken = self.fork(Site::Decision(span), &choices)?;
        self.settle_comparisons()?;
        Ok(taken)
    }

    /// Replaying costs no fuel, since it has been paid for once.
    fn spend(&mut self, work: usize) -> Flow<()> {
        const CLOCK_EVERY: usize = 1 << 12;
        self.fuel -= if self.point.is_some() { work as i64 } else { 0 };
        if self.fuel < 0 || self.inputs > MOST_INPUTS && !self.finished {
            return Err(Halt::Unsupported(TOO_LONG.into()));
        }
        self.unclocked += work;
        if self.unclocked < CLOCK_EVERY || self.finished {
            return Ok(());
        }
        self.unclocked = 0;
        if self.stop.reached() { Err(Halt::OutOfTime) } else { Ok(()) }
    }

    /// Notes that the run goes on without knowing what `what` does.
    fn guess(&mut self, what: impl Into<String>) {
        if self.guesses.last().is_none_or(|last| last.1 != self.at) {
            self.guesses.push((what.into(), self.at, self.block));
        }
    }
}
