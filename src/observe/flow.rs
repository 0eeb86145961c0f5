//! A program as both front ends describe it: blocks of definitions, calls and returns, with what each reads.

use serde::Deserialize;

/// Indexes the list of a program's functions.
pub(crate) type FunctionId = usize;

#[derive(Debug, Default, Deserialize)]
pub(crate) struct Function {
    pub name: String,
    pub file: String,
    /// Indexes `definitions`, in the order of a call's arguments.
    pub parameters: Vec<usize>,
    pub definitions: Vec<Definition>,
    /// The first is the entry.
    pub blocks: Vec<Block>,
}

/// A variable at one place where it gets a value. A function lists them in the order of its code.
#[derive(Debug, Deserialize)]
pub(crate) struct Definition {
    pub name: String,
    pub line: u32,
    /// Empty where the source is not at hand.
    pub source: String,
    /// Stays the same for as long as the statement does, wherever it moves.
    pub shape: String,
    /// Whether a test can assert its value. An address or a whole record only passes faults on.
    pub observable: bool,
}

#[derive(Debug, Default, Deserialize)]
pub(crate) struct Block {
    pub steps: Vec<Step>,
    /// Each once, and all equally likely.
    pub next: Vec<usize>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Step {
    /// A store to one element of an array does not replace the earlier definitions of the array.
    Define {
        definition: usize,
        variable: Variable,
        replaces: bool,
        uses: Vec<Variable>,
    },
    /// Without `targets` the callee is a black box, whose result depends on all its arguments.
    Call {
        result: Variable,
        targets: Vec<FunctionId>,
        arguments: Vec<Vec<Variable>>,
    },
    Return {
        uses: Vec<Variable>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
pub(crate) enum Variable {
    Local(usize),
    /// A global, or one field of all objects of a type.
    Shared(String),
}

impl Step {
    pub(crate) fn uses(&self) -> impl Iterator<Item = &Variable> {
        let lists = match self {
            Self::Define { uses, .. } | Self::Return { uses } => std::slice::from_ref(uses),
            Self::Call { arguments, .. } => arguments,
        };
        lists.iter().flatten()
    }

    /// The variable that gets a value, and whether its old one is lost.
    pub(crate) fn writes(&self) -> Option<(&Variable, bool)> {
        match self {
            Self::Define { variable, replaces, .. } => Some((variable, *replaces)),
            Self::Call { result, .. } => Some((result, true)),
            Self::Return { .. } => None,
        }
    }
}
