"""What operators and constants are changed to, and how far operands are from showing the change.

Only values of the exact built-in types are measured, so no code of the subject runs here.
"""

from __future__ import annotations

import ast
import operator
from typing import Any, Callable, NamedTuple

from .. import distance
from .sites import Gauge

Binary = Callable[[Any, Any], Any]
Box = tuple[Any, ...]

NUMBERS = frozenset([int, float, bool])
SCALARS = NUMBERS | {str, bytes, type(None)}


class Operator(NamedTuple):
    symbol: str
    function: Binary
    # The names of the syntax nodes that take its place.
    rivals: tuple[str, ...]


# Beside its negation, a comparison has two rivals that each differ in one of <, = and >.
COMPARISONS = {
    "Lt": Operator("<", operator.lt, ("GtE", "LtE", "NotEq")),
    "LtE": Operator("<=", operator.le, ("Gt", "Lt", "Eq")),
    "Gt": Operator(">", operator.gt, ("LtE", "GtE", "NotEq")),
    "GtE": Operator(">=", operator.ge, ("Lt", "Gt", "Eq")),
    "Eq": Operator("==", operator.eq, ("NotEq", "LtE", "GtE")),
    "NotEq": Operator("!=", operator.ne, ("Eq", "Lt", "Gt")),
    "Is": Operator("is", operator.is_, ("IsNot",)),
    "IsNot": Operator("is not", operator.is_not, ("Is",)),
    "In": Operator("in", lambda a, b: a in b, ("NotIn",)),
    "NotIn": Operator("not in", lambda a, b: a not in b, ("In",)),
}
ARITHMETIC = {
    "Add": Operator("+", operator.add, ("Sub",)),
    "Sub": Operator("-", operator.sub, ("Add",)),
    "Mult": Operator("*", operator.mul, ("FloorDiv",)),
    "Div": Operator("/", operator.truediv, ("FloorDiv",)),
    "FloorDiv": Operator("//", operator.floordiv, ("Mult",)),
    "Mod": Operator("%", operator.mod, ("FloorDiv",)),
    "Pow": Operator("**", operator.pow, ("Mult",)),
    "LShift": Operator("<<", operator.lshift, ("RShift",)),
    "RShift": Operator(">>", operator.rshift, ("LShift",)),
    "BitAnd": Operator("&", operator.and_, ("BitOr",)),
    "BitOr": Operator("|", operator.or_, ("BitAnd",)),
    "BitXor": Operator("^", operator.xor, ("BitOr",)),
}
UNARY = {ast.USub: operator.neg, ast.Invert: operator.invert}


def other_constants(value: Any) -> list[Any]:
    kind = type(value)
    if kind is bool:
        return [not value]
    if kind is int:
        return [value + 1, value - 1]
    if kind is float:
        return [value + 1] if value + 1 != value else []
    if kind is str or kind is bytes:
        return [value[:0] if value else "X" if kind is str else b"X"]
    return []


def comparison_gauge(plain: Binary, rival: Binary) -> Gauge:
    """For two comparisons that differ in one of <, = and >."""
    cases = [((0, 1), distance.less), ((0, 0), distance.equal), ((1, 0), distance.greater)]
    measure: Any = next(measure for pair, measure in cases if plain(*pair) != rival(*pair))

    def gauge(result: Any, a: Any, b: Any) -> float:
        return 0 if _differs(result, rival, a, b) else measure(a, b)[0] or 1

    return gauge


def constant_gauge(rival: Binary, side: int, target: Any) -> Gauge:
    """For a comparison whose constant is changed. That shows when the operand on `side` is `target`."""

    def gauge(result: Any, *operands: Any) -> float:
        value = operands[side]
        if _differs(result, lambda _a, _b: rival(*operands), value, None):
            return 0
        return distance.equal(value, target)[0] or 1

    return gauge


def arithmetic_gauge(rival: Binary) -> Gauge | None:
    if rival is operator.lshift:
        # Its result may not fit in memory.
        return None

    def gauge(result: Any, a: Any, b: Any) -> float:
        return 1 if type(a) in NUMBERS and type(b) in NUMBERS and not _differs(result, rival, a, b) else 0

    return gauge


def _differs(result: Any, rival: Binary, a: Any, b: Any) -> bool:
    if type(a) not in SCALARS or type(b) not in SCALARS:
        return True
    try:
        other = rival(a, b)
    except (TypeError, ArithmeticError, ValueError):
        return True
    return type(other) is not type(result) or bool(other != result)


def forced(truth: bool) -> tuple[Callable[[Any], bool], Gauge]:
    """A test that always gives `truth`, and its gauge."""
    return lambda _value: truth, lambda result, _value: 1 if result is truth else 0


def stop_if_true(box: Box) -> Box | None:
    """A step of `or`. A box holds a value, and then its truth once that has been tested."""
    return (box[0], True) if box[-1] else None


def stop_if_false(box: Box) -> Box | None:
    return None if box[-1] else (box[0], False)


def same(value: Any) -> Any:
    return value
