"""The subjects, by name."""

from __future__ import annotations

from collections.abc import Callable

from .c import Cjson, Lua
from .node import Qs
from .python import Jmespath, Tomllib
from .rust import Semver
from .subject import Subject

SUBJECTS: dict[str, Callable[[], Subject]] = {
    "tomllib": Tomllib,
    "jmespath": Jmespath,
    "qs": Qs,
    "semver": Semver,
    "cjson": Cjson,
    "lua": Lua,
}
