"""cJSON and Lua, with faults from c_text.py."""

from __future__ import annotations

import re
import shutil
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import tomllib

from . import c_text, registries, store
from .processes import Command, compiles, output
from .subject import Changes, Fault, Subject, write_files

DRIVER = store.PROGRAMS / "driver.c"
CLANG = shutil.which("clang") or "clang-19"


class CSubject(Subject):
    """The harness can reach the functions that the linker keeps for it. A fault has to change the object code."""

    definition = r"^\w.*\("

    @property
    @abstractmethod
    def harness(self) -> Path: ...

    def flags(self) -> list[str]:
        return ["-w", f"-I{self.package}"]

    def candidates(self) -> list[Fault]:
        kept = store.value(
            self.home / "candidates" / store.digest(self.key, self.harness), self._linked_names
        )
        return [
            Fault(file, *edit)
            for file, source in self.sources.items()
            for function in c_text.functions(source)
            if function.name in kept
            for edit in c_text.edits(source, function)
        ]

    def _linked_names(self) -> list[str]:
        program = self.home / "reachable"
        options = ["-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections", "-lm", "-o", str(program)]
        output(CLANG, *self.flags(), DRIVER, self.harness, *self.sources, *options, cwd=self.package)
        return re.findall(r" [tT] (\w+)", output("nm", program))

    def is_fault(self, fault: Fault) -> bool:
        changed, same = self.build(self.changes(fault)), self.build({fault.file: self.sources[fault.file]})
        assert same
        name = Path(fault.file).with_suffix(".o")
        return changed is not None and (changed / name).read_bytes() != (same / name).read_bytes()

    def compile(self, changes: Changes, folder: Path) -> bool:
        """Only the changed files, and quickly. The others are linked from the unchanged build."""
        files = changes or self.sources
        write_files(folder, files)
        return compiles(CLANG, *self.flags(), "-O0" if changes else "-O2", "-c", *files, cwd=folder)

    def driver_key(self) -> str:
        return store.digest(DRIVER, self.harness, self.key)

    def driver(self, build: Path) -> Command:
        def compile_harness(folder: Path) -> None:
            output(CLANG, *self.flags(), "-O2", "-c", DRIVER, self.harness, cwd=folder)

        def link(folder: Path) -> None:
            harness = store.folder(self.home / "harnesses" / self.driver_key(), compile_harness)
            objects = {
                path.name: path for part in (harness, self.unchanged(), build) for path in part.glob("*.o")
            }
            output(CLANG, *sorted(objects.values(), key=lambda path: path.name), "-lm", "-o", folder / "main")

        return Command([store.folder(build / f"driver-{self.driver_key()}", link) / "main"], build)

    def rewrites(self) -> dict[str, Changes]:
        formatter = [
            shutil.which("clang-format") or "clang-format-19",
            "--style={BasedOnStyle: GNU, SortIncludes: Never}",
        ]
        return {
            "another layout": {
                file: "\n" * 7 + output(*formatter, self.package / file) for file in self.sources
            },
            "renamed functions": {file: c_text.renamed(text) for file, text in self.sources.items()},
        }


class Cjson(CSubject):
    name = "cjson"
    title = "cJSON 1.7.15"

    @property
    def harness(self) -> Path:
        return self.home / "harness.c"

    def fetch(self, folder: Path) -> None:
        registries.debian_source("cjson", "1.7.15", folder)

    def files(self) -> list[str]:
        return ["cJSON.c"]

    def own_tests(self, build: Path) -> Iterator[Command]:
        """Each test includes cJSON.c. Compiled once with weak symbols, it takes the faulty ones when it is linked."""
        tests = store.folder(self.home / "tests", self._compile_tests)
        library = store.folder(build / "own", lambda folder: self._compile_open(build, folder))
        for test in sorted((tests / "tests").glob("*.o")):
            link = partial(self._link, [library / "cJSON.o", test, tests / "unity.o"])
            yield Command([store.folder(library / f"{test.stem}.linked", link) / "test"], tests / "tests")

    def _link(self, objects: list[Path], folder: Path) -> None:
        output(CLANG, *objects, "-lm", "-o", folder / "test")

    def _compile_open(self, build: Path, folder: Path) -> None:
        """Compiles cJSON.c with none of its definitions static."""
        (folder / "cJSON.c").write_text(re.sub(r"(?m)^static ", "", (build / "cJSON.c").read_text()))
        output(CLANG, *self.flags(), "-c", "cJSON.c", cwd=folder)

    def _compile_tests(self, folder: Path) -> None:
        shutil.copytree(self.package, folder, dirs_exist_ok=True)
        self._compile_open(self.package, folder)
        output(CLANG, "-c", "tests/unity/src/unity.c", cwd=folder)
        listed = (
            (folder / "tests/CMakeLists.txt").read_text().partition("set(unity_tests")[2].partition(")")[0]
        )
        for name in listed.split():
            output(CLANG, "-w", "-c", f"{name}.c", cwd=folder / "tests")
            output("objcopy", "--weaken", f"{name}.o", cwd=folder / "tests")


class Lua(CSubject):
    """The shipped campaign, as it is but for its budget."""

    name = "lua"
    title = "Lua 5.4.9"
    faults = 200
    has_own_tests = False
    fetched = "lua/fetched/lua"

    @property
    def campaign(self) -> Path:
        return store.ROOT / "configs/lua.toml"

    @property
    def grammar(self) -> Path:
        return store.ROOT / "grammars/lua.grammar"

    @property
    def harness(self) -> Path:
        return store.ROOT / "configs/lua/harness.c"

    @cached_property
    def _keys(self) -> dict[str, Any]:
        return dict(tomllib.loads(self.campaign.read_text())["subject"])

    def campaign_files(self) -> list[Path]:
        parts = [
            path for part in ("lua", "corpus/lua") for path in (store.ROOT / "grammars" / part).iterdir()
        ]
        return [self.campaign, self.harness, self.grammar, *sorted(parts)]

    def settings(self) -> list[str]:
        return ["budget.executions=150000", "budget.time=24h"]

    def prepare(self) -> None:
        store.folder(self.package, self.fetch)

    def fetch(self, folder: Path) -> None:
        registries.crate("lua-src", "551.1.1", "lua-5.4.9", folder)

    def files(self) -> list[str]:
        patterns = [Path(source).name for source in self._keys["sources"] if source.startswith(self.fetched)]
        return sorted({path.name for pattern in patterns for path in self.package.glob(pattern)})

    def flags(self) -> list[str]:
        return [*super().flags(), f"-I{self.harness.parent}", *self._defines()]

    def _defines(self) -> list[str]:
        return [flag for flag in self._keys["flags"] if flag.startswith("-D")]

    def build_settings(self) -> list[object]:
        return [*self._defines(), *sorted(self.harness.parent.glob("*.h"))]

    def own_tests(self, build: Path) -> Iterator[Command]:
        return iter(())
