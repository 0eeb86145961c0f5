"""Parses a document with tomllib, as if it were the first."""

import sys
from typing import Any

import tomllib


def run(text: str) -> dict[str, Any]:
    # With time zones left in its cache, an input would take other branches after some inputs than after others.
    sys.modules["tomllib._re"].cached_tz.cache_clear()
    return tomllib.loads(text)
