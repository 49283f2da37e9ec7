"""The package's source, and a hash of it that tells when a kernel is out of date."""

import hashlib
import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
IMPORT = re.compile(r"^\s*from (nsearch[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)

# Read now, so that hashes describe the code that this process runs. An editor's lock file or a
# copy such as "ns (1).py" cannot be imported, and is left out.
SOURCES = {
    path.relative_to(PACKAGE).as_posix(): path.read_bytes()
    for path in sorted(PACKAGE.rglob("*.py"))
    if all(map(str.isidentifier, path.relative_to(PACKAGE).with_suffix("").parts))
}


def digest(*parts: object) -> str:
    """A short hash. It names the folders of stored runs too, so it must never change."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def file_of(module: str) -> str | None:
    """The file of one of the package's modules, such as ``algorithms/ns.py``."""
    if not module.startswith("nsearch."):
        return None
    stem = module.removeprefix("nsearch.").replace(".", "/")
    return next((file for file in (f"{stem}.py", f"{stem}/__init__.py") if file in SOURCES), None)


def files_reached(modules: Iterable[str], imported_by: Callable[[str], list[str]]) -> list[str]:
    """The files of these modules of the package, and of all that they import from it."""
    found, waiting = set(), list(modules)
    while waiting:
        if (file := file_of(waiting.pop())) and file not in found:
            found.add(file)
            waiting += imported_by(file)
    return sorted(found)


@cache
def imported_by(file: str) -> list[str]:
    """Every name that may be a module. A pattern finds them, since parsing would slow the start."""
    modules = []
    for module, names in IMPORT.findall(SOURCES[file].decode()):
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    return modules


@cache
def source_hash(modules: frozenset[str]) -> str:
    """Changes with any edit to the modules or to what they import."""
    return digest(*(SOURCES[file] for file in files_reached(modules, imported_by)))
