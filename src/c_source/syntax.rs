//! A translation unit: its variables, its functions, and typed expressions that hold no control flow.

use super::{Graph, Source, Span, TypeId, Types};

/// Indexes [`Unit::variables`].
pub(crate) type VariableId = usize;
/// Indexes [`Unit::functions`].
pub(crate) type FunctionId = usize;

pub(crate) struct Unit {
    pub source: Source,
    pub types: Types,
    /// All declarations of one global are one variable.
    pub variables: Vec<Variable>,
    /// All that are declared, each once.
    pub functions: Vec<Function>,
}

pub(crate) struct Variable {
    /// Empty for a temporary.
    pub name: String,
    pub ty: TypeId,
    pub storage: Storage,
    /// The function that declares it, unless it is a global.
    pub owner: Option<FunctionId>,
    /// Its definition, or else its first declaration.
    pub span: Span,
    /// Of a global or a static local. Other variables get theirs in a [`super::Statement::Declare`].
    pub initial: Option<Expr>,
    /// Whether any expression names it.
    pub used: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    /// Defined here, and seen by other files.
    Global,
    /// Declared here, and defined elsewhere.
    Extern,
    /// Declared `static`, in a function or outside.
    Static,
    Parameter,
    Local,
    /// Made by the front end, for the value of `a && b`, `a ? b : c` or a compound literal.
    Temporary,
}

pub(crate) struct Function {
    pub name: String,
    pub ty: TypeId,
    /// Its definition, or else its first declaration.
    pub span: Span,
    pub is_static: bool,
    /// Whether every declaration says `inline` and none `extern`, so that this file need not hold its code.
    pub only_inline: bool,
    /// Whether a system header or the compiler declares it.
    pub system: bool,
    pub never_returns: bool,
    /// Whether any expression names it.
    pub used: bool,
    /// Empty unless it is defined here.
    pub parameters: Vec<VariableId>,
    pub graph: Option<Graph>,
}

#[derive(Debug, Clone)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

/// `Text`, `Variable`, `Function`, `Deref` and `Member` are places. Only `Load` and `Update` read a place.
#[derive(Debug, Clone)]
pub(crate) enum ExprKind {
    /// An integer, a character, an enumerator, a `sizeof`, or arithmetic on those.
    Int(i128),
    Float(f64),
    /// A string literal's code units, without the closing zero.
    Text(Vec<u32>),
    Variable(VariableId),
    Function(FunctionId),
    /// `*p`. Also `p[i]`, as `*(p + i)`.
    Deref(Box<Expr>),
    /// A field of a struct or union, by its index. `p->f` is `(*p).f`. The record may be the value of a call.
    Member(Box<Expr>, usize),
    Load(Box<Expr>),
    /// `&place`, and the decay of an array or a function to a pointer.
    Address(Box<Expr>),
    /// A conversion to this expression's type, written or implied.
    Cast(Box<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    /// `place op= value`, `++` and `--`, worked out in the type `computed`.
    Update {
        op: Binary,
        place: Box<Expr>,
        value: Box<Expr>,
        computed: TypeId,
        postfix: bool,
    },
    /// A pointer to a function, and the arguments.
    Call(Box<Expr>, Vec<Expr>),
    /// An initialiser: elements or fields by their index. The others are zero.
    List(Vec<(usize, Expr)>),
    /// What the front end does not model, by name, with its operands.
    Unsupported(String, Vec<Expr>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unary {
    Negate,
    Complement,
    Not,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    And,
    Or,
    Xor,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Binary {
    pub(super) fn named(symbol: &str) -> Option<Self> {
        use Binary::*;
        let symbols = ["+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "==", "!=", "<", "<=", ">", ">="];
        let all = [Add, Sub, Mul, Div, Rem, Shl, Shr, And, Or, Xor, Eq, Ne, Lt, Le, Gt, Ge];
        symbols.iter().position(|&known| known == symbol).map(|index| all[index])
    }

    pub(crate) fn compares(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}

impl Expr {
    /// The direct operands, from left to right.
    pub(crate) fn operands(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &self.kind {
            Int(_) | Float(_) | Text(_) | Variable(_) | Function(_) => Vec::new(),
            Deref(a) | Member(a, _) | Load(a) | Address(a) | Cast(a) | Unary(_, a) => vec![a],
            Binary(_, a, b) | Assign(a, b) | Update { place: a, value: b, .. } => vec![a, b],
            Call(callee, arguments) => [&**callee].into_iter().chain(arguments).collect(),
            List(items) => items.iter().map(|(_, item)| item).collect(),
            Unsupported(_, operands) => operands.iter().collect(),
        }
    }

    /// The function that this expression names or points to, if that is plain to see.
    pub(crate) fn function(&self) -> Option<FunctionId> {
        match &self.kind {
            ExprKind::Function(id) => Some(*id),
            ExprKind::Address(inner) | ExprKind::Deref(inner) | ExprKind::Cast(inner) => inner.function(),
            _ => None,
        }
    }
}
