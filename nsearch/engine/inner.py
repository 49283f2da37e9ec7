"""`node.search`: a built-in search inside a user's algorithm.

LDS and NS run *in place*: in a second walk that is kept for them, and with no help from Python.
Any other search runs *afresh*, in memory of its own, and so does a long one that threads can help.
"""

import math
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from nsearch.compiling.callbacks import LISTENERS, called_back
from nsearch.compiling.marks import inlined
from nsearch.compiling.numba_private import counting
from nsearch.compiling.user_code import Copier
from nsearch.engine.compiled_node import NodeType, on_node, on_stack
from nsearch.engine.memory import copy
from nsearch.engine.node import MADE, Node
from nsearch.engine.playouts import note_score
from nsearch.engine.run import as_path, best_of
from nsearch.engine.steps import MAX_LEVEL, UNKNOWN, Walk, check_budget, check_clock
from nsearch.engine.walker import Walker
from nsearch.errors import InputError, whole_number

IN_PLACE = ("lds", "ns")
WORTH_THREADS = 0.1  # seconds of one search


class InnerWalk(Walk):
    """A `Walk` whose type adds lds.py and ns.py to a kernel's hash, since they may be inlined."""

    _nsearch_calls = tuple(f"nsearch.algorithms.{name}" for name in IN_PLACE)


class Inner(Walker):
    """The walker of the second walk."""

    def __init__(self, outer: Walker) -> None:
        super().__init__(outer.run, outer.model, outer.run.workspace(outer.model), None, {})
        self.outer, self.walk = outer, InnerWalk(*self.walk)
        self.seconds: dict[tuple[str, int], float] = {}  # of the latest search of each kind

    def search(self, name: str, depth: int, level: int) -> float:
        """For an algorithm that runs as Python."""
        level = whole_number("the level", level, 0, MAX_LEVEL)
        began, took = self.run.seconds, self.seconds.get((name, level), math.inf)
        is_brief = self.run.threads == 1 or level == 0 or took < WORTH_THREADS
        in_place = name in IN_PLACE and is_brief and self.run.shortcuts
        score = (self.search_in_place if in_place else self.search_afresh)(name, depth, level)
        self.seconds[name, level] = self.run.seconds - began
        return score

    def search_in_place(self, name: str, depth: int, level: int) -> float:
        algorithm = self.run.built_in(name)
        self.outer.call(open_inner, depth, level, algorithm.commits)
        score = self.enter(algorithm.fast, depth, level, {})
        return self.outer.call(close_inner, float(score), algorithm.commits)

    def search_afresh(self, name: str, depth: int, level: int) -> float:
        run, walk = self.run, self.outer.walk
        algorithm = run.built_in(name)
        check_budget(walk)
        if walk.search.tally.best_length >= 0:
            run.offer(self.model, best_of(walk.search))  # of equal scores, the earlier is kept
        level = whole_number("the level", level, 0, MAX_LEVEL)
        found = algorithm(run, self.model, level, as_path(walk.branch.path, depth))
        run.allot(walk.search)
        walk.search.tally.over = run.solved or run.cut_short
        self.outer.retrace(found.path)
        return note_score(walk.search, found.score)

    def salvage(self) -> None:
        """Give the outer walk the best so far of a search in place that the budget has stopped."""
        if self.walk.search.tally.best_length >= 0:
            close_inner(self.outer.walk, -math.inf, False)


@inlined
def open_inner(walk: Walk, depth: int, level: int, commits: bool) -> None:
    """Make the node the root of the inner walk, with what is left of the budget."""
    if not 0 <= level <= MAX_LEVEL:
        raise InputError("`node.search` takes a level from 0 to 200")
    check_budget(walk)
    branch, inner, outer = walk.inner.branch, walk.inner.search.tally, walk.search.tally
    copy(branch.states, depth, walk.branch.states, depth)
    for above in range(depth):
        branch.path[above] = walk.branch.path[above]
    branch.counts[depth], branch.stamps[depth], branch.cursor.top = UNKNOWN, 0, depth
    branch.cursor.seed = outer.seed if commits else -1
    inner.max_playouts, inner.heard = outer.max_playouts - outer.playouts, outer.best
    inner.max_nodes, inner.in_common = outer.max_nodes - outer.nodes, 0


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
    outer.over, outer.in_common = outer.over or inner.over, 0
    inner.best, inner.best_length, inner.over = -math.inf, -1, False
    return note_score(walk.search, value)


# For an algorithm that is compiled.


@called_back(int, str, int, int)
def ask_for_search(listener: int, name: str, depth: int, level: int) -> float:
    walker = LISTENERS[listener]
    return walker.answer(walker.inner.search_afresh, name, depth, level)


@inlined
def by_callback(node: Any, algorithm: str, level: int) -> float:
    node._visit()
    score = ask_for_search(node._walk.walker, algorithm, node.depth, level)
    check_clock(node._walk)
    return score


@cache
def fast_form(name: str, kind: NodeType) -> Any:
    function = getattr(import_module(f"nsearch.algorithms.{name}"), f"fast_{name}")
    return Copier(kind.name).jitted(function, no_cpython_wrapper=True, **counting(True))


def compiled_search(node: Any, algorithm: Any, level: Any) -> Any:
    """A search can run in place only if its name is written out in the call."""
    name = getattr(algorithm, "literal_value", None)
    if name not in IN_PLACE:
        return by_callback
    fast, commits = fast_form(name, node), name == "ns"

    def in_place(node: Any, algorithm: str, level: int) -> float:
        if not node._walk.search.tally.shortcuts:
            return by_callback(node, algorithm, level)
        node._visit()
        open_inner(node._walk, node.depth, level, commits)
        root = Node(on_stack(node._walk.inner), node.depth, 0, MADE)
        return close_inner(node._walk, fast(root, np.int64(level), -math.inf), commits)

    return in_place


on_node("search", compiled_search, prefer_literal=True)
