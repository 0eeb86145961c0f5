"""Plants mutants in expressions, keeping the order and number of all evaluations."""

from __future__ import annotations

import ast
import operator
from collections.abc import Sequence
from typing import Any

from ..syntax import MAX_LABEL, Rewriter, frozen, item, literal, probe
from . import operators, sites
from .operators import ARITHMETIC, COMPARISONS, UNARY, Binary, other_constants
from .sites import Change

ORDERINGS = ("Lt", "LtE", "Gt", "GtE")


class Expressions(Rewriter):
    """`value` rewrites an expression whose value is used, `test` one whose truth alone is."""

    def __init__(self, source: str, tree: ast.Module, path: str) -> None:
        super().__init__(source, tree)
        self.path = path

    def site(self, place: Any, plain: Any, changes: Sequence[Change]) -> ast.expr:
        name = sites.add(self.path, place.lineno, self.column(place), plain, changes)
        return ast.copy_location(probe(name), place)

    def flag(self, place: Any, change: str) -> ast.expr:
        """True, except under the mutant."""
        return self.site(place, True, [Change(change, False)])

    def test(self, node: ast.expr, neutral: bool | None = None) -> ast.expr:
        """`neutral` is the truth with which an operand of `and` or `or` has no say."""
        if isinstance(node, ast.Constant):
            return self.value(node)
        text = self.text(node)
        changes = []
        if neutral is not None:
            changes.append(Change(f"take `{text}` as {str(neutral).lower()}", *operators.forced(neutral)))
        if isinstance(node, ast.BoolOp):
            inner = self._tested_junction(node)
        elif isinstance(node, ast.IfExp):
            node.test, node.body, node.orelse = map(self.test, (node.test, node.body, node.orelse))
            inner = node
        elif isinstance(node, ast.Compare) and len(node.ops) > 1:
            # As the test of a conditional, a chain tests each link once.
            inner = ast.IfExp(self.value(node), ast.Constant(True), ast.Constant(False))
            changes.append(Change(f"negate `{text}`", operator.not_))
        elif isinstance(node, ast.Compare) or (
            isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
        ):
            inner = self.value(node)
        else:
            changes.append(Change(f"negate `{text}`", operator.not_))
            inner = self.value(node)
        return _apply(self.site(node, operator.truth, changes), inner) if changes else inner

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return self._constant(node, node.value)

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        for index, part in enumerate(node.values):
            if isinstance(part, ast.Constant):
                # Before Python 3.12, the parts have no positions of their own.
                change = Change(f"drop `{_show(part.value)}` from an f-string", "")
                node.values[index] = ast.FormattedValue(self.site(node, part.value, [change]), -1, None)
            elif isinstance(part, ast.FormattedValue):
                part.value = self._placed_at(node, part.value)
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if _is_constant(node):
            return self._constant(node, literal(node))
        change = f"`{self.text(node)}` to `{self.text(node.operand)}`"
        if isinstance(node.op, ast.Not):
            site = self.site(node, operator.not_, [Change(change, operator.truth)])
            is_compound = isinstance(node.operand, (ast.BoolOp, ast.IfExp, ast.Compare))
            return _apply(site, (self.test if is_compound else self.value)(node.operand))
        if type(node.op) not in UNARY:
            return self.generic_visit(node)
        site = self.site(node, UNARY[type(node.op)], [Change(change, operators.same)])
        return _apply(site, self.value(node.operand))

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        plain = ARITHMETIC.get(type(node.op).__name__)
        # No other operator works on text, so its mutant would tell nothing.
        if not plain or _is_text(node.left) or _is_text(node.right):
            return self.generic_visit(node)
        left, right = self._operand_text(node.left), self._operand_text(node.right)
        changes = [
            Change(
                f"`{left} {plain.symbol} {right}` to `{left} {rival.symbol} {right}`",
                rival.function,
                operators.arithmetic_gauge(rival.function),
            )
            for rival in map(ARITHMETIC.__getitem__, plain.rivals)
        ]
        return _apply(self.site(node, plain.function, changes), self.value(node.left), self.value(node.right))

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        if not all(map(self.is_stable, node.comparators[:-1])):
            return self.generic_visit(node)
        operands = [node.left, *node.comparators]
        links = [self._link(a, type(op).__name__, b) for a, op, b in zip(operands, node.ops, operands[1:])]
        return links[0] if len(links) == 1 else ast.BoolOp(ast.And(), links)

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        node.test = self.test(node.test)
        node.body, node.orelse = self.value(node.body), self.value(node.orelse)
        return node

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        return ast.copy_location(item(self._boxed(node), 0), node)

    def _boxed(self, node: ast.expr) -> ast.expr:
        """`a or b` becomes `stop_if_true((a,)) or (b,)`."""
        if not isinstance(node, ast.BoolOp):
            return ast.Tuple([self.value(node)], ast.Load())
        stops = [operators.stop_if_true, operators.stop_if_false]
        plain, rival = stops if isinstance(node.op, ast.Or) else reversed(stops)
        site = self.site(node, plain, [Change(self._swap(node), rival)])
        *others, last = map(self._boxed, node.values)
        return ast.BoolOp(ast.Or(), [*(_apply(site, box) for box in others), last])

    def _tested_junction(self, node: ast.BoolOp) -> ast.expr:
        """`a and b` becomes `f(f(a) and f(b))`, which is `a or b` when `f` negates."""
        site = self.site(node, operator.truth, [Change(self._swap(node), operator.not_)])
        node.values = [_apply(site, self.test(value, isinstance(node.op, ast.And))) for value in node.values]
        return _apply(site, node)

    def _swap(self, node: ast.BoolOp) -> str:
        words = "`or` to `and`" if isinstance(node.op, ast.Or) else "`and` to `or`"
        return f"{words} in `{self.text(node)}`"

    def _constant(self, node: ast.expr, value: Any) -> ast.expr:
        changes = [Change(f"`{self.text(node)}` to `{other!r}`", other) for other in other_constants(value)]
        return self.site(node, value, changes) if changes else node

    def _link(self, left: ast.expr, kind: str, right: ast.expr) -> ast.expr:
        """The site has the mutants of constant operands too, since it can tell when they infect."""
        plain = COMPARISONS[kind]
        texts = self._operand_text(left), self._operand_text(right)
        was = f"`{texts[0]} {plain.symbol} {texts[1]}`"
        changes = []
        for index, rival in enumerate(map(COMPARISONS.__getitem__, plain.rivals)):
            if index == 0 or not _is_equivalent(left, plain.function, rival.function, right):
                gauge = operators.comparison_gauge(plain.function, rival.function) if index else None
                changes.append(
                    Change(f"{was} to `{texts[0]} {rival.symbol} {texts[1]}`", rival.function, gauge)
                )
        operands = [left, right]
        for side, operand in enumerate(operands):
            if kind in ("In", "NotIn") and side == 1 and _is_constant_collection(operand):
                changes += _without_each_member(was, plain.function, operand)
                operands[side] = frozen(operand)
            elif kind in (*ORDERINGS, "Eq", "NotEq") and _is_constant(operand):
                changes += _with_other_constant(was, kind, side, literal(operand))
            else:
                operands[side] = self.value(operand)
        return _apply(self.site(left, plain.function, changes), *operands)

    def _operand_text(self, node: ast.expr) -> str:
        is_compound = isinstance(node, (ast.BinOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.NamedExpr))
        return f"({self.text(node)})" if is_compound else self.text(node)

    def _placed_at(self, string: ast.JoinedStr, node: ast.expr) -> ast.expr:
        """Rewrites a field of an f-string, unless the parser has not given it its true position."""
        try:
            is_placed = ast.dump(ast.parse(f"({self.text(node)})", mode="eval").body) == ast.dump(node)
        except (SyntaxError, ValueError):
            is_placed = False
        return self.value(node) if is_placed and node.lineno >= string.lineno else node


def _apply(site: ast.expr, *operands: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(site, list(operands), []), site)


def _with_other_constant(was: str, kind: str, side: int, value: Any) -> list[Change]:
    plain = COMPARISONS[kind].function

    def with_constant(constant: Any) -> Binary:
        return (lambda a, _: plain(a, constant)) if side else (lambda _, b: plain(constant, b))

    others = other_constants(value)[:1]
    target = value
    if kind in ORDERINGS and type(value) is int:
        # A step the other way is the same as the rival that moves the boundary.
        target = value + 1 if with_constant(value + 1)(value, value) == plain(value, value) else value - 1
        others = [target]
    rivals = [(other, with_constant(other)) for other in others]
    return [
        Change(
            f"`{_show(value)}` to `{other!r}` in {was}",
            rival,
            operators.constant_gauge(rival, 1 - side, target),
        )
        for other, rival in rivals
    ]


def _without_each_member(was: str, plain: Binary, collection: Any) -> list[Change]:
    members = [literal(element) for element in collection.elts]

    def without(member: Any) -> Change:
        def rival(a: Any, _: Any) -> Any:
            rest = [other for other in members if other is not member]
            return plain(a, frozenset(rest) if isinstance(collection, ast.Set) else rest)

        return Change(f"drop `{_show(member)}` from {was}", rival, operators.constant_gauge(rival, 0, member))

    return [without(member) for member in members]


def _is_equivalent(left: ast.expr, plain: Binary, rival: Binary, right: ast.expr) -> bool:
    """Whether the two differ only for a negative length, or for text before the empty one."""
    is_length = isinstance(left, ast.Call) and isinstance(left.func, ast.Name) and left.func.id == "len"
    is_least = isinstance(right, ast.Constant) and (right.value == "" or (is_length and right.value == 0))
    return is_least and plain(-1, 0) != rival(-1, 0)


def _is_constant(node: ast.expr) -> bool:
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return isinstance(node.operand, ast.Constant) and type(node.operand.value) in (int, float)
    return isinstance(node, ast.Constant)


def _is_constant_collection(node: ast.expr) -> bool:
    return isinstance(node, (ast.Tuple, ast.List, ast.Set)) and all(map(_is_constant, node.elts))


def _is_text(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp):
        return _is_text(node.left)
    return (
        isinstance(node, ast.JoinedStr)
        or isinstance(node, ast.Constant)
        and isinstance(node.value, (str, bytes))
    )


def _show(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= MAX_LABEL else text[: MAX_LABEL - 1] + "…"
