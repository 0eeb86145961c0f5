//! What `solve` found, as a table and as `solve.json`.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;

use super::case::literal;
use super::goals::{ENTRY, EdgeId};
use super::proof::Taken;
use super::reason::Reason;
use super::search::Exploration;
use super::subject::Subject;
use crate::c_source::{End, ExprKind, Span};

/// Of a condition, in characters.
const LONGEST_CODE: usize = 72;

#[derive(Serialize)]
pub(crate) struct Report {
    pub functions: Vec<FunctionReport>,
    pub crashes: Vec<Crash>,
    /// Builds `tests.c` in its folder.
    pub build: String,
}

#[derive(Serialize, Default)]
pub(crate) struct FunctionReport {
    name: String,
    line: u32,
    edges: usize,
    edges_covered: usize,
    goals: usize,
    goals_covered: usize,
    /// The largest k whose tree was searched in order.
    k: u32,
    pub tests: usize,
    open: Vec<OpenGoal>,
}

#[derive(Serialize)]
struct OpenGoal {
    line: u32,
    goal: String,
    reason: &'static str,
    detail: String,
}

#[derive(Serialize)]
pub(crate) struct Crash {
    pub function: String,
    /// Its test in `crashes.c`.
    pub test: String,
    pub detail: String,
}

impl FunctionReport {
    pub(super) fn new(
        subject: &Subject,
        index: usize,
        search: &Exploration<'_>,
        covered: &BTreeSet<Taken>,
        tests: usize,
    ) -> Self {
        let (function, all) = (&subject.unit.functions[search.function], 0..search.edges.list.len());
        let line = |span| subject.unit.source.position(span).line;
        // The entry counts as an edge only where there is no other.
        let edges: Vec<_> = all.clone().filter(|&edge| edge != ENTRY || all.len() == 1).collect();
        let is_covered = |edge: &&EdgeId| covered.contains(&(index, **edge));
        let goals: Vec<_> = all.filter(|&edge| search.edges.is_goal[edge]).collect();
        let open = goals.iter().filter(|edge| !is_covered(edge)).map(|&edge| {
            let reason =
                if search.progress[edge].proved { Reason::Unconfirmed } else { Reason::of(search, edge) };
            let (span, goal) = describe_edge(subject, search, edge);
            (
                span,
                OpenGoal { line: line(span), goal, reason: reason.kind(), detail: reason.describe(subject) },
            )
        });
        let mut open: Vec<_> = open.collect();
        open.sort_by_key(|(span, _)| *span);
        Self {
            name: function.name.clone(),
            line: line(function.span),
            edges: edges.len(),
            edges_covered: edges.iter().filter(is_covered).count(),
            goals: goals.len(),
            goals_covered: goals.len() - open.len(),
            k: search.k,
            tests,
            open: open.into_iter().map(|(_, goal)| goal).collect(),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut total = FunctionReport { name: "total".into(), ..FunctionReport::default() };
        for function in &self.functions {
            total.edges += function.edges;
            total.edges_covered += function.edges_covered;
            total.goals += function.goals;
            total.goals_covered += function.goals_covered;
            total.tests += function.tests;
            total.k = total.k.max(function.k);
        }
        let width = self.functions.iter().map(|function| function.name.chars().count()).fold(8, usize::max);
        writeln!(f, "{:width$}  edges  covered  goals  covered    k  tests", "function")?;
        for row in self.functions.iter().chain([&total]) {
            let FunctionReport { name, edges, edges_covered, goals, goals_covered, k, tests, .. } = row;
            writeln!(
                f,
                "{name:width$}  {edges:5}  {edges_covered:7}  {goals:5}  {goals_covered:7}  {k:3}  {tests:5}"
            )?;
        }
        for function in self.functions.iter().filter(|function| !function.open.is_empty()) {
            writeln!(f, "\nopen in {}:", function.name)?;
            for OpenGoal { line, goal, detail, .. } in &function.open {
                writeln!(f, "  line {line}: {goal}\n    {detail}")?;
            }
        }
        if !self.crashes.is_empty() {
            writeln!(f, "\ncrashes, each with a test in crashes.c:")?;
        }
        self.crashes.iter().try_for_each(|Crash { test, detail, .. }| writeln!(f, "  {test}: {detail}"))
    }
}

/// Where an edge is, and what it means, as in "`a < b` is false".
pub(super) fn describe_edge(subject: &Subject, search: &Exploration<'_>, edge: EdgeId) -> (Span, String) {
    let function = &subject.unit.functions[search.function];
    let decision =
        search.edges.list[edge].map(|(block, successor)| (&search.graph.blocks[block].end, successor));
    let Some((end, successor, value)) =
        decision.and_then(|(end, successor)| Some((end, successor, end.expression()?)))
    else {
        return (function.span, format!("`{}` is called", function.name));
    };
    let outcome = match end {
        End::Switch(_, _, default) if *default == successor => "takes the default".into(),
        End::Switch(_, cases, _) => {
            let ty = if let ExprKind::Cast(promoted) = &value.kind { promoted.ty } else { value.ty };
            let first = cases.iter().find(|case| case.successor == successor).map_or(0, |case| case.low);
            format!("is {}", literal::int(&subject.unit.types, ty, first))
        }
        End::Computed(_) => format!("leads to label {}", successor + 1),
        _ => format!("is {}", successor == 0),
    };
    (value.span, format!("{} {outcome}", name_decision(subject, search, value.span)))
}

/// A decision by its code. If that came from macros, by the line that the user wrote.
fn name_decision(subject: &Subject, search: &Exploration<'_>, span: Span) -> String {
    let source = &subject.unit.source;
    let (code, position) = (source.code(span).replace("((void*)0)", "NULL"), source.position(span));
    let dense = |text: &str| text.split_whitespace().collect::<String>();
    let written = subject.lines.get(position.line.wrapping_sub(1) as usize).filter(|_| !position.included);
    let Some(line) = written.filter(|line| !dense(line).contains(&dense(&code))) else {
        return quoted(&code);
    };
    let decisions = search.graph.blocks.iter().filter(|block| block.successors.len() > 1);
    let spans = decisions.filter_map(|block| Some(block.end.expression()?.span));
    let beside: Vec<_> = spans.filter(|&other| source.position(other) == position).collect();
    let number = if beside.len() > 1 {
        format!("condition {}", beside.iter().filter(|&&other| other <= span).count())
    } else {
        "the condition".into()
    };
    format!("{number} of {}", quoted(line.trim()))
}

fn quoted(code: &str) -> String {
    let shown: String =
        code.chars().map(|c| if c.is_control() { ' ' } else { c }).take(LONGEST_CODE).collect();
    format!("`{shown}{}`", if code.chars().count() > LONGEST_CODE { "..." } else { "" })
}
