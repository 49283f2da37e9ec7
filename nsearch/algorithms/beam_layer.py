"""One depth of a beam search. Its loops over states are kernels, shared between threads."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from nsearch.algorithms.beam_selection import CHILD, Ancestry
from nsearch.compiling.marks import is_compiled
from nsearch.engine.memory import Search, copy, descend, expand, new_states, out_of_budget
from nsearch.engine.playouts import count_playout, playout
from nsearch.engine.run import Found, Path, Run, best_of, folds_of
from nsearch.engine.scratch import with_own_scratch
from nsearch.problem import Model

MAX_BYTES = 2**30
MAX_PLAIN_WIDTH = 2**15  # the size of a Python object is not known
BYTES_A_CHILD = 96
BATCH = 2**16  # children rated in one call


def max_width(model: Any) -> int:
    """Two layers of states, all of their children with room to sort them, and the paths."""
    if not is_compiled(model):
        return MAX_PLAIN_WIDTH
    each = 2 * model.start().nbytes + BYTES_A_CHILD * model.max_moves
    return max(1, MAX_BYTES * 3 // 4 // each)


def rate(
    problem: Model, search: Search, states: Any, first: int, last: int, floor: float, children: Any
) -> tuple[int, int, int]:
    """Rate the children of states[first:last], until `children` is full.

    Returns the next state to do, the number of children, and the state with the best playout.
    """
    size, luckiest, tally = 0, -1, search.tally
    for parent in range(first, last):
        copy(search.states, 0, states, parent)
        count, best = expand(problem, search, 0), tally.best
        if size + count > len(children):
            return parent, size, luckiest
        if count == 0 and not out_of_budget(search):
            playout(problem, search, 0, -math.inf)
        for rank in range(count):
            if out_of_budget(search):
                break
            descend(problem, search, 0, search.moves[0][rank])
            tally.nodes += 1
            state, child = search.states[1], children[size]
            if problem.bound(state) < floor:
                continue
            child["parent"], child["move"] = parent, search.path[0]
            child["key"], child["resource"] = problem.key(state), problem.resource(state)
            guide = problem.guide(state, search.moves[1])
            if math.isnan(guide):
                guide = playout(problem, search, 1, -math.inf)
            else:
                count_playout(search, 1, 1)
            child["guide"] = guide
            size += guide > -math.inf
        if tally.best > best:
            luckiest = parent
        if tally.over:
            break
    return last, size, luckiest


def advance(problem: Any, states: Any, kept: Any, first: int, last: int, following: Any) -> None:
    for at in range(first, last):
        copy(following, at, states, kept[at]["parent"])
        problem.play(following[at], np.int64(kept[at]["move"]))


class Layer:
    """The states of one depth, and the threads that work on them."""

    def __init__(self, run: Run, model: Any, prefix: Path) -> None:
        self.run, self.model, self.prefix = run, model, prefix
        self.threads = run.threads if run.compiles(model) else 1
        self.searches = [run.open(model, prefix) for _ in range(self.threads)]
        self.models = [model, *(with_own_scratch(model) for _ in range(self.threads - 1))]
        self.folds_before = folds_of(model)
        self.buffers = [np.zeros(BATCH, CHILD) for _ in self.searches]
        self.states, self.spare, self.size = new_states(model, 1), new_states(model, 1), 1
        copy(self.states, 0, self.searches[0].states, len(prefix))
        self.ancestry = Ancestry()
        self.lucky: list[tuple[Found, int]] = []
        search, children = self.searches[0], self.buffers[0]
        self.rate = run.prepare(rate, model, search, self.states, 0, 0, 0.0, children)
        self.advance = run.prepare(advance, model, self.states, children, 0, 0, self.spare)
        self.pool = ThreadPoolExecutor(self.threads)

    def __enter__(self) -> "Layer":
        return self

    def __exit__(self, *_: object) -> None:
        self.pool.shutdown()
        self.run.folds += sum(folds_of(model) - self.folds_before for model in self.models[1:])
        for search in self.searches:
            self.run.close(search)

    def share(self, task: Callable[[int, int, int], Any], count: int) -> list[Any]:
        """Give each thread its part of range(count), if that is worth the wait."""
        if self.threads == 1 or count < 2048:
            return [task(0, 0, count)]
        parts = pairwise(count * thread // self.threads for thread in range(self.threads + 1))
        return list(self.pool.map(task, range(self.threads), *zip(*parts, strict=True)))

    def rate_children(self, floor: float) -> np.ndarray:
        def task(thread: int, first: int, last: int) -> list[tuple[np.ndarray, Found, int]]:
            search, batches = self.searches[thread], []
            search.tally.best = search.tally.heard = floor
            while first < last:
                buffer = self.buffers[thread]
                done, size, lucky = self.rate(
                    self.models[thread], search, self.states, first, last, floor, buffer
                )
                if done == first:
                    self.buffers[thread] = np.zeros(2 * len(buffer), CHILD)
                found = best_of(search) if lucky >= 0 else Found(-math.inf, ())
                batches.append((buffer[:size].view(np.int64).copy(), found, lucky))
                first = done
            return batches

        if hasattr(self.model, "nsearch_plain"):
            self.model.keys.clear()  # only states of one depth are compared
        batches = [batch for part in self.share(task, self.size) for batch in part]
        self.lucky = [(found, parent) for _, found, parent in batches]
        return np.concatenate([children for children, _, _ in batches]).view(CHILD)

    def best(self) -> Found:
        """The best terminal state that rating the children came across."""
        found, parent = max(self.lucky, key=lambda pair: pair[0].score)
        if parent < 0:
            return found
        return found._replace(path=(*self.prefix, *self.ancestry.path(parent), *found.path))

    def move_on(self, kept: np.ndarray) -> None:
        if len(self.spare) < len(kept):
            self.spare = None
            self.spare = new_states(self.model, len(kept))

        def task(thread: int, first: int, last: int) -> None:
            self.advance(self.models[thread], self.states, kept, first, last, self.spare)

        self.share(task, len(kept))
        self.searches[0].tally.nodes += len(kept)
        self.states, self.spare, self.size = self.spare, self.states, len(kept)
        self.ancestry.add(kept)
