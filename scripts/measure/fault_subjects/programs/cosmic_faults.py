"""Prints every mutation that cosmic-ray makes in a file, as a JSON list of start, end and new text."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from copy import deepcopy
from os.path import commonprefix
from pathlib import Path
from typing import Any

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast


def edits(source: str) -> Iterator[tuple[int, int, str]]:
    starts = [0]
    for line in source.split("\n"):
        starts.append(starts[-1] + len(line) + 1)
    nodes = list(ast_nodes(get_ast(source)))
    for name in plugins.operator_names():
        kind = plugins.get_operator(name)
        if kind.arguments():
            continue
        operator = kind()
        for node in nodes:
            for index, _ in enumerate(operator.mutation_positions(node)):
                line, column = node.get_start_pos_of_prefix()
                # An operator changes the tree that it is given.
                mutated = operator.mutate(detached(node), index)
                yield narrowed(
                    starts[line - 1] + column, node.get_code(), mutated.get_code() if mutated else ""
                )


def detached(node: Any) -> Any:
    """A copy that shares the node's parent."""
    return deepcopy(node, {id(node.parent): node.parent})


def narrowed(start: int, old: str, new: str) -> tuple[int, int, str]:
    head = len(commonprefix([old, new]))
    tail = len(commonprefix([old[head:][::-1], new[head:][::-1]]))
    return start + head, start + len(old) - tail, new[head : len(new) - tail]


if __name__ == "__main__":
    print(json.dumps(list(edits(Path(sys.argv[1]).read_text()))))
