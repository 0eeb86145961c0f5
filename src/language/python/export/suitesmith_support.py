"""Runs the subject of exported tests, and asserts what it gives."""

from __future__ import annotations

import asyncio
import functools
import importlib
import importlib.util
import inspect
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import suitesmith_values
from suitesmith_compare import as_bytes, same_json, same_text, spells

# pytest leaves this module's frames out of its reports.
__tracebackhide__ = True

MAX_MESSAGE = 2000


class RejectedError(Exception):
    """The subject said that the input is not valid. The arguments are the class and the message."""


class Json(bytes):
    """A value as JSON text, which is not text that was printed."""


@dataclass
class Subject:
    root: Path
    rejections: list[str]
    env: dict[str, str]
    tolerance: float | None

    def run(self, data: bytes) -> bytes:
        """What was printed, or what was returned, as `Json`."""
        raise NotImplementedError

    def returns(self, given: str | bytes, expected: Any) -> None:
        if not isinstance(expected, Json):
            text = json.dumps(expected, ensure_ascii=False, separators=(",", ":"))
            expected = text.encode("utf-8", "backslashreplace")
        actual = self.run(as_bytes(given))
        compare = same_json if isinstance(actual, Json) else spells
        assert compare(actual, expected, self.tolerance), f"expected {_show(expected)}, got {_show(actual)}"

    def prints(self, given: str | bytes, expected: str | bytes) -> None:
        actual, text = self.run(as_bytes(given)), as_bytes(expected)
        compare = spells if isinstance(actual, Json) else same_text
        assert compare(text, actual, self.tolerance), f"expected {_show(text)}, got {_show(actual)}"

    def accepts(self, given: str | bytes) -> None:
        self.run(as_bytes(given))

    def rejects(self, given: str | bytes, error: str | None = None, message: str | None = None) -> None:
        """`error` is the exact class, so a subclass will not do."""
        try:
            actual = self.run(as_bytes(given))
        except RejectedError as rejection:
            for expected, seen in zip((error, message), rejection.args):
                assert expected in (None, seen), f"expected {expected!r}, got {seen!r}"
            return
        raise AssertionError(f"expected a rejection, got {_show(actual)}")

    def answers(self, given: str | bytes) -> None:
        try:
            self.accepts(given)
        except RejectedError:
            return


@dataclass
class Function(Subject):
    entry: str
    path: list[str]

    def run(self, data: bytes) -> bytes:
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
                    raise RejectedError(type(error).__name__, _message(error)) from error
                raise
        return Json(encoded)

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

    def run(self, data: bytes) -> bytes:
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
        rejected = str(ran.returncode) in self.rejections if self.rejections else ran.returncode < 126
        if rejected and ran.returncode > 0:
            last_line = ran.stderr.rstrip(b" \t\n\f\r").rpartition(b"\n")[2]
            raise RejectedError(f"exit {ran.returncode}", last_line.decode("utf-8", "replace"))
        assert ran.returncode == 0, f"exit status {ran.returncode}: {ran.stderr[-MAX_MESSAGE:]!r}"
        return ran.stdout

    def _locate(self, argument: str) -> str:
        path = os.path.join(self.root, argument)
        is_path = os.path.isfile(path) or ("/" in argument and os.path.exists(path))
        return path if is_path else argument.replace("{}", "input")


def _message(error: BaseException) -> str:
    with suppress(Exception):
        text = suitesmith_values.without_addresses(str(error)[:MAX_MESSAGE])
        return text.encode("utf-8", "backslashreplace").decode()
    return ""


def _show(text: bytes) -> str:
    return repr(text.decode("utf-8", "backslashreplace"))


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
