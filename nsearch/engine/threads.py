"""`node.share`: the sub-searches of the top level on several cores, with the answer of one.

The algorithm asks for them one by one, in its usual order. Meanwhile a pool works ahead on a guess
of what it will ask next. A wrong guess wastes time and changes nothing. Compiled searches use
threads, and all others use processes.
"""

import math
import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from nsearch.engine.deep_thread import RECURSION_LIMIT, with_deep_stack
from nsearch.engine.memory import out_of_budget
from nsearch.engine.playouts import note_score
from nsearch.engine.run import Clock, Found, Path, Run, as_path, best_of, folds_of
from nsearch.engine.scratch import with_own_scratch
from nsearch.engine.steps import width
from nsearch.engine.walker import Walker, signature_of

# Handing out a sub-search takes time too. The longest, at the root, must take this many seconds.
WORTH_A_THREAD, WORTH_A_PROCESS = 0.005, 0.01
local = threading.local()


class Report(NamedTuple):
    floor: float  # that the sub-search was given
    score: float  # that it returned
    last_path: Path
    best: Found
    cut_short: bool
    playouts: int
    steps: int
    nodes: int
    deepest: int
    folds: int


class Worker:
    """Runs sub-searches, one after another, in memory of its own."""

    def __init__(self, run: Run, model: Any, function: Any, parameters: Any, seed: int) -> None:
        run, model = replace(run), with_own_scratch(model)
        self.walker = Walker(run, model, run.workspace(model), function, parameters)
        self.walker.walk.branch.cursor.seed = seed
        self.tally = self.walker.walk.search.tally
        self.tally.listener = 0  # the run hears of a score when it is adopted
        self.takes_floor = "floor" in signature_of(function).parameters

    def search(self, path: Path, level: int, floor: float, stop: np.ndarray) -> Report:
        walker, tally, run = self.walker, self.tally, self.walker.run
        # A `node.search` with memory of its own leaves its answer and its counts in the run.
        run.best, run.solved, run.cut_short = None, False, False
        run.banked_playouts = run.banked_nodes = run.steps = 0
        search, folds = walker.walk.search._replace(stop=stop), folds_of(walker.model)
        walker.walk = walker.walk._replace(search=search)
        tally.best, tally.best_length, tally.steps, tally.over = -math.inf, -1, 0, False
        walker.stand_at(path)
        score = float(walker.launch(level, **{"floor": floor} if self.takes_floor else {}))
        playouts, nodes = int(tally.playouts) + run.playouts, int(tally.nodes) + run.nodes
        counts = playouts, int(tally.steps) + run.steps, nodes, int(tally.deepest)
        tally.playouts = tally.nodes = 0  # the report has them now
        outcome = floor, score, as_path(search.path, tally.length), best_of(search)
        cut_short = bool(tally.over and tally.best < tally.goal)
        return Report(*outcome, cut_short, *counts, folds_of(walker.model) - folds)


class Threads:
    """Serves `node.share` from a pool, which runs sub-searches before they are asked for.

    `starts_deep` says that the first request came from below the root's children. The pool then
    guesses that the algorithm will backtrack, as LDS does, and otherwise that it will descend.
    """

    def __init__(self, walker: Walker, level: int, starts_deep: bool) -> None:
        self.walker, self.level = walker, level
        self.run, self.search = walker.run, walker.walk.search
        self.guess = self.up_the_path if starts_deep else self.down_the_line
        self.alone = replace(self.run, threads=1, best=None, history=[], active=[], helpers=[])
        seed = int(walker.walk.branch.cursor.seed)
        self.job = (walker.model, walker.function, walker.parameters, seed)
        self.stack = ExitStack()
        self.own = Worker(self.alone, *self.job)
        self.pending: dict[Future[Report], tuple[Path, int]] = {}  # each with its stop flag
        self.reports: dict[Path, Report] = {}
        self.taken: set[Path] = set()
        self.line = Found(-math.inf, ())  # the best sub-search's last path
        self.pool: Any = None
        if self.is_worth_a_pool():
            self.start_threads() if walker.runs_compiled else self.start_processes()
            self.scout = Worker(self.alone, *self.job).walker  # it lists the moves for the guesses
            self.moves: dict[Path, Path] = {}
        else:
            self.search.tally.shared_level = -1

    def is_worth_a_pool(self) -> bool:
        """By a trial of the longest sub-search, which is not kept or counted."""
        stop = np.zeros(1, np.uint8)
        enough = WORTH_A_THREAD if self.walker.runs_compiled else WORTH_A_PROCESS
        alarm, began = threading.Timer(enough, stop.fill, [1]), time.perf_counter()
        alarm.start()
        try:
            self.own.search(self.walker.prefix, self.level, -math.inf, stop)
        finally:
            alarm.cancel()
        return time.perf_counter() - began > enough

    def start_threads(self) -> None:
        count = self.run.threads
        self.flags = np.zeros(8 * count, np.uint8)
        arguments = (self.flags, self.run.helpers, self.alone, *self.job)
        self.pool = self.stack.enter_context(ThreadPoolExecutor(count, "", set_up, arguments))
        all_started = threading.Barrier(count)
        for _ in range(count):
            with_deep_stack(partial(self.pool.submit, all_started.wait))

    def start_processes(self) -> None:
        import loky  # unlike multiprocessing, it takes classes from a notebook or a script

        count, run = self.run.threads, self.run
        folder = self.stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        file = os.path.join(folder, "flags")
        self.flags = np.memmap(file, np.uint8, "w+", shape=8 * count)
        portable = replace(self.alone, kernels={}, clock=Clock())
        with run.paused():
            self.pool = loky.ProcessPoolExecutor(
                count, initializer=set_up_process, initargs=(os.getpid(), file, portable, *self.job)
            )
            self.stack.callback(self.pool.shutdown, kill_workers=True)
            shield_from_ctrl_c()
            ready: set[int] = set()
            calls: set[Future[int]] = set()
            while len(ready) < count and not run.stop[0]:
                calls = calls or {self.pool.submit(roll_call) for _ in range(count)}
                answered, calls = wait(calls, 0.05)
                ready.update(call.result() for call in answered)

    def close(self) -> None:
        tally = self.search.tally
        if self.pool:
            self.flags[:] = 1
            for future in list(self.pending):
                self.collect(future)
        if tally.over and tally.best < tally.goal:
            for report in self.reports.values():
                self.adopt(report.best)
        with self.run.paused():
            self.stack.close()
        self.run.helpers.clear()

    def fetch(self, asked: Path, level: int, floor: float) -> float:
        """Leave the search as if it had run this sub-search itself, and return its score."""
        if not self.pool or level != self.level:
            self.reports[asked] = self.count(self.own.search(asked, level, floor, self.run.stop))
        while asked not in self.reports or self.reports[asked].floor > floor:
            self.reports.pop(asked, None)
            if out_of_budget(self.search):
                return -math.inf
            self.plan(asked, floor)
            for future in wait(self.pending, 0.02, FIRST_COMPLETED).done:
                self.collect(future)
        report = self.reports.pop(asked)
        self.taken.add(asked)
        self.adopt(report.best)
        self.walker.retrace(report.last_path)
        if self.pool and report.score > -math.inf:
            self.follow(asked, Found(report.score, report.last_path))
        return report.score

    def plan(self, asked: Path, floor: float) -> None:
        """Keep the pool on the first sub-searches that are still unknown, and off any other."""
        known = (self.reports, self.taken, [asked])
        unknown = (path for path in self.guess(asked) if not any(path in each for each in known))
        wanted = [asked, *islice(unknown, 2 * self.run.threads - 1)]
        for path, flag in self.pending.values():
            if path not in wanted:
                self.flags[flag] = 1
        for path in wanted:
            busy = {path for path, flag in self.pending.values() if not self.flags[flag]}
            free = set(range(len(self.flags))) - {flag for _, flag in self.pending.values()}
            if path not in busy and free:
                flag = free.pop()
                self.flags[flag] = 0
                self.pending[self.pool.submit(work, path, self.level, floor, flag)] = (path, flag)

    def collect(self, future: Future[Report]) -> None:
        path, _ = self.pending.pop(future)
        report = self.count(future.result())
        if not report.cut_short or self.search.tally.over:
            self.reports[path] = report

    def count(self, report: Report) -> Report:
        tally = self.search.tally
        tally.playouts += report.playouts
        tally.steps += report.steps
        tally.nodes += report.nodes
        tally.deepest = max(tally.deepest, report.deepest)
        self.run.folds += report.folds
        return report

    def adopt(self, found: Found) -> None:
        tally = self.search.tally
        if found.path and (found.score > tally.best or tally.best_length < 0):
            self.walker.retrace(found.path)
            note_score(self.search, found.score)

    # The guesses.

    def moves_at(self, path: Path) -> Path:
        if path not in self.moves:
            self.scout.stand_at(path)
            count = self.scout.call(width, len(path))
            self.moves[path] = as_path(self.scout.walk.branch.moves[len(path)], count)
        return self.moves[path]

    def up_the_path(self, asked: Path) -> Iterator[Path]:
        """The other moves at each node above."""
        for depth in reversed(range(len(self.walker.prefix), len(asked))):
            for move in self.moves_at(asked[:depth])[1:]:
                yield (*asked[:depth], move)

    def down_the_line(self, asked: Path) -> Iterator[Path]:
        """The moves that branch off the line of the best sub-search so far."""
        line = self.line.path if self.line.path[: len(asked) - 1] == asked[:-1] else ()
        for depth in range(len(asked) - 1, max(len(asked), len(line))):
            node = line[:depth] if line else asked[:-1]
            for move in self.moves_at(node):
                if line[depth : depth + 1] != (move,):
                    yield (*node, move)

    def follow(self, asked: Path, found: Found) -> None:
        """Track that line: the best score, and of equals the move that is tried first."""
        moves, on_line = self.moves_at(asked[:-1]), self.line.path[len(asked) - 1 : len(asked)]
        comes_first = any(move in moves[moves.index(asked[-1]) :] for move in on_line)
        if found.score > self.line.score or (found.score == self.line.score and comes_first):
            self.line = found


def set_up(flags: np.ndarray, tallies: list[Any], *job: Any) -> None:
    local.flags, local.worker = flags, Worker(*job)
    tallies.append(local.worker.tally)


def work(path: Path, level: int, floor: float, flag: int) -> Report:
    return local.worker.search(path, level, floor, np.asarray(local.flags[flag : flag + 1]))


def shield_from_ctrl_c() -> None:
    """Processes that this thread starts will not hear Ctrl-C, even before they can ignore it."""
    if hasattr(signal, "pthread_sigmask"):
        for package in ("multiprocessing", "loky.backend"):  # starting these lifts the shield
            import_module(f"{package}.resource_tracker").ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def set_up_process(parent: int, file: str, *job: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    np.seterr(over="ignore")
    sys.setrecursionlimit(RECURSION_LIMIT)
    threading.Thread(target=exit_with_parent, args=(parent,), daemon=True).start()
    set_up(np.memmap(file, np.uint8, "r+"), [], *job)


def roll_call() -> int:
    time.sleep(0.02)
    return os.getpid()


def exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
