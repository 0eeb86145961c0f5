"""Code that an instrumenter could easily change. `run` logs all that happens in it."""

from __future__ import annotations

import asyncio
import difflib
import itertools
import json.scanner
import posixpath
import shlex
import sys
from collections.abc import AsyncIterator, Callable, Iterator
from fractions import Fraction
from typing import Any

LOG: list[Any] = []

# Python 3.9 cannot parse this, so it is a module of its own.
if sys.version_info >= (3, 10):
    from importlib import import_module

    PATTERNS = [import_module("patterns").classify]
else:
    PATTERNS = []


class Spy:
    """Logs each use of an operator. Its comparisons give spies, as those of arrays give arrays."""

    def __init__(self, name: str, truth: bool) -> None:
        self.name, self.truth = name, truth

    def use(self, operator: str, other: Any) -> Any:
        LOG.append(f"{self} {operator} {other}")
        return Spy(f"({self} {operator} {other})", self.truth)

    def __repr__(self) -> str:
        return self.name

    def __bool__(self) -> bool:
        LOG.append(f"bool {self}")
        return self.truth

    def __eq__(self, other: object) -> Any:
        return self.use("==", other)

    def __lt__(self, other: Any) -> Any:
        return self.use("<", other)

    def __contains__(self, other: Any) -> Any:
        return self.use("has", other)

    def __iter__(self) -> Iterator[int]:
        LOG.append(f"iter {self}")
        return iter([0, 1] if self.truth else [])

    def startswith(self, other: Any) -> Any:
        return self.use("startswith", other)


class Loud(str):
    """Measuring a distance must not call any of these."""

    def __len__(self) -> int:
        LOG.append("len")
        return 1

    def __getitem__(self, key: Any) -> str:
        LOG.append("getitem")
        return ""

    def __iter__(self) -> Iterator[str]:
        LOG.append("iter")
        return iter("")


def seen(value: Any) -> Any:
    LOG.append(f"evaluate {value!r}")
    return value


def walrus(a: Any, b: Any, c: Any) -> Any:
    """Keeps its docstring, and gains no variable."""
    if (d := seen(a) < b) or seen(c):
        return d, sorted(locals()), walrus.__doc__
    return None


def loops(a: Any, b: Any, c: Any) -> Any:
    for x in seen(a):
        if b and x:
            break
    else:
        LOG.append("exhausted")
    try:
        assert seen(c), seen("message")
    except AssertionError:
        return "caught"
    else:
        return "passed"
    finally:
        LOG.append("finally")


def scopes(a: Any, b: Any, c: Any) -> Any:
    class Inner:
        flag = a or b
        items = tuple(x for x in (a and c or ()) if x == 1)

        def method(self, x: Inner | int = 1 if c else 2) -> Any:
            return super().__repr__()[:1], x

    return Inner.flag, Inner.items, Inner().method(), Inner.method.__annotations__


def rebinding(a: Any, _b: Any, _c: Any) -> Any:
    middle = 1

    class Rebinder:
        def __lt__(self, other: int) -> bool:
            nonlocal middle
            middle = 5
            return bool(a)

    return Rebinder() < middle < 3


def generators(a: Any, b: Any, c: Any) -> Any:
    def inner() -> Any:
        return (yield a) < (yield b) < (yield c) or (yield 0)

    lazy = (seen(x) for x in seen(a))
    LOG.append("made")
    steps = inner()
    return [next(steps), steps.send(1), steps.send(2), steps.send(0)], list(lazy)


async def waiting() -> Any:
    async def numbers() -> AsyncIterator[int]:
        for n in range(3):
            yield n

    return [n async for n in numbers() if await asyncio.sleep(0, n) > 0]


CASES: list[Callable[[Any, Any, Any], Any]] = [
    lambda a, b, c: seen(a) < seen(b) < seen(c),
    lambda a, b, c: 1 if seen(a) < seen(b) == seen(c) else 0,
    lambda a, b, c: 1 if a < b in c else 0,
    lambda a, b, c: seen(a) and seen(b) and seen(c),
    lambda a, b, c: seen(a) or not seen(b) or seen(c),
    lambda a, b, c: 1 if (a and b) or not c else 0,
    lambda a, b, c: 1 if (a if b else c) else 0,
    lambda a, b, c: a == b or b != c,
    lambda a, b, c: (seen(a) in seen(b), a not in [b, c], a is not c),
    lambda a, b, c: seen(a).startswith(seen(b)) or c,
    lambda a, b, c: {x: y for x in seen(a) if c for y in seen(b)},
    walrus,
    loops,
    scopes,
    rebinding,
    generators,
]


def run(_text: str) -> str:
    LOG.clear()
    operands: list[Any] = [Spy("yes", True), Spy("no", False), Loud("s"), "", 10**400, 0.5]
    for case in CASES:
        for a, b, c in itertools.product(operands, repeat=3):
            # From 3.12 on, CPython itself tests `a` twice in `a and c or ()`.
            if case is scopes and not isinstance(a, (int, float)):
                continue
            try:
                LOG.append(repr(case(a, b, c)))
            except (TypeError, AttributeError, StopIteration) as error:
                LOG.append(repr(error))
    LOG.append(asyncio.run(waiting()))
    for classify in PATTERNS:
        LOG.extend(map(classify, [0, 2, "go", ["go", 3], ["go", -3], {"k": 1}, operands[0], None]))
    decoder: Any = json.JSONDecoder()
    decoder.scan_once = vars(json.scanner)["py_make_scanner"](decoder)
    LOG.append(decoder.decode('{"a": [1, -2.5e3, null, "\\u00e9"], "b": {}}'))
    LOG.extend(difflib.ndiff(["one", "two", "three"], ["ore", "tree", "emu"]))
    LOG.append(shlex.split("a 'b c' \\\"d # e", comments=True))
    LOG.append(Fraction("-3.14159").limit_denominator(100) ** 2 % Fraction(2, 7))
    LOG.append(posixpath.relpath("/a/b/../c", "/a/d"))
    return "\n".join(map(str, LOG)).replace(str(10**400), "huge")


if __name__ == "__main__":
    print(run(""), end="")
