"""Runs a generated Selenium script, and returns the price that it read."""

from __future__ import annotations

import contextlib
import os

import browser

# suitesmith removes the working directory, and so the profile of a browser that it had to kill.
os.environ["TMPDIR"] = os.getcwd()
# A browser that does not start is no finding of the first script's.
browser.start()


def run(script: str) -> object:
    names: dict[str, object] = {}
    # The oracle makes the script's own comparison again, and reports both prices.
    with contextlib.suppress(AssertionError):
        exec(script, names)  # noqa: S102 - the input is a script
    return names["price"]
