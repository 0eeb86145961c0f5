"""Searches a fixed document. After `options:`, the search has ordered maps and a function of its own."""

from collections import OrderedDict
from typing import Any

import jmespath
from jmespath import functions

DOCUMENT = {
    "zero": 0,
    "one": 1,
    "half": -2.5,
    "word": "banana",
    "digits": "42",
    "blank": "",
    "yes": True,
    "no": False,
    "nothing": None,
    "none": [],
    "bare": {},
    "numbers": [3, -1, 4.5, 1, 0, 9],
    "words": ["pear", "apple", "fig", "apple"],
    "mixed": [1, "a", None, True, [2, [3]], {"age": 4}, False, 0],
    "grid": [[1, 2, 3], [4, [5, 6]], [], [7]],
    "boss": {"name": "Eve", "age": 50, "tags": ["x"], "pet": {"name": "Rex", "age": 3}},
    "teams": {"red": {"name": "Red", "age": 2, "tags": ["r", "s"]}, "blue": {"name": "Blue", "age": 7}},
    "people": [
        {"name": "Cy", "age": 30, "tags": ["a", "b"], "ok": True, "id": 1, "pet": {"name": "Tom", "age": 1}},
        {"name": "Al", "age": 41, "tags": [], "ok": False, "id": "2"},
        {"name": "Bo", "age": 1, "tags": ["b"], "ok": True, "id": None, "pet": {"name": "Kit", "age": 9}},
    ],
}


def twice(_self: object, number: float) -> float:
    return 2 * number


Custom = type(
    "Custom", (functions.Functions,), {"_func_twice": functions.signature({"types": ["number"]})(twice)}
)


def run(text: str) -> Any:
    jmespath.parser.Parser.purge()
    if text.startswith("options:"):
        options = jmespath.Options(dict_cls=OrderedDict, custom_functions=Custom())
        return jmespath.compile(text.removeprefix("options:")).search(DOCUMENT, options)
    return jmespath.search(text, DOCUMENT)
