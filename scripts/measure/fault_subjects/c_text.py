"""Edits C as plain text: small faults, and new names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

COMMENT = r"/\*.*?\*/|//[^\n]*"
DIRECTIVE = rf"^[ \t]*#(?:\\\n|{COMMENT}|[^\n])*"
TOKEN = (
    r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\d[\w.]*|\w+|->|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|\S"""
)

SWAPS = {
    "<": ["<=", ">="],
    "<=": ["<", ">"],
    ">": [">=", "<="],
    ">=": [">", "<"],
    "==": ["!="],
    "!=": ["=="],
    "&&": ["||"],
    "||": ["&&"],
    "!": [""],
    "+": ["-"],
    "-": ["+"],
    "*": ["/"],
    "/": ["*"],
    "%": ["/"],
    "&": ["|"],
    "|": ["&"],
    "<<": [">>"],
    ">>": ["<<"],
    "+=": ["-="],
    "-=": ["+="],
    "|=": ["&="],
    "&=": ["|="],
    "++": ["--"],
    "--": ["++"],
    "true": ["false"],
    "false": ["true"],
}
# A line that holds a call, an assignment, a step or a jump out of a loop.
STATEMENT = re.compile(
    r"(?!(?:return|if|for|while|goto|else)\b)(?:break|continue|[*(]*\w[\w.>\-\[\])]* ?[-+|&(=][^\n;]*);"
)


class Function(NamedTuple):
    name: str
    is_static: bool
    body: list[re.Match[str]]


def functions(source: str) -> Iterator[Function]:
    head: list[str] = []
    body: list[re.Match[str]] = []
    name, braces, brackets = "", 0, 0
    for token in re.finditer(f"{COMMENT}|{DIRECTIVE}|({TOKEN})", source, re.DOTALL | re.MULTILINE):
        text = token[1]
        if text is None:
            continue
        if braces or text == "{":
            body.append(token)
            braces += (text == "{") - (text == "}")
            if not braces:
                if head[-1:] == [")"]:
                    yield Function(name, "static" in head, body)
                head, body = [], []
        elif text == ";":
            head = []
        else:
            if text == "(" and not brackets:
                name = head[-1]
            brackets += (text == "(") - (text == ")")
            head.append(text)


def edits(source: str, function: Function) -> Iterator[tuple[int, int, str]]:
    """The start, end and new text of each fault. Some do not compile."""
    for at, token in enumerate(function.body):
        text, (start, end) = token[0], token.span()
        yield from ((start, end, other) for other in SWAPS.get(text, []))
        if re.fullmatch(r"0[xX][0-9a-fA-F]+|0|[1-9]\d*", text):
            yield start, end, str(int(text, 0) + 1)
        elif text[0] == "'":
            yield start, end, f"({text} + 1)"
        elif text[0] == '"':
            yield start + 1, start + 1, "X"
        elif text == "if":
            yield end, (close := _closing(function.body[at + 1 :])), f" (!{source[end:close]})"
        before = function.body[at - 1]
        starts_statement = (
            before[0] in (";", "{", "}", ":", ")", "else") and "\n" in source[before.end() : start]
        )
        if starts_statement and (statement := STATEMENT.match(source, start)):
            yield start, statement.end(), ";"


def _closing(tokens: list[re.Match[str]]) -> int:
    """The end of the bracket that the first token opens."""
    depth = 0
    for token in tokens:
        depth += (token[0] == "(") - (token[0] == ")")
        if not depth:
            break
    return token.end()


def renamed(source: str) -> str:
    """Gives each static function another name, unless it stands in for a macro that is not defined."""
    names = {function.name for function in functions(source) if function.is_static}
    names -= set(re.findall(r"\bdefined\((\w+)", source))

    def rename(token: re.Match[str]) -> str:
        is_member = source.endswith((".", "->"), 0, token.start())
        return f"{token[0]}_renamed" if token[0] in names and not is_member else token[0]

    return re.sub(f"{COMMENT}|{TOKEN}", rename, source, flags=re.DOTALL)
