"""Runs an algorithm on the nodes of one search, and does for them what only Python can."""

import inspect
import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np

from nsearch.compiling.callbacks import listen
from nsearch.compiling.marks import is_compiled, is_ours
from nsearch.compiling.numba_private import lent_generator
from nsearch.engine import steps
from nsearch.engine.compiled_node import IN_PLACE, LINEAGE, entry_of
from nsearch.engine.memory import CURSOR, Nodes, OutOfBudget, Search, new_rows
from nsearch.engine.node import Node
from nsearch.engine.playouts import new_codes, note_score
from nsearch.engine.run import NO_LIMIT, Path, Run, best_of, listed
from nsearch.errors import whole_number

WORTH_THREADS = 0.1  # seconds of one `node.search`
WORTH_STARTING_PROCESSES = 1.0  # seconds of search


class Walker:
    def __init__(
        self, run: Run, model: Any, search: Search, function: Any, parameters: Mapping[str, Any]
    ) -> None:
        self.run, self.model, self.function, self.parameters = run, model, function, parameters
        self.is_compiled = is_compiled(function) and run.compile_algorithm and run.compiles(model)
        nodes = Nodes(*new_rows(model, CURSOR))
        nodes.states[0], nodes.cursor.seed = model.start(), -1
        height = getattr(getattr(model, "nsearch_plain", model), "max_depth", None)
        nodes.cursor.max_depth = height if isinstance(height, Integral) else NO_LIMIT
        self.walk = steps.Walk(model, nodes, search, new_codes(model), listen(self))
        self.line: list[Node] = []  # the Python nodes that the memory holds, from the root
        self.prefix: Path = ()
        self.error: BaseException | None = None  # from a callback
        self.threads: Any = None
        self.began = run.seconds
        self.actions: dict[Any, Any] = {}
        self.seconds: dict[tuple[str, int], float] = {}  # of the latest search of each kind
        if function is not None and not is_ours(function):
            self.inner = Walker(run, model, run.workspace(model), None, {})
            lineage = np.zeros((LINEAGE * self.is_compiled, 2), np.int64)
            self.walk = self.walk._replace(inner=self.inner.walk, lineage=lineage)

    def stand_at(self, prefix: Path) -> Node:
        """Make the node after these moves the root. The states above the last root still stand."""
        kept = 0
        while kept < min(len(prefix), len(self.prefix)) and prefix[kept] == self.prefix[kept]:
            kept += 1
        for depth in range(kept, len(prefix)):
            self.call(steps.step, depth, prefix[depth])
        self.prefix = prefix
        return self.root_at(len(prefix))

    def root_at(self, depth: int) -> Node:
        nodes = self.walk.nodes
        nodes.counts[depth], nodes.stamps[depth], nodes.cursor.top = steps.UNKNOWN, 0, depth
        self.line = [Node(self, depth)]
        return self.line[0]

    def launch(self, level: int, **changes: Any) -> Any:
        """What the algorithm returns at the root, or -inf if the budget stops it."""
        function, parameters = self.function, {**self.parameters, **changes}
        try:
            if self.is_compiled:
                return self.enter(function, self.line[0].depth, level, parameters)
            algorithm: Any = function() if inspect.isclass(function) else function
            return algorithm(self.line[0], level, **parameters)
        except OutOfBudget:
            if self.walk.inner and self.inner.walk.search.tally.best_length >= 0:
                steps.close_inner(self.walk, -math.inf, False)
            if self.error and not isinstance(self.error, OutOfBudget):
                raise self.error from None
            return -math.inf
        finally:
            if self.threads:
                self.threads.close()

    def enter(self, function: Any, depth: int, level: int, parameters: Mapping[str, Any]) -> float:
        bound = signature_of(function).bind(None, 0, **parameters)
        bound.apply_defaults()
        values = (tuple(v) if isinstance(v, list) else v for v in bound.arguments.values())
        arguments = (self.walk, depth, level, tuple(values)[2:])
        kernel = self.run.kernel(entry_of(function), *arguments, allocates=True)
        with lent_generator(self.run.random):
            return kernel(*arguments)

    # For the Python node.

    def call(self, action: Any, *arguments: Any) -> Any:
        if action not in self.actions:
            self.actions[action] = self.run.prepare(action, self.walk, *arguments, model=self.model)
        return self.actions[action](self.walk, *arguments)

    def is_shared(self, level: int) -> bool:
        """Python needs processes, which are slow to start: it first shows that it takes long."""
        if level != self.walk.search.tally.shared_level:
            return False
        return self.run.seconds - self.began >= WORTH_STARTING_PROCESSES

    def search(self, name: str, depth: int, level: int) -> float:
        """In the inner walk, unless it takes long enough for threads to help."""
        level = whole_number("the level", level, 0, steps.MAX_LEVEL)
        began, took = self.run.seconds, self.seconds.get((name, level), math.inf)
        is_brief = self.run.threads == 1 or level == 0 or took < WORTH_THREADS
        if name in IN_PLACE and is_brief and self.run.shortcuts:
            algorithm: Any = self.run.built_in(name)
            self.call(steps.open_inner, depth, level, algorithm.commits)
            if self.run.compiles(self.model):
                score = self.inner.enter(algorithm.fast, depth, level, {})
            else:
                score = algorithm.fast(self.inner.root_at(depth), level)
            score = self.call(steps.close_inner, float(score), algorithm.commits)
        else:
            score = self.search_apart(name, depth, level)
        self.seconds[name, level] = self.run.seconds - began
        return score

    # For both kinds of node.

    def share(self, depth: int, level: int, floor: float) -> float:
        from nsearch.engine.threads import Threads

        self.threads = self.threads or Threads(
            self, level, starts_deep=depth > len(self.prefix) + 1
        )
        return self.threads.fetch(listed(self.walk.nodes.path, depth), level, floor)

    def search_apart(self, name: str, depth: int, level: int) -> float:
        """Run a built-in algorithm in memory of its own."""
        run, search = self.run, self.walk.search
        algorithm = run.built_in(name)
        steps.check_budget(self.walk)
        if search.tally.best_length >= 0:
            run.offer(self.model, best_of(search))  # of equal scores, the earlier is kept
        level = whole_number("the level", level, 0, steps.MAX_LEVEL)
        found = algorithm(run, self.model, level, listed(self.walk.nodes.path, depth))
        run.allot(search)
        search.tally.over = run.solved or run.cut_short
        self.retrace(found.path)
        return note_score(search, found.score)

    def retrace(self, path: Path) -> None:
        """Make this the last path."""
        search = self.walk.search
        for depth, move in enumerate(path):
            search.path[depth] = move
        search.tally.length, search.tally.in_step = len(path), 0


@lru_cache(maxsize=64)
def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    return inspect.signature(function)
