//! Lowers statements and conditions to the blocks of a graph.

use rustc_hash::FxHashMap;

use super::declarations::Lowering;
use super::json::Node;
use super::*;

/// A graph while it is built.
pub(super) struct Body<'a> {
    pub function: Option<FunctionId>,
    blocks: Vec<Block>,
    current: BlockId,
    labels: FxHashMap<&'a str, BlockId>,
    /// The labels whose address is taken.
    addressed: Vec<BlockId>,
    breaks: Vec<BlockId>,
    continues: Vec<BlockId>,
    /// Of each open `switch`: its labels so far. `default` has no values.
    switches: Vec<Vec<(Option<Values>, BlockId)>>,
}

type Values = (i128, i128);

impl<'a> Body<'a> {
    pub(super) fn new(function: Option<FunctionId>) -> Self {
        Self {
            function,
            blocks: vec![Block::default()],
            current: 0,
            labels: FxHashMap::default(),
            addressed: Vec::new(),
            breaks: Vec::new(),
            continues: Vec::new(),
            switches: Vec::new(),
        }
    }

    pub(super) fn finish(mut self) -> Graph {
        self.end(End::Return(None), &[]);
        for block in self.blocks.iter_mut().filter(|block| matches!(block.end, End::Computed(_))) {
            block.successors.clone_from(&self.addressed);
        }
        Graph::new(self.blocks)
    }

    pub(super) fn blocks<const N: usize>(&mut self) -> [BlockId; N] {
        std::array::from_fn(|_| {
            self.blocks.push(Block::default());
            self.blocks.len() - 1
        })
    }

    pub(super) fn push(&mut self, statement: Statement) {
        self.blocks[self.current].statements.push(statement);
    }

    /// Ends the current block. What follows is unreachable until a label or [`Self::resume`].
    pub(super) fn end(&mut self, end: End, successors: &[BlockId]) {
        let block = &mut self.blocks[self.current];
        (block.end, block.successors) = (end, successors.to_vec());
        [self.current] = self.blocks();
    }

    /// Jumps to `target`, and goes on writing at `next`.
    pub(super) fn resume(&mut self, target: BlockId, next: BlockId) {
        self.end(End::Goto, &[target]);
        self.current = next;
    }

    pub(super) fn enter(&mut self, block: BlockId) {
        self.resume(block, block);
    }

    fn label(&mut self, id: &'a str) -> BlockId {
        let [fresh] = self.blocks();
        *self.labels.entry(id).or_insert(fresh)
    }

    pub(super) fn take_address(&mut self, label: &'a str) {
        let block = self.label(label);
        if !self.addressed.contains(&block) {
            self.addressed.push(block);
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn statement(&mut self, node: &'a Node<'a>) {
        match node.kind {
            "" | "NullStmt" => {}
            "CompoundStmt" | "AttributedStmt" => node.parts().for_each(|child| self.statement(child)),
            "DeclStmt" => node.inner.iter().for_each(|child| self.declaration(child)),
            "IfStmt" => self.either(node.child(0), node.inner.get(1), node.inner.get(2)),
            "WhileStmt" => self.repeat(node.child(0), node.child(1), None, true),
            "DoStmt" => self.repeat(node.child(1), node.child(0), None, false),
            "ForStmt" => {
                self.statement(node.child(0));
                self.repeat(node.child(2), node.child(4), Some(node.child(3)), true);
            }
            "SwitchStmt" => self.switch(node),
            "CaseStmt" | "DefaultStmt" => {
                let bounds = &node.inner[..node.inner.len().saturating_sub(1)];
                let bounds: Vec<_> = bounds.iter().map(|bound| self.constant(bound)).collect();
                let values =
                    bounds.first().zip(bounds.last()).map(|(low, high)| low.zip(*high).unwrap_or((1, 0)));
                let [block] = self.body.blocks();
                if let Some(labels) = self.body.switches.last_mut() {
                    labels.push((values, block));
                }
                self.body.enter(block);
                self.statement(node.last());
            }
            "LabelStmt" => {
                let block = self.body.label(node.decl_id);
                self.body.enter(block);
                self.statement(node.last());
            }
            "GotoStmt" => {
                let block = self.body.label(node.decl_id);
                self.body.end(End::Goto, &[block]);
            }
            "IndirectGotoStmt" => {
                let target = self.expression(node.child(0));
                self.body.end(End::Computed(target), &[]);
            }
            "BreakStmt" | "ContinueStmt" => {
                let targets = if node.kind == "BreakStmt" { &self.body.breaks } else { &self.body.continues };
                if let Some(&target) = targets.last() {
                    self.body.end(End::Goto, &[target]);
                }
            }
            "ReturnStmt" => {
                let value = node.inner.first().map(|value| self.expression(value));
                self.body.end(End::Return(value), &[]);
            }
            _ => self.discard(node),
        }
    }

    /// Lowers an expression whose value is not used.
    fn discard(&mut self, node: &'a Node<'a>) {
        match (node.kind, node.opcode) {
            ("ParenExpr", _) | (_, "ToVoid" | "__extension__") => self.discard(node.child(0)),
            (_, ",") => node.inner.iter().for_each(|operand| self.discard(operand)),
            (_, "&&") => self.either(node.child(0), node.inner.get(1), None),
            (_, "||") => self.either(node.child(0), None, node.inner.get(1)),
            ("ConditionalOperator", _) => self.either(node.child(0), node.inner.get(1), node.inner.get(2)),
            ("StmtExpr", _) => self.statement(node.child(0)),
            _ => {
                let value = self.expression(node);
                if !matches!(value.kind, ExprKind::Int(_)) {
                    self.body.push(Statement::Evaluate(value));
                }
            }
        }
    }

    fn either(
        &mut self,
        condition: &'a Node<'a>,
        then: Option<&'a Node<'a>>,
        otherwise: Option<&'a Node<'a>>,
    ) {
        let [yes, no, after] = self.body.blocks();
        self.condition(condition, yes, no);
        for (block, code) in [(yes, then), (no, otherwise)] {
            self.body.resume(after, block);
            code.into_iter().for_each(|code| self.statement(code));
        }
        self.body.enter(after);
    }

    fn repeat(
        &mut self,
        condition: &'a Node<'a>,
        code: &'a Node<'a>,
        step: Option<&'a Node<'a>>,
        tests_first: bool,
    ) {
        let [test, start, next, after] = self.body.blocks();
        self.body.resume(if tests_first { test } else { start }, test);
        if !condition.kind.is_empty() {
            self.condition(condition, start, after);
        }
        self.body.enter(start);
        self.body.breaks.push(after);
        self.body.continues.push(next);
        self.statement(code);
        self.body.breaks.pop();
        self.body.continues.pop();
        self.body.enter(next);
        step.into_iter().for_each(|step| self.statement(step));
        self.body.resume(test, after);
    }

    fn switch(&mut self, node: &'a Node<'a>) {
        let value = self.expression(node.child(0));
        let [head, after] = self.body.blocks();
        self.body.end(End::Goto, &[head]);
        self.body.breaks.push(after);
        self.body.switches.push(Vec::new());
        self.statement(node.last());
        self.body.breaks.pop();
        let labels = self.body.switches.pop().unwrap_or_default();
        self.body.resume(after, head);

        let mut successors: Vec<_> = labels.iter().map(|&(_, block)| block).collect();
        successors.push(after);
        let default = labels.iter().position(|(values, _)| values.is_none()).unwrap_or(labels.len());
        let cases = labels.iter().enumerate();
        let cases = cases.filter_map(|(successor, (values, _))| {
            values.map(|(low, high)| CaseRange { low, high, successor })
        });
        let cases: Vec<_> = cases.collect();
        if let ExprKind::Int(known) = value.kind {
            let taken = cases.iter().find(|case| (case.low..=case.high).contains(&known));
            self.body.end(End::Goto, &[successors[taken.map_or(default, |case| case.successor)]]);
        } else {
            self.body.end(End::Switch(value, cases, default), &successors);
        }
        self.body.enter(after);
    }

    /// Ends the current block with a jump to `yes` or `no`. Returns which it is, if the condition is constant.
    pub(super) fn condition(&mut self, node: &'a Node<'a>, yes: BlockId, no: BlockId) -> Option<bool> {
        let node = bare(node);
        let against_zero =
            || node.inner.len() == 2 && is_logical(node.child(0)) && bare(node.child(1)).value == "0";
        match (node.kind, node.opcode) {
            (_, "!") => self.condition(node.child(0), no, yes).map(|known| !known),
            (_, "!=") if against_zero() => self.condition(node.child(0), yes, no),
            (_, "==") if against_zero() => self.condition(node.child(0), no, yes).map(|known| !known),
            (_, "&&" | "||") => {
                let ([second], decisive) = (self.body.blocks(), node.opcode == "||");
                let (left_yes, left_no) = if decisive { (yes, second) } else { (second, no) };
                let left = self.condition(node.child(0), left_yes, left_no);
                self.body.enter(second);
                let right = self.condition(node.child(1), yes, no);
                left.and_then(|left| if left == decisive { Some(left) } else { right })
            }
            _ => {
                let value = self.expression(node);
                let ExprKind::Int(known) = value.kind else {
                    self.body.end(End::Branch(value), &[yes, no]);
                    return None;
                };
                self.body.end(End::Goto, &[if known != 0 { yes } else { no }]);
                Some(known != 0)
            }
        }
    }
}

/// A condition without the wrappings that keep its truth.
fn bare<'a>(node: &'a Node<'a>) -> &'a Node<'a> {
    match (node.kind, node.opcode) {
        ("ParenExpr", _) => bare(node.child(0)),
        (_, "IntegralCast" | "IntegralToBoolean") if is_logical(node.child(0)) => bare(node.child(0)),
        ("CallExpr", _) if is_hint(node) => bare(node.child(1)),
        _ => node,
    }
}

/// Whether the value is sure to be 0 or 1.
fn is_logical<'a>(node: &'a Node<'a>) -> bool {
    matches!(bare(node).opcode, "&&" | "||" | "!" | "==" | "!=" | "<" | "<=" | ">" | ">=")
}

/// Whether a call only passes on its first argument.
pub(super) fn is_hint(call: &Node<'_>) -> bool {
    call.child(0).child(0).referenced_decl.as_ref().is_some_and(|callee| callee.name == "__builtin_expect")
}
