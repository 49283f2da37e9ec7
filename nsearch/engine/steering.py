"""Reorders a problem's moves by a user's `heuristic(problem, state, move)`, the lowest first.

A model shows its facts to the heuristic in `rate`. Ties keep the problem's own order.
"""

import copy
import math
from collections.abc import Callable
from typing import Any

from numba.extending import overload

from nsearch.engine.adapter import as_model
from nsearch.engine.bits import ordinal
from nsearch.engine.compiler import with_methods
from nsearch.errors import InputError
from nsearch.problem import Defaults, Moves, State


def steered(problem: Any, function: Callable[..., float]) -> Any:
    """The problem as a model whose searches and playouts follow the heuristic."""
    model = as_model(problem)
    function = getattr(function, "py_func", function)

    def heuristic(self: Any, problem: Any, state: Any, move: Any) -> float:
        return number(function(problem, state, move))

    base = type(model)
    members = {"own_moves": base.moves, "heuristic": heuristic, "prior": Defaults.prior}
    members |= {"moves": moves, "best_move": best_move, "_holds_user_code": True, "_model": True}
    cls: Any = type(base.__name__, (base,), members)
    if isinstance(model, tuple):
        return with_methods(cls)(*model)
    model = copy.copy(model)
    model.__class__ = cls
    return model


def moves(self: Any, state: State, moves: Moves) -> int:
    """An insertion sort, with each move's rating `count` places after it."""
    count = self.own_moves(state, moves)
    for done in range(count if count > 1 else 0):
        move, at = moves[done], done
        rating = ordinal(self.rate(state, move))
        while at > 0 and moves[count + at - 1] > rating:
            moves[at], moves[count + at] = moves[at - 1], moves[count + at - 1]
            at -= 1
        moves[at], moves[count + at] = move, rating
    return count


def best_move(self: Any, state: State, moves: Moves) -> int:
    count = self.legal(state, moves)
    if count < 2:
        return moves[0] if count else -1
    best, lowest = moves[0], self.rate(state, moves[0])
    for at in range(1, count):
        move = moves[at]
        rating = self.rate(state, move)
        if rating == lowest and self.tie(state, move) < self.tie(state, best):
            best = move
        best, lowest = move if rating < lowest else best, min(rating, lowest)
    return best


def number(rating: Any) -> float:
    try:
        if not math.isnan(rating):
            return float(rating)
    except TypeError:
        pass
    raise InputError(f"the heuristic returns {rating!r}, expected a number")


@overload(number, jit_options={"forceinline": True})
def compiled_number(rating):  # type: ignore[no-untyped-def]
    def checked(rating):  # type: ignore[no-untyped-def]
        if math.isnan(float(rating)):
            raise InputError("the heuristic returns nan, expected a number")
        return float(rating)

    return checked
