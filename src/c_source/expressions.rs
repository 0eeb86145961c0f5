//! Lowers expressions. Their control flow goes into the graph, and leaves a temporary behind.

use super::constant::fold;
use super::declarations::Lowering;
use super::json::Node;
use super::source::unescape;
use super::statements::is_hint;
use super::*;

impl<'a> Lowering<'a> {
    pub(super) fn constant(&mut self, node: &'a Node<'a>) -> Option<i128> {
        if let ExprKind::Int(value) = self.expression(node).kind { Some(value) } else { None }
    }

    pub(super) fn expression(&mut self, node: &'a Node<'a>) -> Expr {
        let (ty, span) = (self.ty(&node.ty), node.span());
        let kind = self.kind(node, ty).unwrap_or_else(|| self.unsupported(node));
        fold(Expr { kind, ty, span }, &self.unit.types)
    }

    fn operand(&mut self, node: &'a Node<'a>, index: usize) -> Box<Expr> {
        Box::new(self.expression(node.child(index)))
    }

    fn kind(&mut self, node: &'a Node<'a>, ty: TypeId) -> Option<ExprKind> {
        let span = node.span();
        let number = || node.value.as_i64().map(i128::from).or_else(|| node.value.as_str()?.parse().ok());
        Some(match node.kind {
            "IntegerLiteral" | "CharacterLiteral" => {
                ExprKind::Int(wrap(number()?, self.unit.types.integer(ty)?))
            }
            "CXXBoolLiteralExpr" => ExprKind::Int(node.value.as_bool()?.into()),
            "CXXNullPtrLiteralExpr" => ExprKind::Int(0),
            "ConstantExpr" if number().is_some() => ExprKind::Int(number()?),
            "FloatingLiteral" => ExprKind::Float(node.value.as_str()?.parse().ok()?),
            "StringLiteral" => ExprKind::Text(unescape(node.value.as_str()?.split_once('"')?.1)),
            "ParenExpr" | "ConstantExpr" | "PredefinedExpr" => self.operand(node, 0).kind,
            "GenericSelectionExpr" => {
                self.expression(node.inner.iter().find(|arm| arm.selected)?.last()).kind
            }
            "ChooseExpr" => {
                let first = self.constant(node.child(0))? != 0;
                self.operand(node, if first { 1 } else { 2 }).kind
            }
            "DeclRefExpr" => self.reference(node.referenced_decl.as_ref()?)?,
            "ImplicitCastExpr" | "CStyleCastExpr" => match node.opcode {
                "LValueToRValue" => ExprKind::Load(self.operand(node, 0)),
                "ArrayToPointerDecay" | "FunctionToPointerDecay" | "BuiltinFnToFnPtr" => {
                    ExprKind::Address(self.operand(node, 0))
                }
                _ => ExprKind::Cast(self.operand(node, 0)),
            },
            "MemberExpr" => {
                let (index, mut record) = (*self.scope.fields.get(node.decl_id)?, self.operand(node, 0));
                if node.is_arrow {
                    let (ty, span) = (self.unit.types.pointee(record.ty)?, record.span);
                    record = Box::new(Expr { kind: ExprKind::Deref(record), ty, span });
                }
                self.unit.types.record(record.ty)?.fields.get(index)?;
                ExprKind::Member(record, index)
            }
            "ArraySubscriptExpr" => {
                let (a, b) = (self.operand(node, 0), self.operand(node, 1));
                let (base, index) = if self.unit.types.pointee(b.ty).is_some() { (b, a) } else { (a, b) };
                let ty = base.ty;
                ExprKind::Deref(Box::new(Expr { kind: ExprKind::Binary(Binary::Add, base, index), ty, span }))
            }
            "UnaryOperator" => self.unary(node, ty)?,
            "BinaryOperator" => match node.opcode {
                "=" => ExprKind::Assign(self.operand(node, 0), self.operand(node, 1)),
                "," => {
                    self.statement(node.child(0));
                    self.operand(node, 1).kind
                }
                "&&" | "||" => {
                    self.select(node, ty, |_, holds| Expr { kind: ExprKind::Int(holds.into()), ty, span })
                }
                symbol => {
                    ExprKind::Binary(Binary::named(symbol)?, self.operand(node, 0), self.operand(node, 1))
                }
            },
            "CompoundAssignOperator" => ExprKind::Update {
                op: Binary::named(node.opcode.strip_suffix('=')?)?,
                computed: self.ty(node.compute_result_type.as_ref()?),
                place: self.operand(node, 0),
                value: self.operand(node, 1),
                postfix: false,
            },
            "ConditionalOperator" => self.select(node.child(0), ty, |this, holds| {
                this.expression(node.child(if holds { 1 } else { 2 }))
            }),
            "BinaryConditionalOperator" => self.first_unless_zero(node, ty),
            "CallExpr" if is_hint(node) => self.operand(node, 1).kind,
            "CallExpr" => self.call(node, ty),
            "InitListExpr" => self.list(node, ty)?,
            "ImplicitValueInitExpr" => ExprKind::List(Vec::new()),
            "CompoundLiteralExpr" => {
                let value = self.expression(node.child(0));
                ExprKind::Variable(self.temporary(value))
            }
            "StmtExpr" => {
                let (last, before) = node.child(0).inner.split_last()?;
                before.iter().for_each(|statement| self.statement(statement));
                if self.unit.types[ty].kind != Kind::Void {
                    return Some(self.expression(last).kind);
                }
                self.statement(last);
                ExprKind::Int(0)
            }
            "UnaryExprOrTypeTraitExpr" => {
                let of = self.ty(node.arg_type.as_deref().unwrap_or(&node.child(0).ty));
                let types = &self.unit.types;
                ExprKind::Int(
                    if node.name == "sizeof" { types.size(of)? } else { types.alignment(of) }.into(),
                )
            }
            "OffsetOfExpr" => ExprKind::Int(self.offset_of(span)?.into()),
            _ => return None,
        })
    }

    fn unsupported(&mut self, node: &'a Node<'a>) -> ExprKind {
        let (name, evaluated) = match node.kind {
            "VAArgExpr" => ("va_arg", true),
            "GCCAsmStmt" => ("inline assembly", true),
            "AtomicExpr" => ("an atomic operation", true),
            "UnaryExprOrTypeTraitExpr" => ("the size of a variable-length or extended type", false),
            "AddrLabelExpr" => {
                self.body.take_address(node.decl_id);
                ("the address of a label", false)
            }
            other => (other, false),
        };
        let operands = node.parts().filter(|_| evaluated).map(|operand| self.expression(operand));
        ExprKind::Unsupported(name.into(), operands.collect())
    }

    fn reference(&mut self, declaration: &'a Node<'a>) -> Option<ExprKind> {
        Some(match declaration.kind {
            "EnumConstantDecl" => ExprKind::Int(*self.scope.enumerators.get(declaration.id)?),
            "FunctionDecl" => {
                let id = self.function_named(declaration);
                self.unit.functions[id].used = true;
                ExprKind::Function(id)
            }
            _ => {
                let id = *self.scope.variables.get(declaration.id)?;
                self.unit.variables[id].used = true;
                ExprKind::Variable(id)
            }
        })
    }

    fn unary(&mut self, node: &'a Node<'a>, ty: TypeId) -> Option<ExprKind> {
        let operand = self.operand(node, 0);
        Some(match node.opcode {
            "*" => ExprKind::Deref(operand),
            "&" => ExprKind::Address(operand),
            "-" => ExprKind::Unary(Unary::Negate, operand),
            "~" => ExprKind::Unary(Unary::Complement, operand),
            "!" => ExprKind::Unary(Unary::Not, operand),
            "+" | "__extension__" => operand.kind,
            "++" | "--" => {
                let promoted = self.unit.types.integer(ty).is_some_and(|integer| integer.bits < 32);
                ExprKind::Update {
                    op: if node.opcode == "++" { Binary::Add } else { Binary::Sub },
                    value: Box::new(Expr { kind: ExprKind::Int(1), ty: Types::INT, span: node.span() }),
                    place: operand,
                    computed: if promoted { Types::INT } else { ty },
                    postfix: node.is_postfix,
                }
            }
            _ => return None,
        })
    }

    fn call(&mut self, node: &'a Node<'a>, ty: TypeId) -> ExprKind {
        let callee = self.operand(node, 0);
        let function = callee.function().map(|id| &self.unit.functions[id]);
        // Its argument is not evaluated, and the answer is no in a build without optimisation.
        if function.is_some_and(|function| function.name == "__builtin_constant_p") {
            return ExprKind::Int(0);
        }
        let never_returns = function.is_some_and(|function| function.never_returns);
        let kind = ExprKind::Call(
            callee,
            node.inner.iter().skip(1).map(|argument| self.expression(argument)).collect(),
        );
        if !never_returns {
            return kind;
        }
        self.body.push(Statement::Evaluate(Expr { kind, ty, span: node.span() }));
        self.body.end(End::Halt, &[]);
        ExprKind::Int(0)
    }

    fn list(&mut self, node: &'a Node<'a>, ty: TypeId) -> Option<ExprKind> {
        let items = node.array_filler.iter().skip(1).chain(&node.inner);
        let first = match (&node.referenced_decl, self.unit.types[ty].kind.clone()) {
            (Some(field), _) => *self.scope.fields.get(field.id)?,
            (None, Kind::Record(_)) => 0,
            // Braces may also stand around a scalar or a string.
            (None, Kind::Array(..)) if node.inner.len() != 1 || self.ty(&node.child(0).ty) != ty => 0,
            _ if node.inner.is_empty() => 0,
            _ => return Some(self.operand(node, 0).kind),
        };
        let given = (first..).zip(items).filter(|(_, item)| item.kind != "ImplicitValueInitExpr");
        Some(ExprKind::List(given.map(|(index, item)| (index, self.expression(item))).collect()))
    }

    /// A variable that holds `value`. Outside a function it lives for ever.
    fn temporary(&mut self, value: Expr) -> VariableId {
        if self.body.function.is_none() {
            let id = self.new_variable("", value.ty, Storage::Static, value.span);
            self.unit.variables[id].initial = Some(value);
            return id;
        }
        let id = self.new_variable("", value.ty, Storage::Temporary, value.span);
        self.body.push(Statement::Declare(id, Some(value)));
        id
    }

    /// The value that `arm` gives on each side of a condition.
    fn select(
        &mut self,
        condition: &'a Node<'a>,
        ty: TypeId,
        mut arm: impl FnMut(&mut Self, bool) -> Expr,
    ) -> ExprKind {
        let [yes, no, after] = self.body.blocks();
        if let Some(holds) = self.condition(condition, yes, no) {
            self.body.enter(if holds { yes } else { no });
            return arm(self, holds).kind;
        }
        let id = self.new_variable("", ty, Storage::Temporary, condition.span());
        for (block, holds) in [(yes, true), (no, false)] {
            self.body.resume(after, block);
            let value = arm(self, holds);
            self.body.push(Statement::Declare(id, Some(value)));
        }
        self.body.enter(after);
        self.load(id)
    }

    /// GNU's `a ?: b`.
    fn first_unless_zero(&mut self, node: &'a Node<'a>, ty: TypeId) -> ExprKind {
        let first = self.expression(node.child(0));
        let (first_ty, span) = (first.ty, first.span);
        let kept = self.temporary(first);
        let first = Expr { kind: self.load(kept), ty: first_ty, span };
        let id = self.temporary(Expr { kind: ExprKind::Cast(Box::new(first.clone())), ty, span });
        let [no, after] = self.body.blocks();
        self.body.end(End::Branch(first), &[after, no]);
        self.body.enter(no);
        let second = self.expression(node.last());
        self.body.push(Statement::Declare(id, Some(second)));
        self.body.enter(after);
        self.load(id)
    }

    fn load(&self, id: VariableId) -> ExprKind {
        let Variable { ty, span, .. } = self.unit.variables[id];
        ExprKind::Load(Box::new(Expr { kind: ExprKind::Variable(id), ty, span }))
    }

    /// The syntax tree leaves out the operands of `offsetof`, so they are read from the text.
    fn offset_of(&mut self, span: Span) -> Option<u64> {
        let code = self.unit.source.code(span);
        let (record, path) = code.split_once('(')?.1.strip_suffix(')')?.rsplit_once(',')?;
        let (mut ty, mut bits) = (self.type_named(record)?, 0);
        let types = &self.unit.types;
        for step in path.split(['.', '[']).map(|step| step.trim_matches([' ', ']'])) {
            if let Kind::Array(element, _) = types[ty].kind {
                (ty, bits) =
                    (element, bits + 8 * step.parse::<u64>().ok()?.checked_mul(types.size(element)?)?);
            } else {
                let field = types.record(ty)?.fields.iter().find(|field| field.name == step)?;
                (ty, bits) = (field.ty, bits + field.offset);
            }
        }
        Some(bits / 8)
    }
}
