"""What a problem provides.

A problem of your own is an ordinary object (`PlainProblem`). The algorithms see every problem as
a `Model`, whose states are flat and are changed in place: `Adapter` gives that view of a plain
problem, and a NamedTuple under `nsearch.compiled` is one already.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from nsearch.errors import InputError

State = Any  # an array, a NumPy record or a list: whatever has `.copy()`
Moves = Any  # a buffer of moves, which are non-negative integers
T = TypeVar("T")


class PlainProblem(Protocol):
    """May also have `goal`, `solution`, `bound`, `guide`, `key`, `resource`, `prior`, `code`."""

    def start(self) -> Any:
        """The root of the tree."""

    def moves(self, state: Any) -> Iterable[Any]:
        """The legal moves, the heuristic's favourite first. None at all in a terminal state."""

    def play(self, state: Any, move: Any) -> Any:
        """The state after the move. `state` itself must not change."""

    def score(self, state: Any) -> float:
        """The value of a terminal state, to be maximized."""


class Model(Protocol):
    """Only `start`, `moves`, `play` and `score` are required: `with_defaults` adds the rest.

    A compiled model also has `max_depth` and `max_moves`, which size the search's buffers.
    """

    def start(self) -> State:
        """A new root state."""

    def moves(self, state: State, moves: Moves) -> int:
        """Write the legal moves, the heuristic's favourite first, and return how many."""

    def play(self, state: State, move: int) -> None:
        """Change `state` by the move."""

    def score(self, state: State) -> float:
        """The value of a terminal state, to be maximized."""

    def solution(self, state: State) -> Any:
        """What to report for a terminal state."""

    def report(self, path: Sequence[int]) -> Any:
        """What to report for the moves that lead to it. By default, its `solution`."""

    def best_move(self, state: State, moves: Moves) -> int:
        """The first of the moves, or -1 in a terminal state. `moves` is scratch space."""

    def bound(self, state: State) -> float:
        """A score that no terminal state below `state` exceeds."""

    def prior(self, state: State, move: int, rank: int) -> float:
        """The logarithm of the move's weight in a random playout."""

    def code(self, state: State, move: int, depth: int) -> int:
        """Moves with one code share one weight in GNRPA's policy."""

    def guide(self, state: State, scratch: Moves) -> float:
        """A beam keeps the highest, and drops -inf. NaN stands for the score of a playout."""

    def key(self, state: State) -> int:
        """States with one non-negative key have the same future, but for their `resource`."""

    def resource(self, state: State) -> float:
        """A state is dominated by one with its key, no lower guide and no more of this."""


class Defaults:
    goal = math.inf  # a decision problem stops at this score

    def solution(self, state: State) -> Any:
        return state.tolist()

    def report(self: Any, path: Sequence[int]) -> Any:
        return self.solution(replay(self, path))

    def best_move(self: Any, state: State, moves: Moves) -> int:
        return moves[0] if self.moves(state, moves) else -1

    def bound(self, state: State) -> float:
        return math.inf

    def prior(self, state: State, move: int, rank: int) -> float:
        return -float(rank)

    def code(self, state: State, move: int, depth: int) -> int:
        return (depth << 16) + move

    def guide(self, state: State, scratch: Moves) -> float:
        return math.nan

    def key(self, state: State) -> int:
        return -1

    def resource(self, state: State) -> float:
        return 0.0


def replay(model: Model, path: Sequence[int]) -> State:
    """The state that these moves lead to."""
    state = model.start()
    for move in path:
        model.play(state, move)
    return state


def require_methods(problem: object) -> None:
    for name in ("start", "moves", "play", "score"):
        if not callable(getattr(problem, name, None)):
            kind = getattr(problem, "__name__", type(problem).__name__)
            raise InputError(f"{kind} is not a problem: it has no method {name!r}")


def with_defaults(cls: type[T]) -> type[T]:
    """Give a model the optional parts that it lacks. (A NamedTuple cannot inherit them.)"""
    require_methods(cls)
    for name, default in vars(Defaults).items():
        if not name.startswith("_") and not hasattr(cls, name):
            setattr(cls, name, default)
    cls._model = True  # type: ignore[attr-defined]
    return cls


@with_defaults
class Adapter:
    """A plain problem as a model. A state is [the plain state, its moves]; a move is an index."""

    def __init__(self, plain: Any) -> None:
        require_methods(plain)
        self.plain = plain
        self.goal = getattr(plain, "goal", math.inf)
        self.numbers: dict[Any, int] = {}
        for name in ("bound", "guide", "resource"):
            if method := self.optional(name):
                setattr(self, name, lambda state, *_, method=method: method(state[0]))

    def optional(self, name: str) -> Any:
        method = getattr(self.plain, name, None)
        return method if callable(method) else None

    def start(self) -> State:
        return [self.plain.start(), None]

    def listed(self, state: State) -> list[Any]:
        if state[1] is None:
            state[1] = list(self.plain.moves(state[0]))
        return state[1]

    def moves(self, state: State, moves: Moves) -> int:
        count = len(self.listed(state))
        for index in range(count):
            moves[index] = index
        return count

    def best_move(self, state: State, moves: Moves) -> int:
        return 0 if self.listed(state) else -1

    def play(self, state: State, move: int) -> None:
        state[:] = self.plain.play(state[0], self.listed(state)[move]), None

    def score(self, state: State) -> float:
        score = float(self.plain.score(state[0]))
        if math.isnan(score):
            raise InputError(f"the score of {state[0]!r} is NaN")
        return score

    def solution(self, state: State) -> Any:
        return (self.optional("solution") or (lambda plain_state: plain_state))(state[0])

    def prior(self, state: State, move: int, rank: int) -> float:
        prior = self.optional("prior")
        return prior(state[0], self.listed(state)[move]) if prior else -float(rank)

    def code(self, state: State, move: int, depth: int) -> int:
        """By default the move at this depth. Integers get the codes that a compiled twin has."""
        move = self.listed(state)[move]
        if code := self.optional("code"):
            return self.number(code(state[0], move))
        return (depth << 16) + self.number(move)

    def key(self, state: State) -> int:
        key = self.optional("key")
        return hash(key(state[0])) & (2**63 - 1) if key else -1

    def number(self, label: Any) -> int:
        if isinstance(label, int) and abs(label) < 2**32:
            return label
        if len(self.numbers) >= 2**20:
            self.numbers.clear()
        try:
            return self.numbers.setdefault(label, len(self.numbers))
        except TypeError:
            return self.number(repr(label))


@dataclass(frozen=True)
class Instance:
    """A problem with its data and options, ready to be searched."""

    problem: str
    name: str
    model: Callable[[int | None], Any] = field(repr=False)  # from a seed that breaks ties
    options: dict[str, Any] = field(default_factory=dict)
    subject: Any = field(default=None, repr=False)  # the network, puzzle, dimension or order
    check: Callable[[Any], float] | None = field(default=None, repr=False)  # a solution's score
    building_is_search: bool = False  # whether the time that `model` takes counts
