"""Samples faults, and finds those that a suite notices. A crash or a hang is noticed."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import islice
from pathlib import Path

from . import store
from .judge import GENEROUS, Test, passes
from .processes import patience
from .subject import Fault, Subject

SEED = 1


def sample(subject: Subject) -> list[Fault]:
    """The first faults that compile, in an order that only the seed and the faults themselves decide."""
    shuffled = sorted(set(subject.candidates()), key=lambda fault: store.digest(SEED, *fault))
    return list(islice(filter(subject.is_fault, shuffled), subject.faults))


def noticed_by(subject: Subject, faults: list[Fault], tests: list[Test]) -> set[Fault]:
    key = store.digest(subject.driver_key(), tests)
    return _noticed(
        subject, faults, key, lambda build, seconds: passes(subject.driver(build), tests, seconds)
    )


def noticed_by_own_tests(subject: Subject, faults: list[Fault]) -> set[Fault] | None:
    def all_pass(build: Path, seconds: float) -> bool:
        return all(command.passes(seconds) for command in subject.own_tests(build))

    return _noticed(subject, faults, "own", all_pass) if subject.has_own_tests else None


def _noticed(
    subject: Subject, faults: list[Fault], key: str, run: Callable[[Path, float], bool]
) -> set[Fault]:
    @cache
    def seconds() -> float:
        if not run(subject.unchanged(), GENEROUS):
            raise SystemExit(f"{subject.title} fails the tests `{key}` without a fault")
        return patience(lambda: run(subject.unchanged(), GENEROUS))

    def is_noticed(fault: Fault) -> bool:
        build = subject.build(subject.changes(fault))
        assert build
        return store.value(subject.home / "verdicts" / key / build.name, lambda: not run(build, seconds()))

    return set(filter(is_noticed, faults))
