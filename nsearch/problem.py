"""What a problem provides.

The algorithms see every problem as a `Model`, whose states are flat and are changed in place. A
NamedTuple under `nsearch.compiled` is one already. A *plain* problem is any object with `start`,
`moves`, `play` and `score` (see docs/extending.md), and `engine/adapter.py` makes a model of it.
"""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from nsearch.errors import InputError, notice

State = Any  # an array, a NumPy record or a list: whatever has `.copy()`
Moves = Any  # a buffer of moves, which are non-negative integers
T = TypeVar("T")

# A subclass that overrides a key, such as `moves`, loses the inherited methods listed with it.
# They assumed the parent's version, so they go back to the defaults of `Model`.
RESTS_ON = {
    "moves": ("best_move", "nsearch_legal", "nsearch_tie", "prior"),
    "score": ("bound", "guide"),
    "play": ("bound",),
}
NEGATIVE_MOVE = "`moves` writes a move below 0: a compiled problem's moves are whole numbers from 0"
HIDDEN = "the field {}.{} hides the method of that name, which some searches call: rename the field"
SHORT_FORMS = {"prior": 2, "code": 2, "guide": 1}  # how many arguments a plain problem's takes


class Model(Protocol):
    """Only the first four methods are required: `with_defaults` gives a class the others.

    A compiled model also has `max_depth` and `max_moves`, which size the search's buffers.
    `prior`, `code` and `guide` may leave out their last argument.
    """

    goal: float = math.inf  # a decision problem stops at this score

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
        return state.tolist()

    def report(self, path: Sequence[int]) -> Any:
        """What to report for the moves that lead to it."""
        return self.solution(replay(self, path))

    def best_move(self, state: State, moves: Moves) -> int:
        """The first of the moves, or -1 in a terminal state. `moves` is scratch space."""
        if self.moves(state, moves) == 0:
            return -1
        if moves[0] < 0:
            raise InputError(NEGATIVE_MOVE)
        return moves[0]

    def bound(self, state: State) -> float:
        """A score that no terminal state below `state` exceeds."""
        return math.inf

    def prior(self, state: State, move: int, rank: int) -> float:
        """The logarithm of the move's weight in a random playout."""
        return -float(rank)

    def code(self, state: State, move: int, depth: int) -> int:
        """Moves with one code share one weight in GNRPA's policy."""
        return (depth << 16) + move

    def guide(self, state: State, scratch: Moves) -> float:
        """A beam keeps the highest, and drops -inf. NaN stands for the score of a playout."""
        return math.nan

    def key(self, state: State) -> int:
        """States with equal keys are transpositions, apart from `resource`. -1 means no key."""
        return -1

    def resource(self, state: State) -> float:
        """What the path has used up, such as time. Of states with equal keys, less is better.

        A state is dropped if another has its key, as high a guide, and no more resource.
        """
        return 0.0

    # The rest serve a heuristic given to `solve`. Their names are none that a user would choose.

    def nsearch_facts(self, state: State) -> tuple[Any, Any]:
        """The problem and the state, as a heuristic sees them."""
        return self, state

    def nsearch_move(self, state: State, move: int) -> Any:
        return move

    def nsearch_legal(self: Any, state: State, moves: Moves) -> int:
        """The moves, unsorted if `nsearch_tie` can rank them. By default, the problem's `moves`."""
        return self.nsearch_own_moves(state, moves)

    def nsearch_tie(self, state: State, move: int) -> int:
        """Lower for the move that the problem's own heuristic puts first."""
        return 0


def replay(model: Model, path: Sequence[int]) -> State:
    """The state that these moves lead to."""
    state = model.start()
    for move in path:
        model.play(state, move)
    return state


def is_model(problem: object) -> bool:
    return hasattr(problem, "_nsearch_model")


def as_written(model: Any) -> Any:
    """The plain problem that the model stands for, or else the model."""
    return getattr(model, "nsearch_plain", model)


def require_methods(problem: object) -> None:
    for name in ("start", "moves", "play", "score"):
        if not callable(getattr(problem, name, None)):
            kind = getattr(problem, "__name__", type(problem).__name__)
            raise InputError(f"{kind} is not a problem: it has no method {name!r}")


def with_defaults(cls: type[T]) -> type[T]:
    """Give a model the optional parts that it lacks. (A NamedTuple cannot inherit them.)"""
    if "_nsearch_model" in vars(cls):
        return cls
    require_methods(cls)
    is_subclass = is_model(cls)
    for overridden, helpers in RESTS_ON.items():
        for name in helpers:
            inherits_own = getattr(cls, name, None) not in (None, vars(Model)[name])
            if is_subclass and inherits_own and generation(cls, overridden) < generation(cls, name):
                setattr(cls, name, vars(Model)[name])
                cls._nsearch_lost_helpers = True  # type: ignore[attr-defined]
    for name, default in vars(Model).items():
        if not name.startswith("_") and not hasattr(cls, name):
            setattr(cls, name, default)
        elif callable(default) and name in getattr(cls, "_fields", ()):
            notice(HIDDEN.format(cls.__name__, name))
    for name, count in SHORT_FORMS.items():
        method = getattr(cls, name)
        if inspect.isfunction(method) and len(inspect.signature(method).parameters) == 1 + count:
            setattr(cls, name, lengthened(method, count))
    cls._nsearch_model = True  # type: ignore[attr-defined]
    return cls


def generation(cls: type, name: str) -> int:
    """0 if the class itself defines the name, 1 if its parent does, and so on."""
    return next(at for at, ancestor in enumerate(cls.__mro__) if name in vars(ancestor))


def lengthened(method: Callable[..., Any], count: int) -> Callable[..., Any]:
    """The method, made to accept and ignore the last argument that the engine passes."""
    if count == 1:
        return lambda self, state, *_: method(self, state)
    return lambda self, state, move, *_: method(self, state, move)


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
    details: Callable[[Any], dict[str, Any]] | None = field(default=None, repr=False)  # for Result
    # Attributes of a Result that are made only when they are read, each from the solution.
    views: dict[str, Callable[[Any], Any]] = field(default_factory=dict, repr=False)
    text: Callable[[Any], str] = field(default=str, repr=False)  # a solution, as it is printed
    corrected: bool = False  # whether release 1.0 gave it wrong answers, which are not reused
    heuristic: Any = field(default=None, repr=False)  # if it is not the problem's own
    entry: int = 1  # its number in a file of several
    may_run_as_python: bool = False  # whether a user's code that does not compile is interpreted
    # For a solution that `check` scores otherwise than the search: a harmless cause, if it has one.
    excuses: Callable[[Any], str | None] | None = field(default=None, repr=False)
