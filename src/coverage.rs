//! What a subject has to cover, and what one execution showed.

use serde::{Deserialize, Serialize};

/// A function or a branch: the functions are numbered first, then the branches. Where a subject is started for its
/// mutants, they are the goals.
pub(crate) type Goal = u32;

/// Everything that can be covered in a subject.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Program {
    pub files: Vec<String>,
    pub functions: Vec<Function>,
    pub branches: Vec<Branch>,
    /// Strings and decimal numbers that an input might have to spell.
    #[serde(default)]
    pub constants: Vec<String>,
    /// The adapter runs faster for each branch that is muted.
    #[serde(skip)]
    pub mutes: bool,
    /// A program that has these has no functions and no branches.
    #[serde(skip)]
    pub mutants: Vec<Mutant>,
}

/// A small fault that an adapter can switch on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mutant {
    pub file: u32,
    #[serde(default)]
    pub line: u32,
    #[serde(default)]
    pub column: u32,
    pub change: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Function {
    pub name: String,
    pub file: u32,
    #[serde(default)]
    pub line: u32,
}

/// One outcome of one condition.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Branch {
    pub function: u32,
    #[serde(default)]
    pub line: u32,
    #[serde(default)]
    pub column: u32,
    #[serde(default)]
    pub label: String,
}

impl Program {
    pub(crate) fn goals(&self) -> usize {
        self.functions.len() + self.branches.len() + self.mutants.len()
    }

    /// `None` for a function's goal.
    pub(crate) fn branch(&self, goal: Goal) -> Option<&Branch> {
        self.branches.get((goal as usize).checked_sub(self.functions.len())?)
    }

    /// The function that is the goal, or holds it.
    pub(crate) fn function_of(&self, goal: Goal) -> &Function {
        &self.functions[self.branch(goal).map_or(goal, |branch| branch.function) as usize]
    }
}

/// A goal as people know it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Place {
    pub function: String,
    pub line: u32,
    /// Empty for the function itself.
    pub label: String,
}

impl Place {
    pub(crate) fn of(program: &Program, goal: Goal) -> Self {
        let (function, branch) = (program.function_of(goal), program.branch(goal));
        Self {
            function: function.name.clone(),
            line: branch.map_or(function.line, |branch| branch.line),
            label: branch.map(|branch| branch.label.clone()).unwrap_or_default(),
        }
    }
}

/// What a subject may leave out of its executions, unless a request says `full`.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Unwanted {
    /// Nothing more is wanted of these goals.
    pub retired: Vec<Goal>,
    /// Of these branches no distance is wanted, only whether they are covered.
    pub muted: Vec<Goal>,
}

/// One input to run.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Request<'a> {
    pub input: &'a [u8],
    /// Report what is [`Unwanted`] too.
    pub full: bool,
    /// Report what the near branches compared.
    pub operands: bool,
    /// A timeout may be reported long before `timeout`, and is not confirmed.
    pub hurried: bool,
    /// Run it with this mutant switched on. Only the outcome is reported then.
    pub mutant: Option<Switch>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Switch {
    pub mutant: Goal,
    /// After so many, the run ends as a timeout.
    pub steps: u64,
}

impl<'a> Request<'a> {
    pub(crate) fn new(input: &'a [u8], full: bool) -> Self {
        Self { input, full, operands: false, hurried: false, mutant: None }
    }
}

/// What running one input showed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Execution {
    pub outcome: Outcome,
    /// In rising order, each once.
    pub covered: Vec<Goal>,
    /// In rising order of goal, each once, and none of them covered.
    pub near: Vec<Near>,
    pub operands: Vec<Operands>,
    /// A repeatable measure of cost; 0 where the adapter has none.
    pub steps: u64,
}

/// A branch that was not taken although its condition ran.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Near {
    pub goal: Goal,
    /// Finite and above 0.
    pub distance: f64,
    /// The condition ran at least twice.
    pub twice: bool,
}

/// What a condition compared when it came nearest to `goal`. Numbers are in decimal.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Operands {
    pub goal: Goal,
    pub left: Vec<u8>,
    pub right: Vec<u8>,
}

/// How the subject answered.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Outcome {
    /// A value, as JSON in the encoding of docs/protocol.md.
    Value(String),
    /// What the subject printed.
    Text(Vec<u8>),
    Rejected {
        class: String,
        message: String,
    },
    Crash {
        class: String,
        message: String,
        location: String,
        /// The calls of the subject and its harness that were under way, innermost first, each as `file:line`, and at
        /// most [`MAX_FRAMES`]. A file in the campaign's folder is relative to that. For a stack overflow they are
        /// the calls of the cycle, sorted.
        frames: Vec<String>,
    },
    Timeout,
    Memory,
}

pub(crate) const MAX_FRAMES: usize = 8;

impl Outcome {
    /// A crash at no known place.
    pub(crate) fn crash(class: impl Into<String>, message: impl Into<String>) -> Self {
        Self::Crash {
            class: class.into(),
            message: message.into(),
            location: String::new(),
            frames: Vec::new(),
        }
    }

    /// Whether this is a failure whatever was expected.
    pub(crate) fn is_fault(&self) -> bool {
        matches!(self, Self::Crash { .. } | Self::Timeout | Self::Memory)
    }
}
