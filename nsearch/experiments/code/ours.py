"""Which of the package's files decide a search, and whether a user has edited them.

Rewording, moving or tuning the package must not cost a user their stored runs, and their own edit
to it must. So `versions.json` lists a hash of each file as it ships, and only a file that differs
from its hash counts as an edit. `make approve` writes that list, once known answers still hold.
"""

import json
from collections.abc import Iterable
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from nsearch import algorithms, problems
from nsearch.compiling.fingerprint import SOURCES, file_of, files_reached
from nsearch.experiments.code.source import digest, imported_names, meaning
from nsearch.solving import methods
from nsearch.solving.solve import solve

FILE = Path(__file__).with_name("versions.json")
VERSIONS = json.loads(FILE.read_text())
OWN = "own"  # stands for a user's problem or algorithm


def problem_of(file: str) -> str | None:
    """The one problem that the file serves, if it does not serve them all."""
    for problem in problems.NAMES:
        name = problem.replace("-", "_")
        if file.startswith((f"problems/{name}", f"beyond/{name}")):
            return problem
    return None


def is_shared(file: str) -> bool:
    """Whether the file belongs to no one problem or algorithm."""
    return not problem_of(file) and file not in (
        f"algorithms/{name}.py" for name in algorithms.NAMES
    )


@cache
def imported_by(file: str) -> list[str]:
    package = ".".join(["nsearch", *file.split("/")[:-1]])
    modules = (resolve_name(name, package) for name in imported_names(SOURCES[file]))
    return [module for module in modules if counts_for(file, file_of(module))]


def counts_for(file: str, imported: str | None) -> bool:
    """A shared file may list every algorithm, but a search runs only the one that it names."""
    if imported is None or imported.startswith("report/"):
        return False
    return is_shared(imported) or not is_shared(file)


def modules_of(problem: str, algorithm: str) -> list[str]:
    """Where a search starts: `solve`, the problem and the algorithm."""
    modules = [solve.__module__]
    if problem != OWN:
        modules.append(problems.module_of(problem).__name__)
    if algorithm in methods.strategies_of(problem):
        return [*modules, methods.strategy(problem, algorithm).__module__]
    called = algorithms.NAMES if algorithm == OWN else [algorithm]  # a user's may call any of ours
    return [*modules, *(f"nsearch.algorithms.{name}" for name in called)]


def hashes(modules: Iterable[str]) -> dict[str, str]:
    """Those of the modules' files, and of all that they import."""
    return {file: meaning(SOURCES[file]) for file in files_reached(modules, imported_by)}


@cache
def edits(problem: str, algorithm: str, *imported: str) -> dict[str, str]:
    """The files of this search that are not as they ship. `imported` are by the user's code."""
    chosen = (name for name in imported if (file := file_of(name)) and not is_shared(file))
    found = hashes([*modules_of(problem, algorithm), *chosen])
    return {file: text for file, text in found.items() if VERSIONS["sources"].get(file) != text}


def hash_of_package(used: Iterable[str]) -> str:
    """It changes with any file, approved or not, but those of the problems that are not used."""
    wanted = {None, *used}
    return digest([meaning(text) for file, text in SOURCES.items() if problem_of(file) in wanted])
