"""A search's memory, which is allocated once. It has a row for each depth."""

import math
from collections import defaultdict
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload

from nsearch.compiling.marks import PART, inlined, is_compiled, is_ours
from nsearch.errors import InputError
from nsearch.problem import Model

TOO_DEEP = (
    "the search is deeper than `max_depth`. Raise that, or see that `play` changes its state in "
    "place: unlike a plain problem's, it does not return a new one"
)
MAX_BYTES = 8 * 2**30
# The values of `Search.stop`, besides 0. After TIME_IS_UP, a plain problem that has no answer yet
# may finish its playout, to a depth of ENDLESS. After LEAVE_AT_ONCE it may not.
TIME_IS_UP, LEAVE_AT_ONCE = 1, 2
ENDLESS = 500_000
TALLY = np.dtype(
    [
        ("playouts", "i8"),  # begun, whether finished or abandoned
        ("steps", "i8"),  # moves played inside playouts
        ("nodes", "i8"),  # moves played anywhere
        ("max_playouts", "i8"),
        ("max_nodes", "i8"),
        ("goal", "f8"),
        ("best", "f8"),
        ("best_length", "i8"),  # of `Search.best_path`, or -1
        ("length", "i8"),  # of `Search.path`, when the last playout or search ended
        ("in_common", "i8"),  # how many leading moves `Search.path` and `Branch.path` surely share
        ("deepest", "i8"),
        ("seed", "i8"),  # of the random playouts
        ("draws", "i8"),
        ("listener", "i8"),  # the run that hears of each better score, or 0
        ("heard", "f8"),  # the score that it already knows of
        ("bias", "f8"),
        ("shared_level", "i8"),  # the level whose searches go to threads, or -1
        ("shortcuts", "?"),
        ("over", "?"),  # solved, or out of budget
        ("gave_up", "?"),
    ],
    align=True,
)
CURSOR = np.dtype([(name, "i8") for name in ("top", "seed", "stamp", "labels", "max_depth")])


class Search(NamedTuple):
    """Where playouts run. Arrays for a compiled model; else dictionaries, which grow as needed."""

    states: Any  # [depth]
    moves: Any  # [depth][rank]: the legal moves there
    counts: Any  # [depth]: how many
    path: Any  # [depth]: the move played
    best_path: Any
    stop: Any  # one byte, which another thread sets
    tally: Any


class Branch(NamedTuple):
    """The nodes from the root to the latest one. The first four fields are as in `Search`."""

    states: Any
    moves: Any
    counts: Any
    path: Any
    stamps: Any  # [depth]: a number that no other node has had, or 0 where a row was skipped
    cursor: Any  # `top` is the latest node's depth. A `seed` of 0 or more shuffles the moves


class OutOfBudget(BaseException):
    """Unwinds an algorithm, which therefore needs no test of its own."""


def new_rows(model: Any, fields: np.dtype) -> tuple[Any, ...]:
    """The fields of `Search` or `Branch`: states, moves, three arrays of integers, and a record."""
    record = np.zeros(1, fields).view(np.recarray)[0]
    if not is_compiled(model):
        zeros = dict(zip(fields.names or (), record.item(), strict=True))
        return {}, defaultdict(dict), {}, {}, {}, SimpleNamespace(**zeros)
    depths, width = int(model.max_depth) + 2, buffer_size(model) + 1
    if (size := depths * (model.start().nbytes + 8 * (width + 4))) > MAX_BYTES:
        raise InputError(f"the search needs {size >> 30} GiB, and the limit is {MAX_BYTES >> 30}")
    moves, numbers = np.zeros((depths, width), np.int64), np.zeros((3, depths), np.int64)
    return new_states(model, depths), moves, *numbers, record


def new_search(model: Any, stop: np.ndarray) -> Search:
    *rows, tally = new_rows(model, TALLY)
    tally.goal, tally.best, tally.best_length, tally.shared_level = model.goal, -math.inf, -1, -1
    return Search._make([*rows, stop, tally])


def buffer_size(model: Any) -> int:
    """Sorting by a user's heuristic takes a second place for each move."""
    return int(model.max_moves) * (2 if hasattr(model, "nsearch_heuristic") else 1)


def new_buffer(model: Any, kind: Any = np.int64) -> Any:
    """Room for the moves of one state, or for a number about each."""
    return np.zeros(buffer_size(model) + 1, kind) if is_compiled(model) else {}


def new_states(model: Any, count: int) -> Any:
    if not is_compiled(model):
        return {}
    start = model.start()
    states = np.zeros((count, *start.shape), start.dtype)
    return states.view(np.recarray) if start.dtype.names else states


def new_record(*fields: tuple[Any, ...]) -> Any:
    """A zeroed state with named fields."""
    return np.zeros(1, np.dtype(list(fields), align=True)).view(np.recarray)[0]


def copy(rows: Any, to: int, source: Any, at: int) -> None:
    rows[to] = source[at].copy()


@overload(copy, PART)
def compiled_copy(rows, to, source, at):  # type: ignore[no-untyped-def]
    def record(rows, to, source, at):  # type: ignore[no-untyped-def]
        rows[to] = source[at]

    def array(rows, to, source, at):  # type: ignore[no-untyped-def]
        for index in range(rows.shape[1]):
            rows[to, index] = source[at, index]

    return record if isinstance(rows.dtype, types.Record) else array


def check_room(problem: Model, rows: Search | Branch, depth: int, count: int) -> None:
    """Check that a compiled problem keeps to its sizes, or that a plain one's time is not up."""
    if is_compiled(problem):
        require_room(rows, depth, count)
    elif isinstance(rows, Search) and rows.stop[0]:
        has_answer = rows.tally.best_length >= 0 or rows.tally.heard > -math.inf
        if has_answer or rows.stop[0] == LEAVE_AT_ONCE:
            rows.tally.over = True
            raise OutOfBudget
        if depth > ENDLESS:
            raise InputError(
                f"a playout has not ended after {ENDLESS:,} moves: `moves` must run out"
            )


@overload(check_room, PART)
def compiled_check_room(problem, rows, depth, count):  # type: ignore[no-untyped-def]
    if is_ours(problem.instance_class):
        return lambda problem, rows, depth, count: None
    return lambda problem, rows, depth, count: require_room(rows, depth, count)


@inlined
def require_room(rows: Search | Branch, depth: int, count: int) -> None:
    if depth >= len(rows.states):
        raise InputError(TOO_DEEP)
    if not 0 <= count <= rows.moves.shape[1]:
        raise InputError("`moves` returns a count that is not from 0 to `max_moves`")


@inlined
def expand(problem: Model, rows: Search | Branch, depth: int) -> int:
    """Sort the possible moves at `depth`, and count them: 0 in a terminal state."""
    count = problem.moves(rows.states[depth], rows.moves[depth])
    check_room(problem, rows, depth, count)
    rows.counts[depth] = count
    return count


@inlined
def descend(problem: Model, rows: Search | Branch, depth: int, move: int) -> None:
    """Put the state after the move at `depth + 1`."""
    check_room(problem, rows, depth + 1, 0)
    copy(rows.states, depth + 1, rows.states, depth)
    problem.play(rows.states[depth + 1], move)
    rows.path[depth] = move


@inlined
def out_of_budget(search: Search) -> bool:
    tally = search.tally
    is_spent = tally.playouts >= tally.max_playouts or tally.nodes >= tally.max_nodes
    if is_spent or search.stop[0] != 0:
        tally.over = True
    return tally.over
