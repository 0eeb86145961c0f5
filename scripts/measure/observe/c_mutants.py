"""Writes many mutants into one copy of a C program. $MUTANT chooses the one that runs."""

from __future__ import annotations

import json
import random
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CLANG = "clang-19"
NUMBERS = {"int", "unsigned int", "long", "unsigned long", "long long", "unsigned long long", "double"}
OPERATORS = {"+": "-", "-": "+", "*": "+", "/": "*", "%": "/", "&": "|", "|": "&", "<<": ">>", ">>": "<<"}
OPERATORS |= {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}

SWITCH = r"""#include <stdio.h>
#include <stdlib.h>
/* Mutant 0 changes nothing, and prints the mutants that it reaches. */
int mutant_is(int number) {
  static char reached[COUNT + 1];
  static int chosen = -2;
  if (chosen == -2) chosen = getenv("MUTANT") ? atoi(getenv("MUTANT")) : -1;
  if (!chosen && !reached[number]) reached[number] = 1, fprintf(stderr, "reached %d\n", number);
  return chosen == number;
}
"""

Node = dict[str, Any]


@dataclass
class Mutation:
    """`@` stands for the mutant's number."""

    file: Path
    start: int
    end: int
    before: str
    after: str
    # The text between two operands, which gives way to a comma, and the function that takes them.
    operator: tuple[int, int] | None = None
    function: str = ""


def write(
    sources: list[Path], flags: list[str], root: Path, functions: set[str], out: Path, count: int, seed: int
) -> list[Path]:
    """Draws `count` mutants in the named functions, and returns the sources of the new program."""
    texts: dict[Path, str] = {}
    found: list[Mutation] = []
    for source in sources:
        copy = out / source.name
        subprocess.run([CLANG, "-E", *flags, source.relative_to(root), "-o", copy], cwd=root, check=True)
        texts[copy] = copy.read_text("latin-1")
        dump = [CLANG, "-fsyntax-only", "-w", "-Xclang", "-ast-dump=json", str(copy)]
        for node in json.loads(subprocess.run(dump, capture_output=True, check=True).stdout)["inner"]:
            if node["kind"] == "FunctionDecl" and node["name"] in functions:
                found += mutations(copy, node)
    drawn = list(enumerate(random.Random(seed).sample(found, count), 1))
    for copy, text in texts.items():
        copy.write_text(apply(text, [(number, it) for number, it in drawn if it.file == copy]), "latin-1")
    (out / "switch.c").write_text(SWITCH.replace("COUNT", str(count)))
    return [*texts, out / "switch.c"]


def mutations(file: Path, node: Node) -> Iterator[Mutation]:
    kind, children = node.get("kind"), node.get("inner", [])
    if kind in ("ConstantExpr", "UnaryExprOrTypeTraitExpr", "InitListExpr") or (
        kind == "VarDecl" and "storageClass" in node
    ):
        return
    if node.get("castKind") == "NullToPointer":
        return
    if kind == "IntegerLiteral":
        yield Mutation(file, *span(node), "(", " + mutant_is(@))")
    elif kind in ("IfStmt", "WhileStmt", "ConditionalOperator"):
        yield Mutation(file, *span(children[0]), "(!(", ") == mutant_is(@))")
    elif kind == "CompoundStmt":
        statements = (it for it in children if "type" in it)
        yield from (Mutation(file, *span(it), "(mutant_is(@) ? (void)0 : (void)(", "))") for it in statements)
    elif kind == "BinaryOperator" and node["opcode"] in OPERATORS:
        types = [it["type"] for it in (node, *children)]
        result, left, right = (it.get("desugaredQualType", it["qualType"]) for it in types)
        old, new = node["opcode"], OPERATORS[node["opcode"]]
        if {left, right} <= NUMBERS:
            function = f"static {result} mutant_@({left} a, {right} b) "
            function += f"{{ return mutant_is(@) ? a {new} b : a {old} b; }}\n"
            between = (span(children[0])[1], span(children[1])[0])
            yield Mutation(file, *span(node), "mutant_@(", ")", between, function)
    for child in children:
        yield from mutations(file, child)


def span(node: Node) -> tuple[int, int]:
    begin, end = node["range"]["begin"], node["range"]["end"]
    return begin["offset"], end["offset"] + end["tokLen"]


def apply(text: str, mutants: list[tuple[int, Mutation]]) -> str:
    head, edits = "int mutant_is(int);\n", []
    for number, it in mutants:
        head += it.function.replace("@", str(number))
        # At one place, inner spans close first and outer ones open first. An operator is inside its own wraps.
        size = (it.end - it.start, it.operator is None, number)
        edits.append(
            (it.start, 2, tuple(-part for part in size), it.start, it.before.replace("@", str(number)))
        )
        edits.append((it.end, 0, size, it.end, it.after.replace("@", str(number))))
        if it.operator:
            lines = text[it.operator[0] : it.operator[1]].count("\n")
            edits.append((it.operator[0], 1, size, it.operator[1], "," + "\n" * lines))
    pieces, copied = [head], 0
    for start, _, _, end, new in sorted(edits):
        pieces += [text[copied:start], new]
        copied = end
    return "".join(pieces) + text[copied:]
