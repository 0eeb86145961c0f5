"""Runs one input through the entry point, and says how that ended."""

from __future__ import annotations

import inspect
import resource
import signal
import sys
from contextlib import suppress
from types import CoroutineType
from typing import Any, Union

from . import atheris, frames, rejects, values
from .loader import Subject
from .threads import Threads

# The outcome's number, and the closing fields of a reply, of which a crash may have a fourth.
Outcome = Union[tuple[int, bytes, bytes, bytes], tuple[int, bytes, bytes, bytes, bytes]]

VALUE, REJECTED, CRASH, TIMEOUT, MEMORY = 0, 2, 3, 4, 5
MAX_MESSAGE = 2000
OVERFLOW = b"maximum recursion depth exceeded"
# The frames between the top of the stack and the subject's, and those that probes add.
OWN_FRAMES = 12


class _Expired(BaseException):
    """Not an `Exception`, so that the subject's handlers let it pass."""


class Executor:
    def __init__(self, subject: Subject, hello: dict[str, Any]) -> None:
        self.entry = subject.entry
        self._instrumented = subject.instrumented
        self._takes_bytes = bool(atheris.TARGET) or _takes_bytes(self.entry)
        self._rejects: list[str] = hello["config"].get("rejects") or []
        self._timeout: float = hello["timeout_ms"] / 1000
        self._max_output: int = hello["max_output"]
        self._threads = Threads(self._timeout)
        self._running = False
        self._expired = False
        signal.signal(signal.SIGALRM, self._expire)
        sys.setrecursionlimit(sys.getrecursionlimit() + OWN_FRAMES)
        _limit_memory(hello["memory"])

    def run(self, data: bytes) -> Outcome:
        self._expired = False
        self._threads.begin()
        try:
            self._running = True
            # It repeats, for subjects that catch everything.
            signal.setitimer(signal.ITIMER_REAL, self._timeout, 0.02)
            try:
                outcome = self._call(data)
            finally:
                self._running = False
        except _Expired:
            self._expired = True
        except MemoryError:
            outcome = MEMORY, b"", b"", b""
        signal.setitimer(signal.ITIMER_REAL, 0)
        if self._expired:
            return TIMEOUT, b"", b"", b""
        if outcome[0] in (VALUE, REJECTED):
            for error in self._threads.end():
                if not self._is_rejection(type(error)):
                    return self._crash(error)
        return outcome

    def _call(self, data: bytes) -> Outcome:
        try:
            text = data if self._takes_bytes else data.decode("utf-8", "surrogateescape")
            result = self.entry(text)
            if isinstance(result, CoroutineType):
                import asyncio  # Slow to import, and seldom needed.

                result = asyncio.run(result)
            return VALUE, values.encode(result, self._max_output), b"", b""
        except (_Expired, MemoryError):
            raise
        except values.TooLargeError:
            message = f"the result is longer than {self._max_output} bytes"
            return CRASH, b"output limit", message.encode(), b""
        except BaseException as error:  # noqa: BLE001 - whatever the subject raises is its outcome
            if self._is_rejection(type(error)):
                return self._rejection(error)
            return self._crash(error)

    def _rejection(self, error: BaseException) -> Outcome:
        try:
            message = _shown(error)
        except Exception as fault:  # noqa: BLE001 - a faulty __str__ may raise anything
            return self._crash(fault)
        return REJECTED, _bytes(type(error).__name__), message, b""

    def _crash(self, error: BaseException) -> Outcome:
        location, calls = frames.locate(error, self._instrumented)
        message = _message(error)
        if isinstance(error, RecursionError) and message.startswith(OVERFLOW):
            # The rest names the operation that happened to come last.
            message = OVERFLOW
        return CRASH, _bytes(type(error).__name__), message, _bytes(location), _bytes(calls)

    def _expire(self, _signal: int, _frame: Any) -> None:
        if self._running:
            self._expired = True
            raise _Expired

    def _is_rejection(self, kind: type) -> bool:
        return any(rejects.is_named(kind, name) for name in self._rejects)


def _takes_bytes(entry: Any) -> bool:
    # From Python 3.14 on, this format gives annotations as text, unevaluated.
    as_text: Any = {"annotation_format": 4} if sys.version_info >= (3, 14) else {}
    try:
        first, *_ = inspect.signature(entry, **as_text).parameters.values()
    except (TypeError, ValueError):
        return False
    return first.annotation in (bytes, "bytes")


def _limit_memory(allowance: int) -> None:
    """Makes allocations fail once the subject has taken this much more than it started with."""
    with suppress(OSError, ValueError, OverflowError):
        with open("/proc/self/statm", "rb") as file:
            used = int(file.read().split()[5]) * resource.getpagesize()
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (used + allowance, hard))


def _message(error: BaseException) -> bytes:
    with suppress(Exception):
        return _shown(error)
    return b""


def _shown(error: BaseException) -> bytes:
    return _bytes(values.without_addresses(str(error)[:MAX_MESSAGE]))


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")
