"""One call of `solve`: its budget, its clock, and the best solution that it has met."""

import math
import random
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nsearch.compiler import is_compiled, kernel
from nsearch.errors import InputError
from nsearch.settings import MAX_LEVEL
from nsearch.workspace import Search, descend, new_search

NO_LIMIT = 2**62
Path = tuple[int, ...]


class Found(NamedTuple):
    score: float
    path: Path
    exhaustive: bool = False  # a higher level has nothing more to find


@dataclass
class Run:
    max_playouts: int = NO_LIMIT
    threads: int = 1
    seed: int | None = None
    bias: float = 1.0
    shortcuts: bool = True
    compile: bool = True

    stop: np.ndarray = field(default_factory=lambda: np.zeros(1, np.uint8))
    solved: bool = False
    cut_short: bool = False
    best: tuple[float, Any, Path] | None = None  # the score, the model and the path in it
    steps: int = 0
    banked_playouts: int = 0
    active: list[tuple[Any, Search]] = field(default_factory=list)  # each with its model
    helpers: list[Any] = field(default_factory=list)  # other threads' tallies, for the progress bar
    timer: Callable[[], float] = time.perf_counter
    clock: tuple[float, float | None] = (0.0, None)  # seconds so far, and when it last started

    @cached_property
    def random(self) -> random.Random:
        return random.Random(self.seed or 0)

    @property
    def seconds(self) -> float:
        before, since = self.clock
        return before if since is None else before + self.timer() - since

    @property
    def playouts(self) -> int:
        return self.banked_playouts + sum(int(search.tally.playouts) for _, search in self.active)

    def glance(self) -> tuple[float, int]:
        """The best score and the playouts, with the work that is still in hand."""
        tallies = [*(search.tally for _, search in self.active), *self.helpers]
        scores = [self.best[0] if self.best else -math.inf, *(tally.best for tally in tallies)]
        return max(scores), self.banked_playouts + sum(int(tally.playouts) for tally in tallies)

    def over(self) -> bool:
        """Whether to stop instead of starting more work."""
        if self.best and not self.solved and (self.stop[0] or self.playouts >= self.max_playouts):
            self.cut_short = True
        return self.solved or self.cut_short

    def set_clock(self, running: bool) -> None:
        self.clock = (self.seconds, self.timer() if running else None)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Compilation and start-up are not search."""
        self.set_clock(False)
        yield
        self.set_clock(True)

    def prepare(self, function: Callable[..., Any], model: Any, *arguments: Any) -> Any:
        """`function`, compiled if the model is."""
        if not (self.compile and is_compiled(model)):
            return function
        with self.paused():
            return kernel(function, model, *arguments)

    def open(self, model: Any, level: int, prefix: Sequence[int] = (), codes: int = 1) -> Search:
        """A search that stands at the end of `prefix`, with what is left of the budget."""
        search = new_search(model, level, self.stop, codes)
        tally = search.tally
        tally.max_playouts, tally.goal = self.max_playouts - self.playouts, model.goal
        tally.best, tally.best_length = -math.inf, -1
        tally.seed = -1 if self.seed is None else self.seed
        tally.draws, tally.bias, tally.shortcuts = self.playouts << 16, self.bias, self.shortcuts
        search.states[0] = model.start()
        for depth, move in enumerate(prefix):
            descend(model, search, depth, move)
        self.active = [*self.active, (model, search)]
        return search

    def close(self, search: Search) -> None:
        self.active = [entry for entry in self.active if entry[1] is not search]
        self.banked_playouts += int(search.tally.playouts)
        self.steps += int(search.tally.steps)
        self.cut_short |= bool(search.tally.over and search.tally.best < search.tally.goal)

    def offer(self, model: Any, found: Found) -> Found:
        """Keep a result if it is the best so far."""
        if math.isnan(found.score):
            raise InputError(f"a score of {type(model).__name__} is NaN")
        if self.best is None or found.score > self.best[0]:
            self.best = (found.score, model, found.path)
            self.solved = found.score >= model.goal
        return found

    def salvage(self) -> None:
        """Take the best so far from searches that are stuck in one slow step, such as a fold."""
        for model, search in self.active:
            if search.tally.best_length >= 0:
                self.offer(model, best_of(search))


def raise_level(run: Run, algorithm: Callable[..., Found], model: Any) -> None:
    """The anytime mode: each level in turn, until the budget ends or nothing is left to find."""
    for level in range(1, MAX_LEVEL + 1):
        if algorithm(run, model, level).exhaustive or run.over():
            return


def listed(moves: Any, length: int) -> Path:
    return tuple(int(moves[depth]) for depth in range(length))


def best_of(search: Search) -> Found:
    return Found(float(search.tally.best), listed(search.best_path, search.tally.best_length))


def folds_of(model: Any) -> int:
    """How many sequences the model has folded, if it is one that folds."""
    return getattr(getattr(model, "folder", None), "folds", 0)
