"""Compiles a module with mutants in its statements, and with a step in each call and turn of a loop."""

from __future__ import annotations

import ast
from types import CodeType
from typing import Any

from ..syntax import call, compile_with, item
from . import operators, sites
from .expressions import Expressions
from .operators import ARITHMETIC

# Calls whose arguments only name or describe a type.
DECLARATIONS = ("TypeVar", "NewType", "ParamSpec", "TypeVarTuple")


def compile_with_mutants(_module: str, source: str, path: str) -> CodeType:
    tree = ast.parse(source, path)
    return compile_with(sites.TABLE, _Statements(source, tree, path).visit(tree), path)


class _Statements(Expressions):
    def __init__(self, source: str, tree: ast.Module, path: str) -> None:
        super().__init__(source, tree, path)
        # The names that the scope has bound so far. To drop a first binding would only raise a `NameError`.
        self.bound: set[str] = set()
        # The statements after which the function ends anyway.
        self.last: list[ast.stmt] = []

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        node.decorator_list = [self._decorator(decorator) for decorator in node.decorator_list]
        self.visit(node.args)
        outer = self.bound, self.last
        self.bound = {part.arg for part in ast.walk(node.args) if isinstance(part, ast.arg)}
        self.last = _last_statements(node.body)
        start = 0 if ast.get_docstring(node, clean=False) is None else 1
        node.body[start:] = [_step(node.body[-1]), *self._block(node.body[start:])]
        self.bound, self.last = outer
        return node

    def visit_AsyncFunctionDef(self, node: ast.AsyncFunctionDef) -> ast.AST:
        return self.visit_FunctionDef(node)

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        self.visit(node.args)
        node.body = item(ast.Tuple([call("step", node), self.value(node.body)], ast.Load()), 1)
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        node.decorator_list = [self._decorator(decorator) for decorator in node.decorator_list]
        outer, self.bound = self.bound, set()
        node.body = self._block(node.body)
        self.bound = outer
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if isinstance(node.ctx, ast.Store):
            self.bound.add(node.id)
        return node

    def visit_Global(self, node: ast.Global | ast.Nonlocal) -> ast.AST:
        self.bound.update(node.names)
        return node

    def visit_Nonlocal(self, node: ast.Nonlocal) -> ast.AST:
        return self.visit_Global(node)

    # Annotations and type aliases have no effect, and a weaker assertion has none that a test could see.
    def visit_arg(self, node: ast.arg) -> ast.AST:
        return node

    def visit_TypeAlias(self, node: Any) -> Any:
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.value and "TypeAlias" not in self.text(node.annotation):
            node.value = self.value(node.value)
            self.visit(node.target)
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        names = [target.id for target in node.targets if isinstance(target, ast.Name)]
        if any(name.startswith("__") and name.endswith("__") for name in names):
            return node
        if isinstance(node.value, ast.Call) and self.text(node.value.func).endswith(DECLARATIONS):
            return node
        parts = [part for target in node.targets for part in ast.walk(target)]
        stored = {part.id for part in parts if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)}
        return self._droppable(node) if stored <= self.bound else self.generic_visit(node)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        plain = ARITHMETIC.get(type(node.op).__name__)
        guard = self._droppable(node)
        if plain:
            rival = plain.rivals[0]
            change = f"`{plain.symbol}=` to `{ARITHMETIC[rival].symbol}=` in `{self.text(node)}`"
            changed = ast.copy_location(ast.AugAssign(node.target, getattr(ast, rival)(), node.value), node)
            guard.body = [ast.If(self.flag(node, change), [node], [changed])]
        return guard

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return node if isinstance(node.value, ast.Constant) else self._droppable(node)

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        return self._droppable(node)

    def visit_Delete(self, node: ast.Delete) -> ast.AST:
        is_local = all(isinstance(target, ast.Name) for target in node.targets)
        return node if is_local else self._droppable(node)

    def visit_Return(self, node: ast.Return) -> ast.AST:
        gives_none = not node.value or (isinstance(node.value, ast.Constant) and node.value.value is None)
        return node if gives_none and node in self.last else self._droppable(node)

    def visit_Break(self, node: ast.Break) -> ast.AST:
        return ast.copy_location(
            ast.If(self.flag(node, "`break` to `continue`"), [node], [ast.Continue()]), node
        )

    def visit_Continue(self, node: ast.Continue) -> ast.AST:
        guard = self._droppable(node)
        guard.body = [ast.If(self.flag(node, "`continue` to `break`"), [node], [ast.Break()])]
        return guard

    def visit_If(self, node: ast.If) -> ast.AST:
        text = self.text(node.test)
        if not text.endswith("TYPE_CHECKING") and not text.startswith("__name__ =="):
            node.test, node.body = self.test(node.test), self._block(node.body)
        node.orelse = self._block(node.orelse)
        return node

    def visit_While(self, node: ast.While) -> ast.AST:
        node.test = self.test(node.test)
        node.body, node.orelse = [_step(node), *self._block(node.body)], self._block(node.orelse)
        return node

    def visit_For(self, node: ast.For | ast.AsyncFor) -> ast.AST:
        self.generic_visit(node)
        node.body.insert(0, _step(node))
        return node

    def visit_AsyncFor(self, node: ast.AsyncFor) -> ast.AST:
        return self.visit_For(node)

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        node.iter = self.value(node.iter)
        node.ifs = [ast.Tuple([call("step", node.target)], ast.Load()), *map(self.test, node.ifs)]
        return node

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> ast.AST:
        if node.type:
            flag = self.flag(node, f"drop `except {self.text(node.type)}`")
            node.type = ast.IfExp(flag, node.type, ast.Tuple([], ast.Load()))
        node.body = self._block(node.body)
        return node

    def visit_match_case(self, node: Any) -> Any:
        flag = self.flag(node.pattern, f"drop `case {self.text(node.pattern)}`")
        node.guard = ast.BoolOp(ast.And(), [flag, self.test(node.guard)]) if node.guard else flag
        node.body = self._block(node.body)
        return node

    def _block(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        return [self.visit(statement) for statement in statements]

    def _droppable(self, node: ast.stmt) -> ast.If:
        flag = self.flag(node, f"drop `{self.text(node)}`")
        self.generic_visit(node)
        return ast.copy_location(ast.If(flag, [node], []), node)

    def _decorator(self, node: ast.expr) -> ast.expr:
        change = sites.Change(f"drop `@{self.text(node)}`", lambda _decorator: operators.same)
        return ast.copy_location(
            ast.Call(self.site(node, operators.same, [change]), [self.value(node)], []), node
        )


def _step(place: ast.AST) -> ast.stmt:
    return ast.copy_location(ast.Expr(call("step", place)), place)


def _last_statements(block: list[ast.stmt]) -> list[ast.stmt]:
    if block and isinstance(block[-1], ast.If):
        return _last_statements(block[-1].body) + _last_statements(block[-1].orelse)
    return block[-1:]
