"""Rewrites conditions into calls of probes, keeping the order and number of all evaluations."""

from __future__ import annotations

import ast
from typing import Any

from . import probes
from .goals import Goals

# Stands for the table of probes until the code is compiled.
PLACEHOLDER = "\0suitesmith probes\0"
MAX_LABEL = 80
SYMBOLS = {
    "Eq": "==",
    "NotEq": "!=",
    "Lt": "<",
    "LtE": "<=",
    "Gt": ">",
    "GtE": ">=",
    "Is": "is",
    "IsNot": "is not",
    "In": "in",
    "NotIn": "not in",
}


def probe(name: str) -> ast.expr:
    return ast.Attribute(ast.Constant(PLACEHOLDER), name, ast.Load())


def call(name: str, place: ast.AST, *arguments: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(probe(name), list(arguments), []), place)


def item(sequence: ast.expr, index: int) -> ast.expr:
    return ast.Subscript(sequence, ast.Constant(index), ast.Load())


def literal(node: ast.expr) -> Any:
    """The value of a literal; None if it is none."""
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        return None


class Conditions(ast.NodeTransformer):
    """`visit` rewrites an expression whose value is used, `test` one whose truth alone is."""

    def __init__(self, source: str, tree: ast.Module, goals: Goals) -> None:
        self.goals = goals
        self.lines = source.encode("utf-8", "replace").split(b"\n")
        # The goal of the enclosing function. Code outside functions runs at import, where no
        # input can steer it, and is left alone.
        self.function: int | None = None
        # Names that conditions compare with. Those that turn out to be global are constants.
        self.compared_names: set[str] = set()
        self.rebindable = {
            name
            for node in ast.walk(tree)
            if isinstance(node, (ast.Global, ast.Nonlocal))
            for name in node.names
        }

    def test(self, node: ast.expr) -> ast.expr:
        if self.function is None or isinstance(node, ast.Constant):
            return self.value(node)
        if isinstance(node, ast.BoolOp):
            node.values = [self.test(value) for value in node.values]
            return node
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            node.operand = self.test(node.operand)
            return node
        if isinstance(node, ast.IfExp):
            node.test, node.body, node.orelse = map(self.test, (node.test, node.body, node.orelse))
            return node
        if isinstance(node, ast.Compare):
            return self._compare(node, tested=True)
        if isinstance(node, ast.Call) and _is_affix_test(node):
            return self._affix(node, tested=True)
        return call(probes.truth(*self._outcomes(node)), node, self.value(node))

    def value(self, node: ast.expr) -> ast.expr:
        rewritten: ast.expr = self.visit(node)
        return rewritten

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        if self.function is None:
            return self.generic_visit(node)
        return self._compare(node, tested=False)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if self.function is None or not _is_affix_test(node):
            return self.generic_visit(node)
        return self._affix(node, tested=False)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        node.operand = (self.test if isinstance(node.op, ast.Not) else self.value)(node.operand)
        return node

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        node.test = self.test(node.test)
        node.body, node.orelse = self.value(node.body), self.value(node.orelse)
        return node

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        """`a or b` becomes `(box(a) or (b,))[0]`."""
        if self.function is None:
            return self.generic_visit(node)
        boxes = [self._boxed(value, isinstance(node.op, ast.Or)) for value in node.values[:-1]]
        last = ast.Tuple([self.value(node.values[-1])], ast.Load())
        return ast.copy_location(item(ast.BoolOp(ast.Or(), [*boxes, last]), 0), node)

    def visit_Dict(self, node: ast.Dict) -> ast.AST:
        # Tables of keywords and operators are looked up, not compared with.
        for key in node.keys:
            if isinstance(key, ast.Constant) and isinstance(key.value, str):
                self.goals.constant(key.value)
        return self.generic_visit(node)

    def branch(self, place: Any, label: str) -> int:
        assert self.function is not None
        column = len(self.lines[place.lineno - 1][: place.col_offset].decode("utf-8", "replace"))
        return self.goals.branch(self.function, place.lineno, column + 1, label)

    def text(self, node: Any) -> str:
        """The node's source, on one line and cut to the length of a label."""
        lines = self.lines[node.lineno - 1 : node.end_lineno] or [b""]
        lines[-1] = lines[-1][: node.end_col_offset]
        lines[0] = lines[0][node.col_offset :]
        text = b" ".join(line.strip() for line in lines[:10]).decode("utf-8", "replace")
        return text if len(text) <= MAX_LABEL else text[: MAX_LABEL - 1] + "…"

    def _outcomes(self, node: ast.expr, text: str | None = None) -> tuple[int, int]:
        text = text or self.text(node)
        return self.branch(node, f"{text} is true"), self.branch(node, f"{text} is false")

    def _boxed(self, node: ast.expr, when: bool) -> ast.expr:
        """Evaluates to the node's value in a box if its truth is `when`, else to a false value."""
        if isinstance(node, ast.BoolOp):
            if isinstance(node.op, ast.Or) is when:
                return ast.BoolOp(ast.Or(), [self._boxed(value, when) for value in node.values])
            guards = [self.test(value) for value in node.values[:-1]]
            if not when:
                guards = [ast.UnaryOp(ast.Not(), guard) for guard in guards]
            return ast.BoolOp(ast.And(), [*guards, self._boxed(node.values[-1], when)])
        has_own_goals = (
            isinstance(node, (ast.Compare, ast.Constant))
            or (isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not))
            or (isinstance(node, ast.Call) and _is_affix_test(node))
        )
        if has_own_goals:
            return call("box_if_true" if when else "box_if_false", node, self.value(node))
        return call(probes.box(*self._outcomes(node), when), node, self.value(node))

    def _compare(self, node: ast.Compare, tested: bool) -> ast.expr:
        operands = [node.left, *node.comparators]
        names = []
        for left, operator, right in zip(operands, node.ops, operands[1:]):
            kind = type(operator).__name__
            text = f"{self.text(left)} {SYMBOLS[kind]} {self.text(right)}"
            names.append(probes.comparison(kind, *self._outcomes(left, text), tested))
        for operand in operands:
            self._note_constants(operand)
        if isinstance(node.ops[-1], (ast.In, ast.NotIn)):
            operands[-1] = _frozen(operands[-1])
        operands = [self.value(operand) for operand in operands]
        if all(map(self._is_stable, operands[1:-1])):
            calls = [call(name, node, a, b) for name, a, b in zip(names, operands, operands[1:])]
            return calls[0] if len(calls) == 1 else ast.BoolOp(ast.And(), calls)
        links = [call("link", node, a, probe(name)) for a, name in zip(operands, names)]
        links.append(call("link", node, operands[-1]))
        return ast.copy_location(ast.Compare(links[0], [ast.Lt() for _ in names], links[1:]), node)

    def _is_stable(self, node: ast.expr) -> bool:
        """Whether reading the middle of a chain once for each link cannot be noticed."""
        if isinstance(node, ast.Name):
            return node.id not in self.rebindable
        return isinstance(node, ast.Constant)

    def _affix(self, node: ast.Call, tested: bool) -> ast.expr:
        name = probes.affix(*self._outcomes(node), tested)
        self._note_constants(node.args[0])
        return call(name, node, *map(self.value, [node.func, *node.args]))

    def _note_constants(self, node: ast.expr) -> None:
        if isinstance(node, ast.Name):
            self.compared_names.add(node.id)
        elif isinstance(node, (ast.Tuple, ast.List, ast.Set)):
            for element in node.elts:
                self._note_constants(element)
        else:
            self.goals.constant(literal(node))


def _is_affix_test(node: ast.Call) -> bool:
    return (
        isinstance(node.func, ast.Attribute)
        and node.func.attr in ("startswith", "endswith")
        and bool(node.args)
        and not node.keywords
    )


def _frozen(node: ast.expr) -> ast.expr:
    """Builds a constant set once, as the compiler does for one that follows `in`."""
    if isinstance(node, ast.Set) and all(isinstance(e, ast.Constant) for e in node.elts):
        frozen: Any = frozenset(map(literal, node.elts))
        return ast.copy_location(ast.Constant(frozen), node)
    return node
