"""Keeps what is dear to compute, under a digest of all that it depends on."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

HERE = Path(__file__).resolve().parent
PROGRAMS = HERE / "programs"
ROOT = HERE.parents[2]
STORE = Path(os.environ.get("SUITESMITH_TOOLS", ROOT / "target/tools")).resolve() / "faults"

T = TypeVar("T")


def digest(*parts: object) -> str:
    """A path stands for its file's content, and anything else for its `repr`."""
    total = hashlib.sha256()
    for part in parts:
        total.update(
            hashlib.sha256(part.read_bytes() if isinstance(part, Path) else repr(part).encode()).digest()
        )
    return total.hexdigest()[:16]


def folder(path: Path, fill: Callable[[Path], object]) -> Path:
    """Fills the folder, unless an earlier call has done so to the end."""
    done = path.with_name(f"{path.name}.done")
    if not (done.exists() and path.exists()):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.with_name(f"{path.name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (done.exists() and path.exists()):
                done.unlink(missing_ok=True)
                shutil.rmtree(path, ignore_errors=True)
                path.mkdir()
                fill(path)
                done.touch()
    return path


def value(path: Path, compute: Callable[[], T]) -> T:
    """The JSON value in the file, which is computed if there is none."""
    if not path.exists():
        write(path, json.dumps(compute()).encode())
    stored: T = json.loads(path.read_text())
    return stored


def write(path: Path, content: bytes) -> None:
    """Replaces the file in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(path)
