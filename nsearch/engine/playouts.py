"""The playout that follows the heuristic, and the notes that every kind of playout keeps."""

import math
import sys
from numbers import Integral
from typing import Any

from numba import types
from numba.extending import overload

from nsearch.compiling.callbacks import LISTENERS, called_back
from nsearch.compiling.marks import PART, inlined
from nsearch.engine.memory import Search, check_room
from nsearch.errors import InputError
from nsearch.problem import Model

ROUNDED = "a score is a whole number that a float cannot hold: keep scores within 2 ** 53"


@inlined
def playout(problem: Model, search: Search, start: int, floor: float) -> float:
    """Follow the heuristic to the end, or until the score is sure to be under `floor`."""
    state, scratch, depth = search.states[start], search.moves[start], start
    while not problem.bound(state) < floor:
        move = problem.best_move(state, scratch)
        if move < 0:
            count_playout(search, start, depth)
            return note_score(search, exact(problem.score(state)))
        check_room(problem, search, depth + 1, 0)
        problem.play(state, move)
        search.path[depth] = move
        depth += 1
    count_playout(search, start, depth)
    return -math.inf


@inlined
def count_playout(search: Search, start: int, end: int) -> None:
    tally = search.tally
    tally.playouts += 1
    tally.steps += end - start
    tally.nodes += end - start
    tally.length = end
    if end > tally.deepest:
        tally.deepest = end


@inlined
def note_score(search: Search, score: float) -> float:
    """Keep the last path if it is the best so far."""
    tally = search.tally
    if score > tally.best or tally.best_length < 0:
        tally.best, tally.best_length = score, tally.length
        for depth in range(tally.length):
            search.best_path[depth] = search.path[depth]
        if score >= tally.goal:
            tally.over = True
        if tally.listener != 0 and score > tally.heard:
            tell_score(tally.listener, score)
    return score


@called_back(int, float)
def tell_score(listener: int, score: float) -> None:
    if (run := LISTENERS.get(int(listener))) is not None:
        run.note(float(score))


def exact(score: Any) -> float:
    """The score as a float. Raises if that rounds a positive integer other than `sys.maxsize`.

    A huge negative score is taken for a penalty, and `sys.maxsize` for infinity.
    """
    if (
        isinstance(score, Integral)
        and 0 < int(score) != sys.maxsize
        and int(float(score)) != int(score)
    ):
        raise InputError(ROUNDED)
    return float(score)


@overload(exact, PART)
def compiled_exact(score):  # type: ignore[no-untyped-def]
    def whole(score):  # type: ignore[no-untyped-def]
        if 0 < score != sys.maxsize and type(score)(float(score)) != score:
            raise InputError(ROUNDED)
        return float(score)

    return whole if isinstance(score, types.Integer) else lambda score: float(score)
