//! A mixed-integer linear problem: solving it with microlp, and writing it in LP format.

use std::fmt::Write;
use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, SolveOptions};
use tracing::subscriber::NoSubscriber;

use crate::c_source::{Source, Span};

/// Any solution will do, so branch and bound stops early.
const NODES: u64 = 400;
const GAP: f64 = 0.2;
const LONGEST: Duration = Duration::from_millis(200);

/// Minimises the columns' costs.
#[derive(Default)]
pub(crate) struct Problem {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Column {
    /// The first letter of its name, which its index follows.
    pub letter: char,
    pub low: f64,
    pub high: f64,
    pub integer: bool,
    pub cost: f64,
    /// The code whose value it is, less the number given.
    pub stands_for: Option<(Span, f64)>,
}

/// The sum of the terms is at most the bound, or equal to it.
#[derive(Clone, PartialEq)]
pub(super) struct Row {
    pub terms: Vec<(usize, f64)>,
    pub bound: f64,
    pub equal: bool,
}

pub(super) enum Answer {
    /// A value for each column.
    Solved(Vec<f64>),
    Infeasible,
    /// The solver reached a limit, or lost precision.
    Unknown,
}

impl Problem {
    pub(super) fn add(&mut self, letter: char, (low, high): (f64, f64), integer: bool, cost: f64) -> usize {
        self.columns.push(Column { letter, low, high, integer, cost, stands_for: None });
        self.columns.len() - 1
    }

    pub(super) fn solve(&self) -> Answer {
        let mut problem = microlp::Problem::new(OptimizationDirection::Minimize);
        let add = |&Column { low, high, integer, cost, .. }: &Column| match integer {
            true => problem.add_integer_var(cost, (low as i32, high as i32)),
            false => problem.add_var(cost, (low, high)),
        };
        let variables: Vec<_> = self.columns.iter().map(add).collect();
        for row in &self.rows {
            let terms = row.terms.iter().map(|&(column, coefficient)| (variables[column], coefficient));
            problem.add_constraint(
                terms,
                if row.equal { ComparisonOp::Eq } else { ComparisonOp::Le },
                row.bound,
            );
        }
        let mut options = SolveOptions::default();
        (options.node_limit, options.mip_gap, options.time_limit) = (Some(NODES), GAP, Some(LONGEST));
        // The solver logs every pivot, which would drown the rest of `-v`.
        let outcome = tracing::subscriber::with_default(NoSubscriber::new(), || problem.solve_with(options));
        match outcome.map(microlp::SolveOutcome::into_solution) {
            Ok(Ok(solution)) => {
                Answer::Solved(variables.iter().map(|&variable| solution.var_value(variable)).collect())
            }
            Err(microlp::Error::Infeasible) => Answer::Infeasible,
            other => {
                tracing::debug!("the solver gave up on {} rows: {:?}", self.rows.len(), other.err());
                Answer::Unknown
            }
        }
    }

    /// In the LP format of CPLEX, which HiGHS, GLPK and CBC read.
    pub(crate) fn lp(&self, source: &Source) -> String {
        let name = |column: usize| format!("{}{column}", self.columns[column].letter);
        let sum = |terms: &[(usize, f64)]| {
            let terms = terms.iter().enumerate().map(|(at, &(column, factor))| {
                let space = if at % 8 == 7 { "\n   " } else { " " };
                format!("{space}{} {} {}", if factor < 0.0 { '-' } else { '+' }, factor.abs(), name(column))
            });
            terms.collect::<String>()
        };
        let columns = || self.columns.iter().enumerate();
        let mut text = String::new();
        for (index, (span, base)) in columns().filter_map(|(index, column)| Some((index, column.stands_for?)))
        {
            let (code, line) =
                (crate::text::show(source.code(span).as_bytes(), 60), source.position(span).line);
            let less = if base == 0.0 { String::new() } else { format!(", less {base}") };
            let _ = writeln!(text, "\\ {}: `{code}` at line {line}{less}", name(index));
        }
        let costs: Vec<_> =
            columns().map(|(index, column)| (index, column.cost)).filter(|term| term.1 != 0.0).collect();
        let _ = writeln!(text, "Minimize\n cost:{}\nSubject To", sum(&costs));
        for (index, row) in self.rows.iter().enumerate() {
            let relation = if row.equal { "=" } else { "<=" };
            let _ = writeln!(text, " c{index}:{} {relation} {}", sum(&row.terms), row.bound + 0.0);
        }
        text += "Bounds\n";
        for (index, column) in columns() {
            let _ = writeln!(text, " {} <= {} <= {}", column.low, name(index), column.high);
        }
        text += "General\n";
        for (index, _) in columns().filter(|(_, column)| column.integer) {
            let _ = writeln!(text, " {}", name(index));
        }
        text + "End\n"
    }
}
