//! Why a goal is open.

use super::goals::EdgeId;
use super::machine::Halt;
use super::milp::Unsolved;
use super::search::Exploration;
use super::subject::Subject;
use crate::c_source::Span;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Reason {
    /// Every path was looked at.
    Infeasible,
    InfeasibleUpTo(u32),
    OutOfTime,
    NonLinear(Span),
    /// The solver found no solution, and no proof that there is none.
    Undecided,
    Unsupported(String, Span),
    Undefined(String, Option<Span>),
    Crash(String, Option<Span>),
    /// Its solution took another way when it ran, or does not pass again.
    Unconfirmed,
}

impl Reason {
    pub(super) fn unsolved(unsolved: Unsolved) -> Option<Self> {
        match unsolved {
            Unsolved::Infeasible => None,
            Unsolved::NonLinear(span) => Some(Self::NonLinear(span)),
            Unsolved::Undecided => Some(Self::Undecided),
        }
    }

    pub(super) fn halted(halt: &Halt, at: Span) -> Option<Self> {
        match halt {
            Halt::Arrived | Halt::Left | Halt::OutOfTime => None,
            Halt::Unsolved(unsolved) => Self::unsolved(*unsolved),
            Halt::Crash(what) => Some(Self::Crash((*what).into(), Some(at))),
            Halt::Undefined(what) => Some(Self::Undefined((*what).into(), Some(at))),
            Halt::Unsupported(what) => Some(Self::Unsupported(what.clone(), at)),
        }
    }

    /// Whether it is a limit of the method, and says nothing of the program.
    pub(super) fn is_limit(&self) -> bool {
        matches!(self, Self::NonLinear(_) | Self::Undecided | Self::Unsupported(..))
    }

    /// Of several troubles with one edge, the heaviest is reported.
    pub(super) fn weight(&self) -> u8 {
        match self {
            Self::Unsupported(..) => 5,
            Self::Unconfirmed => 4,
            Self::Crash(..) => 3,
            Self::Undefined(..) => 2,
            Self::NonLinear(_) => 1,
            _ => 0,
        }
    }

    /// Its name in `report.json`.
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Infeasible => "infeasible",
            Self::InfeasibleUpTo(_) => "infeasible-up-to-k",
            Self::OutOfTime => "out-of-time",
            Self::NonLinear(_) => "non-linear",
            Self::Undecided => "undecided",
            Self::Unsupported(..) => "unsupported",
            Self::Undefined(..) => "undefined-behaviour",
            Self::Crash(..) => "crash",
            Self::Unconfirmed => "unconfirmed",
        }
    }

    pub(super) fn describe(&self, subject: &Subject) -> String {
        let at =
            |span: Option<Span>| span.map(|span| format!(" at {}", subject.place(span))).unwrap_or_default();
        match self {
            Self::Infeasible => "infeasible".into(),
            Self::InfeasibleUpTo(k) => format!("infeasible up to k = {k}"),
            Self::OutOfTime => "out of time".into(),
            Self::NonLinear(span) => format!("non-linear{}", at(Some(*span))),
            Self::Undecided => {
                "undecided: the solver found neither a solution nor a proof that there is none".into()
            }
            Self::Unsupported(what, span) => format!("unsupported: {what}{}", at(Some(*span))),
            Self::Undefined(what, span) => format!("undefined behaviour: {what}{}", at(*span)),
            Self::Crash(what, span) => format!("crash: {what}{}", at(*span)),
            Self::Unconfirmed => "unconfirmed: its solution did not take it when it ran".into(),
        }
    }

    /// The reason for an edge that is open at the end of a search.
    pub(super) fn of(search: &Exploration<'_>, edge: EdgeId) -> Self {
        if let Some(trouble) = &search.progress[edge].trouble {
            return trouble.clone();
        }
        let source = search.edges.list[edge].map_or(0, |(block, _)| block);
        let leads = search.edges.leading_to([source]);
        let waiting = search
            .tree
            .nodes
            .iter()
            .filter(|node| node.waiting && (leads[node.block] || node.edge == Some(edge)));
        let unfinished = match waiting.map(|node| node.iterations).min() {
            _ if search.tree.cut_short => Some(Self::OutOfTime),
            Some(0) => Some(Self::OutOfTime),
            least => least.map(|least| Self::InfeasibleUpTo(least - 1)),
        };
        // Blocks are numbered from the entry on, so the last obstacle is the nearest.
        let obstacles = || search.obstacles.iter().rev().filter(|(block, _)| leads[**block]);
        let limits = || obstacles().filter(|(_, reason)| reason.is_limit());
        let reason = match unfinished {
            _ if search.reached[source] && unfinished.is_some() => None,
            // With paths left to try, only an obstacle that stopped all the others is to blame.
            Some(_) => limits()
                .find(|&(&block, _)| !search.reached[block] && search.edges.lies_behind(source, block)),
            None => limits().next().or(obstacles().next().filter(|_| !search.reached[source])),
        };
        reason.map(|(_, reason)| reason.clone()).or(unfinished).unwrap_or(Self::Infeasible)
    }
}
