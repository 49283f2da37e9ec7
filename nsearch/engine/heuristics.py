"""Reorders a problem's moves by a user's `heuristic(problem, state, move)`, the lowest first.

A model says what the heuristic sees in `nsearch_facts`. Ties keep the problem's own order.
"""

import copy
import inspect
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba.extending import overload

from nsearch.compiling.marks import PART, inlined
from nsearch.errors import InputError
from nsearch.problem import NEGATIVE_MOVE, Model, Moves, State


def steered(model: Any, function: Callable[..., float]) -> Any:
    """The model, with searches and playouts that follow the heuristic."""
    function = getattr(function, "py_func", function)
    function, rest = unbound(function) if isinstance(model, tuple) else (function, ())

    def rate(self: Any, facts: tuple[Any, Any], state: State, move: int) -> float:
        return number(function(facts[0], facts[1], self.nsearch_move(state, move), *rest))

    base = type(model)
    members = {"nsearch_own_moves": base.moves, "nsearch_heuristic": rate, "prior": Model.prior}
    members |= {"moves": moves, "best_move": best_move}
    members |= {"_nsearch_holds_user_code": True, "_nsearch_model": True}
    cls: Any = type(base.__name__, (base,), members)
    if isinstance(model, tuple):
        return cls(*model)
    model = copy.copy(model)
    model.__class__ = cls
    return model


def unbound(heuristic: Any) -> tuple[Any, tuple[Any, ...]]:
    """Numba takes no `partial`, but it takes the function with the rest of its arguments."""
    if not isinstance(heuristic, partial) or heuristic.args:
        return heuristic, ()
    call = inspect.signature(heuristic.func).bind(0, 0, 0, **heuristic.keywords)
    call.apply_defaults()
    return (heuristic, ()) if call.kwargs else (heuristic.func, call.args[3:])


def moves(self: Any, state: State, moves: Moves) -> int:
    """An insertion sort, with each move's rating `count` places after it."""
    count = self.nsearch_own_moves(state, moves)
    if count < 2:
        return count
    facts = self.nsearch_facts(state)
    for done in range(count):
        move, at = moves[done], done
        rating = ordinal(self.nsearch_heuristic(facts, state, move))
        while at > 0 and moves[count + at - 1] > rating:
            moves[at], moves[count + at] = moves[at - 1], moves[count + at - 1]
            at -= 1
        moves[at], moves[count + at] = move, rating
    return count


def best_move(self: Any, state: State, moves: Moves) -> int:
    count = self.nsearch_legal(state, moves)
    if count == 0:
        return -1
    best = moves[0]
    if count > 1:
        facts = self.nsearch_facts(state)
        lowest = self.nsearch_heuristic(facts, state, best)
        for at in range(1, count):
            move = moves[at]
            rating = self.nsearch_heuristic(facts, state, move)
            if rating == lowest and self.nsearch_tie(state, move) < self.nsearch_tie(state, best):
                best = move
            best, lowest = move if rating < lowest else best, min(rating, lowest)
    if best < 0:
        raise InputError(NEGATIVE_MOVE)
    return best


@inlined
def ordinal(value: float) -> Any:
    """An integer that sorts as the float does."""
    bits = np.float64(value + 0.0).view(np.int64)
    return bits if bits >= 0 else bits ^ (2**63 - 1)


def number(rating: Any) -> float:
    try:
        if not math.isnan(rating):
            return float(rating)
    except TypeError:
        pass
    raise InputError(f"the heuristic returns {rating!r}, expected a number")


@overload(number, jit_options=PART)
def compiled_number(rating):  # type: ignore[no-untyped-def]
    def checked(rating):  # type: ignore[no-untyped-def]
        value = float(1 * rating)  # Numba has no float() of a bool
        if math.isnan(value):
            raise InputError("the heuristic returns nan, expected a number")
        return value

    return checked
