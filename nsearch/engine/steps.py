"""What a `Node` does to a search's memory. The Python node and the compiled one share this."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from nsearch.compiling.bits import noise
from nsearch.compiling.marks import PART, inlined
from nsearch.engine.memory import Nodes, OutOfBudget, Search, copy, descend, expand, out_of_budget
from nsearch.engine.playouts import (
    Codes,
    exact,
    greedy_playout,
    note_score,
    place_of,
    playout,
    random_playout,
    softmax,
)
from nsearch.errors import InputError

MAX_LEVEL = 200
SAVED_BYTES = 256  # that a saved node takes besides its path and its state
UNKNOWN = -1  # the count of a node's moves, until something asks for them
STALE = (
    "a node was used after a sibling of it, or of one of its ancestors, was made. A child lasts "
    "only until its parent's next `child`: keep its rank, and ask for it again"
)
NO_SUCH_RANK = "a rank is out of range: expected 0 to `node.width - 1`"
NO_SUCH_MOVE = "`node.play` was given a move that the node does not have"
NOT_BELOW = "`node.restore` takes what `save` gave, of a node below this one"
WRONG_WEIGHTS = "the weights must come from `node.new_weights()`"


class Walk(NamedTuple):
    """All that the nodes of one search share."""

    problem: Any
    nodes: Nodes
    search: Search
    codes: Codes
    walker: int  # the listener that does what only Python can
    # The built-in algorithms do without the last two.
    inner: Any = None  # another walk, in which `node.search` runs
    lineage: Any = None  # see `compiled_node`


class CompiledOutOfBudget(OutOfBudget, Exception):
    """Numba raises only an `Exception`, which in Python a user's handler might swallow."""


def unwind() -> None:
    raise OutOfBudget


@overload(unwind, PART)
def compiled_unwind():  # type: ignore[no-untyped-def]
    def throw() -> None:
        raise CompiledOutOfBudget

    return throw


@inlined
def check_clock(walk: Walk) -> None:
    """Making a child costs no playout, so only time and a solution stop it."""
    if walk.search.tally.over or walk.search.stop[0] != 0:
        walk.search.tally.over = True
        unwind()


@inlined
def check_budget(walk: Walk) -> None:
    if out_of_budget(walk.search):
        unwind()


@inlined
def count_nodes(walk: Walk, count: int) -> None:
    tally = walk.search.tally
    if tally.nodes >= tally.max_nodes:
        tally.over = True
    check_clock(walk)
    tally.nodes += count


@inlined
def give_up(walk: Walk) -> None:
    walk.search.tally.over = walk.search.tally.gave_up = True
    unwind()


@inlined
def width(walk: Walk, depth: int) -> int:
    """The order of the moves settles ties between scores. A seed gives each depth its own."""
    nodes = walk.nodes
    if nodes.counts[depth] == UNKNOWN:
        count, moves = expand(walk.problem, nodes, depth), nodes.moves[depth]
        for rank in range(1, count if nodes.cursor.seed >= 0 else 0):
            other = noise(nodes.cursor.seed, (depth << 16) + rank) % (rank + 1)
            moves[rank], moves[other] = moves[other], moves[rank]
    return nodes.counts[depth]


@inlined
def step(walk: Walk, depth: int, move: int) -> int:
    """Make a child of the node at `depth`, and return its stamp."""
    descend(walk.problem, walk.nodes, depth, move)
    return arrive(walk, depth, depth + 1)


@inlined
def put_back(walk: Walk, depth: int, path: Any, states: Any) -> int:
    """Make a saved node the latest below the one at `depth`, and return its stamp."""
    nodes = walk.nodes
    for between in range(depth, len(path)):
        nodes.path[between], nodes.stamps[between + 1] = path[between], 0
    copy(nodes.states, len(path), states, 0)
    return arrive(walk, depth, len(path))


@inlined
def arrive(walk: Walk, start: int, depth: int) -> int:
    nodes, tally = walk.nodes, walk.search.tally
    nodes.cursor.top, nodes.cursor.stamp = depth, nodes.cursor.stamp + 1
    nodes.counts[depth], nodes.stamps[depth] = UNKNOWN, nodes.cursor.stamp
    if tally.in_step > start:
        tally.in_step = start
    return nodes.cursor.stamp


@inlined
def end_here(walk: Walk, depth: int) -> None:
    """Make the path to the node the last path."""
    tally = walk.search.tally
    for above in range(tally.in_step, depth):
        walk.search.path[above] = walk.nodes.path[above]
    tally.in_step = tally.length = depth


@inlined
def set_out(walk: Walk, depth: int) -> None:
    """Playouts use up their state, so they start from a copy of the node."""
    check_budget(walk)
    copy(walk.search.states, depth, walk.nodes.states, depth)
    end_here(walk, depth)


@inlined
def play_out(walk: Walk, depth: int, floor: float) -> float:
    set_out(walk, depth)
    return playout(walk.problem, walk.search, depth, floor)


@inlined
def score(walk: Walk, depth: int) -> float:
    value = exact(walk.problem.score(walk.nodes.states[depth]))
    if width(walk, depth) == 0:
        check_clock(walk)
        end_here(walk, depth)
        note_score(walk.search, value)
    return value


@inlined
def bound(walk: Walk, depth: int) -> float:
    return float(walk.problem.bound(walk.nodes.states[depth]))


@inlined
def guide(walk: Walk, depth: int) -> float:
    return float(walk.problem.guide(walk.nodes.states[depth], walk.search.moves[depth]))


@inlined
def key(walk: Walk, depth: int) -> int:
    return max(-1, np.int64(walk.problem.key(walk.nodes.states[depth])))  # type: ignore


@inlined
def resource(walk: Walk, depth: int) -> float:
    return float(walk.problem.resource(walk.nodes.states[depth]))


# Policies.


@inlined
def check_weights(walk: Walk, weights: np.ndarray) -> None:
    if len(weights) != len(walk.codes.owners):
        raise InputError(WRONG_WEIGHTS)


@inlined
def follow(walk: Walk, depth: int, weights: np.ndarray) -> float:
    check_weights(walk, weights)
    set_out(walk, depth)
    return greedy_playout(walk.problem, walk.search, walk.codes, depth, weights)


@inlined
def sample(walk: Walk, depth: int, weights: np.ndarray) -> float:
    if len(weights):
        check_weights(walk, weights)
    set_out(walk, depth)
    return random_playout(walk.problem, walk.search, walk.codes, depth, weights)


@inlined
def weigh(walk: Walk, depth: int, weights: np.ndarray, chances: np.ndarray) -> None:
    check_weights(walk, weights)
    state, bias = walk.nodes.states[depth], walk.search.tally.bias
    total = softmax(walk.problem, walk.nodes, walk.codes, state, depth, weights, bias)
    for rank in range(len(chances)):
        chances[rank] = walk.codes.chances[rank] / total


@inlined
def code(walk: Walk, depth: int, rank: int) -> int:
    state, move = walk.nodes.states[depth], walk.nodes.moves[depth][rank]
    return place_of(walk.problem, walk.codes, state, move, depth)


# A built-in search inside a user's algorithm.


@inlined
def open_inner(walk: Walk, depth: int, level: int, commits: bool) -> None:
    """Make the node the root of the inner walk, with what is left of the budget."""
    if not 0 <= level <= MAX_LEVEL:
        raise InputError("`node.search` takes a level from 0 to 200")
    check_budget(walk)
    nodes, inner, outer = walk.inner.nodes, walk.inner.search.tally, walk.search.tally
    copy(nodes.states, depth, walk.nodes.states, depth)
    for above in range(depth):
        nodes.path[above] = walk.nodes.path[above]
    nodes.counts[depth], nodes.stamps[depth], nodes.cursor.top = UNKNOWN, 0, depth
    nodes.cursor.seed = outer.seed if commits else -1
    inner.max_playouts, inner.heard = outer.max_playouts - outer.playouts, outer.best
    inner.max_nodes, inner.in_step = outer.max_nodes - outer.nodes, 0


@inlined
def close_inner(walk: Walk, value: float, commits: bool) -> float:
    """Count the inner search's work as the algorithm's, and make its answer the last path."""
    outer, inner, answer = walk.search.tally, walk.inner.search.tally, walk.inner.search.path
    outer.playouts, inner.playouts = outer.playouts + inner.playouts, 0
    outer.steps, inner.steps = outer.steps + inner.steps, 0
    outer.nodes, inner.nodes = outer.nodes + inner.nodes, 0
    outer.deepest, outer.length = max(outer.deepest, inner.deepest), inner.length
    if inner.over or not commits:
        value, outer.length, answer = inner.best, inner.best_length, walk.inner.search.best_path
    for depth in range(outer.length):
        walk.search.path[depth] = answer[depth]
    outer.over, outer.in_step = outer.over or inner.over, 0
    inner.best, inner.best_length, inner.over = -math.inf, -1, False
    return note_score(walk.search, value)
