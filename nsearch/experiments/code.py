"""The hash of all the code that decides a run, now and under release 1.0."""

from functools import cached_property
from importlib.metadata import version
from typing import Any

from nsearch import plugins, problems
from nsearch.compiling.fingerprint import digest
from nsearch.experiments import versions
from nsearch.experiments.own_code import OwnCode


class Code:
    """That of one problem, algorithm and heuristic. The runs of a grid share it."""

    def __init__(self, problem: Any, algorithm: Any, heuristic: Any = None) -> None:
        pair = (problem, algorithm)
        self.names = [name if problems.is_built_in(name) else versions.OWN for name in pair]
        self.own = [OwnCode(name) for name in pair if not problems.is_built_in(name)]
        self.own += [OwnCode(heuristic)] if problems.is_users(heuristic) else []
        self.changes = versions.changes(*self.names)
        self.library = version("ViennaRNA") if problem == "rna" else ""

    @cached_property
    def text(self) -> str:
        return digest(self.names, self.changes, self.library, *(own.text for own in self.own))

    @cached_property
    def released(self) -> list[str]:
        """The hashes under which release 1.0 stored the same answers: one for each Python."""
        known = [] if self.changes else versions.VERSIONS["released"].get(" ".join(self.names), [])
        own = [own.released_text for own in self.own]
        return [digest(package, *own, self.library) for package in known]

    @property
    def why_changed(self) -> str:
        """Why a stored run with another hash is not reused."""
        if unfiled := [plugins.name_of(own.thing) for own in self.own if not own.file]:
            return f"{unfiled[0]} is in no file, so an edit to it could not be seen"
        if self.own:
            files = " or ".join(dict.fromkeys(own.file.name for own in self.own if own.file))
            return f"{files}, its data or something that it imports has changed"
        if edited := [name for name in self.changes if name.endswith(".py")]:
            return f"nsearch/{edited[0]} has been edited"
        return "they were made by code or a library that may give other answers"
