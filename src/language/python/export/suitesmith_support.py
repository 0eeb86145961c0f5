"""Runs the subject of exported tests, and compares its results with their types."""

from __future__ import annotations

import asyncio
import decimal
import functools
import importlib
import importlib.util
import inspect
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import suitesmith_values

# pytest leaves this module's frames out of its reports.
__tracebackhide__ = True

WORDS = re.compile(rb"([A-Za-z0-9.+-]+)")


class RejectedError(Exception):
    """The subject said that the input is not valid."""


@dataclass
class Subject:
    root: Path
    rejections: list[str]
    env: dict[str, str]
    tolerance: float | None

    def run(self, data: bytes) -> Any:
        """What was printed, as bytes, or what was returned, as parsed JSON."""
        raise NotImplementedError

    def returns(self, given: str | bytes, expected: Any) -> None:
        actual = self.run(_bytes(given))
        holds = self._spells(actual, expected) if isinstance(actual, bytes) else self._same(expected, actual)
        assert holds, f"expected {expected!r}, got {actual!r}"

    def prints(self, given: str | bytes, expected: str | bytes) -> None:
        actual, text = self.run(_bytes(given)), _bytes(expected)
        holds = self._same_text(text, actual) if isinstance(actual, bytes) else self._spells(text, actual)
        assert holds, f"expected {text!r}, got {actual!r}"

    def accepts(self, given: str | bytes) -> None:
        self.run(_bytes(given))

    def rejects(self, given: str | bytes) -> None:
        try:
            actual = self.run(_bytes(given))
        except RejectedError:
            return
        raise AssertionError(f"expected a rejection, got {actual!r}")

    def answers(self, given: str | bytes) -> None:
        try:
            self.accepts(given)
        except RejectedError:
            return

    def _same(self, a: Any, b: Any) -> bool:
        if self.tolerance is not None and {type(a), type(b)} in ({float}, {int, float}):
            return bool(abs(a - b) <= self.tolerance * max(1, abs(a), abs(b)))
        if type(a) is not type(b):
            return False
        if isinstance(a, list):
            return len(a) == len(b) and all(map(self._same, a, b))
        if not isinstance(a, dict):
            return bool(repr(a) == repr(b) if isinstance(a, float) else a == b)
        if list(a) == list(b) == ["$map"]:
            ours, theirs = a["$map"], b["$map"]
            return len(ours) == len(theirs) and all(any(self._same(x, y) for y in theirs) for x in ours)
        return a.keys() == b.keys() and all(self._same(a[key], b[key]) for key in a)

    def _same_text(self, a: bytes, b: bytes) -> bool:
        if a == b or self.tolerance is None:
            return a == b
        ours, theirs = WORDS.split(a), WORDS.split(b)
        return len(ours) == len(theirs) and all(
            x == y or self._same(_read(x), _read(y)) for x, y in zip(ours, theirs)
        )

    def _spells(self, text: bytes, value: Any) -> bool:
        """A value may be printed as it is, with or without a line end, or as JSON."""
        plain = value
        if isinstance(value, dict) and len(value) == 1 and min(value).startswith("$"):
            plain = bytes.fromhex(value["$bytes"]) if "$bytes" in value else value[min(value)]
        lines = (text, re.sub(rb"\r?\n\Z", b"", text))
        if isinstance(plain, (str, bytes)) and any(self._same_text(_bytes(plain), line) for line in lines):
            return True
        return self._same(value, _read(text))


@dataclass
class Function(Subject):
    entry: str
    path: list[str]

    def run(self, data: bytes) -> Any:
        with mock.patch.dict(os.environ, self.env), _scratch():
            function = self._function
            parameters = getattr(getattr(function, "__code__", None), "co_varnames", ())
            takes_bytes = parameters and function.__annotations__.get(parameters[0]) in (bytes, "bytes")
            try:
                result = function(data if takes_bytes else data.decode("utf-8", "surrogateescape"))
                result = asyncio.run(result) if inspect.iscoroutine(result) else result
                encoded = suitesmith_values.encode(result, sys.maxsize)
            except BaseException as error:
                if any(_is_called(type(error), name) for name in self.rejections):
                    raise RejectedError(repr(error)) from error
                raise
        return loads(encoded)

    @functools.cached_property
    def _function(self) -> Callable[[Any], Any]:
        place, _, attributes = self.entry.rpartition(":")
        file = (self.root / place).resolve()
        folder, name = (file.parent, file.stem) if place.endswith(".py") else (self.root, place)
        while place.endswith(".py") and (folder / "__init__.py").is_file():
            folder, name = folder.parent, f"{folder.name}.{name}"
        sys.path[:0] = map(str, [folder, *(self.root / extra for extra in self.path), self.root])
        if place.endswith(".py") and "." not in name:
            # By its file, because the harnesses of several suites may have one name.
            spec = importlib.util.spec_from_file_location(name, file)
            assert spec is not None and spec.loader is not None
            sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
        function: Any = functools.reduce(getattr, attributes.split("."), importlib.import_module(name))
        return function  # type: ignore[no-any-return]


@dataclass
class Command(Subject):
    command: list[str]
    timeout: float

    def run(self, data: bytes) -> Any:
        program, *arguments = self.command
        words = [str(self.root / program) if "/" in program else program, *map(self._locate, arguments)]
        by_file = any("{}" in argument for argument in arguments)
        with _scratch():
            if by_file:
                Path("input").write_bytes(data)
            ran = subprocess.run(
                words,
                input=b"" if by_file else data,
                env={**os.environ, **self.env},
                timeout=self.timeout,
                capture_output=True,
                check=False,
            )
        status = f"exit status {ran.returncode}: {ran.stderr[-2000:]!r}"
        rejected = str(ran.returncode) in self.rejections if self.rejections else 0 < ran.returncode < 126
        if rejected:
            raise RejectedError(status)
        assert ran.returncode == 0, status
        return ran.stdout

    def _locate(self, argument: str) -> str:
        path = os.path.join(self.root, argument)
        is_path = os.path.isfile(path) or ("/" in argument and os.path.exists(path))
        return path if is_path else argument.replace("{}", "input")


def loads(text: str | bytes) -> Any:
    """Reads JSON with integers of any length."""
    return json.loads(text, parse_int=lambda digits: int(decimal.Decimal(digits)))


def _read(text: bytes) -> Any:
    """The JSON in `text`, or else `text`, which equals no value."""
    try:
        return loads(text.decode())
    except ValueError:
        return text


def _bytes(text: str | bytes) -> bytes:
    return text.encode("utf-8", "surrogatepass") if isinstance(text, str) else text


def _is_called(kind: type, name: str) -> bool:
    module, _, attribute = name.rpartition(".")
    exported = getattr(sys.modules.get(module), attribute, None)
    return any(
        base is exported or f".{base.__module__}.{base.__qualname__}".endswith(f".{name}")
        for base in kind.__mro__
    )


@contextmanager
def _scratch() -> Iterator[None]:
    """An empty working directory, as the subject had during the campaign."""
    before = os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(before)
