"""LDS and NS on several cores, with the answer of one.

The top level runs interpreted, from the algorithm's own source, and takes the result of each
sub-search from a pool. The pool works ahead on a guess of what will be asked next. A wrong guess
wastes time and changes nothing. Compiled models use threads; all others, processes.
"""

import math
import os
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import islice
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from nsearch.engine.run import Found, Path, Run, best_of, folds_of, listed
from nsearch.engine.scratch import with_own_scratch
from nsearch.engine.workspace import Search, descend, expand, note_score, out_of_budget

Guess = Callable[["Workers", Path], Iterator[Path]]
worker = threading.local()
# Handing out a sub-search takes time too. One that takes fewer seconds than these is not worth it.
WORTH_A_THREAD = 0.005  # for the longest, at the root. Two threads break even at about half of it
WORTH_A_PROCESS = 0.003  # for the mean
WORTH_STARTING_PROCESSES = 1.0  # seconds of search


class Report(NamedTuple):
    found: Found
    cut_short: bool
    playouts: int
    steps: int
    deepest: int
    folds: int


@dataclass
class Alarm:
    """A stop flag that also sets itself at a deadline."""

    stop: np.ndarray
    deadline: float

    def __getitem__(self, index: Any) -> bool:
        return bool(self.stop[index]) or time.perf_counter() > self.deadline


def up_the_path(workers: "Workers", asked: Path) -> Iterator[Path]:
    """LDS goes on with the other moves at each node above."""
    for depth in reversed(range(workers.top, len(asked))):
        for rank in range(1, workers.search.counts[depth]):
            yield (*asked[:depth], int(workers.search.moves[depth][rank]))


def down_the_line(workers: "Workers", asked: Path) -> Iterator[Path]:
    """NS goes on along the line of its best sub-search, unless a better one turns up."""
    line = workers.line if workers.line[: len(asked) - 1] == asked[:-1] else ()
    for depth in range(len(asked) - 1, max(len(asked), len(line))):
        node = line[:depth] if line else asked[:-1]
        for move in workers.moves_at(node):
            if not (workers.run.shortcuts and line[depth : depth + 1] == (move,)):
                yield (*node, move)


def is_worth_threads(run: Run, function: Any, model: Any, level: int, prefix: Path) -> bool:
    """Whether the longest sub-search is long enough, by a trial that is not kept or counted."""
    search = run.workspace(model, level, prefix)._replace(stop=np.zeros(1, np.uint8))
    search.tally.listener = 0
    alarm = threading.Timer(WORTH_A_THREAD, search.stop.fill, [1])
    model, began = with_own_scratch(model), time.perf_counter()
    alarm.start()
    try:
        function(model, search, len(prefix), level - 1, -math.inf)
    finally:
        alarm.cancel()
    return time.perf_counter() - began > WORTH_A_THREAD


class Workers:
    def __init__(self, run: Run, algorithm: Any, function: Any, model: Any, search: Search) -> None:
        self.run, self.algorithm, self.model, self.search = run, algorithm, model, search
        self.function = function
        self.steps = {  # the top level's own, compiled so that it takes little from the workers
            "descend": run.prepare(descend, model, search, 0, 0),
            "expand": run.prepare(expand, model, search, 0),
        }
        self.pending: dict[Future[Report], tuple[Path, int]] = {}
        self.reports: dict[Path, Report] = {}
        self.taken: set[Path] = set()
        self.nodes: dict[Path, Path] = {}  # the moves at each node that a guess has looked at
        self.scout = run.workspace(model, 0)  # holds the states along `scouted`
        self.scouted: Path = ()
        self.line: Path = ()
        self.line_score = -math.inf
        self.top = 0
        self.stack, self.flags = ExitStack(), np.zeros(0, np.uint8)
        self.began, self.alone = run.seconds, 0  # the sub-searches done before there was a pool

    def lead(self, model: Any, search: Search, depth: int, level: int, floor: float) -> float:
        self.top, twin = depth, self.algorithm.tuned
        top = FunctionType(
            twin.__code__, twin.__globals__ | self.steps | {twin.__name__: self.fetch}
        )
        with self.stack:
            try:
                return top(model, search, depth, level, floor)
            finally:
                self.flags[:] = 1
                for future in list(self.pending):
                    self.collect(future)
                if search.tally.over and search.tally.best < search.tally.goal:
                    for report in self.reports.values():
                        self.adopt(report.found)

    def search_alone(self, depth: int, level: int, floor: float) -> float | None:
        """Processes are slow to start, so an interpreted search first shows that it needs them.

        None if it is time for the pool. A sub-search that goes on too long is left to the pool.
        """
        search, spent = self.search, self.run.seconds - self.began
        patience = max(WORTH_STARTING_PROCESSES, self.alone * WORTH_A_PROCESS) - spent
        if patience <= 0 or self.function is not self.algorithm.tuned:
            return None
        asked, state = listed(search.path, depth), search.states[depth].copy()
        alarm = Alarm(search.stop, time.perf_counter() + patience + WORTH_STARTING_PROCESSES)
        score = self.function(self.model, search._replace(stop=alarm), depth, level, floor)
        self.alone += 1
        if search.tally.over and search.tally.best < search.tally.goal and not search.stop[0]:
            search.tally.over, search.states[depth] = False, state
            return None
        self.taken.add(asked)
        if score > -math.inf:
            self.follow(asked, Found(score, listed(search.path, search.tally.length)))
        return score

    def start_pool(self, level: int) -> None:
        run, threads, stack = self.run, self.run.threads, self.stack
        settings = Run(seed=run.seed, shortcuts=run.shortcuts, helpers=run.helpers)
        stack.callback(run.helpers.clear)
        functions = (self.function, self.steps["descend"])
        shared = (settings, functions, self.algorithm.commits, self.model, level)
        if self.function is not self.algorithm.tuned:
            self.flags = np.zeros(8 * threads, np.uint8)
            pool = ThreadPoolExecutor(threads, initializer=set_up, initargs=(self.flags, *shared))
            self.pool = stack.enter_context(pool)
            return

        import loky  # unlike multiprocessing, it takes classes from a notebook or a script

        file = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "flags")
        self.flags = np.memmap(file, np.uint8, "w+", shape=8 * threads)
        with run.paused():
            processes = loky.ProcessPoolExecutor(
                threads, initializer=set_up_process, initargs=(file, *shared)
            )
            self.pool = processes
            stack.callback(self.end_processes)
            ready: set[int] = set()
            while len(ready) < threads and not run.stop[0]:
                ready.update(processes.map(roll_call, range(threads)))

    def end_processes(self) -> None:
        with self.run.paused():
            self.pool.shutdown(kill_workers=True)  # type: ignore[call-arg]

    def fetch(self, model: Any, search: Search, depth: int, level: int, floor: float) -> float:
        """Stands in for the algorithm's call to itself."""
        if not len(self.flags):
            if (score := self.search_alone(depth, level, floor)) is not None:
                return score
            self.start_pool(level)
        asked = listed(search.path, depth)
        floor = max(floor, float(search.tally.best)) if self.run.shortcuts else floor
        while asked not in self.reports:
            if search.stop[0] and search.tally.playouts == 0:
                self.function(model, search, depth, 0, -math.inf)  # so that there is an answer
            if out_of_budget(search):
                return -math.inf
            self.plan(asked, floor)
            for future in wait(self.pending, 0.02, FIRST_COMPLETED).done:
                self.collect(future)
        self.taken.add(asked)
        found = self.reports.pop(asked).found
        self.adopt(found)
        self.follow(asked, found)
        return found.score

    def follow(self, asked: Path, found: Found) -> None:
        """Track the line that NS is on: the best score, and of equals the move tried first."""
        depth = len(asked) - 1
        if found.score == self.line_score and len(self.line) > depth and found.path:
            tried = listed(self.search.moves[depth], self.search.counts[depth])
            if self.line[depth] in tried[tried.index(asked[-1]) :]:
                self.line = found.path
        elif found.score > self.line_score:
            self.line_score, self.line = found.score, found.path

    def plan(self, asked: Path, floor: float) -> None:
        """Keep the pool on the first sub-searches that are still unknown, and off any other."""
        guesses = self.algorithm.guess(self, asked)
        unknown = (
            p for p in guesses if p != asked and p not in self.reports and p not in self.taken
        )
        wanted = [asked, *islice(unknown, 2 * self.run.threads - 1)]
        for path, flag in self.pending.values():
            if path not in wanted:
                self.flags[flag] = 1
        for path in wanted:
            busy = dict(task for task in self.pending.values() if not self.flags[task[1]])
            free = set(range(len(self.flags))) - {flag for _, flag in self.pending.values()}
            if path not in busy and free:
                flag = free.pop()
                self.flags[flag] = 0
                self.pending[self.pool.submit(search_below, path, flag, floor)] = (path, flag)

    def collect(self, future: Future[Report]) -> None:
        path, _ = self.pending.pop(future)
        report, tally = future.result(), self.search.tally
        tally.playouts += report.playouts
        tally.steps += report.steps
        tally.deepest = max(tally.deepest, report.deepest)
        self.run.folds += report.folds
        if not report.cut_short or tally.over:
            self.reports[path] = report

    def adopt(self, found: Found) -> None:
        """Leave the search as if it had found this itself."""
        if found.path:
            for depth, move in enumerate(found.path):
                self.search.path[depth] = move
            self.search.tally.length = len(found.path)
            note_score(self.search, found.score)

    def moves_at(self, node: Path) -> Path:
        if node not in self.nodes:
            for depth in range(len(os.path.commonprefix([self.scouted, node])), len(node)):
                self.steps["descend"](self.model, self.scout, depth, node[depth])
            count = self.steps["expand"](self.model, self.scout, len(node))
            self.nodes[node], self.scouted = listed(self.scout.moves[len(node)], count), node
        return self.nodes[node]


def set_up(
    flags: np.ndarray, run: Run, functions: Any, at_end: bool, model: Any, level: int
) -> None:
    model = with_own_scratch(model)
    worker.job = (flags, *functions, at_end, model, level)
    worker.search = replace(run).open(model, level)
    worker.search.tally.listener, worker.path = 0, ()
    run.helpers.append(worker.search.tally)


def set_up_process(file: str, *shared: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    np.seterr(over="ignore")
    threading.Thread(target=exit_with_parent, args=(os.getppid(),), daemon=True).start()
    set_up(np.memmap(file, np.uint8, "r+"), *shared)


def roll_call(_: int) -> int:
    time.sleep(0.02)
    return os.getpid()


def exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def search_below(path: Path, flag: int, floor: float) -> Report:
    """One sub-search, in a worker."""
    flags, function, step_down, commits, model, level = worker.job
    if flags[flag]:
        return Report(Found(-math.inf, ()), True, 0, 0, 0, 0)
    search = worker.search._replace(stop=np.asarray(flags[flag : flag + 1]))
    tally, folds = search.tally, folds_of(model)
    tally.steps, tally.over = 0, False
    tally.best, tally.best_length = -math.inf, -1
    # A sub-search changes no state above its own, so the last path's states still stand.
    shared = len(os.path.commonprefix([worker.path[:-1], path[:-1]]))
    for depth in range(shared, len(path)):
        step_down(model, search, depth, path[depth])
    worker.path = path
    score = function(model, search, len(path), level, floor)
    found = best_of(search)
    if commits and not tally.over:
        found = Found(score, listed(search.path, tally.length) if score >= floor else ())
    cut_short = bool(tally.over and tally.best < tally.goal)
    counts = (int(tally.playouts), int(tally.steps), int(tally.deepest), folds_of(model) - folds)
    tally.playouts = 0  # the report has them now
    return Report(found, cut_short, *counts)
