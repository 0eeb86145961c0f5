"""A subject with one of everything. An input is a word that picks it, and an argument."""

from __future__ import annotations

import datetime
import os
from typing import Any

HOARD: list[bytes] = []


class RefusalError(ValueError):
    pass


def run(text: str) -> Any:
    word, _, argument = text.partition(" ")
    return globals()[f"do_{word}"](argument)


def do_equal(text: str) -> Any:
    return int(text) == 73  # equal


def do_less(text: str) -> Any:
    return int(text) < 3  # less


def do_wide(text: str) -> Any:
    return int(text) == 4611686018427387904  # wide


def do_float(text: str) -> Any:
    return float(text) <= 0.25  # float


def do_text(text: str) -> Any:
    return text == "abc"  # text


def do_prefix(text: str) -> Any:
    return text.startswith("abc")  # prefix


def do_suffix(text: str) -> Any:
    return text.endswith("abc")  # suffix


def do_inside(text: str) -> Any:
    return "abc" in text  # inside


def do_member(text: str) -> Any:
    return text in {"abc", "wxyz"}  # member


def do_chain(text: str) -> Any:
    return 0 <= int(text) < 10  # chain


def do_loop(text: str) -> Any:
    return [n for n in range(int(text)) if n == 50]  # loop


def do_sums(text: str) -> Any:
    x, y = map(int, text.split())
    if x + y == 1234567 and 3 * x - y == 1765433:
        return "reached"
    return "missed"


def do_word(text: str) -> Any:
    return "reached" if text == "xylophonic" else "missed"


def do_value(_text: str) -> Any:
    return [2**70, 1.5, float("nan"), b"\0\xff", {1: None}, {"é\udc00": True}]


def do_date(_text: str) -> Any:
    return datetime.datetime(2024, 2, 29, 7, 32, 0, 500000, datetime.timezone.utc)


def do_refuse(_text: str) -> Any:
    raise RefusalError("no")


def do_crash(_text: str) -> Any:
    raise KeyError("crash")  # crash


def do_spin(_text: str) -> Any:
    while True:
        pass


def do_overflow(text: str) -> Any:
    return do_overflow(text)


def do_exit(_text: str) -> Any:
    os._exit(7)


def do_flood(_text: str) -> Any:
    while True:
        print("x" * 1000)


def do_chatter(_text: str) -> Any:
    os.write(1, b"x" * 1000000)
    return os.read(0, 10).decode()


def do_hoard(_text: str) -> Any:
    while True:
        HOARD.append(b"x" * (8 << 20))
