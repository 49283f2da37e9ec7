"""`Node` for an algorithm that runs as Python. It differs in two ways.

A node remembers its parent and its move. So it is put into the memory only when it is used, and
again if another has taken its row. And on a compiled problem, each member that calls the problem
runs as a kernel.
"""

import math
import operator
import sys
from typing import Any

import numpy as np

from nsearch.engine import steps
from nsearch.engine.compiled_node import entry_of
from nsearch.engine.node import MADE, NOT_BELOW, SAVED_BYTES, STALE, Node, Saved
from nsearch.engine.run import Path, as_path
from nsearch.errors import InputError


class SavedInPython(Saved):
    """It is compared by its path alone, so that it can stand in a heap or a set."""

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Saved) and self.path == other.path

    def __lt__(self, other: Any) -> bool:
        return self.path < other.path

    def __hash__(self) -> int:
        return hash(self.path)


class Assignable:
    """A property that gives way to a value of the user's, as in ``child.score = child.playout()``.

    In release 1.1 a node had no such members, so a user's program may assign to them.
    """

    def __init__(self, read: Any) -> None:
        self.read = read

    def __get__(self, node: Any, _: Any = None) -> Any:
        return self if node is None else self.read(node)


def calling_the_problem(attribute: Any) -> Any:
    return Assignable(lambda node: node._do(attribute.fget))


class PythonNode(Node):
    """`way` leads here from the parent: a move, or a saved node that may be far below it."""

    def __init__(self, walker: Any, depth: int, parent: Any = None, way: Any = None) -> None:
        super().__init__(walker.walk, depth, 0, MADE)
        self._walker, self._parent, self._way = walker, parent, way
        self._line: list[Any] = parent._line if parent else [self]  # those that the memory holds
        self._latest: PythonNode | None = None
        self._stale = False

    def _visit(self) -> None:
        """Put the node into the memory, from its nearest ancestor that is there."""
        if self._stale:
            raise InputError(STALE)
        node, line, missing = self, self._line, []
        top = line[0].depth
        while node.depth - top >= len(line) or line[node.depth - top] is not node:
            missing.append(node)
            node = node._parent
        if missing:
            del line[node.depth - top + 1 :]
        for node in reversed(missing):
            if isinstance(node._way, Saved):
                steps.put_back(self._walk, node._parent.depth, node._way.path, node._way.states)
                line += [None] * (node.depth - node._parent.depth - 1)
            else:
                self._walker.call(steps.make_child, node.depth - 1, node._way)
            line.append(node)

    def _descend(self, depth: int, way: Any) -> Node:
        """A new node below this one. The one before, and those below it, become stale."""
        earlier, self._latest = self._latest, PythonNode(self._walker, depth, self, way)
        while earlier:
            earlier._stale, earlier._latest, earlier = True, None, earlier._latest
        return self._latest

    def child(self, rank: int) -> Node:
        move = self.move(operator.index(rank))
        steps.count_nodes(self._walk, 1)
        return self._descend(self.depth + 1, move)

    def children(self) -> list[Node]:
        steps.check_budget(self._walk)
        steps.count_nodes(self._walk, self.width)
        moves = as_path(self._walk.branch.moves[self.depth], self.width)
        return [PythonNode(self._walker, self.depth + 1, self, move) for move in moves]

    def save(self) -> Saved:
        path, state = self.path, self._walk.branch.states[self.depth].copy()
        size = sum(map(sys.getsizeof, state)) if isinstance(state, list) else state.nbytes
        return SavedInPython(path, [state], 8 * self.depth + size + SAVED_BYTES)

    def restore(self, saved: Saved) -> Node:
        if not isinstance(saved, Saved) or saved.path[: self.depth] != self.path:
            raise InputError(NOT_BELOW)
        steps.check_clock(self._walk)
        return self if len(saved.path) == self.depth else self._descend(len(saved.path), saved)

    @property
    def path(self) -> Path:
        return as_path(super().path, self.depth)

    problem = Assignable(vars(Node)["problem"].fget)
    max_depth = Assignable(vars(Node)["max_depth"].fget)

    @Assignable
    def state(self) -> Any:
        """A view of a copy of the state, since the node's row may be overwritten."""
        self._visit()
        return self._walk.problem.nsearch_facts(self._walk.branch.states[self.depth].copy())[1]

    @property
    def random(self) -> Any:
        return self._walker.run.random

    def is_shared(self, level: int) -> bool:
        return super().is_shared(level) and self._walker.is_worth_processes()

    # The members that call the problem.

    def _do(self, member: Any, *arguments: Any) -> Any:
        if not self._walker.has_kernels:
            return member(self, *arguments)
        self._visit()
        return self._walker.call(entry_of(member), self.depth, arguments)

    score = calling_the_problem(Node.score)
    bound = calling_the_problem(Node.bound)
    guide = calling_the_problem(Node.guide)
    resource = calling_the_problem(Node.resource)

    @property
    def width(self) -> int:
        self._visit()
        count = self._walk.branch.counts[self.depth]
        return int(self._walker.call(steps.width, self.depth) if count == steps.UNKNOWN else count)

    @Assignable
    def key(self) -> Any:
        plain = getattr(self._walk.problem, "nsearch_plain", None)
        if callable(own := getattr(plain, "key", None)):
            return own(self.state)  # any value, where a beam has a number for it
        return self._do(vars(Node)["key"].fget)

    def playout(self, weights: Any = None, floor: float = -math.inf) -> float:
        return self._do(Node.playout, flat(weights), float(floor))

    def random_playout(self, weights: Any = None) -> float:
        return self._do(Node.random_playout, flat(weights))

    def code(self, rank: int) -> int:
        return self._do(Node.code, operator.index(rank))

    def _weigh(self, weights: Any, chances: np.ndarray) -> None:
        self._do(Node._weigh, flat(weights), chances)


def flat(weights: Any) -> np.ndarray | None:
    return None if weights is None else np.asarray(weights, float).ravel()
