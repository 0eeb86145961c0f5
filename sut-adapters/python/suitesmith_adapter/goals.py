"""The subject's functions, branches and constants, as the handshake lists them."""

from __future__ import annotations

from typing import Any

from . import distance

MAX_CONSTANT_LENGTH = 100
MAX_CONSTANTS = 20000


class Goals:
    """Numbers goals as they are found. `publish` gives them the numbers of the protocol."""

    def __init__(self) -> None:
        self._count = 0
        self._functions: list[tuple[str, int, int, str]] = []
        self._branches: list[tuple[int, int, int, int, str]] = []
        self._constants: set[str] = set()
        self.own_numbers: list[int] = []
        self.wire_numbers: list[int] = []

    def function(self, path: str, line: int, name: str) -> int:
        self._functions.append((path, line, self._count, name))
        self._count += 1
        return self._count - 1

    def branch(self, function: int, line: int, column: int, label: str) -> int:
        self._branches.append((function, line, column, self._count, label))
        self._count += 1
        return self._count - 1

    def constant(self, value: Any) -> None:
        """Notes a number or text, or those in a collection."""
        for element in distance.elements(value) or (value,):
            text = spell(element)
            if text and len(text) <= MAX_CONSTANT_LENGTH and type(element) is not bool:
                self._constants.add(text.decode("utf-8", "ignore"))

    def publish(self) -> dict[str, Any]:
        """The lists, ordered by position so that the order of imports does not show."""
        functions = sorted(self._functions)
        place = {function[2]: index for index, function in enumerate(functions)}
        branches = sorted((place[branch[0]], *branch[1:]) for branch in self._branches)
        files = {path: index for index, path in enumerate(sorted({f[0] for f in functions}))}
        self.own_numbers = [*place, *(branch[3] for branch in branches)]
        self.wire_numbers = sorted(range(self._count), key=self.own_numbers.__getitem__)
        return {
            "files": list(files),
            "functions": [
                {"name": name, "file": files[path], "line": line} for path, line, _, name in functions
            ],
            "branches": [
                {"function": function, "line": line, "column": column, "label": label}
                for function, line, column, _, label in branches
            ],
            "constants": sorted(self._constants - {""})[:MAX_CONSTANTS],
        }


def spell(value: Any) -> bytes | None:
    """A number or text as an input would spell it; None for anything else, or if very long."""
    value = distance.plain(value)
    if type(value) is int:
        return b"%d" % value if value.bit_length() <= 2000 else None
    if type(value) is float:
        return repr(value).encode()
    if value is None or len(value) > 1024:
        return None
    return value if type(value) is bytes else str.encode(value, "utf-8", "replace")
