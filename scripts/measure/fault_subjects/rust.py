"""semver, with faults from cargo-mutants. rustc builds it as `cargo test` would, without cargo's start-up."""

from __future__ import annotations

import json
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from . import registries, store
from .processes import Command, compiles, output
from .subject import Changes, Fault, Subject, offset, write_files

DRIVER = store.PROGRAMS / "driver.rs"
OPTIONS = ["--edition=2021", "--cap-lints=allow", "--cfg", 'feature="std"']
LINK = ["-Cstrip=symbols", "--extern=semver=libsemver.rlib"]
PRIVATE = (
    r"\b(matches_[a-z]+|pre_is_compatible|numeric_identifier|bytes_for_varint|decode_len|digits|ver|rest)\b"
)


class Semver(Subject):
    """The harness can reach every file but serde.rs, whose feature is off, and all but `Debug for Error`."""

    name = "semver"
    title = "semver 1.0.27"

    def fetch(self, folder: Path) -> None:
        registries.crate("semver", "1.0.27", "", folder)

    def files(self) -> list[str]:
        return sorted(f"src/{path.name}" for path in (self.package / "src").iterdir())

    def candidates(self) -> list[Fault]:
        faults = []
        for mutant in store.value(self.home / "candidates" / self.key, lambda: json.loads(self._list())):
            file, function = mutant["file"], (mutant["function"] or {}).get("function_name")
            if file != "src/serde.rs" and function != "<impl Debug for Error>::fmt":
                places = (mutant["span"][side] for side in ("start", "end"))
                start, end = (offset(self.sources[file], at["line"] - 1, at["column"] - 1) for at in places)
                faults.append(Fault(file, start, end, mutant["replacement"]))
        return faults

    def _list(self) -> str:
        # A copy, since cargo would take the package for a part of the harness's workspace.
        with tempfile.TemporaryDirectory() as scratch:
            shutil.copytree(self.package, scratch, dirs_exist_ok=True)
            return output(registries.cargo_mutants(), "mutants", "--list", "--json", "--dir", scratch)

    def compile(self, changes: Changes, folder: Path) -> bool:
        write_files(folder, self.sources | changes)
        return compiles(
            "rustc", *OPTIONS, "--crate-type=rlib", "--crate-name=semver", "src/lib.rs", cwd=folder
        )

    def driver_key(self) -> str:
        return store.digest(DRIVER, self.home / "harness.rs")

    def driver(self, build: Path) -> Command:
        main = f'#[path = "{self.home}/harness.rs"] mod harness;\n{DRIVER.read_text()}'
        return self._program(build, f"driver-{self.driver_key()}", main)

    def own_tests(self, build: Path) -> Iterator[Command]:
        tests = self.package / "tests"
        modules = {path.stem: path for path in tests.glob("*.rs")} | {
            p.parent.name: p for p in tests.glob("*/mod.rs")
        }
        main = "".join(f'#[path = "{path}"] mod {name};\n' for name, path in modules.items())
        yield self._program(build, "tests", main, "--test")
        yield Command(["rustdoc", "--test", *OPTIONS, *LINK, "--crate-name=semver", "src/lib.rs"], build)

    def _program(self, build: Path, name: str, main: str, *options: str) -> Command:
        def link(folder: Path) -> None:
            (folder / "main.rs").write_text(main)
            output("rustc", *OPTIONS, *LINK, *options, folder / "main.rs", "--out-dir", folder, cwd=build)

        return Command([store.folder(build / name, link) / "main"], build, {"RUST_TEST_THREADS": "1"})

    def rewrites(self) -> dict[str, Changes]:
        with tempfile.TemporaryDirectory() as scratch:
            write_files(Path(scratch), self.sources)
            output(
                "rustfmt", "--edition=2021", "--config=max_width=60,hard_tabs=true", f"{scratch}/src/lib.rs"
            )
            laid_out = {file: "\n" * 7 + Path(scratch, file).read_text() for file in self.sources}
        renamed = {file: re.sub(PRIVATE, r"\1_renamed", text) for file, text in self.sources.items()}
        return {"another layout": laid_out, "renamed locals and functions": renamed}
