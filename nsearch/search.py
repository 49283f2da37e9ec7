"""`solve`: the search runs in a thread, while this one keeps the clock, the bar and Ctrl-C."""

import math
import threading
import time
from concurrent.futures import Future, wait
from contextlib import nullcontext
from typing import Any

import numpy as np

from nsearch import methods, plugins
from nsearch.compiler import as_model
from nsearch.errors import InputError, SolutionError, unknown
from nsearch.problem import Instance, replay
from nsearch.problems import is_built_in, load, module_of
from nsearch.progress import Progress
from nsearch.result import Result
from nsearch.run import NO_LIMIT, Run, folds_of, raise_level
from nsearch.settings import Settings

PATIENCE = 0.6  # seconds that an interrupted search gets to return by itself


def solve(
    problem: Any,
    instance: Any = None,
    algorithm: Any = None,
    level: int | None = None,
    *,
    time_limit: float | None = None,
    max_playouts: int | None = None,
    threads: int = 1,
    seed: int | None = None,
    bias: float = 1.0,
    shortcuts: bool = True,
    compile: bool = True,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Search one instance, and return the best solution, checked.

    Parameters
    ----------
    problem
        ``tsptw``, ``rna``, ``snake``, ``graeco-latin`` or ``tree``; one of the instances that
        `load` gives; or your own, as an object, a class or ``module:Class``.
    instance
        A benchmark's name, a file, a dot-bracket string, a dimension or an order.
    algorithm
        ``playout``, ``lds``, ``ns``, ``nmcs``, ``gnrpa``, ``beam``, or your own (see `Node`).
        By default, the best measured method for the problem.
    level
        Without one, the level rises until the budget ends. A beam's width is ``2 ** level``.
    time_limit, max_playouts
        Budgets. With no budget and no level, LDS and NS run at level 1 and the others for 10 s.
    threads
        For LDS, NS and the beam, whose answer it does not change. `max_playouts` implies one.
    seed
        Breaks ties at random, not in the paper's order, and seeds the random playouts.
    bias
        The heuristic's weight in a random playout: 0 ignores it, and infinity always follows it.
    shortcuts
        False does all the work of the paper's pseudo-code, for the same answer.
    compile
        False interprets a compiled problem, for the same answer.
    progress
        Whether a long search shows a bar. By default it does in a terminal and in Jupyter.
    options
        The problem's own, such as ``precision="single"`` or ``mac=True``.
    """
    settings = Settings(algorithm, level, time_limit, max_playouts, threads, seed, bias, shortcuts)
    if is_built_in(problem):
        known = [*module_of(problem).OPTIONS, *vars(settings), "compile", "progress"]
        for name in options.keys() - known:
            raise unknown(f"argument for {problem}:", name, known)
    instances = load(problem, instance, **options)
    if len(instances) > 1:
        raise InputError(
            f"{instance} holds {len(instances)} puzzles: name one, as in '{instance}:1', "
            "or solve each of those that nsearch.load gives"
        )
    return execute(instances[0], settings, compile, progress)


def execute(
    instance: Instance,
    settings: Settings,
    compile: bool = True,
    progress: bool | None = None,
    cpu_time: bool = False,
) -> Result:
    """With `cpu_time`, other work on the machine takes nothing from a search on one thread."""
    timer = time.process_time if cpu_time and settings.threads == 1 else time.perf_counter
    budget, limit = settings.max_playouts or NO_LIMIT, settings.time_limit or math.inf
    run = Run(budget, settings.threads, settings.seed, settings.bias, settings.shortcuts, compile)
    run.timer = timer
    algorithm = settings.algorithm or methods.default(instance.problem)
    outcome: Future[None] = Future()
    arguments = (outcome, run, instance, algorithm, settings.level)
    interrupted = False
    try:
        threading.Thread(target=work, args=arguments, daemon=True).start()
        with Progress(run, f"{instance.problem} {instance.name}", limit, progress) as bar:
            while not outcome.done():
                left = limit - run.seconds
                run.stop[0] = left <= 0
                wait([outcome], min(0.1, max(left, 0.001)))
                bar.update()
    except KeyboardInterrupt:
        run.stop[0], interrupted = 1, True
        wait([outcome], PATIENCE)
    finally:
        run.stop[0] = 1
    if outcome.done():
        outcome.result()  # raises what the search raised
    else:
        run.salvage()
    if run.best is None:
        raise KeyboardInterrupt  # before the first playout ended
    status = "interrupted" if interrupted else "timeout" if run.cut_short else "complete"
    return conclude(run, instance, algorithm, settings.level, "solved" if run.solved else status)


def work(
    outcome: Future[None], run: Run, instance: Instance, algorithm: Any, level: int | None
) -> None:
    try:
        with np.errstate(over="ignore"):  # bit tricks wrap around, as they do when compiled
            if algorithm == methods.STRATEGIES.get(instance.problem):
                if level is not None:
                    raise InputError(f"the method {algorithm} takes no level")
                strategy = methods.strategy(algorithm)
                run.set_clock(True)
                strategy(run, instance)
            else:
                search = methods.find(algorithm)
                run.set_clock(True)
                with nullcontext() if instance.building_is_search else run.paused():
                    model = as_model(instance.model(run.seed))
                search(run, model, level) if level is not None else raise_level(run, search, model)
        run.set_clock(False)
        outcome.set_result(None)
    except BaseException as error:
        outcome.set_exception(error)


def conclude(run: Run, instance: Instance, algorithm: Any, level: Any, status: str) -> Result:
    assert run.best
    score, model, path = run.best
    with np.errstate(over="ignore"):
        solution = model.report(path)
        checked = instance.check(solution) if instance.check else rescore(model, path)
    if not math.isclose(checked, score, rel_tol=1e-12, abs_tol=1e-12):
        raise SolutionError(f"the search claims {score}, but its solution scores {checked}")
    names = (instance.problem, instance.name, plugins.name_of(algorithm), level)
    counts = (run.playouts, run.steps, folds_of(model), run.seconds)
    return Result(*names, status, score + 0.0, solution, *counts, _searched=instance)


def rescore(model: Any, path: tuple[int, ...]) -> float:
    """A user's problem has no checker, so its moves are played again from the start."""
    try:
        return float(model.score(replay(model, path)))
    except IndexError as error:
        raise SolutionError(f"the best moves do not replay ({error}): try check_problem") from error
