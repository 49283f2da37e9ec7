"""A hash of a user's problem, algorithm or heuristic: its file, what that imports, and its data."""

import ast
import contextlib
import dis
import hashlib
import importlib.util
import inspect
import pickle
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType
from typing import Any

from nsearch import plugins
from nsearch.compiling.fingerprint import PACKAGE, digest, meaning, without_docstrings

INSTALLED = [PACKAGE, *(Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib"))]
CONSTANT = (int, float, complex, str, bytes)


class OwnCode:
    def __init__(self, thing: Any) -> None:
        self.thing = thing
        inner = thing.func if isinstance(thing, partial) else thing
        self.module = (
            plugins.module_of(thing) if isinstance(thing, str) else inspect.getmodule(inner)
        )
        self.file = file_of(self.module)

    @cached_property
    def data(self) -> str:
        return "" if isinstance(self.thing, str) else pickled(self.thing)

    @cached_property
    def beside(self) -> set[Path]:
        """Its file, and those in its folder whose modules, classes or functions it holds."""
        found, waiting = set(), [self.module]
        while waiting and self.file:
            module = waiting.pop()
            path = file_of(module)
            if path and path not in found and is_beside(path, self.file):
                found.add(path)
                for value in vars(module).values():
                    home = str(getattr(value, "__module__", None))
                    waiting.append(value if inspect.ismodule(value) else sys.modules.get(home))
        return found

    @cached_property
    def files(self) -> dict[Path, Any]:
        """Those, and every other file of the user's that they import, with its module if loaded."""
        loaded = {file_of(module): module for module in list(sys.modules.values())}
        found, waiting = {}, list(self.beside)
        while waiting:
            if (path := waiting.pop()) not in found:
                found[path] = module = self.module if path == self.file else loaded.get(path)
                waiting += imported_files(path, getattr(module, "__package__", None))
        return found

    @cached_property
    def text(self) -> str:
        if not self.file:
            return uuid.uuid4().hex  # no source to compare, so no record is reused
        texts = sorted(meaning(path.read_bytes()) for path in self.files)
        return digest(texts, sorted(self.constants()), self.data)

    def constants(self) -> Iterator[tuple[str, str]]:
        """Those that its functions read, as they are now: one may have changed in memory."""
        uses = {path: names_used(path.read_bytes()) for path in self.files}
        attributes = set().union(*(attributes for _, attributes, _ in uses.values()))
        for path, module in self.files.items():
            read, _, written = uses[path]
            names = (read if path == self.file else read | attributes) - written
            for name, value in vars(module).items() if module else ():
                if name in names and not name.startswith("__") and is_constant(value):
                    yield name, repr(value)

    @cached_property
    def released_text(self) -> str:
        """The hash that release 1.0 gave it, which covers only the files `beside`."""
        trees = (without_docstrings(path.read_bytes()) for path in self.beside)
        texts = sorted(digest(ast.unparse(tree)) for tree in trees)
        return digest(*texts, self.data) if self.file else self.text

    def edited_after(self, moment: float) -> bool:
        """Whether a file that release 1.0 did not watch is newer than that, and than the others."""
        watched = max([moment, *(path.stat().st_mtime for path in self.beside)])
        return any(path.stat().st_mtime > watched + 0.1 for path in self.files.keys() - self.beside)


def file_of(module: Any) -> Path | None:
    name = vars(module).get("__file__") if inspect.ismodule(module) else None
    return Path(name) if isinstance(name, str) and name.endswith(".py") else None


def is_beside(path: Path, file: Path) -> bool:
    if not path.is_relative_to(file.parent):
        return False
    return {"site-packages", "nsearch"}.isdisjoint(path.relative_to(file.parent).parts)


def is_constant(value: Any) -> bool:
    return all(map(is_constant, value)) if isinstance(value, tuple) else isinstance(value, CONSTANT)


def imported_files(path: Path, package: str | None) -> Iterator[Path]:
    """Of the user's own: not the standard library, and nothing that is installed."""
    for name in imported_names(path.read_bytes()):
        with contextlib.suppress(ImportError, ValueError, AttributeError):
            name = importlib.util.resolve_name(name, package)
            parent = name.rpartition(".")[0]
            if name in sys.modules or (parent and parent not in sys.modules):
                found = file_of(sys.modules.get(name))
            else:  # imported inside a function that has not run yet
                found = Path(getattr(importlib.util.find_spec(name), "origin", None) or "")
            if found and found.suffix == ".py" and not is_installed(found):
                yield found


def is_installed(path: Path) -> bool:
    in_packages = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_packages or any(map(path.is_relative_to, INSTALLED))


@cache
def imported_names(source: bytes) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            home = "." * node.level + (node.module or "")
            names += [home, *(home + "." * bool(node.module) + alias.name for alias in node.names)]
    return names


@cache
def names_used(source: bytes) -> tuple[set[str], set[str], set[str]]:
    """The globals that its functions read, the attributes that they read, and what they write."""
    kinds: dict[str, set[str]] = {"LOAD_GLOBAL": set(), "LOAD_ATTR": set(), "STORE_GLOBAL": set()}
    waiting = list(compile(source, "", "exec").co_consts)
    while waiting:
        if isinstance(code := waiting.pop(), CodeType):
            waiting += code.co_consts
            for step in dis.get_instructions(code):
                kinds.get(step.opname, set()).add(step.argval if step.opname in kinds else "")
    return kinds["LOAD_GLOBAL"], kinds["LOAD_ATTR"], kinds["STORE_GLOBAL"]


def pickled(thing: Any) -> str:
    """A hash of an object's data or, if it has none that can be saved, one that never recurs."""
    try:
        return hashlib.sha256(pickle.dumps(thing, 4)).hexdigest()[:16]
    except (pickle.PicklingError, TypeError, AttributeError):
        return uuid.uuid4().hex
