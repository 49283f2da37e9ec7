"""Which version of the package's code decides a result.

Rewording, moving or tuning the package must not cost a user their stored runs, and their own edit
to it must. So `versions.json` lists a hash of each file as it ships, and only a file that differs
from its hash counts as a change. After a change that keeps every answer, list the hashes again:

    python -m nsearch.experiments.versions

After one that corrects an answer, also raise that problem's or algorithm's number under
`corrections`. `released` has the hashes that release 1.0 gave to the same searches.
"""

import json
from functools import cache
from pathlib import Path

from nsearch import problems
from nsearch.algorithms import NAMES as ALGORITHMS
from nsearch.compiling.fingerprint import PACKAGE, meaning, sources, text_of
from nsearch.solving import methods

FILE = Path(__file__).with_name("versions.json")
VERSIONS = json.loads(FILE.read_text())
OWN = "own"  # stands for a user's problem or algorithm


def files_of(problem: str, algorithm: str) -> list[Path]:
    modules = ["nsearch.engine.launch", "nsearch.engine.heuristics"]
    if problem != OWN:
        modules.append(problems.module_of(problem).__name__)
    if algorithm in methods.strategies_of(problem):
        modules.append(methods.module_of_strategy(problem, algorithm))
    else:
        modules.append("nsearch.algorithms" + f".{algorithm}" * (algorithm != OWN))
    return sources(modules)


def hashes(files: list[Path]) -> dict[str, str]:
    return {path.relative_to(PACKAGE).as_posix(): meaning(text_of(path)) for path in files}


@cache
def changes(problem: str, algorithm: str) -> dict[str, object]:
    """All that sets this search apart from release 1.0's: corrections, and a user's edits."""
    found = hashes(files_of(problem, algorithm))
    edits = {name: text for name, text in found.items() if VERSIONS["sources"].get(name) != text}
    corrections = VERSIONS["corrections"]
    return {name: corrections[name] for name in (problem, algorithm) if name in corrections} | edits


def shipped() -> dict[str, str]:
    """The hash of each file that decides any result."""
    files = {
        path
        for problem in problems.NAMES
        for algorithm in (OWN, *ALGORITHMS, *methods.strategies_of(problem))
        for path in files_of(problem, algorithm)
    }
    return hashes(sorted(files))


if __name__ == "__main__":
    FILE.write_text(json.dumps(VERSIONS | {"sources": shipped()}, indent=1) + "\n")
