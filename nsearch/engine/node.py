"""The view of a problem that an algorithm gets.

Numba compiles these very methods, but for `search` (see `compiled_node`). An algorithm that runs as
Python gets a subclass, whose nodes last longer (see `python_node`).
"""

import math
import random
from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.callbacks import LISTENERS, called_back
from nsearch.compiling.marks import inlined
from nsearch.engine import steps
from nsearch.engine.memory import copy
from nsearch.engine.playouts import exact, note_score, playout
from nsearch.errors import InputError

# The `_rank` of a node that already has its row. In compiled code, `children` gives lazy nodes
# instead, which hold their move's rank and get a row when they are used (see `lineage`).
MADE = -1
SAVED_BYTES = 256  # that a saved node takes besides its path and its state
NO_WEIGHTS = np.zeros(0)
STALE = (
    "a node was used after a sibling of it, or of one of its ancestors, was made. A child lasts "
    "only until its parent's next `child`: keep its rank, and ask for it again"
)
NOT_BELOW = "`node.restore` takes what `save` gave, of a node below this one"


class Saved(NamedTuple):
    """A node, apart from its search's memory."""

    path: Any
    states: Any  # with one row
    nbytes: int  # roughly the memory that it holds


class Node:
    """A state of any problem. An algorithm is a function of the root and a level.

    The result is the best playout made from any node, whatever the algorithm returns. The algorithm
    is stopped when the budget ends or the problem is solved.

    A node names a row of its search's memory. Its stamp tells whether the row has been overwritten.

    Attributes
    ----------
    depth
        How many moves were played.
    """

    def __init__(self, walk: steps.Walk, depth: int, stamp: int, rank: int) -> None:
        self._walk, self.depth, self._stamp, self._rank = walk, depth, stamp, rank

    def _visit(self) -> None:
        """Make sure that the memory holds this node."""
        branch = self._walk.branch
        if self._rank != MADE:
            make_again(self._walk.lineage, self)
        elif self.depth > branch.cursor.top or branch.stamps[self.depth] != self._stamp:
            raise InputError(STALE)

    @property
    def width(self) -> int:
        """How many moves it has."""
        self._visit()
        return steps.width(self._walk, self.depth)

    @property
    def terminal(self) -> bool:
        return self.width == 0

    @property
    def max_depth(self) -> int:
        """The most moves that a path can have, if the problem says. Else a huge number."""
        return int(self._walk.branch.cursor.max_depth)

    def child(self, rank: int) -> "Node":
        """The node after that move, the favourite being 0. This node's earlier child goes stale."""
        move = self.move(rank)
        steps.count_nodes(self._walk, 1)
        stamp = steps.make_child(self._walk, self.depth, move)
        return Node(self._walk, self.depth + 1, stamp, MADE)

    def children(self) -> list["Node"]:
        """Every child, the favourite first. They last as long as this node."""
        steps.check_budget(self._walk)
        steps.count_nodes(self._walk, self.width)
        return self._walk.lineage.children_of(self)

    def playout(self, weights: np.ndarray | None = None, floor: float = -math.inf) -> float:
        """Follow the heuristic to the end, and return the score. A terminal node's is its own.

        With `weights`, the move with the highest is played, and the heuristic only breaks ties.
        Without them it may give up, and return -inf, once the bound is under `floor`.
        """
        self._visit()
        steps.set_out(self._walk, self.depth)
        if weights is None:
            return playout(self._walk.problem, self._walk.search, self.depth, float(floor))
        return self._walk.policy.greedy_playout(self._walk, self.depth, weights)

    def search(self, algorithm: str, level: int) -> float:
        """The score that a built-in algorithm reaches from here. `inner` has the compiled form."""
        self._visit()
        return LISTENERS[self._walk.walker].inner.search(algorithm, self.depth, level)

    def give_up(self) -> None:
        """End the search as a budget would, so that its status is not ``complete``."""
        self._walk.search.tally.over = self._walk.search.tally.gave_up = True
        steps.unwind()

    # The problem's view of it.

    @property
    def problem(self) -> Any:
        """As a heuristic sees it, to read."""
        self._visit()
        return self._walk.problem.nsearch_facts(self._walk.branch.states[self.depth])[0]

    @property
    def state(self) -> Any:
        """As a heuristic sees it, to read."""
        self._visit()
        return self._walk.problem.nsearch_facts(self._walk.branch.states[self.depth])[1]

    @property
    def score(self) -> float:
        """The state's score. Reading it at a terminal node records that path, as a playout does."""
        self._visit()
        score = exact(self._walk.problem.score(self._walk.branch.states[self.depth]))
        if self.terminal:
            steps.check_clock(self._walk)
            steps.end_here(self._walk, self.depth)
            note_score(self._walk.search, score)
        return score

    @property
    def bound(self) -> float:
        self._visit()
        return float(self._walk.problem.bound(self._walk.branch.states[self.depth]))

    @property
    def guide(self) -> float:
        self._visit()
        state, scratch = self._walk.branch.states[self.depth], self._walk.search.moves[self.depth]
        return float(self._walk.problem.guide(state, scratch))

    @property
    def key(self) -> Any:
        self._visit()
        return max(np.int64(self._walk.problem.key(self._walk.branch.states[self.depth])), -1)

    @property
    def resource(self) -> float:
        self._visit()
        return float(self._walk.problem.resource(self._walk.branch.states[self.depth]))

    # Threads.

    def is_shared(self, level: int) -> bool:
        """Whether to call `share`: there are several threads, and `level` is one below the top."""
        return level == self._walk.search.tally.shared_level

    def share(self, level: int, floor: float = -math.inf) -> float:
        """What the running algorithm returns for this node and level, from one of the threads.

        It is given `floor` if it has a parameter of that name. It may be given a lower one.
        """
        self._visit()
        score = ask_threads(self._walk.walker, self.depth, level, floor)
        steps.check_clock(self._walk)
        return score

    # Moves and paths. A move is a number that means something only to the problem.

    def move(self, rank: int) -> int:
        if not 0 <= rank < self.width:
            raise InputError("a rank is out of range: expected 0 to `node.width - 1`")
        return int(self._walk.branch.moves[self.depth][rank])

    def play(self, move: int) -> "Node":
        """The child after that move."""
        for rank in range(self.width):
            if self._walk.branch.moves[self.depth][rank] == move:
                return self.child(rank)
        raise InputError("`node.play` was given a move that the node does not have")

    @property
    def path(self) -> Any:
        """The moves from the root."""
        self._visit()
        return first_of(self._walk.branch.path, self.depth)

    def end_here(self) -> None:
        """Make this node's path the last path, as the end of a search."""
        self._visit()
        steps.end_here(self._walk, self.depth)

    def last_path(self) -> np.ndarray:
        """The moves from the root to the end of the latest playout or search, from any node."""
        return first_of(self._walk.search.path, self._walk.search.tally.length)

    def best_path(self) -> np.ndarray:
        """The same, for the best playout since the algorithm was started."""
        return first_of(self._walk.search.best_path, max(0, self._walk.search.tally.best_length))

    def save(self) -> Saved:
        """A value that lasts, from which `restore` gives the node back."""
        path, rows = self.path, self._walk.branch.states
        states = np.empty((1,) + rows.shape[1:], rows.dtype)
        copy(states, 0, rows, self.depth)
        return Saved(path, states, path.nbytes + states.nbytes + SAVED_BYTES)

    def restore(self, saved: Saved) -> "Node":
        """A saved node below this one. As with `child`, the earlier descendants are then stale."""
        self._visit()
        for depth in range(self.depth):
            if depth >= len(saved.path) or saved.path[depth] != self._walk.branch.path[depth]:
                raise InputError(NOT_BELOW)
        steps.check_clock(self._walk)
        if len(saved.path) == self.depth:
            return self
        stamp = steps.put_back(self._walk, self.depth, saved.path, saved.states)
        return Node(self._walk, len(saved.path), stamp, MADE)

    # Chance.

    @property
    def random(self) -> Any:
        """A random generator, seeded by the search. Compiled code draws the same numbers."""
        return random

    def new_weights(self) -> np.ndarray:
        """A policy that has learnt nothing: a weight of 0 for each code."""
        return np.zeros(len(self._walk.policy.owners))

    def code(self, rank: int) -> int:
        """The place of that move among the weights. Moves that are alike share one."""
        move, state = self.move(rank), self._walk.branch.states[self.depth]
        return int(self._walk.policy.place_of(self._walk.problem, state, move, self.depth))

    def chances(self, weights: np.ndarray) -> np.ndarray:
        """Each move's probability: in proportion to exp(its weight + the bias × its prior)."""
        chances = np.empty(self.width)
        self._weigh(weights, chances)
        return chances

    def _weigh(self, weights: np.ndarray, chances: np.ndarray) -> None:
        """A method of its own, so that it compiles without Numba's reference counts."""
        self._walk.policy.weigh(self._walk, self.depth, weights, chances)

    def random_playout(self, weights: np.ndarray | None = None) -> float:
        """Draw each move by its chance, to the end, and return the score."""
        self._visit()
        steps.set_out(self._walk, self.depth)
        if weights is None:
            return self._walk.policy.random_playout(self._walk, self.depth, NO_WEIGHTS)
        return self._walk.policy.random_playout(self._walk, self.depth, weights)


@inlined
def make_again(lineage: Any, node: Node) -> None:
    if lineage is not None:  # Numba compiles the next line only for a walk that has one
        lineage.make_again(node)


@inlined
def first_of(moves: Any, count: int) -> np.ndarray:
    path = np.empty(count, np.int64)
    for depth in range(count):
        path[depth] = moves[depth]
    return path


@called_back(int, int, int, float)
def ask_threads(listener: int, depth: int, level: int, floor: float) -> float:
    walker = LISTENERS[listener]
    return walker.answer(walker.share, depth, level, floor)
