"""One call of `solve`: its budget, its clock, and the best solution that it has met."""

import math
import random
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.callbacks import listen
from nsearch.compiling.kernels import kernel
from nsearch.compiling.marks import is_compiled
from nsearch.engine.memory import Search, descend, new_search
from nsearch.engine.steps import MAX_LEVEL
from nsearch.errors import InputError

MAX_HISTORY = 10_000
NO_LIMIT = 2**62
LAYOUT_FLAGS = 0x403  # of an array: C order, Fortran order, writable
HOLDING = threading.Lock()
Path = tuple[int, ...]


class Found(NamedTuple):
    score: float
    path: Path
    exhaustive: bool = False  # a higher level has nothing more to find


class Point(NamedTuple):
    """The moment at which a search reached a better score."""

    playouts: int
    seconds: float
    score: float


Algorithm = Callable[..., Found]  # of a run, a model, a level and, optionally, the path to start at


@dataclass
class Clock:
    """A run's threads share one. It stands still while any of them holds it."""

    timer: Callable[[], float] = time.perf_counter
    holds: int = 1  # the first lasts until the search begins
    reading: tuple[float, float | None] = (0.0, None)  # seconds so far, and when it last started

    @property
    def seconds(self) -> float:
        before, since = self.reading
        return before if since is None else before + self.timer() - since

    def hold(self, count: int = 1) -> None:
        with HOLDING:
            self.holds += count
            self.reading = (self.seconds, None if self.holds else self.timer())

    def release(self) -> None:
        self.hold(-1)


@dataclass(eq=False)
class Run:
    max_playouts: int = NO_LIMIT
    threads: int = 1
    seed: int | None = None
    bias: float = 1.0
    shortcuts: bool = True
    compile: bool = True
    compile_algorithm: bool = True  # without it, only the steps on the model are compiled
    max_nodes: int = NO_LIMIT
    built_in: Any = None  # from a name to an algorithm, for `Node.search`

    time_limit: float = math.inf  # for a method that plans its time. `stop` enforces it
    stop: np.ndarray = field(default_factory=lambda: np.zeros(1, np.uint8))
    solved: bool = False
    cut_short: bool = False
    best: tuple[float, Any, Path] | None = None  # the score, the model and the path in it
    history: list[Point] = field(default_factory=list)
    notices: set[str] = field(default_factory=set)  # for the user, once the search has ended
    kernels: dict[Any, Any] = field(default_factory=dict)
    steps: int = 0
    folds: int = 0  # those made on other threads, with their own copies of the model
    banked_playouts: int = 0
    banked_nodes: int = 0
    active: list[tuple[Any, Search]] = field(default_factory=list)  # each with its model
    helpers: list[Any] = field(default_factory=list)  # other threads' tallies, for the progress bar
    clock: Clock = field(default_factory=Clock)

    @cached_property
    def random(self) -> random.Random:
        return random.Random(self.seed or 0)

    @property
    def seconds(self) -> float:
        return self.clock.seconds

    @property
    def playouts(self) -> int:
        return self.banked_playouts + sum(int(search.tally.playouts) for _, search in self.active)

    @property
    def nodes(self) -> int:
        return self.banked_nodes + sum(int(search.tally.nodes) for _, search in self.active)

    def glance(self) -> tuple[float, int]:
        """The best score and the playouts, with the work that is still in hand."""
        tallies = [*(search.tally for _, search in self.active), *self.helpers]
        scores = [self.best[0] if self.best else -math.inf, *(tally.best for tally in tallies)]
        return max(scores), self.banked_playouts + sum(int(tally.playouts) for tally in tallies)

    def over(self) -> bool:
        """Whether to stop instead of starting more work."""
        is_spent = self.playouts >= self.max_playouts or self.nodes >= self.max_nodes
        if self.best and not self.solved and (self.stop[0] or is_spent):
            self.cut_short = True
        return self.solved or self.cut_short

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Compilation and start-up are not search."""
        self.clock.hold()
        try:
            yield
        finally:
            self.clock.release()

    def compiles(self, model: Any) -> bool:
        return self.compile and is_compiled(model)

    def prepare(self, function: Callable[..., Any], model: Any, *arguments: Any) -> Any:
        """A function of the model and these arguments, compiled if the model is."""
        return self.kernel(function, model, *arguments) if self.compiles(model) else function

    def kernel(self, function: Callable[..., Any], *arguments: Any, allocates: bool = False) -> Any:
        """`function` in machine code, for arguments like these, unless compiling is turned off."""
        if not self.compile:
            return function
        key = (function, *map(form_of, arguments))
        if key not in self.kernels:
            with self.paused():
                self.kernels[key] = kernel(function, *arguments, allocates=allocates)
        return self.kernels[key]

    def workspace(self, model: Any, prefix: Sequence[int] = ()) -> Search:
        """A search that stands at the end of `prefix`, with what is left of the budget."""
        search = new_search(model, self.stop)
        tally = search.tally
        self.allot(search)
        tally.seed = -1 if self.seed is None else self.seed
        tally.draws, tally.bias, tally.shortcuts = self.playouts << 16, self.bias, self.shortcuts
        tally.listener, tally.heard = listen(self), self.best[0] if self.best else -math.inf
        search.states[0] = model.start()
        step = self.prepare(descend, model, search, 0, 0) if prefix else descend
        for depth, move in enumerate(prefix):
            step(model, search, depth, move)
        return search

    def allot(self, search: Search) -> None:
        """Give the search what is left of the budget."""
        tally = search.tally
        tally.max_playouts = tally.playouts + self.max_playouts - self.playouts
        tally.max_nodes = tally.nodes + self.max_nodes - self.nodes

    def open(self, model: Any, prefix: Sequence[int] = ()) -> Search:
        """A workspace whose playouts count, until it is closed."""
        return self.watch(model, self.workspace(model, prefix))

    def watch(self, model: Any, search: Search) -> Search:
        self.active = [*self.active, (model, search)]
        return search

    def note(self, score: float) -> None:
        """Add to the history, if the score is the best so far."""
        if not self.history or score > self.history[-1].score:
            if len(self.history) >= MAX_HISTORY:
                del self.history[1::2]
            self.history.append(Point(self.playouts, self.seconds, score + 0.0))  # never -0.0

    def close(self, search: Search) -> None:
        self.active = [entry for entry in self.active if entry[1] is not search]
        self.banked_playouts += int(search.tally.playouts)
        self.banked_nodes += int(search.tally.nodes)
        self.steps += int(search.tally.steps)
        self.cut_short |= bool(search.tally.over and search.tally.best < search.tally.goal)

    def offer(self, model: Any, found: Found) -> Found:
        """Keep a result if it is the best so far."""
        if math.isnan(found.score):
            raise InputError(f"a score of {type(model).__name__} is NaN")
        if self.best is None or found.score > self.best[0]:
            self.best = (found.score, model, found.path)
            self.solved = found.score >= model.goal
            self.note(found.score)
        return found

    def has_answer(self) -> bool:
        """Whether it would have one after `salvage`."""
        return bool(self.best) or any(search.tally.best_length >= 0 for _, search in self.active)

    def salvage(self) -> None:
        """Take the best so far from searches that are stuck in one slow step, such as a fold."""
        for model, search in self.active:
            if search.tally.best_length >= 0:
                self.offer(model, best_of(search))


def raise_level(run: Run, algorithm: Algorithm, model: Any, prefix: Path = ()) -> None:
    """The anytime mode: each level in turn, until the budget ends or nothing is left to find."""
    lowest = MAX_LEVEL if getattr(algorithm, "is_anytime", False) else 1
    for level in range(lowest, MAX_LEVEL + 1):
        if algorithm(run, model, level, prefix).exhaustive or run.over():
            return


def form_of(argument: Any) -> Any:
    """All that a kernel's argument types depend on. It is far quicker than asking Numba."""
    if isinstance(argument, tuple):
        return type(argument), *map(form_of, argument)
    if isinstance(argument, np.ndarray | np.void):
        return argument.dtype, argument.ndim, argument.flags.num & LAYOUT_FLAGS
    return type(argument)


def as_path(moves: Any, length: int) -> Path:
    if isinstance(moves, np.ndarray):
        return tuple(moves[: max(length, 0)].tolist())
    return tuple(int(moves[depth]) for depth in range(length))


def best_of(search: Search) -> Found:
    return Found(float(search.tally.best), as_path(search.best_path, search.tally.best_length))


def folds_of(model: Any) -> int:
    """How many sequences the model has folded, if it is one that folds."""
    return model._nsearch_folds() if hasattr(model, "_nsearch_folds") else 0
