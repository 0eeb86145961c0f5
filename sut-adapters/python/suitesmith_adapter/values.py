"""Writes a subject's result as JSON, in the encoding of docs/protocol.md."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from json.encoder import encode_basestring
from typing import Any

MAX_DEPTH = 256
ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


class TooLargeError(Exception):
    """The result's JSON is longer than the engine accepts."""


def encode(value: Any, limit: int) -> bytes:
    digits = getattr(sys, "get_int_max_str_digits", int)()
    if digits:
        sys.set_int_max_str_digits(0)
    frames = sys.getrecursionlimit()
    sys.setrecursionlimit(frames + 4 * MAX_DEPTH)
    try:
        # A lone surrogate becomes its JSON escape.
        text = _Encoder(limit).encode(value, 0).encode("utf-8", "backslashreplace")
    finally:
        sys.setrecursionlimit(frames)
        if digits:
            sys.set_int_max_str_digits(digits)
    if len(text) > limit:
        raise TooLargeError
    return text


def without_addresses(text: str) -> str:
    return ADDRESS.sub("", text)


class _Encoder:
    def __init__(self, limit: int) -> None:
        # Counts down, so that a small structure with much sharing cannot unfold without end.
        self.room = limit
        self.open: set[int] = set()

    def encode(self, value: Any, depth: int) -> str:
        text = _scalar(value)
        self.room -= len(text) if text else 2
        if self.room < 0:
            raise TooLargeError
        if text:
            return text
        if id(value) in self.open or depth >= MAX_DEPTH:
            return _tagged("$repr", "...")
        self.open.add(id(value))
        text = self._compound(value, depth + 1)
        self.open.remove(id(value))
        return text

    def _compound(self, value: Any, depth: int) -> str:
        if isinstance(value, (list, tuple)):
            return _array([self.encode(element, depth) for element in value])
        if isinstance(value, (dict, Mapping)):
            return self._map(value, depth)
        if isinstance(value, (set, frozenset)):
            return _array(sorted(self.encode(element, depth) for element in value))
        if isinstance(value, Iterator):
            # A generator does its work only when it is read.
            return _array([self.encode(element, depth) for element in value])
        return _temporal(value) or _tagged("$repr", without_addresses(repr(value)))

    def _map(self, value: Mapping[Any, Any], depth: int) -> str:
        pairs = [(self.encode(k, depth), self.encode(v, depth)) for k, v in value.items()]
        looks_tagged = len(pairs) == 1 and pairs[0][0].startswith('"$')
        if looks_tagged or any(key[0] != '"' for key, _ in pairs):
            return '{"$map":' + _array(map(_array, pairs)) + "}"
        return "{" + ",".join([f"{key}:{element}" for key, element in pairs]) + "}"


def _scalar(value: Any) -> str | None:
    if isinstance(value, str):
        return encode_basestring(value)
    if value is None:
        return "null"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return int.__repr__(value)
    if isinstance(value, float):
        text = float.__repr__(value)
        return text if math.isfinite(value) else _tagged("$float", text)
    if isinstance(value, (bytes, bytearray)):
        return _tagged("$bytes", value.hex())
    return None


def _temporal(value: Any) -> str | None:
    # The subject's own copy of the module, which may be an instrumented one.
    module = sys.modules.get("datetime")

    def is_a(name: str) -> bool:
        return isinstance(value, getattr(module, name, ()))

    for name in ("datetime", "date", "time"):
        if is_a(name):
            text = re.sub(r"(\.\d*[1-9])0+(?!\d)", r"\1", value.isoformat())
            return _tagged(f"${name}", text)
    if is_a("timedelta"):
        micros = (value.days * 86400 + value.seconds) * 10**6 + value.microseconds
        seconds = f"{abs(micros) // 10**6}.{abs(micros) % 10**6:06}".rstrip("0").rstrip(".")
        return _tagged("$duration", f"{'-' if micros < 0 else ''}PT{seconds}S")
    return None


def _array(elements: Iterable[str]) -> str:
    return "[" + ",".join(elements) + "]"


def _tagged(tag: str, text: str) -> str:
    return f'{{"{tag}":{encode_basestring(text)}}}'
