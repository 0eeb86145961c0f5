"""Runs one input through the entry point, and says how that ended."""

from __future__ import annotations

import os
import resource
import signal
import sys
from collections import Counter
from contextlib import suppress
from types import CoroutineType, TracebackType
from typing import Any

from . import values

# The outcome's number, and the three closing fields of a reply.
Outcome = tuple[int, bytes, bytes, bytes]

VALUE, REJECTED, CRASH, TIMEOUT, MEMORY = 0, 2, 3, 4, 5
MAX_MESSAGE = 2000
# The frames between the top of the stack and the subject's, and those that probes add.
OWN_FRAMES = 12
OWN_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep


class _Expired(BaseException):
    """Not an `Exception`, so that the subject's handlers let it pass."""


class Executor:
    def __init__(self, entry: Any, hello: dict[str, Any]) -> None:
        self.entry = entry
        self._takes_bytes = _takes_bytes(entry)
        self._rejects: list[str] = hello["config"].get("rejects") or []
        self._directory: str = hello["directory"]
        self._timeout: float = hello["timeout_ms"] / 1000
        self._max_output: int = hello["max_output"]
        self._running = False
        self._expired = False
        signal.signal(signal.SIGALRM, self._expire)
        sys.setrecursionlimit(sys.getrecursionlimit() + OWN_FRAMES)
        _limit_memory(hello["memory"])

    def run(self, data: bytes) -> Outcome:
        self._expired = False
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
        return (TIMEOUT, b"", b"", b"") if self._expired else outcome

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
            name = _bytes(type(error).__name__)
            if self._is_rejection(type(error)):
                return REJECTED, name, _message(error), b""
            return CRASH, name, _message(error), _bytes(self._location(error))

    def _expire(self, _signal: int, _frame: Any) -> None:
        if self._running:
            self._expired = True
            raise _Expired

    def _is_rejection(self, kind: type) -> bool:
        for name in self._rejects:
            # A package often exports a class that one of its modules defines.
            module, _, attribute = name.rpartition(".")
            exported = getattr(sys.modules.get(module), attribute, None)
            for base in kind.__mro__:
                full_name = f".{base.__module__}.{base.__qualname__}"
                if base is exported or full_name.endswith(f".{name}"):
                    return True
        return False

    def _location(self, error: BaseException) -> str:
        places = subject_frames(error.__traceback__)
        if not places:
            return ""
        path, line = places[-1]
        if isinstance(error, RecursionError):
            # Where the stack runs out is chance. The cycle is the cause.
            counts = Counter(places[-200:])
            most = max(counts.values())
            path, line = min(place for place, count in counts.items() if count * 2 > most)
        return f"{path.removeprefix(os.path.join(self._directory, ''))}:{line}"


def subject_frames(traceback: TracebackType | None) -> list[tuple[str, int]]:
    """The file and line of each frame that is neither the adapter's nor the import system's."""
    places = []
    while traceback:
        path = traceback.tb_frame.f_code.co_filename
        if not path.startswith((OWN_FOLDER, "<frozen importlib")):
            places.append((path, traceback.tb_lineno))
        traceback = traceback.tb_next
    return places


def _takes_bytes(entry: Any) -> bool:
    code = getattr(entry, "__code__", None)
    if code is None or not code.co_argcount:
        return False
    return entry.__annotations__.get(code.co_varnames[0]) in (bytes, "bytes")


def _limit_memory(allowance: int) -> None:
    """Makes allocations fail once the subject has taken this much more than it started with."""
    with suppress(OSError, ValueError, OverflowError):
        with open("/proc/self/statm", "rb") as file:
            used = int(file.read().split()[5]) * resource.getpagesize()
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (used + allowance, hard))


def _message(error: BaseException) -> bytes:
    with suppress(Exception):
        return _bytes(values.without_addresses(str(error)[:MAX_MESSAGE]))
    return b""


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")
