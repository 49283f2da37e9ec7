"""Runs an algorithm at one level: as it is written, or through its tuned twin."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numba import _helperlib

from nsearch.engine import tuned
from nsearch.engine.compiled_node import entry_of
from nsearch.engine.compiler import is_compiled, is_ours
from nsearch.engine.node import Walker
from nsearch.engine.parallel import Guess, Workers, is_worth_threads
from nsearch.engine.run import Found, Path, Run, best_of, listed
from nsearch.engine.sampling import SHARED
from nsearch.engine.walk import OutOfBudget
from nsearch.engine.workspace import Search
from nsearch.errors import InputError

CROWDED = "the problem has so many codes that some share a weight. Give it `max_codes`, a count"


@dataclass(frozen=True)
class Nested:
    function: Callable[..., Any]  # of a `Node`, a level and its parameters
    tuned: Any = None
    guess: Guess | None = None  # which sub-searches come next, for a twin that can share them
    commits: bool = False  # its answer is where it ends, and a seed shuffles its moves
    walks: bool = False  # its own moves are the steps of a playout
    covers_tree: bool = True  # at a level as high as the tree, it has seen every leaf
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __call__(self, run: Run, model: Any, level: int, prefix: Path = ()) -> Found:
        search = run.open(model, level, prefix)
        shared = run.threads > 1 and level > 0 and self.guess is not None
        if self.tuned and (run.shortcuts or shared):
            end = self.run_twin(run, model, search, level, prefix, shared)
        else:
            end = self.run_as_written(run, model, search, level, prefix)
        run.close(search)
        tally = search.tally
        if tally.best_length < 0:
            if run.best is None:
                raise InputError(f"{self.function!r} made no playout, so it has no solution")
            return Found(-math.inf, ())
        found = end if self.commits and not tally.over else best_of(search)
        exhaustive = self.covers_tree and level >= tally.deepest - len(prefix)
        return run.offer(model, found._replace(exhaustive=bool(exhaustive)))

    def run_twin(
        self, run: Run, model: Any, search: Search, level: int, prefix: Path, shared: bool
    ) -> Found:
        arguments = (model, search, len(prefix), level, -math.inf)
        twin = run.prepare(self.tuned, *arguments)
        if shared and (twin is self.tuned or is_worth_threads(run, twin, model, level, prefix)):
            twin = Workers(run, self, twin, model, search).lead
        return Found(float(twin(*arguments)), listed(search.path, search.tally.length))

    def run_as_written(
        self, run: Run, model: Any, search: Search, level: int, prefix: Path
    ) -> Found:
        walker = Walker(run, model, search, prefix, shuffled=self.commits)
        walk = walker.walk
        run.watch(model, walk.inner)
        with suppress(OutOfBudget):
            if is_compiled(self.function) and run.compile_algorithm and run.compiles(model):
                arguments = (walk, len(prefix), level, self.arguments)
                enter = run.kernel(self.entry, *arguments, allocates=True)
                with lent_generator(run):
                    enter(*arguments)
            else:
                function: Any = self.function() if inspect.isclass(self.function) else self.function
                function(walker.root, level, **self.parameters)
        walk.inner.tally.over = False  # the outer search knows whether that cut it short
        run.close(walk.inner)
        if walker.error and not isinstance(walker.error, OutOfBudget):
            raise walker.error
        if self.walks:
            search.tally.steps += search.tally.length - len(prefix)
        crowded = not walk.codes.all_exact and np.count_nonzero(walk.codes.taken) > SHARED // 2
        if crowded and not is_ours(type(getattr(model, "plain", model))):
            run.notices.add(CROWDED)
        moved = self.commits and walk.nodes.tally.length > len(prefix)
        end = listed(walk.nodes.path, walk.nodes.tally.length) if moved else best_of(search).path
        return Found(float(search.tally.best), end)

    @cached_property
    def entry(self) -> Callable[..., None]:
        return entry_of(self.function)

    @cached_property
    def arguments(self) -> tuple[Any, ...]:
        """Every parameter after the level, in order, with its default if it was not given."""
        bound = inspect.signature(self.function).bind(None, 0, **self.parameters)
        bound.apply_defaults()
        values = list(bound.arguments.values())[2:]
        return tuple(tuple(value) if isinstance(value, list) else value for value in values)


def first_playout(run: Run, model: Any, prefix: Path = (), interpret: bool = False) -> Found:
    """An answer to fall back on."""
    search = run.open(model, 0, prefix)
    arguments = (model, search, len(prefix), 0, -math.inf)
    (tuned.lds if interpret else run.prepare(tuned.lds, *arguments))(*arguments)
    run.close(search)
    return run.offer(model, best_of(search))


@contextmanager
def lent_generator(run: Run) -> Iterator[None]:
    """Compiled code draws the very numbers that `run.random` would."""
    version, (*words, index), spare = run.random.getstate()
    for generator in (_helperlib.rnd_get_np_state_ptr(), _helperlib.rnd_get_py_state_ptr()):
        _helperlib.rnd_set_state(generator, (index, words))
    try:
        yield
    finally:
        index, words = _helperlib.rnd_get_state(generator)
        run.random.setstate((version, (*words, index), spare))
