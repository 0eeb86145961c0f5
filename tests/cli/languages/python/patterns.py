"""The `match` statements of awkward.py."""

from typing import Any


def classify(subject: Any) -> Any:
    match subject:
        case 0 | 1:
            return "bit"
        case ["go", int(steps)] if steps > 0:
            return steps
        case {"k": value}:
            return value, sorted(locals())
        case "go" as word:
            return word
    match subject:
        case None:
            return "none"
        case _:
            return "other"
