"""Hashes of source code, which tell when a kernel is out of date."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
IMPORT = re.compile(r"^\s*from (nsearch[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def digest(*parts: object) -> str:
    """Stores are named by it too, so it must never change."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def file_of(module: str) -> Path | None:
    if module.startswith("nsearch."):
        path = PACKAGE.joinpath(*module.split(".")[1:])
        return next(filter(Path.is_file, (path.with_suffix(".py"), path / "__init__.py")), None)
    return None


@cache
def text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def sources(modules: Iterable[str]) -> list[Path]:
    """The files of these modules of the package, and of all that they import from it."""
    found: set[Path] = set()
    waiting = list(modules)
    while waiting:
        if (path := file_of(waiting.pop())) and path not in found:
            found.add(path)
            for module, names in IMPORT.findall(text_of(path)):
                waiting += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    return sorted(found)


@cache
def source_hash(modules: frozenset[str]) -> str:
    """Changes with any edit to the modules or to what they import."""
    return digest(*map(text_of, sources(modules)))


def read_all() -> None:
    """Read the sources now, so that the hashes describe the code that this process runs."""
    for path in PACKAGE.rglob("*.py"):
        if path.stem.isidentifier():  # an editor's lock file or backup is no module
            text_of(path)


read_all()
