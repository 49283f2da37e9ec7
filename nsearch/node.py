"""The view of a problem that an algorithm of your own gets."""

import contextlib
import inspect
import random
from functools import cached_property
from typing import Any

from nsearch.errors import InputError
from nsearch.run import Found, Path, Run, listed


class OutOfBudget(BaseException):
    """Unwinds a user's algorithm, which therefore needs no test of its own."""


class Node:
    """A state of any problem. An algorithm is a callable that takes the root and a level.

    It returns nothing: the result is the best playout made from any node. It is stopped when the
    budget ends or the problem is solved.

    Attributes
    ----------
    path
        The moves from the root.
    random
        A `random.Random` that the search's seed has set.
    """

    def __init__(self, run: Run, model: Any, state: Any, path: Path, rng: random.Random) -> None:
        self._run, self._model, self._state = run, model, state
        self.path, self.random = path, rng

    @cached_property
    def _moves(self) -> Path:
        moves: dict[int, int] = {}
        return listed(moves, self._model.moves(self._state, moves))

    @property
    def terminal(self) -> bool:
        return not self._moves

    def children(self) -> list["Node"]:
        """The states after each move, the heuristic's favourite first."""
        self._check_budget()
        children = []
        for move in self._moves:
            state = self._state.copy()
            self._model.play(state, move)
            children.append(Node(self._run, self._model, state, (*self.path, move), self.random))
        return children

    def playout(self) -> float:
        """Follow the heuristic to the end, and return the score. A terminal node's is its own."""
        return self.search("playout", 0)

    def search(self, algorithm: str, level: int) -> float:
        """The score that a built-in algorithm reaches from here."""
        from nsearch.methods import built_in

        self._check_budget()
        return built_in(algorithm)(self._run, self._model, level, self.path).score

    def _check_budget(self) -> None:
        if self._run.over():
            raise OutOfBudget


def run_plugin(algorithm: Any, run: Run, model: Any, level: int, prefix: Path = ()) -> Found:
    search = algorithm() if inspect.isclass(algorithm) else algorithm
    if not callable(search):
        raise InputError(f"{algorithm!r} is not an algorithm: it cannot be called as (root, level)")
    with contextlib.suppress(OutOfBudget):
        search(Node(run, model, model.start(), (), run.random), level)
    if run.best is None:
        raise InputError(f"{algorithm!r} made no playout, so it has no solution")
    return Found(run.best[0], run.best[2])
