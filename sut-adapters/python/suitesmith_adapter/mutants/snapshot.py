"""The state that the subject's modules can reach, kept so that one process can serve many requests."""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterable
from itertools import chain
from operator import is_
from types import BuiltinFunctionType, ModuleType
from typing import Any

# Checking more objects than this would cost as much as a fork.
MAX_OBJECTS = 20_000
# Types written in C, by name. The first have no state that an input could change.
CONSTANT = frozenset(
    [
        "NoneType",
        "NotImplementedType",
        "ellipsis",
        "bool",
        "int",
        "float",
        "complex",
        "str",
        "bytes",
        "range",
        "code",
        "module",
        "Pattern",
        "Struct",
        "date",
        "time",
        "datetime",
        "timedelta",
        "timezone",
        "Decimal",
        "lock",
        "RLock",
        "_abc_data",
        "GenericAlias",
        "UnionType",
        "Union",
        "TypeVar",
        "TypeAliasType",
        "ReferenceType",
        "getset_descriptor",
        "member_descriptor",
        "method_descriptor",
        "wrapper_descriptor",
        "_tuplegetter",
    ]
)
# All the state of these is in the objects that they refer to.
TRANSPARENT = frozenset(
    [
        "object",
        "type",
        "dict",
        "list",
        "set",
        "tuple",
        "frozenset",
        "function",
        "method",
        "builtin_function_or_method",
        "builtin_method",
        "method-wrapper",
        "cell",
        "property",
        "staticmethod",
        "classmethod",
        "mappingproxy",
        "partial",
        "attrgetter",
        "itemgetter",
        "deque",
        "defaultdict",
        "OrderedDict",
        "_lru_cache_wrapper",
    ]
)
# Modules whose objects have no bearing on a result.
BYSTANDERS = ("typing", "logging", "__future__", "_frozen_importlib", "_frozen_importlib_external")
CLASS_STATEMENT = 1 << 9 | 1 << 10 | 1 << 14
IMMUTABLE_TYPE = 1 << 8


class Snapshot:
    def __init__(self, modules: Iterable[ModuleType]) -> None:
        # Exact dicts, lists and sets, which can be put back, each with a copy.
        self._containers: list[tuple[Any, Any]] = []
        self._empty_caches: list[Any] = []
        self._watched: list[Any] = []
        self._dicts: list[dict[Any, Any]] = []
        self._changed_before: list[tuple[Any, Any]] = []
        self._is_complete = self._walk(list(modules))
        self._contents = self._read() if self._is_complete else []
        self._interpreter: tuple[int, ...] = ()

    def begin(self) -> None:
        """For a new fork, which may have more modules and has fewer threads."""
        self._interpreter = _interpreter_state()

    def restore(self) -> bool:
        """Undoes what has changed. False if that cannot be done, or cannot be known."""
        if not self._is_complete or _interpreter_state() != self._interpreter:
            return False
        for cache in self._empty_caches:
            cache.cache_clear()
        _put_back(self._changed_before)
        if _are_same(self._read(), self._contents):
            return True
        changed = [(now, then) for now, then in self._containers if not _are_same(_items(now), _items(then))]
        self._changed_before += changed
        _put_back(changed)
        return _are_same(self._read(), self._contents)

    def _read(self) -> list[Any]:
        # The collector does not list a dict's keys if they are all strings.
        return [*gc.get_referents(*self._watched), *chain.from_iterable(self._dicts)]

    def _walk(self, modules: list[ModuleType]) -> bool:
        """Whether it has found all the state."""
        own = {module.__name__ for module in modules}
        seen = {id(getattr(module, "__dict__", None)) for module in sys.modules.values()}
        waiting: list[Any] = [vars(module) for module in modules]
        of_classes: set[int] = set()
        while waiting:
            value = waiting.pop()
            kind = type(value)
            base = _base_in_c(kind).__name__
            if kind.__module__ in BYSTANDERS or (base in CONSTANT and kind.__name__ == base):
                continue
            if issubclass(kind, type) and value.__module__ not in own:
                continue
            is_readable = base in TRANSPARENT or base in CONSTANT or kind.__module__ == "_json"
            if not is_readable or len(self._watched) > MAX_OBJECTS:
                return False
            self._watched.append(value)
            parts = gc.get_referents(value)
            if issubclass(kind, type):
                # To write to the dict of a class would pass by the interpreter's caches.
                of_classes.update(map(id, parts))
            elif base == "_lru_cache_wrapper" and value.cache_info().currsize == 0:
                self._empty_caches.append(value)
            elif kind in (dict, list, set) and id(value) not in of_classes:
                self._containers.append((value, value.copy()))
            if kind is dict:
                self._dicts.append(value)
            for part in parts:
                if id(part) not in seen:
                    seen.add(id(part))
                    waiting.append(part)
        return True


def _base_in_c(kind: type) -> type:
    while kind.__flags__ & (CLASS_STATEMENT | IMMUTABLE_TYPE) == CLASS_STATEMENT and kind.__base__:
        if isinstance(vars(kind).get("__new__"), BuiltinFunctionType):
            break
        kind = kind.__base__
    return kind


def _interpreter_state() -> tuple[int, ...]:
    return len(sys.modules), sys.getrecursionlimit(), len(sys._current_frames())


def _items(container: Any) -> list[Any]:
    return [*container, *container.values()] if type(container) is dict else list(container)


def _are_same(a: list[Any], b: list[Any]) -> bool:
    """By identity, so that no code of the subject runs."""
    return len(a) == len(b) and all(map(is_, a, b))


def _put_back(containers: Iterable[tuple[Any, Any]]) -> None:
    for container, copy in containers:
        container.clear()
        (container.extend if type(container) is list else container.update)(copy)
