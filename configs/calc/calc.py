"""A calculator for integers with + - * / and parentheses."""

from __future__ import annotations

import re


def evaluate(text: str) -> int:
    """Raises ValueError where `text` has no value."""
    tokens = re.findall(r"[0-9]+|\S", text)[::-1]
    value = read_sum(tokens)
    if tokens:
        raise ValueError(f"unexpected {tokens[-1]!r}")
    return value


def read_sum(tokens: list[str]) -> int:
    value = read_product(tokens)
    while tokens and tokens[-1] in "+-":
        if tokens.pop() == "+":
            value += read_product(tokens)
        else:
            value -= read_product(tokens)
    return value


def read_product(tokens: list[str]) -> int:
    value = read_factor(tokens)
    while tokens and tokens[-1] in "*/":
        if tokens.pop() == "*":
            value *= read_factor(tokens)
        else:
            value = divide(value, read_factor(tokens))
    return value


def read_factor(tokens: list[str]) -> int:
    if not tokens:
        raise ValueError("a number is missing")
    token = tokens.pop()
    if token != "(":
        return int(token)
    value = read_sum(tokens)
    if not tokens or tokens.pop() != ")":
        raise ValueError("a parenthesis is not closed")
    return value


def divide(dividend: int, divisor: int) -> int:
    """Rounds towards zero."""
    if divisor == 0:
        raise ValueError("division by zero")
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient
