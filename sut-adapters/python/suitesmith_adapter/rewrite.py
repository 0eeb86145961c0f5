"""Compiles a module with probes in its functions, loops, `match` and `try` statements."""

from __future__ import annotations

import ast
import sys
from types import CodeType
from typing import Any

from . import probes
from .conditions import Conditions
from .goals import Goals
from .syntax import call, compile_with, item, literal

JUMPS = (ast.Return, ast.Raise, ast.Break, ast.Continue)


class Prober:
    """Compiles modules with probes, and lists their goals in `goals`."""

    def __init__(self, goals: Goals) -> None:
        self._goals = goals
        self._compared_names: dict[str, set[str]] = {}

    def compile(self, module: str, source: str, path: str) -> CodeType:
        tree = ast.parse(source, path)
        rewriter = _Rewriter(source, tree, self._goals, path)
        code = compile_with(probes.TABLE, rewriter.visit(tree), path)
        self._compared_names[module] = rewriter.compared_names
        return code

    def note_global_constants(self) -> None:
        """For when the subject is loaded: notes the globals that conditions compare with."""
        for module, names in self._compared_names.items():
            variables = getattr(sys.modules.get(module), "__dict__", {})
            for name in names & variables.keys():
                self._goals.constant(variables[name])


def _statement(name: str, place: ast.AST, *arguments: ast.expr) -> ast.stmt:
    return ast.copy_location(ast.Expr(call(name, place, *arguments)), place)


class _Rewriter(Conditions):
    def __init__(self, source: str, tree: ast.Module, goals: Goals, path: str) -> None:
        super().__init__(source, tree, goals)
        self.path = path
        self.scope: list[str] = []

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        node.decorator_list = [self.value(decorator) for decorator in node.decorator_list]
        self.visit(node.args)
        outer, entry = self._enter(node, node.name)
        start = 0 if ast.get_docstring(node, clean=False) is None else 1
        first = node.body[min(start, len(node.body) - 1)]
        node.body[start:] = [_statement(entry, first), *self._block(node.body[start:])]
        self._leave(outer)
        return node

    def visit_AsyncFunctionDef(self, node: ast.AsyncFunctionDef) -> ast.AST:
        return self.visit_FunctionDef(node)

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        self.visit(node.args)
        outer, entry = self._enter(node, "<lambda>")
        node.body = item(ast.Tuple([call(entry, node), self.value(node.body)], ast.Load()), 1)
        self._leave(outer)
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self.scope.append(node.name)
        self.generic_visit(node)
        self.scope.pop()
        return node

    # Annotations may be kept as text, so they stay as they are.
    def visit_arg(self, node: ast.arg) -> ast.AST:
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.value = node.value and self.value(node.value)
        return node

    def visit_If(self, node: ast.If) -> ast.AST:
        node.test = self.test(node.test)
        node.body, node.orelse = self._block(node.body), self._block(node.orelse)
        return node

    def visit_While(self, node: ast.While) -> ast.AST:
        node.test = self.test(node.test)
        node.body, node.orelse = self._block(node.body), self._block(node.orelse)
        if self.function is not None:
            node.body.insert(0, _statement("step", node.body[0]))
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        node.test = self.test(node.test)
        node.msg = node.msg and self.value(node.msg)
        return node

    def visit_For(self, node: ast.For | ast.AsyncFor) -> ast.AST:
        if self.function is None:
            return self.generic_visit(node)
        more, end = self._loop_outcomes(node)
        self.generic_visit(node)
        node.body.insert(0, _statement(probes.arrival(more, end), node.target))
        node.orelse.insert(0, _statement(probes.arrival(end, more), node.target))
        return node

    def visit_AsyncFor(self, node: ast.AsyncFor) -> ast.AST:
        return self.visit_For(node)

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        if self.function is None:
            return self.generic_visit(node)
        if node.is_async:
            more = self.branch(node.target, f"{self._loop_text(node)} has an item")
            mark = ast.Tuple([call(probes.arrival(more), node.target)], ast.Load())
            node.iter = self.value(node.iter)
            node.ifs = [mark, *map(self.test, node.ifs)]
        else:
            watch = probes.iteration(*self._loop_outcomes(node))
            node.iter = call(watch, node.iter, self.value(node.iter))
            node.ifs = [self.test(condition) for condition in node.ifs]
        return node

    def visit_Try(self, node: Any) -> Any:
        if self.function is None or not node.handlers:
            return self.generic_visit(node)
        blocks = []
        for handler in node.handlers:
            caught = f"except {self.text(handler.type)}" if handler.type else "except"
            blocks.append((self.branch(handler, f"{caught} is entered"), handler.body, handler))
        if not isinstance(node.body[-1], JUMPS):
            blocks.append((self.branch(node, "try ends without an exception"), node.orelse, node))
        self.generic_visit(node)
        for goal, block, place in blocks:
            block.insert(0, _statement(probes.arrival(goal), place))
        choice = probes.choice([(goal, ()) for goal, _, _ in blocks])
        node.body.insert(0, _statement(choice, node, ast.Constant(None)))
        return node

    def visit_TryStar(self, node: Any) -> Any:
        return self.visit_Try(node)

    def visit_Match(self, node: Any) -> Any:
        if self.function is None:
            return self.generic_visit(node)
        syntax: Any = ast  # Python 3.9 has no nodes for `match`.
        outcomes: list[tuple[int, list[Any]]] = []
        for case in node.cases:
            goal = self.branch(case.pattern, f"case {self.text(case.pattern)} is taken")
            outcomes.append((goal, _matching_values(case.pattern)))
            for part in ast.walk(case.pattern):
                if isinstance(part, syntax.MatchValue):
                    self.goals.constant(literal(part.value))
            case.guard = case.guard and self.test(case.guard)
            case.body = [_statement(probes.arrival(goal), case.pattern), *self._block(case.body)]
        if node.cases[-1].guard or not _is_irrefutable(node.cases[-1].pattern):
            goal = self.branch(node, f"match {self.text(node.subject)} takes no case")
            outcomes.append((goal, []))
            body = [_statement(probes.arrival(goal), node.subject)]
            node.cases.append(syntax.match_case(syntax.MatchAs(), None, body))
        node.subject = call(probes.choice(outcomes), node.subject, self.value(node.subject))
        return node

    def _block(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        return [self.visit(statement) for statement in statements]

    def _enter(self, node: Any, name: str) -> tuple[int | None, str]:
        outer = self.function
        self.scope.append(name)
        self.function = self.goals.function(self.path, node.lineno, ".".join(self.scope))
        return outer, probes.arrival(self.function)

    def _leave(self, outer: int | None) -> None:
        self.scope.pop()
        self.function = outer

    def _loop_text(self, node: Any) -> str:
        return f"for {self.text(node.target)} in {self.text(node.iter)}"

    def _loop_outcomes(self, node: Any) -> tuple[int, int]:
        text = self._loop_text(node)
        more = self.branch(node.target, f"{text} has an item")
        return more, self.branch(node.target, f"{text} is exhausted")


def _matching_values(pattern: Any) -> list[Any]:
    """Values that match, as far as the pattern spells them out."""
    kind = type(pattern).__name__
    if kind == "MatchValue":
        return [literal(pattern.value)]
    if kind == "MatchOr":
        return [value for option in pattern.patterns for value in _matching_values(option)]
    if kind == "MatchAs" and pattern.pattern:
        return _matching_values(pattern.pattern)
    if kind == "MatchSequence":
        parts = [(_matching_values(part) or [None])[0] for part in pattern.patterns]
        return [parts, tuple(parts)]
    return []


def _is_irrefutable(pattern: Any) -> bool:
    kind = type(pattern).__name__
    if kind == "MatchAs":
        return pattern.pattern is None or _is_irrefutable(pattern.pattern)
    return kind == "MatchOr" and _is_irrefutable(pattern.patterns[-1])
