"""Runs an algorithm on the nodes of one search, and does for them what only Python can."""

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import lru_cache
from numbers import Integral
from typing import Any

from nsearch.compiling.callbacks import listen
from nsearch.compiling.marks import is_compiled, is_ours
from nsearch.compiling.numba_private import lent_generator
from nsearch.compiling.user_code import CodeHash
from nsearch.engine import steps
from nsearch.engine.compiled_node import entry_of
from nsearch.engine.memory import CURSOR, Branch, OutOfBudget, Search, new_rows
from nsearch.engine.run import NO_LIMIT, Path, Run, as_path, form_of
from nsearch.problem import as_written

WORTH_STARTING_PROCESSES = 1.0  # seconds of search


class Walker:
    def __init__(
        self, run: Run, model: Any, search: Search, function: Any, parameters: Mapping[str, Any]
    ) -> None:
        self.run, self.model, self.function, self.parameters = run, model, function, parameters
        self.has_kernels = run.compiles(model)
        self.runs_compiled = self.compiles(function)
        branch = Branch(*new_rows(model, CURSOR))
        branch.states[0], branch.cursor.seed = model.start(), -1
        height = getattr(as_written(model), "max_depth", None)
        branch.cursor.max_depth = height if isinstance(height, Integral) else NO_LIMIT
        self.walk = steps.Walk(model, branch, search, listen(self))
        self.prefix: Path = ()
        self.error: BaseException | None = None  # from a callback
        self.threads: Any = None
        self.inner: Any = None
        self.began = run.seconds
        self.kernels: dict[Any, Any] = {}
        if function is not None:
            self.equip()

    def compiles(self, function: Any) -> bool:
        is_allowed = self.run.compile_algorithm or is_ours(function)
        return self.has_kernels and is_compiled(function) and is_allowed

    def equip(self) -> None:
        """Fill the walk's optional fields. A built-in algorithm gets only those that it uses."""
        if may_use(self.function, "new_weights", "random_playout", "code", "chances"):
            from nsearch.engine.policy import new_policy

            self.walk = self.walk._replace(policy=new_policy(self.model))
        if may_use(self.function, "search"):
            with self.run.paused():  # the import wakes Numba, which takes half a second
                from nsearch.engine.inner import Inner

            self.inner = Inner(self)
            self.walk = self.walk._replace(inner=self.inner.walk)
        if may_use(self.function, "children") and self.runs_compiled:
            from nsearch.engine.lineage import new_lineage

            self.walk = self.walk._replace(lineage=new_lineage(self.walk.branch))

    def stand_at(self, prefix: Path) -> None:
        """Make the node after these moves the root. Moves shared with the old prefix are kept."""
        kept = 0
        while kept < min(len(prefix), len(self.prefix)) and prefix[kept] == self.prefix[kept]:
            kept += 1
        for depth in range(kept, len(prefix)):
            self.call(steps.make_child, depth, prefix[depth])
        self.prefix, branch, depth = prefix, self.walk.branch, len(prefix)
        branch.counts[depth], branch.stamps[depth], branch.cursor.top = steps.UNKNOWN, 0, depth

    def launch(self, level: int, **changes: Any) -> Any:
        """What the algorithm returns at the root, or -inf if the budget stops it."""
        try:
            return self.enter(
                self.function, len(self.prefix), level, {**self.parameters, **changes}
            )
        except OutOfBudget:
            if self.inner:
                self.inner.salvage()
            if self.error and not isinstance(self.error, OutOfBudget):
                raise self.error from None
            return -math.inf
        finally:
            if self.threads:
                self.threads.close()

    def enter(self, function: Any, depth: int, level: int, parameters: Mapping[str, Any]) -> Any:
        """Call an algorithm on the node at `depth`, as a kernel if it can be one."""
        if not self.compiles(function):
            from nsearch.engine.python_node import PythonNode

            algorithm: Any = function() if inspect.isclass(function) else function
            return algorithm(PythonNode(self, depth), level, **parameters)
        bound = signature_of(function).bind(None, level, **parameters)
        bound.apply_defaults()
        _, *values = (tuple(v) if isinstance(v, list) else v for v in bound.arguments.values())
        # Lending the generator takes 0.1 ms, which a thread would pay for each sub-search.
        may_draw = may_use(function, "random") or not is_ours(type(self.model))
        with lent_generator(self.run.random) if may_draw else nullcontext():
            return self.call(entry_of(function), depth, tuple(values), allocates=True)

    def call(self, step: Any, *arguments: Any, allocates: bool = False) -> Any:
        """Call a function of the walk from Python. On a compiled problem it is a kernel."""
        if not self.has_kernels:
            return step(self.walk, *arguments)
        key = (step, form_of(arguments))  # without the walk's form, which is slow to take
        if key not in self.kernels:
            self.kernels[key] = self.run.kernel(step, self.walk, *arguments, allocates=allocates)
        return self.kernels[key](self.walk, *arguments)

    def answer(self, request: Any, *arguments: Any) -> float:
        """Run a callback. An error cannot pass through C, so it is kept for `launch` to raise."""
        try:
            return request(*arguments)
        except BaseException as error:
            self.error, self.walk.search.tally.over = error, True
            return 0.0

    def is_worth_processes(self) -> bool:
        """They are slow to start, so a search in Python first shows that it takes long."""
        return self.run.seconds - self.began >= WORTH_STARTING_PROCESSES

    def share(self, depth: int, level: int, floor: float) -> float:
        from nsearch.engine.threads import Threads

        starts_deep = depth > len(self.prefix) + 1
        self.threads = self.threads or Threads(self, level, starts_deep)
        return self.threads.fetch(as_path(self.walk.branch.path, depth), level, floor)

    def retrace(self, path: Path) -> None:
        """Make this the last path."""
        search = self.walk.search
        for depth, move in enumerate(path):
            search.path[depth] = move
        search.tally.length, search.tally.in_common = len(path), 0


def may_use(function: Callable[..., Any], *members: str) -> bool:
    """Whether an algorithm may use one of these members of `Node`. A user's always may."""
    return not (is_ours(function) and names_of(function).isdisjoint(members))


@lru_cache(maxsize=64)
def names_of(function: Callable[..., Any]) -> set[str]:
    return CodeHash(function).names


@lru_cache(maxsize=64)
def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    return inspect.signature(function)
