"""Looks for the usual mistakes in a problem of your own."""

import inspect
import math
import random
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from nsearch.compiling.marks import is_compiled
from nsearch.engine.memory import buffer_size
from nsearch.engine.scratch import Scratch
from nsearch.errors import InputError
from nsearch.problem import as_written, is_model
from nsearch.problems import load
from nsearch.solving.solve import solve

WALKS = 50
STEPS = 20_000  # in all, unless one walk takes more
ENDLESS = 200_000
RANDOM_SCORE = (
    "the score is random: it does not repeat for one state. Draw the luck once, when the problem "
    "is built, or from a generator that the state seeds"
)


def check_problem(problem: Any, instance: Any = None, **options: Any) -> str:
    """Walk the problem's tree at random, and raise an `InputError` that names the first mistake.

    It finds a method that changes a shared state, moves or scores that do not repeat, a number
    that is NaN, a wrong bound, a tree without end, an optional method with the wrong arguments and,
    for a compiled problem, an index out of bounds or a `play` that returns its state.
    """
    subject = as_written(load(problem, instance, **options)[0].model(None))
    view = FlatView(subject) if is_model(subject) else subject
    rng, walks, steps = random.Random(0), 0, 0
    with np.errstate(over="ignore"):
        while walks < 3 or (walks < WALKS and steps < STEPS):
            # The first and the last move at every step, and then any.
            choose = (lambda _: 0, lambda count: count - 1, rng.randrange)[min(walks, 2)]
            steps += Descent(view, subject).check(choose)
            walks += 1
    if is_compiled(subject):
        fast, slow = (
            solve(subject, None, "lds", 1, max_playouts=20, compile=c) for c in (True, False)
        )
        if (fast.score, fast.solution) != (slow.score, slow.solution):
            raise InputError(
                f"compiled, it scores {fast.score}, and interpreted {slow.score}: "
                "look for an integer that overflows, or a global that has changed"
            )
    return f"No mistake found in {walks} walks of {steps:,} moves in all."


class Descent:
    """From the root to a leaf, and then again by the same choices."""

    def __init__(self, view: Any, subject: Any) -> None:
        self.view, self.subject, self.depth = view, subject, 0

    def fault(self, message: str) -> InputError:
        return InputError(f"{type(self.subject).__name__}, after {self.depth} moves: {message}")

    def call(self, name: str, *arguments: Any) -> Any:
        watch = arguments and (self.depth < 100 or self.depth.bit_count() == 1)
        before = snapshot(arguments[0]) if watch else None
        try:
            answer = getattr(self.view, name)(*arguments)
        except IndexError as error:
            raise self.fault(f"`{name}` uses an index out of bounds ({error})") from error
        if watch and snapshot(arguments[0]) != before:
            raise self.fault(f"`{name}` changes its state, which the search shares: change a copy")
        return answer

    def moves(self, state: Any) -> list[Any]:
        moves = self.call("moves", state)
        if isinstance(moves, set | frozenset):
            raise self.fault("`moves` returns a set, whose order does not repeat: sort it")
        if moves is None:
            raise self.fault("`moves` returns None: in a terminal state, return an empty list")
        return list(moves)

    def check(self, choose: Callable[[int], int]) -> int:
        before = snapshot(self.subject)
        state, trail, bound = self.call("start"), [], math.inf
        while moves := self.moves(state):
            if snapshot(self.moves(state)) != snapshot(moves):
                raise self.fault("the order of the moves does not repeat for one state")
            if callable(getattr(self.view, "bound", None)):
                if math.isnan(own := self.call("bound", state)):
                    raise self.fault("the `bound` is NaN: where there is none, return inf")
                bound = min(bound, own)
            if self.depth < 3:
                self.try_optional(state, moves[0])
            trail.append((snapshot(moves), choose(len(moves))))
            if (state := self.call("play", state, moves[trail[-1][1]])) is None:
                raise self.fault("`play` returns None: change a copy of the state, and return it")
            self.depth += 1
            if is_compiled(self.subject) and self.depth > self.subject.max_depth:
                raise self.fault("the depth is out of bounds: raise `max_depth`")
            if self.depth > ENDLESS:
                raise self.fault("the walk does not end: `moves` must run out")
        score = self.score(state)
        if score > bound:
            raise self.fault(f"the score {score} is above an earlier `bound` of {bound}")
        changed = snapshot(self.subject) != before
        if changed and is_compiled(self.subject):
            raise self.fault(
                "a method such as `play` changes the problem's fields, which are shared"
            )
        self.repeat(trail, score, changed)
        return len(trail)

    def try_optional(self, state: Any, move: Any) -> None:
        """Those that only some algorithms call."""
        flat = isinstance(self.view, FlatView)
        calls = {"prior": (move, 0), "code": (move, self.depth), "key": (), "resource": ()}
        for name, rest in {**calls, "guide": (self.view.buffer(),) if flat else ()}.items():
            if callable(method := getattr(self.subject, name, None)):
                arguments = (state, *(rest if flat else rest[:1]))
                try:
                    inspect.signature(method).bind(*arguments)
                except TypeError:
                    expected = "(state, move)" if name in ("prior", "code") else "(state)"
                    raise self.fault(f"`{name}` must take {expected}") from None
                try:
                    answer = method(*arguments)
                except IndexError as error:
                    raise self.fault(f"`{name}` uses an index out of bounds ({error})") from error
                must_be_a_number = name in ("prior", "resource")  # a guide may be NaN
                if must_be_a_number and isinstance(answer, Real) and math.isnan(answer):
                    raise self.fault(f"the `{name}` is NaN")

    def score(self, state: Any) -> float:
        score = self.call("score", state)
        try:
            if math.isnan(score):
                raise self.fault("the score is NaN")
        except TypeError:
            raise self.fault(f"the score is {score!r}, expected a number") from None
        if any(self.call("score", state) != score for _ in range(2)):
            raise self.fault(RANDOM_SCORE)
        return float(score)

    def repeat(self, trail: list[tuple[Any, int]], score: float, changed: bool) -> None:
        cause = ": a method such as `play` changes the problem, which is shared" * changed
        state, self.depth = self.call("start"), 0
        for expected, choice in [*trail, (snapshot([]), -1)]:
            if snapshot(moves := self.moves(state)) != expected:
                raise self.fault(f"the order of the moves does not repeat on a second walk{cause}")
            if moves:
                state = self.call("play", state, moves[choice])
                self.depth += 1
        if self.score(state) != score:
            raise self.fault(f"the score does not repeat on a second walk{cause}")


class FlatView:
    """A model as a plain problem. It runs interpreted, where NumPy checks every index."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.start, self.score, self.bound = model.start, model.score, model.bound

    def buffer(self) -> Any:
        return np.zeros(buffer_size(self.model), np.int64) if is_compiled(self.model) else {}

    def moves(self, state: Any) -> list[int]:
        buffer = self.buffer()
        count = self.model.moves(state, buffer)
        if not isinstance(count, int | np.integer) or not 0 <= count <= len(buffer):
            raise IndexError(f"it returns {count!r}, expected a count of at most `max_moves`")
        moves = [buffer[rank] for rank in range(count)]
        if self.model.best_move(state, self.buffer()) != (moves[0] if moves else -1):
            raise InputError("`best_move` is not the first of `moves`, so playouts would differ")
        return moves

    def play(self, state: Any, move: int) -> Any:
        child = state.copy()
        returned = self.model.play(child, move)
        if returned is not None and snapshot(child) == snapshot(state):
            raise InputError(
                f"{type(self.model).__name__}: `play` returns a new state. A compiled problem's "
                "must change its state in place, and return nothing"
            )
        return child


def snapshot(thing: Any, depth: int = 8) -> Any:
    """The present value of an object, in a form that can be compared."""
    if isinstance(thing, Scratch):
        return None
    if isinstance(thing, np.ndarray | np.void):
        names = thing.dtype.names
        return [snapshot(thing[name]) for name in names] if names else repr(thing.tolist())
    if isinstance(thing, str | bytes | bytearray | int | float | np.generic | range | None):
        return repr(thing)
    if depth == 0 or callable(thing):
        return None
    if isinstance(thing, set | frozenset):
        return sorted(map(repr, thing))
    if isinstance(thing, Mapping):
        return [(repr(key), snapshot(value, depth - 1)) for key, value in thing.items()]
    if hasattr(thing, "__len__") and hasattr(thing, "__iter__"):
        return [snapshot(item, depth - 1) for item in thing]
    slots = {name: getattr(thing, name, None) for name in getattr(thing, "__slots__", ())}
    return snapshot({**getattr(thing, "__dict__", {}), **slots}, depth - 1)
