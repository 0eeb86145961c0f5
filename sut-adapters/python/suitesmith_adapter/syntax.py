"""What the rewriters for probes and for mutants share."""

from __future__ import annotations

import ast
from types import CodeType, ModuleType
from typing import Any

# Stands for the table of probes until the code is compiled.
PLACEHOLDER = "\0suitesmith probes\0"
MAX_LABEL = 80
SYMBOLS = {
    "Eq": "==",
    "NotEq": "!=",
    "Lt": "<",
    "LtE": "<=",
    "Gt": ">",
    "GtE": ">=",
    "Is": "is",
    "IsNot": "is not",
    "In": "in",
    "NotIn": "not in",
}


def probe(name: str) -> ast.expr:
    return ast.Attribute(ast.Constant(PLACEHOLDER), name, ast.Load())


def call(name: str, place: ast.AST, *arguments: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(probe(name), list(arguments), []), place)


def item(sequence: ast.expr, index: int) -> ast.expr:
    return ast.Subscript(sequence, ast.Constant(index), ast.Load())


def literal(node: ast.expr) -> Any:
    """The value of a literal; None if it is none."""
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        return None


def frozen(node: ast.expr) -> ast.expr:
    """Builds a constant set once, as the compiler does for one that follows `in`."""
    if isinstance(node, ast.Set) and all(isinstance(e, ast.Constant) for e in node.elts):
        elements: Any = frozenset(map(literal, node.elts))
        return ast.copy_location(ast.Constant(elements), node)
    return node


def compile_with(table: ModuleType, tree: ast.Module, path: str) -> CodeType:
    """Makes the table a constant of the code, so that no namespace of the subject gains a name."""

    def bound(constant: Any) -> Any:
        if isinstance(constant, CodeType):
            return constant.replace(co_consts=tuple(map(bound, constant.co_consts)))
        return table if isinstance(constant, str) and constant == PLACEHOLDER else constant

    code: CodeType = bound(compile(ast.fix_missing_locations(tree), path, "exec", dont_inherit=True))
    return code


class Rewriter(ast.NodeTransformer):
    def __init__(self, source: str, tree: ast.Module) -> None:
        self.lines = source.encode("utf-8", "replace").split(b"\n")
        self.rebindable = {
            name
            for node in ast.walk(tree)
            if isinstance(node, (ast.Global, ast.Nonlocal))
            for name in node.names
        }

    def value(self, node: ast.expr) -> ast.expr:
        rewritten: ast.expr = self.visit(node)
        return rewritten

    def column(self, node: Any) -> int:
        return len(self.lines[node.lineno - 1][: node.col_offset].decode("utf-8", "replace")) + 1

    def text(self, node: Any) -> str:
        """The node's source, on one line and cut to the length of a label."""
        lines = self.lines[node.lineno - 1 : node.end_lineno] or [b""]
        lines[-1] = lines[-1][: node.end_col_offset]
        lines[0] = lines[0][node.col_offset :]
        text = b" ".join(line.strip() for line in lines[:10]).decode("utf-8", "replace")
        return text if len(text) <= MAX_LABEL else text[: MAX_LABEL - 1] + "…"

    def is_stable(self, node: ast.expr) -> bool:
        """Whether reading the middle of a chain once for each link cannot be noticed."""
        if isinstance(node, ast.Name):
            return node.id not in self.rebindable
        return isinstance(node, ast.Constant)
