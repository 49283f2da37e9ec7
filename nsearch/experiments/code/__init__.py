"""Tells whether the code behind a record has changed. Nothing outside this folder decides that.

`ours` watches the package's files. `users` watches a user's files, and `values` what they read.
`released` has the hashes that earlier releases gave to the same code.
"""

from functools import cached_property
from importlib.metadata import version
from typing import Any

from nsearch import plugins, problems
from nsearch.experiments.code import ours, released
from nsearch.experiments.code.source import digest
from nsearch.experiments.code.users import UsersCode


class Code:
    """That of one problem, algorithm and heuristic. The runs of a grid share it."""

    def __init__(self, problem: Any, algorithm: Any, heuristic: Any = None) -> None:
        pair = (problem, algorithm)
        self.names = [name if problems.is_built_in(name) else ours.OWN for name in pair]
        self.own = [UsersCode(name) for name in pair if not problems.is_built_in(name)]
        self.own += [UsersCode(heuristic)] if problems.is_users(heuristic) else []
        self.edits = ours.edits(*self.names, *(name for own in self.own for name in own.imports))
        self.library = version(name) if (name := problems.declared(problem, "LIBRARY")) else ""
        # To retire the stored runs of a problem or an algorithm, raise its number in versions.json.
        self.corrections = {k: n for k, n in ours.VERSIONS["corrections"].items() if k in pair}
        texts = [own.text for own in self.own]
        self.text = digest(self.names, self.edits, self.corrections, self.library, texts)

    @cached_property
    def released(self) -> dict[str, str]:
        """The hashes under which the same code stored its runs before, each with its release."""
        if self.edits or self.corrections or not all(own.file for own in self.own):
            return {}
        parts = (self.names, self.library, self.own)
        hashes = dict.fromkeys(released.hashes_of_1_0(*parts), "1.0")
        return hashes | {released.hash_of_1_1(*parts): "1.1"}

    def searches_ended(self) -> None:
        for own in self.own:
            own.searches_ended()

    @property
    def why_changed(self) -> str:
        """Why a stored run with another hash is not reused."""
        if unfiled := [plugins.name_of(own.given) for own in self.own if not own.file]:
            return f"{unfiled[0]} is in no file, so an edit to it could not be seen"
        if self.edits:
            return f"nsearch/{min(self.edits)} has been edited"
        if self.own:
            files = " or ".join(dict.fromkeys(own.file.name for own in self.own if own.file))
            return f"{files}, its data or something that it imports has changed"
        return "they were made by code or a library that may give other answers"
