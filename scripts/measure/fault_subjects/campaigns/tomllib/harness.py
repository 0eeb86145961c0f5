"""Parses a document. A comment at its start chooses another way to call tomllib."""

import io
import sys
from decimal import Decimal
from typing import Any

import tomllib


def run(text: str) -> dict[str, Any]:
    sys.modules["tomllib._re"].cached_tz.cache_clear()
    if text.startswith("# file"):
        return tomllib.load(io.BytesIO(text.encode(errors="surrogateescape")))
    if text.startswith("# decimal"):
        return tomllib.loads(text, parse_float=Decimal)
    if text.startswith("# list"):
        return tomllib.loads(text, parse_float=list)
    return tomllib.loads(text)
