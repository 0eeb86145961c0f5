"""tomllib, tomli-w and jmespath, with faults from cosmic-ray."""

from __future__ import annotations

import ast
import json
import os
import platform
import shutil
import sys
import sysconfig
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from . import registries, store
from .processes import Command, output
from .python_rewrite import renamed
from .subject import Changes, Fault, Subject, offset, write_files

DRIVER = store.PROGRAMS / "driver.py"


class PythonSubject(Subject):
    """The harness can reach every file, but for annotations and the definitions in `unreachable`."""

    definition = r"^ *(?:def|class) "
    rejects: tuple[str, ...]
    unreachable: tuple[str, ...] = ()

    def files(self) -> list[str]:
        return sorted(f"{self.name}/{path.name}" for path in (self.package / self.name).glob("*.py"))

    def candidates(self) -> list[Fault]:
        return [fault for file in self.sources for fault in self._candidates_in(file)]

    def _candidates_in(self, file: str) -> list[Fault]:
        source, tool = self.sources[file], store.PROGRAMS / "cosmic_faults.py"
        edits: list[tuple[int, int, str]] = store.value(
            self.home / "candidates" / store.digest(source, tool),
            lambda: json.loads(output(registries.python_tools(), tool, self.package / file)),
        )
        spans = [
            range(
                offset(source, n.lineno - 1, n.col_offset),
                offset(source, n.end_lineno - 1, n.end_col_offset) + 1,
            )
            for n in self._out_of_reach(ast.parse(source))
            if n.end_lineno is not None and n.end_col_offset is not None
        ]
        return [Fault(file, *edit) for edit in edits if not any(edit[0] in span for span in spans)]

    def _out_of_reach(self, module: ast.Module) -> Iterator[ast.stmt | ast.expr]:
        for node in ast.walk(module):
            if isinstance(node, (ast.FunctionDef, ast.ClassDef)) and node.name in self.unreachable:
                yield node
            yield from filter(None, (getattr(node, key, None) for key in ("annotation", "returns")))

    def compile(self, changes: Changes, folder: Path) -> bool:
        write_files(folder, self.sources | changes)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                for file, text in changes.items():
                    compile(text, file, "exec", dont_inherit=True)
        except SyntaxError:
            return False
        return True

    def driver_key(self) -> str:
        return store.digest(DRIVER, self.home / "harness.py", self.rejects)

    def driver(self, build: Path) -> Command:
        return self._python(build, sys.executable, "-S", DRIVER, *self.rejects)

    def _python(self, build: Path, *words: str | Path) -> Command:
        path = os.pathsep.join(map(str, (build, self.home)))
        return Command(
            words, build, {"PYTHONPATH": path, "PYTHONHASHSEED": "0", "PYTHONDONTWRITEBYTECODE": ""}
        )

    def rewrites(self) -> dict[str, Changes]:
        return {
            "another layout": {
                file: "\n" * 7 + ast.unparse(ast.parse(text)) for file, text in self.sources.items()
            },
            "renamed locals": {file: renamed(text) for file, text in self.sources.items()},
        }


class Tomllib(PythonSubject):
    name = "tomllib"
    title = f"tomllib of Python {platform.python_version()}"
    rejects = ("ValueError",)

    @property
    def package(self) -> Path:
        return self.home / f"package-{platform.python_version()}"

    def fetch(self, folder: Path) -> None:
        shutil.copytree(Path(sysconfig.get_path("stdlib"), "tomllib"), folder / "tomllib")

    def own_tests(self, build: Path) -> Iterator[Command]:
        yield self._python(build, sys.executable, "-m", "unittest", "--failfast", "test.test_tomllib")


class TomliW(PythonSubject):
    name = "tomli_w"
    title = "tomli-w 1.2.0"
    rejects = ("ValueError",)
    unreachable = ("dump",)
    has_own_tests = False

    def campaign_files(self) -> list[Path]:
        return [*super().campaign_files(), store.HERE / "campaigns/tomllib/input.grammar"]

    def fetch(self, folder: Path) -> None:
        registries.wheels(folder, "tomli-w==1.2.0")

    def own_tests(self, build: Path) -> Iterator[Command]:
        return iter(())


class Jmespath(PythonSubject):
    name = "jmespath"
    title = "jmespath 1.1.0"
    rejects = ("ValueError",)
    unreachable = ("GraphvizVisitor", "_render_dot_file", "__repr__", "default_visit")

    def fetch(self, folder: Path) -> None:
        registries.sdist("jmespath", "1.1.0", folder)
        # The sdist leaves out two things that its tests need: their package's imports, and the language's
        # compliance cases, which are most of the tests. The Rust implementation ships those.
        (folder / "tests/__init__.py").write_text(
            "import json, unittest\nfrom collections import OrderedDict\n"
        )
        registries.crate("jmespath", "0.3.0", "tests/compliance", folder / "tests/compliance")

    def own_tests(self, build: Path) -> Iterator[Command]:
        with suppress(FileExistsError):
            (build / "tests").symlink_to(self.package / "tests")
        # The quick ones first.
        files = sorted(os.listdir(build / "tests"), key=lambda name: (name == "test_compliance.py", name))
        options = ["-xq", "--assert=plain", "--tb=no", "-pno:cacheprovider", "--import-mode=append"]
        tests = [f"tests/{name}" for name in files if name.startswith("test_")]
        yield self._python(build, registries.python_tools(), "-m", "pytest", *options, *tests)
