"""The places where mutants are switched on, and the record of which ones an input infects.

Rewritten code reads an attribute of `TABLE` at each site: a constant, a flag or an operator. A mutant
is another value for that attribute. A site is watched by leaving its attribute out, so that the first
read asks `_reach`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import Any, Callable, NamedTuple

# Takes the operator's result and its operands. Gives the distance from infection, which is 0 for infected.
Gauge = Callable[..., float]

TABLE = ModuleType("suitesmith mutants")


class Change(NamedTuple):
    text: str
    # What the site's attribute becomes.
    value: Any
    # Without one, reaching the site infects.
    gauge: Gauge | None = None


class Mutant(NamedTuple):
    path: str
    line: int
    column: int
    site: str
    change: Change


# A mutant's number is its index.
mutants: list[Mutant] = []
infected: set[int] = set()
near: dict[int, float] = {}

_attributes = vars(TABLE)
_plain: dict[str, Any] = {}
_numbers: dict[str, range] = {}
_retired: set[int] = set()
# The sites that have only retired mutants, with their plain values.
_idle: dict[str, Any] = {}
_ignored: set[int] = set()
_state = "full"


def add(path: str, line: int, column: int, plain: Any, changes: Sequence[Change]) -> str:
    """Makes a site, and gives the name of its attribute."""
    name = f"s{len(_plain)}"
    _plain[name] = plain
    _numbers[name] = range(len(mutants), len(mutants) + len(changes))
    mutants.extend(Mutant(path, line, column, name, change) for change in changes)
    return name


def retire(numbers: Iterable[int]) -> None:
    for number in numbers:
        _retired.add(number)
        site = mutants[number].site
        if _retired.issuperset(_numbers[site]):
            _idle[site] = _plain[site]
            if _state == "watching":
                _attributes[site] = _plain[site]


def watch(full: bool) -> None:
    global _ignored
    _ignored = set() if full else _retired
    _enter("full" if full else "watching", {} if full else _idle)


def rest() -> None:
    _enter("resting", _plain)


def forget() -> None:
    """Drops the record, and what making it has left in the table."""
    infected.clear()
    near.clear()
    _enter("forgotten", {})


def switch_on(number: int) -> None:
    """For a resting table."""
    _attributes[mutants[number].site] = mutants[number].change.value


def switch_off(number: int) -> None:
    _attributes[mutants[number].site] = _plain[mutants[number].site]


def count_steps_with(step: Callable[[], object]) -> None:
    _attributes["step"] = step


def _enter(state: str, attributes: dict[str, Any]) -> None:
    global _state
    if state != _state:
        _state = state
        step = _attributes["step"]
        _attributes.clear()
        _attributes.update(attributes, step=step, __getattr__=_reach)


def _reach(site: str) -> Any:
    if site not in _plain:
        raise AttributeError(site)
    gauges = {}
    for number in _numbers[site]:
        if number not in _ignored:
            gauge = mutants[number].change.gauge
            if gauge:
                gauges[number] = gauge
            else:
                infected.add(number)
    value = _attributes[site] = _watcher(site, gauges) if gauges else _plain[site]
    return value


def _watcher(site: str, gauges: dict[int, Gauge]) -> Callable[..., Any]:
    operator = _plain[site]

    def watcher(*operands: Any) -> Any:
        try:
            result = operator(*operands)
        except BaseException:
            infected.update(gauges)
            raise
        for number, gauge in tuple(gauges.items()):
            gap = gauge(result, *operands)
            if gap == 0:
                infected.add(number)
                gauges.pop(number, None)
            elif number not in near or gap < near[number]:
                near[number] = gap
        if not gauges:
            _attributes[site] = operator
        return result

    return watcher


_attributes["__getattr__"] = _reach
