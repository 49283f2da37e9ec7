"""The hashes under which earlier releases stored a run, so that their stores are still reused."""

import ast
import hashlib
import pickle
import uuid
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from nsearch.compiling.user_code import with_inner
from nsearch.experiments.code.ours import VERSIONS
from nsearch.experiments.code.source import digest, meaning, without_docstrings
from nsearch.experiments.code.users import UsersCode, file_of, files_beside, files_of
from nsearch.experiments.code.values import operands


def hashes_of_1_0(names: list[str], library: str, own: list[UsersCode]) -> list[str]:
    """One for each Python. They cover only the files beside the user's."""
    texts = []
    for each in own:
        trees = (without_docstrings(path.read_bytes()) for path in files_beside(each.named))
        texts.append(digest(*sorted(digest(ast.unparse(tree)) for tree in trees), data_of(each)))
    known = VERSIONS["released"].get(" ".join(names), [])
    return [digest(package, *texts, library) for package in known]


def hash_of_1_1(names: list[str], library: str, own: list[UsersCode]) -> str:
    """It covers all the user's files, but of the values only numbers, texts and their tuples."""
    texts = []
    for each in own:
        files = files_of(each.named)
        sources = sorted(meaning(path.read_bytes()) for path in files)
        texts.append(digest(sources, sorted(constants(files, file_of(each.named))), data_of(each)))
    return digest(names, {}, library, *texts)


def edited_after(own: UsersCode, moment: float) -> bool:
    """Whether a file that release 1.0 did not watch is newer than that, and than the others."""
    beside = files_beside(own.named)
    watched = max([moment, *(path.stat().st_mtime for path in beside)])
    return any(path.stat().st_mtime > watched + 0.1 for path in files_of(own.named).keys() - beside)


def constants(files: dict[Path, Any], first: Path | None) -> Iterator[tuple[str, str]]:
    uses = {path: names_used(path.read_bytes()) for path in files}
    attributes = set().union(*(attributes for _, attributes, _ in uses.values()))
    for path, module in files.items():
        read, _, written = uses[path]
        names = (read if path == first else read | attributes) - written
        for name, value in vars(module).items() if module else ():
            if name in names and not name.startswith("__") and is_constant(value):
                yield name, repr(value)


def is_constant(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(is_constant, value))
    return isinstance(value, int | float | complex | str | bytes)


@cache
def names_used(source: bytes) -> list[set[str]]:
    """The globals that its functions read, the attributes that they read, and what they write."""
    _, *functions = with_inner(compile(source, "", "exec"))
    kinds = ("LOAD_GLOBAL", "LOAD_ATTR", "STORE_GLOBAL")
    return [{name for code in functions for name in operands(code, kind)} for kind in kinds]


def data_of(own: UsersCode) -> str:
    return "" if isinstance(own.given, str) else pickled(own.given)


def pickled(thing: Any) -> str:
    """A hash of an object's data or, if it has none that can be saved, one that never recurs."""
    try:
        return hashlib.sha256(pickle.dumps(thing, 4)).hexdigest()[:16]
    except (pickle.PicklingError, TypeError, AttributeError, RecursionError):
        return uuid.uuid4().hex
