"""Compares results as suitesmith does: as JSON with its types, or as printed text."""

from __future__ import annotations

import json
import math
import re
from decimal import Decimal
from typing import Any, NamedTuple

WORD = re.compile(rb"[A-Za-z0-9.+-]+|.", re.DOTALL)
TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[-0-9][-+.0-9eE]*|true|false|null|[^ \t\n\f\r]')
TAGS = ("$float", "$bytes", "$repr", "$date", "$time", "$datetime", "$duration")


class Tagged(NamedTuple):
    tag: str
    text: str


def same_json(a: bytes, b: bytes, tolerance: float | None) -> bool:
    try:
        return a == b or _same(_read(a), _read(b), tolerance)
    except (ValueError, IndexError, RecursionError):
        return False


def same_text(a: bytes, b: bytes, tolerance: float | None) -> bool:
    """Under a tolerance, words that are numbers compare as numbers."""
    if a == b or tolerance is None:
        return a == b
    ours, theirs = WORD.findall(a), WORD.findall(b)
    return len(ours) == len(theirs) and all(same_json(x, y, tolerance) for x, y in zip(ours, theirs))


def spells(text: bytes, encoded: bytes, tolerance: float | None) -> bool:
    """A value may be printed as it is, with or without a line end, or as JSON."""
    value, plain = _read(encoded), encoded
    if isinstance(value, Tagged):
        plain = bytes.fromhex(value.text) if value.tag == "$bytes" else as_bytes(value.text)
    elif isinstance(value, str):
        plain = as_bytes(value)
    lines = (text, re.sub(rb"\r?\n\Z", b"", text))
    return any(same_text(plain, line, tolerance) for line in lines) or same_json(encoded, text, tolerance)


def as_bytes(text: str | bytes) -> bytes:
    return text.encode("utf-8", "surrogatepass") if isinstance(text, str) else text


def _same(a: Any, b: Any, tolerance: float | None) -> bool:
    if tolerance is not None and {type(a), type(b)} in ({float}, {Decimal, float}):
        x, y = float(a), float(b)
        return math.isfinite(x - y) and abs(x - y) <= tolerance * max(1, abs(x), abs(y))
    if isinstance(a, dict) and isinstance(b, dict):
        return list(a) == list(b) and all(map(_same, a.values(), b.values(), [tolerance] * len(a)))
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_same, a, b, [tolerance] * len(a)))
    return repr(a) == repr(b)


def _read(text: bytes) -> Any:
    """An integer is a `Decimal`, which has no limit on digits, and a map's keys are their `repr`s."""
    tokens = TOKEN.findall(text.decode())[::-1]
    value = _value(tokens)
    if tokens:
        raise ValueError
    return value


def _value(tokens: list[str]) -> Any:
    token = tokens.pop()
    if re.fullmatch("-?[0-9]+", token):
        return Decimal(token) or Decimal(0)
    if token[0] in "-0123456789":
        return float(token) if math.isfinite(float(token)) else Tagged("$float", repr(float(token)))
    if token not in "[{":
        return json.loads(token, strict=False)
    items: list[Any] = []
    while tokens[-1] != {"[": "]", "{": "}"}[token]:
        if items and tokens.pop() != ",":
            raise ValueError
        item = _value(tokens)
        if token == "{" and not (isinstance(item, str) and tokens.pop() == ":"):
            raise ValueError
        items.append([item, _value(tokens)] if token == "{" else item)
    tokens.pop()
    return items if token == "[" else _object(items)


def _object(pairs: list[Any]) -> Any:
    key, content = pairs[0] if len(pairs) == 1 else ("", None)
    # A time of day with an offset is none that suitesmith knows.
    if key in TAGS and isinstance(content, str) and not (key == "$time" and re.search("[+-]", content)):
        return Tagged(key, content.lower() if key == "$bytes" else content)
    if (
        key == "$map"
        and isinstance(content, list)
        and all(isinstance(x, list) and len(x) == 2 for x in content)
    ):
        pairs = content
    return dict(sorted({repr(key): value for key, value in pairs}.items()))
