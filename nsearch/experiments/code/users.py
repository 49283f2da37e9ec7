"""A hash of a user's problem, algorithm or heuristic: its files, and the values that it reads."""

import contextlib
import importlib.util
import inspect
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from nsearch import plugins
from nsearch.compiling.fingerprint import PACKAGE
from nsearch.experiments.code.source import digest, imported_names, meaning
from nsearch.experiments.code.values import hash_of_values

INSTALLED = [PACKAGE, *(Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib"))]
# From the hash of the user's values after a grid's searches to their hash before. A search may
# fill a cache or count its calls, and that must not count as an edit.
BEFORE_SEARCHES: dict[str, str] = {}


class UsersCode:
    """`given` is the object, or its ``module:name``. Both have the same hash."""

    def __init__(self, given: Any) -> None:
        self.given, self.thing = given, found(given)
        inner = self.thing.func if isinstance(self.thing, partial) else self.thing
        self.home = inspect.getmodule(inner)  # where it is defined
        self.named = plugins.module_of(given) if isinstance(given, str) else self.home
        if not (path := file_of(self.home)) or is_installed(path):
            self.home = self.named
        self.file = file_of(self.home)

    @cached_property
    def files(self) -> dict[Path, Any]:
        return files_of(self.home)

    @property
    def imports(self) -> list[str]:
        return sorted({name for path in self.files for name in imported_names(path.read_bytes())})

    @cached_property
    def values(self) -> str:
        now = hash_of_values(self.thing, self.is_users)
        return BEFORE_SEARCHES.get(now, now)

    def searches_ended(self) -> None:
        BEFORE_SEARCHES[hash_of_values(self.thing, self.is_users)] = self.values

    @cached_property
    def text(self) -> str:
        if not self.file:
            return uuid.uuid4().hex  # no source to compare, so no record is reused
        sources = sorted(meaning(path.read_bytes()) for path in self.files if not is_ours(path))
        return digest(sources, self.values)

    def is_users(self, module: Any) -> bool:
        if path := file_of(module):
            return not is_ours(path) and (path in self.files or not is_installed(path))
        return module is sys.modules["__main__"]  # a notebook


def found(given: Any) -> Any:
    return plugins.find(given) if plugins.is_plugin(given) else given


def file_of(module: Any) -> Path | None:
    name = vars(module).get("__file__") if inspect.ismodule(module) else None
    return Path(name) if isinstance(name, str) and name.endswith(".py") else None


def files_beside(first: Any) -> set[Path]:
    """The module's file, and those in its folder whose modules, classes or functions it holds."""
    paths, waiting, file = set(), [first], file_of(first)
    while waiting and file:
        module = waiting.pop()
        path = file_of(module)
        if path and path not in paths and is_beside(path, file):
            paths.add(path)
            for value in vars(module).values():
                home = str(getattr(value, "__module__", None))
                waiting.append(value if inspect.ismodule(value) else sys.modules.get(home))
    return paths


def files_of(first: Any) -> dict[Path, Any]:
    """Those, and every other file of the user's that they import, with its module if loaded."""
    loaded = {file_of(module): module for module in [*sys.modules.values(), first]}
    files, waiting = {}, list(files_beside(first))
    while waiting:
        if (path := waiting.pop()) not in files:
            files[path] = loaded.get(path)
            waiting += imported_files(path, getattr(files[path], "__package__", None))
    return files


def is_beside(path: Path, file: Path) -> bool:
    if not path.is_relative_to(file.parent):
        return False
    return {"site-packages", "nsearch"}.isdisjoint(path.relative_to(file.parent).parts)


def imported_files(path: Path, package: str | None) -> Iterator[Path]:
    """Of the user's own: not the standard library, and nothing that is installed."""
    for name in imported_names(path.read_bytes()):
        with contextlib.suppress(ImportError, ValueError, AttributeError):
            name = importlib.util.resolve_name(name, package)
            parent = name.rpartition(".")[0]
            if name in sys.modules or (parent and parent not in sys.modules):
                file = file_of(sys.modules.get(name))
            else:  # imported inside a function that has not run yet
                file = Path(getattr(importlib.util.find_spec(name), "origin", None) or "")
            if file and file.suffix == ".py" and not is_installed(file):
                yield file


def is_ours(path: Path) -> bool:
    return path.is_relative_to(PACKAGE)


def is_installed(path: Path) -> bool:
    in_packages = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_packages or any(map(path.is_relative_to, INSTALLED))
