"""The `Walk` that the nodes of a search share, and the steps that change it."""

from typing import Any, NamedTuple

from numba.extending import overload

from nsearch.compiling.bits import noise
from nsearch.compiling.marks import PART, inlined
from nsearch.engine.memory import Branch, OutOfBudget, Search, copy, descend, expand, out_of_budget

MAX_LEVEL = 200
UNKNOWN = -1  # the count of a node's moves, until something asks for them


class Walk(NamedTuple):
    problem: Any
    branch: Branch
    search: Search
    walker: int  # the listener that does what only Python can
    # Each of the rest is there only if the algorithm needs it, and has a file of its name.
    policy: Any = None  # for weights and random playouts
    inner: Any = None  # another walk, in which `node.search` runs
    lineage: Any = None  # for `node.children`, compiled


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
    """Unwind if the search is over or told to stop. Unlike `check_budget`, it tests no count."""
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
def width(walk: Walk, depth: int) -> int:
    """Count the moves, which are listed on first use. A seed shuffles them, to break ties."""
    branch = walk.branch
    if branch.counts[depth] == UNKNOWN:
        count, moves = expand(walk.problem, branch, depth), branch.moves[depth]
        for rank in range(1, count if branch.cursor.seed >= 0 else 0):
            other = noise(branch.cursor.seed, (depth << 16) + rank) % (rank + 1)
            moves[rank], moves[other] = moves[other], moves[rank]
    return branch.counts[depth]


@inlined
def make_child(walk: Walk, depth: int, move: int) -> int:
    """Make a child of the node at `depth`, and return its stamp."""
    descend(walk.problem, walk.branch, depth, move)
    return arrive(walk, depth, depth + 1)


@inlined
def put_back(walk: Walk, depth: int, path: Any, states: Any) -> int:
    """Make a saved node the latest below the one at `depth`, and return its stamp."""
    branch = walk.branch
    for between in range(depth, len(path)):
        branch.path[between], branch.stamps[between + 1] = path[between], 0
    copy(branch.states, len(path), states, 0)
    return arrive(walk, depth, len(path))


@inlined
def arrive(walk: Walk, start: int, depth: int) -> int:
    branch, tally = walk.branch, walk.search.tally
    branch.cursor.top, branch.cursor.stamp = depth, branch.cursor.stamp + 1
    branch.counts[depth], branch.stamps[depth] = UNKNOWN, branch.cursor.stamp
    if tally.in_common > start:
        tally.in_common = start
    return branch.cursor.stamp


@inlined
def end_here(walk: Walk, depth: int) -> None:
    """Make the path to the node the last path."""
    tally = walk.search.tally
    for above in range(tally.in_common, depth):
        walk.search.path[above] = walk.branch.path[above]
    tally.in_common = tally.length = depth


@inlined
def set_out(walk: Walk, depth: int) -> None:
    """Playouts use up their state, so they start from a copy of the node."""
    check_budget(walk)
    copy(walk.search.states, depth, walk.branch.states, depth)
    end_here(walk, depth)
