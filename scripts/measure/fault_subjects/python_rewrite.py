"""Renames the local variables of Python functions."""

from __future__ import annotations

import ast


def renamed(source: str) -> str:
    """Parameters keep their names, since callers may use them."""
    module = ast.parse(source)
    for function in ast.walk(module):
        if isinstance(function, ast.FunctionDef):
            nodes = [node for statement in function.body for node in ast.walk(statement)]
            names = [node for node in nodes if isinstance(node, ast.Name)]
            assigned = {name.id for name in names if isinstance(name.ctx, ast.Store)}
            assigned -= {node.arg for node in ast.walk(function) if isinstance(node, ast.arg)}
            assigned -= {getattr(node, "name", "") for node in nodes}
            for name in names:
                if name.id in assigned:
                    name.id += "_renamed"
    return ast.unparse(module)
