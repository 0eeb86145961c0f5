"""A subject for mutants. The input is a word and a number, and tests find lines by their comments."""

from __future__ import annotations


def scaled(n: int) -> int:
    return n * 5  # scaled


TABLE = [scaled(40)]  # table
SIZE = 1  # size
if SIZE != 1:
    raise ValueError("the wrong size")

CACHE: dict[int, int] = {}
CALLS: list[int] = []


def count_to(n: int) -> int:
    done = 0
    while True:
        try:
            while done < n:
                done += 1  # loop
            return done
        except BaseException:  # noqa: BLE001 - the step limit must get past it
            done = 0


def run(text: str) -> object:
    word, number = text.split()
    n = int(number)
    if word == "less":
        return n < 3  # less
    if word == "sum":
        return 10 + n  # sum
    if word == "both":
        return "in" if n > 0 and n < 9 else "out"  # both
    if word == "table":
        return TABLE[0]
    if word == "loop":
        return count_to(n)
    if word == "cache":
        if n not in CACHE:
            CACHE[n] = n - 4  # cache
        return CACHE[n]
    if word == "calls":
        CALLS.append(n)
        return len(CALLS)
    raise ValueError("no")  # refuse
