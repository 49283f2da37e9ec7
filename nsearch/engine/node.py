"""The view of a problem that an algorithm gets. `compiled_node` is the same for machine code."""

import math
import operator
import random
import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nsearch.engine import steps
from nsearch.engine.run import Path, best_of, listed
from nsearch.errors import InputError

NO_WEIGHTS = np.zeros(0)


@dataclass(frozen=True, order=True)
class Saved:
    """A node, apart from its search's memory. `nbytes` is roughly the memory that it holds."""

    path: Path
    states: Any = field(compare=False, repr=False)  # with one row
    nbytes: int = field(compare=False)


class Node:
    """A state of any problem. An algorithm is a function of the root and a level.

    What it returns is ignored: the result is the best playout made from any node. It is stopped
    when the budget ends or the problem is solved.

    Attributes
    ----------
    depth
        How many moves were played.
    """

    def __init__(self, walker: Any, depth: int, parent: "Node | None" = None, rank: int = 0):
        self._walker, self.depth, self._parent, self._rank = walker, depth, parent, rank
        self._moves: Path | None = None
        self._latest: Node | None = None
        self._stale = False
        self._saved: Saved | None = None  # if it was restored, and so its parent may be far above

    @property
    def width(self) -> int:
        """How many moves it has."""
        return len(self._listed())

    @property
    def terminal(self) -> bool:
        return not self._listed()

    @property
    def max_depth(self) -> int:
        """The most moves that a path can have, if the problem says. Else a huge number."""
        return int(self._walker.walk.nodes.cursor.max_depth)

    def child(self, rank: int) -> "Node":
        """The node after that move, the favourite being 0. It lasts until the next such call."""
        self.move(rank)
        steps.count_nodes(self._walker.walk, 1)
        return self._replace_latest(Node(self._walker, self.depth + 1, self, rank))

    def children(self) -> list["Node"]:
        """Every child, the favourite first. In Python these all last."""
        steps.check_budget(self._walker.walk)
        steps.count_nodes(self._walker.walk, self.width)
        return [Node(self._walker, self.depth + 1, self, rank) for rank in range(self.width)]

    def playout(self, weights: np.ndarray | None = None, floor: float = -math.inf) -> float:
        """Follow the heuristic to the end, and return the score. A terminal node's is its own.

        With `weights`, the move with the highest is played, and the heuristic only breaks ties.
        Without them it may give up, and return -inf, once the bound is under `floor`.
        """
        if weights is None:
            return self._do(steps.play_out, float(floor))
        return self._do(steps.follow, np.asarray(weights, float).ravel())

    def search(self, algorithm: str, level: int) -> float:
        """The score that a built-in algorithm reaches from here."""
        self._visit()
        return self._walker.search(algorithm, self.depth, level)

    def give_up(self) -> None:
        """End the search as a budget would, so that its status is not ``complete``."""
        steps.give_up(self._walker.walk)

    # The problem's view of it.

    @property
    def problem(self) -> Any:
        """As a heuristic sees it, to read."""
        return self._facts()[0]

    @property
    def state(self) -> Any:
        """As a heuristic sees it, to read."""
        return self._facts()[1]

    @property
    def score(self) -> float:
        """Reading a terminal node's makes it a candidate answer, as a playout would."""
        return self._do(steps.score)

    @property
    def bound(self) -> float:
        return self._do(steps.bound)

    @property
    def guide(self) -> float:
        return self._do(steps.guide)

    @property
    def key(self) -> Any:
        if own := getattr(getattr(self._walker.model, "nsearch_plain", None), "key", None):
            return own(self.state)  # any value, where a beam has a number for it
        return self._do(steps.key)

    @property
    def resource(self) -> float:
        return self._do(steps.resource)

    # Threads.

    def is_shared(self, level: int) -> bool:
        """Whether a search at this level is one to `share`: one level under the top, if any."""
        return self._walker.is_shared(level)

    def share(self, level: int, floor: float = -math.inf) -> float:
        """What the running algorithm returns for this node and level, from one of the threads.

        It is given `floor` if it has a parameter of that name. It may be given a lower one.
        """
        self._visit()
        score = self._walker.share(self.depth, level, floor)
        steps.check_clock(self._walker.walk)
        return score

    # Moves and paths. A move is a number that means something only to the problem.

    def move(self, rank: int) -> int:
        if not 0 <= operator.index(rank) < self.width:
            raise InputError(steps.NO_SUCH_RANK)
        return self._listed()[rank]

    def play(self, move: int) -> "Node":
        """The child after that move."""
        if move not in self._listed():
            raise InputError(steps.NO_SUCH_MOVE)
        return self.child(self._listed().index(move))

    @property
    def path(self) -> Path:
        """The moves from the root."""
        moves, node = [], self
        while node._parent and not node._saved:
            moves.append(node._parent._moves[node._rank])  # type: ignore[index]
            node = node._parent
        above = node._saved.path if node._saved else self._walker.walk.nodes.path
        return (*listed(above, node.depth), *reversed(moves))

    def save(self) -> Saved:
        """A value that lasts, from which `restore` gives the node back."""
        self._visit()
        state = self._walker.walk.nodes.states[self.depth].copy()
        size = sum(map(sys.getsizeof, state)) if isinstance(state, list) else state.nbytes
        return Saved(self.path, [state], 8 * self.depth + size + steps.SAVED_BYTES)

    def restore(self, saved: Saved) -> "Node":
        """A saved node below this one. As with `child`, the earlier descendants are then stale."""
        self._visit()
        if not isinstance(saved, Saved) or saved.path[: self.depth] != self.path:
            raise InputError(steps.NOT_BELOW)
        steps.check_clock(self._walker.walk)
        if len(saved.path) == self.depth:
            return self
        node = Node(self._walker, len(saved.path), self)
        node._saved = saved
        return self._replace_latest(node)

    def end_here(self) -> None:
        """Make this node's path the last path, as the end of a search."""
        self._do(steps.end_here)

    def last_path(self) -> np.ndarray:
        """The moves from the root to the end of the latest playout or search, from any node."""
        search = self._walker.walk.search
        return np.array(listed(search.path, search.tally.length), np.int64)

    def best_path(self) -> np.ndarray:
        """The same, for the best so far at this level."""
        return np.array(best_of(self._walker.walk.search).path, np.int64)

    # Chance.

    @property
    def random(self) -> random.Random:
        """A generator that the search's seed has set."""
        return self._walker.run.random

    def new_weights(self) -> np.ndarray:
        """A policy that has learnt nothing: a weight of 0 for each code."""
        return np.zeros(len(self._walker.walk.codes.owners))

    def code(self, rank: int) -> int:
        """The place of that move among the weights. Moves that are alike share one."""
        self.move(rank)
        return int(self._do(steps.code, rank))

    def chances(self, weights: np.ndarray) -> np.ndarray:
        """Each move's probability: in proportion to exp(its weight + the bias × its prior)."""
        chances = np.zeros(self.width)
        self._do(steps.weigh, np.asarray(weights, float).ravel(), chances)
        return chances

    def random_playout(self, weights: np.ndarray = NO_WEIGHTS) -> float:
        """Draw each move by its chance, to the end, and return the score."""
        return self._do(steps.sample, np.asarray(weights, float).ravel())

    def _replace_latest(self, node: "Node") -> "Node":
        earlier, self._latest = self._latest, node
        while earlier:
            earlier._stale, earlier._latest, earlier = True, None, earlier._latest
        return node

    def _do(self, action: Any, *arguments: Any) -> Any:
        self._visit()
        return self._walker.call(action, self.depth, *arguments)

    def _facts(self) -> tuple[Any, Any]:
        self._visit()
        return self._walker.model.nsearch_facts(self._walker.walk.nodes.states[self.depth].copy())

    def _visit(self) -> None:
        """Put the node into the memory, from its nearest ancestor that is there."""
        if self._stale:
            raise InputError(steps.STALE)
        node: Any = self
        line, missing = self._walker.line, []
        top = line[0].depth
        while node.depth - top >= len(line) or line[node.depth - top] is not node:
            missing.append(node)
            node = node._parent
        if missing:
            del line[node.depth - top + 1 :]
        for node in reversed(missing):
            if saved := node._saved:
                steps.put_back(self._walker.walk, node._parent.depth, saved.path, saved.states)
                line += [None] * (node.depth - node._parent.depth - 1)
            else:
                self._walker.call(steps.step, node.depth - 1, node._parent._moves[node._rank])
            line.append(node)

    def _listed(self) -> Path:
        if self._moves is None or self._stale:
            count = self._do(steps.width)
            self._moves = listed(self._walker.walk.nodes.moves[self.depth], count)
        return self._moves
