"""Gives a plain Python problem the form of a `Model`, which is all that the algorithms know."""

import math
from functools import partial
from numbers import Integral
from typing import Any

from nsearch.engine.playouts import ROUNDED
from nsearch.errors import InputError
from nsearch.problem import Moves, State, with_defaults

MAX_KEPT = 2**20  # entries in one of an adapter's dictionaries


def of_plain_state(method: Any, state: State, *_: Any) -> Any:
    return method(state[0])


@with_defaults
class Adapter:
    """A plain problem as a model. A state is [the plain state, its moves]; a move is an index."""

    def __init__(self, plain: Any) -> None:
        self.nsearch_plain = plain
        self.goal = getattr(plain, "goal", math.inf)
        self.max_codes = getattr(plain, "max_codes", 0)
        self.numbers: dict[Any, int] = {}
        self.keys: dict[Any, int] = {}
        self.large_scores: dict[float, Any] = {}  # each under the float that it is rounded to
        for name in ("bound", "guide", "resource"):
            if method := self.optional(name):
                setattr(self, name, partial(of_plain_state, method))

    def optional(self, name: str) -> Any:
        method = getattr(self.nsearch_plain, name, None)
        return method if callable(method) else None

    def start(self) -> State:
        return [self.nsearch_plain.start(), None]

    def listed(self, state: State) -> list[Any]:
        if state[1] is None:
            state[1] = list(self.nsearch_plain.moves(state[0]))
        return state[1]

    def moves(self, state: State, moves: Moves) -> int:
        count = len(self.listed(state))
        for index in range(count):
            moves[index] = index
        return count

    def best_move(self, state: State, moves: Moves) -> int:
        return 0 if self.listed(state) else -1

    def play(self, state: State, move: int) -> None:
        state[:] = self.nsearch_plain.play(state[0], self.listed(state)[move]), None

    def score(self, state: State) -> float:
        given = self.nsearch_plain.score(state[0])
        if math.isnan(score := float(given)):
            raise InputError(f"the score of {state[0]!r} is NaN")
        if abs(score) >= 2**53 and isinstance(given, Integral):
            if len(self.large_scores) >= MAX_KEPT:
                self.large_scores.clear()
            if self.large_scores.setdefault(score, given) != given:
                raise InputError(ROUNDED)
        return score

    def nsearch_facts(self, state: State) -> tuple[Any, Any]:
        return self.nsearch_plain, state[0]

    def nsearch_move(self, state: State, move: int) -> Any:
        return self.listed(state)[move]

    def solution(self, state: State) -> Any:
        return (self.optional("solution") or (lambda plain_state: plain_state))(state[0])

    def prior(self, state: State, move: int, rank: int) -> float:
        prior = self.optional("prior")
        return prior(state[0], self.listed(state)[move]) if prior else -float(rank)

    def code(self, state: State, move: int, depth: int) -> int:
        """By default the move at this depth. An integer gets the same code as in compiled code."""
        move = self.listed(state)[move]
        if code := self.optional("code"):
            return self.number(code(state[0], move))
        return (depth << 16) + self.number(move)

    def key(self, state: State) -> int:
        """A number for each different key since `keys` was last emptied. Hashes could collide."""
        key = self.optional("key")
        return self.keys.setdefault(key(state[0]), len(self.keys)) if key else -1

    def number(self, label: Any) -> int:
        if isinstance(label, int) and abs(label) < 2**32:
            return label
        if len(self.numbers) >= MAX_KEPT:
            self.numbers.clear()
        try:
            return self.numbers.setdefault(label, len(self.numbers))
        except TypeError:
            return self.number(repr(label))
