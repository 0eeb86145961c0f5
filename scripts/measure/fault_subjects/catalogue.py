"""The subjects, by name."""

from __future__ import annotations

from collections.abc import Callable

from .python import Jmespath, Tomllib
from .subject import Subject

SUBJECTS: dict[str, Callable[[], Subject]] = {
    "tomllib": Tomllib,
    "jmespath": Jmespath,
}
