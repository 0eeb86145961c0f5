"""The driver for a Python harness. Its arguments name the built-in exceptions that are rejections."""

from __future__ import annotations

import builtins
import datetime
import importlib
import json
import math
import re
import sys


def without_addresses(text: str) -> str:
    return re.sub(r" at 0x[0-9a-f]+", "", text)


def encoded(value: object) -> object:
    """As in docs/protocol.md."""
    if isinstance(value, float) and not math.isfinite(value):
        return {"$float": repr(value)}
    if value is None or isinstance(value, (int, float, str)):
        return value
    if isinstance(value, (list, tuple)):
        return [encoded(element) for element in value]
    if isinstance(value, dict):
        if any(not isinstance(key, str) or (len(value) == 1 and key.startswith("$")) for key in value):
            return {"$map": encoded(list(value.items()))}
        return {key: encoded(element) for key, element in value.items()}
    if isinstance(value, (datetime.date, datetime.time)):
        return {f"${type(value).__name__}": re.sub(r"(\.\d*[1-9])0+(?!\d)", r"\1", value.isoformat())}
    return {"$repr": without_addresses(repr(value))}


def main() -> None:
    run = importlib.import_module("harness").run
    rejects = tuple(getattr(builtins, name) for name in sys.argv[1:])
    for line in sys.stdin:
        try:
            value = run(bytes.fromhex(line).decode(errors="surrogateescape"))
        except rejects as error:
            kind, fields = "rejected", [type(error).__name__, without_addresses(str(error)[:2000])]
        else:
            kind, fields = "value", [json.dumps(encoded(value)), ""]
        print(kind, *(field.encode(errors="backslashreplace").hex() for field in fields), flush=True)


if __name__ == "__main__":
    main()
