"""Calculators with the faults that beginners make. Each public function is one to grade."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping

OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a // b if a * b >= 0 else -(-a // b),
}
USUAL = {"+": 1, "-": 1, "*": 2, "/": 2}
FLAT = dict.fromkeys(USUAL, 1)


def correct(text: str) -> int:
    return _evaluate(text, USUAL)


def minus_groups_right(text: str) -> int:
    return _evaluate(text, USUAL, right="-")


def all_group_right(text: str) -> int:
    return _evaluate(text, USUAL, right="+-*/")


def no_precedence(text: str) -> int:
    return _evaluate(text, FLAT)


def division_first(text: str) -> int:
    return _evaluate(text, {**USUAL, "/": 3})


def addition_first(text: str) -> int:
    return _evaluate(text, {**USUAL, "-": 0})


def ignores_parentheses(text: str) -> int:
    return _evaluate(re.sub(r"[()]", "", text), USUAL)


def _evaluate(text: str, precedence: Mapping[str, int], right: str = "") -> int:
    """An operator in `right` does not wait for an earlier one of its kind and precedence."""
    values: list[int] = []
    waiting: list[str] = []

    def apply_while(due: Callable[[str], bool]) -> None:
        while waiting[-1] != "(" and due(waiting[-1]):
            values[-2:] = [OPERATIONS[waiting.pop()](*values[-2:])]

    def push(new: str) -> None:
        def due(old: str) -> bool:
            if precedence[old] == precedence[new]:
                return not (old in right and new in right)
            return precedence[old] > precedence[new]

        apply_while(due)
        waiting.append(new)

    for token in re.findall(r"[0-9]+|\S", f"({text})"):
        if token == "(":
            waiting.append(token)
        elif token == ")":
            apply_while(lambda _: True)
            waiting.pop()
        elif token in OPERATIONS:
            push(token)
        else:
            values.append(int(token))
    return values[0]
