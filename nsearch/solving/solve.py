"""`solve`: the search runs in a thread, while this one keeps the clock, the bar and Ctrl-C."""

import math
import random
import time
from concurrent.futures import wait
from contextlib import nullcontext, suppress
from typing import Any

import numba
import numpy as np

from nsearch import plugins
from nsearch.algorithms import built_in
from nsearch.compiling.numba_private import lent_generator
from nsearch.engine.adapter import as_model
from nsearch.engine.deep_thread import in_deep_thread
from nsearch.engine.memory import LEAVE_AT_ONCE, TIME_IS_UP, OutOfBudget
from nsearch.engine.run import NO_LIMIT, Point, Run, folds_of, raise_level
from nsearch.errors import CompileError, InputError, SolutionError, notice, unknown
from nsearch.problem import Defaults, Instance, replay
from nsearch.problems import is_built_in, is_users, load, module_of, takes
from nsearch.solving import methods
from nsearch.solving.progress import Progress
from nsearch.solving.result import Result
from nsearch.solving.settings import Settings

PATIENCE = 0.6  # seconds that a search gets to return by itself, once it is told to stop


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
    parameters: dict[str, Any] | None = None,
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
        ``playout``, ``lds``, ``ns``, ``dds``, ``climb``,
        ``nmcs``, ``gnrpa``, ``beam``, or your own (see `Node`).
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
        False runs the algorithms as they are printed, without their shortcuts, for the same answer.
    parameters
        The algorithm's own, such as ``{"iterations": 30}`` for GNRPA.
    compile
        False interprets a compiled problem, for the same answer.
    progress
        Whether a long search shows a bar. By default it does in a terminal and in Jupyter.
    options
        The problem's own, such as ``precision="single"`` or ``mac=True``; and `heuristic`, a
        built-in one's name, a function of ``(problem, state, move)``, or its ``module:name``.
    """
    if parameters is not None and not is_built_in(problem) and takes(problem, "parameters"):
        options["parameters"], parameters = parameters, None
    budgets = (time_limit, max_playouts, threads)
    settings = Settings(algorithm, level, *budgets, seed, bias, shortcuts, parameters or {})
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
    """With `cpu_time`, other work on the machine takes nothing from a search on one thread.

    That is for the package's own code alone: a user's may wait, which takes no CPU time.
    """
    algorithm = settings.algorithm or methods.default(instance.problem, settings.max_playouts)
    parts = (instance.problem, algorithm, instance.heuristic or "")
    may_wait = instance.check is None or not all(map(is_built_in, parts))
    budget, limit = settings.max_playouts or NO_LIMIT, settings.time_limit or math.inf
    compile = compile and not numba.config.DISABLE_JIT
    run = Run(budget, settings.threads, settings.seed, settings.bias, settings.shortcuts, compile)
    run.built_in, run.time_limit = built_in, limit
    if cpu_time and settings.threads == 1 and not may_wait:
        run.timer = time.process_time
    outcome, interrupted = in_deep_thread(work, run, instance, algorithm, settings), False
    try:
        with Progress(run, f"{instance.problem} {instance.name}", limit, progress) as bar:
            while not outcome.done():
                left = limit - run.seconds
                run.stop[0] = left <= 0
                if may_wait and left < -PATIENCE and run.glance()[0] > -math.inf:
                    run.cut_short = True  # it is stuck in one slow step, and has an answer
                    break
                wait([outcome], min(0.1, max(left, 0.001)))
                bar.update()
    except KeyboardInterrupt:
        run.stop[0], interrupted = TIME_IS_UP, True
        with suppress(KeyboardInterrupt):  # a second one only ends the wait
            wait([outcome], PATIENCE)
    finally:
        run.stop[0] = LEAVE_AT_ONCE
    if outcome.done():
        outcome.result()  # raises what the search raised
    else:
        run.salvage()
    if run.best is None:
        if interrupted:
            raise KeyboardInterrupt  # before the first playout ended
        raise InputError(f"{plugins.name_of(algorithm)} ended with no solution")
    for text in sorted(run.notices):
        notice(text)
    status = "interrupted" if interrupted else "timeout" if run.cut_short else "complete"
    return conclude(run, instance, algorithm, settings.level, "solved" if run.solved else status)


def work(run: Run, instance: Instance, algorithm: Any, settings: Settings) -> None:
    is_strategy = algorithm in methods.strategies_of(instance.problem)
    try:
        # Bit tricks wrap around, as they do when compiled. A heuristic's chance follows the seed.
        with np.errstate(over="ignore"), lent_generator(random.Random(run.seed or 0)):
            (run_strategy if is_strategy else run_algorithm)(run, instance, algorithm, settings)
    except OutOfBudget:  # in the middle of a plain problem's playout
        run.cut_short = True
        run.salvage()
    except IndexError as error:
        if str(error) != "index is out of bounds":  # Numba's words
            raise
        raise InputError(
            "your compiled code uses an index out of bounds: `check_problem`, or compile=False, "
            "shows where"
        ) from None
    run.set_clock(False)


def run_strategy(run: Run, instance: Instance, name: str, settings: Settings) -> None:
    if settings.level is not None or settings.parameters:
        raise InputError(f"the method {name} takes no level, and no parameters")
    if instance.heuristic:
        raise InputError(f"the method {name} follows no heuristic: name an algorithm, such as ns")
    strategy = methods.strategy(instance.problem, name)
    run.set_clock(True)
    strategy(run, instance)


def run_algorithm(run: Run, instance: Instance, algorithm: Any, settings: Settings) -> None:
    search = methods.find(algorithm, settings.parameters)
    run.set_clock(True)
    with nullcontext() if instance.building_is_search else run.paused():
        model = as_model(instance.model(run.seed))
        check_guidance(run, instance, model, algorithm)
    while True:
        try:
            if is_users(instance.heuristic) and run.compiles(model):
                from nsearch.solving.both_ways import compare_heuristic

                with run.paused():
                    compare_heuristic(run, model, instance.heuristic)
            if settings.level is None:
                raise_level(run, search, model)
            else:
                search(run, model, settings.level)
            return
        except CompileError as error:
            if not instance.may_run_as_python:
                raise
            notice(f"your code runs as Python, which is slower. {error.fault}")
            if run.compile_algorithm and not is_built_in(algorithm):
                run.compile_algorithm = False
            else:
                run.compile = False


def check_guidance(run: Run, instance: Instance, model: Any, algorithm: Any) -> None:
    """Refuse a heuristic that the algorithm would ignore, and say when GNRPA has no prior."""

    def has_own(name: str) -> bool:
        if hasattr(model, "nsearch_plain"):
            return model.optional(name) is not None
        return getattr(type(model), name) is not getattr(Defaults, name)

    if instance.heuristic and algorithm == "beam" and has_own("guide"):
        raise InputError("a beam ranks this problem's states by its guide, not by a heuristic")
    if instance.heuristic and algorithm in ("nmcs", "gnrpa") and run.bias == 0:
        raise InputError(f"with a bias of 0, {algorithm} ignores the heuristic")
    if algorithm == "gnrpa" and run.bias != 0 and not has_own("prior"):
        run.notices.add(
            f"{instance.problem} gives GNRPA no bias (it has no `prior`), so each move's bias is "
            "minus its rank. Set the bias to 0 for plain NRPA"
        )


def conclude(run: Run, instance: Instance, algorithm: Any, level: Any, status: str) -> Result:
    assert run.best
    score, model, path = run.best
    with np.errstate(over="ignore"):
        solution = report(run, model, path)
        checked = instance.check(solution) if instance.check else rescore(model, path)
    if not math.isclose(checked, score, rel_tol=1e-12, abs_tol=1e-12):
        if not (excuse := instance.excuses and instance.excuses(solution)):
            raise SolutionError(f"the search claims {score}, but its solution scores {checked}")
        notice(f"{excuse}. The score is {checked:.10g}, where the search had {score:.10g}")
        score, unsolved = checked, "complete" if status == "solved" else status
        status = "solved" if checked >= model.goal else unsolved
    names = (instance.problem, instance.name, plugins.name_of(algorithm), level)
    counts = (run.playouts, run.steps, run.folds + folds_of(model), run.seconds)
    history = tuple(Point(min(n, counts[0]), min(t, counts[3]), s) for n, t, s in run.history)
    details = instance.details(solution) if instance.details else {}
    details |= getattr(model, "details", {}) if instance.check else {}
    return Result(*names, status, score + 0.0, solution, *counts, instance, history, details)


def report(run: Run, model: Any, path: tuple[int, ...]) -> Any:
    """Python can take seconds to play the moves of a large square again. It then gets help."""
    if not run.compiles(model) or type(model).report is not Defaults.report:
        return model.report(path)
    state, patience = model.start(), time.process_time() + 0.3
    for move in path:
        if time.process_time() > patience:
            return model.solution(run.workspace(model, path).states[len(path)])
        model.play(state, move)
    return model.solution(state)


def rescore(model: Any, path: tuple[int, ...]) -> float:
    """A user's problem has no checker, so its moves are played again from the start."""
    try:
        return float(model.score(replay(model, path)))
    except IndexError as error:
        raise SolutionError(f"the best moves do not replay ({error}): try check_problem") from error
