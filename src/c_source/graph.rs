//! Control-flow graphs. Each operand of `&&`, `||` and `?:` is a branch of its own.

use super::{Expr, VariableId};

/// Indexes [`Graph::blocks`].
pub(crate) type BlockId = usize;

/// Block 0 is the entry, and reaches all others. Constant conditions are no branches.
pub(crate) struct Graph {
    pub blocks: Vec<Block>,
}

#[derive(Default)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub end: End,
    /// Where `end` leads, each block once.
    pub successors: Vec<BlockId>,
}

pub(crate) enum Statement {
    Evaluate(Expr),
    /// A local begins its life, with this value or with none.
    Declare(VariableId, Option<Expr>),
}

#[derive(Default)]
pub(crate) enum End {
    Goto,
    /// To the first successor if the scalar is not zero, and else to the second.
    Branch(Expr),
    /// The cases, and the index of the successor for all other values.
    Switch(Expr, Vec<CaseRange>, usize),
    /// `goto *p`, to any label whose address is taken.
    Computed(Expr),
    Return(Option<Expr>),
    /// The last statement called a function that never returns.
    #[default]
    Halt,
}

/// The values `low..=high` lead to the successor of this index.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CaseRange {
    pub low: i128,
    pub high: i128,
    pub successor: usize,
}

impl End {
    pub(crate) fn expression(&self) -> Option<&Expr> {
        match self {
            Self::Branch(value) | Self::Switch(value, ..) | Self::Computed(value) => Some(value),
            Self::Return(value) => value.as_ref(),
            Self::Goto | Self::Halt => None,
        }
    }
}

impl Block {
    /// The outermost expressions, in the order in which they run.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let statements = self.statements.iter().filter_map(|statement| match statement {
            Statement::Evaluate(value) => Some(value),
            Statement::Declare(_, value) => value.as_ref(),
        });
        statements.chain(self.end.expression())
    }
}

impl Graph {
    /// Leaves out the blocks that nothing reaches, and merges the cases of a switch that share their code.
    pub(super) fn new(mut blocks: Vec<Block>) -> Self {
        for id in 0..blocks.len() {
            let targets: Vec<_> =
                blocks[id].successors.iter().map(|&next| past_empty(&blocks, next)).collect();
            let Block { end: End::Switch(_, cases, default), successors, .. } = &mut blocks[id] else {
                continue;
            };
            successors.clear();
            for index in cases.iter_mut().map(|case| &mut case.successor).chain([default]) {
                let target = targets[*index];
                *index = successors.iter().position(|&known| known == target).unwrap_or_else(|| {
                    successors.push(target);
                    successors.len() - 1
                });
            }
        }
        let (mut order, mut number) = (vec![0], vec![usize::MAX; blocks.len()]);
        number[0] = 0;
        let mut kept = Vec::new();
        while let Some(&id) = order.get(kept.len()) {
            let mut block = std::mem::take(&mut blocks[id]);
            for next in &mut block.successors {
                if number[*next] == usize::MAX {
                    number[*next] = order.len();
                    order.push(*next);
                }
                *next = number[*next];
            }
            kept.push(block);
        }
        Self { blocks: kept }
    }
}

fn past_empty(blocks: &[Block], mut id: BlockId) -> BlockId {
    // The bound ends a loop of empty blocks.
    for _ in 0..blocks.len() {
        match &blocks[id] {
            Block { statements, end: End::Goto, successors } if statements.is_empty() => id = successors[0],
            _ => break,
        }
    }
    id
}
