"""Runs an algorithm at one level, and takes its answer."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from nsearch.engine.playouts import playout
from nsearch.engine.run import Found, Path, Run, as_path, best_of
from nsearch.engine.walker import Walker
from nsearch.errors import InputError
from nsearch.plugins import name_of


@dataclass(frozen=True)
class OnNodes:
    """An algorithm that is written on `Node`."""

    function: Callable[..., Any]  # of a node, a level and its parameters
    fast: Any = None  # the same with shortcuts
    commits: bool = False  # as NS: it answers with its last node's path. A seed shuffles its moves
    walks: bool = False  # as `playout`: the moves that it plays with `child` count in `steps`
    covers_tree: bool = True  # at a level as high as the tree, it has seen every leaf
    is_anytime: bool = False  # it needs no restart to look harder, so it gets the top level at once
    may_share: bool = True  # whether it is given the run's threads
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __call__(self, run: Run, model: Any, level: int, prefix: Path = ()) -> Found:
        search, function = run.open(model), run.shortcuts and self.fast or self.function
        walker, tally = Walker(run, model, search, function, self.parameters), search.tally
        branch, inner = walker.walk.branch, walker.walk.inner
        branch.cursor.seed = tally.seed if self.commits else -1
        tally.shared_level = level - 1 if run.threads > 1 and self.may_share else -1
        if inner:
            run.watch(model, inner.search)
        walker.stand_at(prefix)
        walker.launch(level)
        if self.walks:
            tally.steps += branch.cursor.top - len(prefix)
        if inner:
            run.close(inner.search)
        run.close(search)
        if walker.walk.policy:
            run.notices.update(walker.walk.policy.warnings(model))
        if tally.gave_up:
            run.notices.add(f"{name_of(self.function)} gave up at a limit of its own, as on memory")

        if tally.best_length < 0:
            if run.best is not None:
                return Found(-math.inf, ())
            if not tally.over:
                raise InputError(f"{name_of(self.function)} made no playout, so it has no solution")
            return first_playout(run, model, prefix)  # it was stopped before it had an answer
        found = best_of(search)
        if self.commits and not tally.over and branch.cursor.top > len(prefix):
            found = found._replace(path=as_path(branch.path, branch.cursor.top))
        exhaustive = self.covers_tree and level >= tally.deepest - len(prefix)
        return run.offer(model, found._replace(exhaustive=bool(exhaustive)))


def first_playout(run: Run, model: Any, prefix: Path = (), interpret: bool = False) -> Found:
    """An answer to fall back on. It runs even when the time is up, if there is no other."""
    if run.best is not None and run.over():
        return Found(-math.inf, ())
    search = run.open(model, prefix)
    arguments = (model, search, len(prefix), -math.inf)
    (playout if interpret else run.prepare(playout, *arguments))(*arguments)
    run.close(search)
    return run.offer(model, best_of(search))
