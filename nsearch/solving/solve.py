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
from nsearch.engine.deep_thread import in_deep_thread
from nsearch.engine.memory import LEAVE_AT_ONCE, TIME_IS_UP, OutOfBudget
from nsearch.engine.run import NO_LIMIT, Run, raise_level
from nsearch.errors import CompileError, InputError, Interrupted, notice
from nsearch.problem import Instance, Model
from nsearch.problems import check_arguments, claim, is_built_in, is_users, load, takes
from nsearch.solving import interrupts, methods
from nsearch.solving.conclusion import conclude
from nsearch.solving.moves import path_of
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
    max_nodes: Any = ...,
    cpu_time: Any = ...,
    start: Any = ...,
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
        ``lds``, ``ns``, another of those that ``nsearch list`` names, or your own (see `Node`).
        By default, the best measured method for the problem.
    level
        Without one, the level rises until the budget ends. A beam's width is ``2 ** level``.
    time_limit, max_playouts, max_nodes
        Budgets. With no budget and no level, LDS, NS, their variants and your own run at level 1.
        The others run for 10 s.
    cpu_time
        True measures CPU seconds, so that other jobs do not use up the limit. It forces one thread.
    start
        Moves to play first, such as some of a result's `moves`. The search goes on from there.
    threads
        Speeds up LDS, NS and the beam, for the same answer. A budget in playouts or nodes gets one.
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
    # A user's class may have an argument with the name of one of these, and then it gets the value.
    if parameters is not None and takes(problem, "parameters"):
        options["parameters"], parameters = parameters, None
    newer = claim(problem, options, max_nodes=max_nodes, cpu_time=cpu_time, start=start)
    if (start := newer.pop("start", None)) is not None and algorithm is None and level is None:
        algorithm = "ns"  # a problem's own methods do not walk its tree
    how = (time_limit, max_playouts, threads, seed, bias, shortcuts, parameters or {})
    settings = Settings(algorithm, level, *how, **newer)
    check_arguments(solve, problem, options)
    instances = load(problem, instance, **options)
    if len(instances) > 1:
        raise InputError(
            f"{instance} holds {len(instances)} puzzles: name one, as in '{instance}:1', "
            "or solve each of those that nsearch.load gives"
        )
    result = execute(instances[0], settings, compile, progress, start=start)
    if result.status == "interrupted":
        interrupts.allow_once("the best so far")
    return result


def execute(
    instance: Instance,
    settings: Settings,
    compile: bool = True,
    progress: bool | None = None,
    cpu_time: bool = False,
    start: Any = None,
) -> Result:
    """Run one search, and return its checked result.

    The argument `cpu_time` times a search in CPU seconds if it is all built in and on one thread.
    A user's code may sleep or wait for I/O, so it gets that clock only from `settings.cpu_time`.
    """
    algorithm = settings.algorithm or methods.default(instance.problem, settings.max_playouts)
    parts = (instance.problem, algorithm, instance.heuristic or "")
    may_wait = instance.check is None or not all(map(is_built_in, parts))
    budget, limit = settings.max_playouts or NO_LIMIT, settings.time_limit or math.inf
    if settings.max_nodes:  # a playout from a terminal state plays no move, and must still count
        budget = min(budget, settings.max_nodes + 1)
    compile = compile and not numba.config.DISABLE_JIT
    run = Run(budget, settings.threads, settings.seed, settings.bias, settings.shortcuts, compile)
    run.built_in, run.time_limit, run.max_nodes = built_in, limit, settings.max_nodes or NO_LIMIT
    if settings.cpu_time or (cpu_time and settings.threads == 1 and not may_wait):
        run.clock.timer = time.process_time
    outcome, interrupted = in_deep_thread(work, run, instance, algorithm, settings, start), False
    try:
        with Progress(run, f"{instance.problem} {instance.name}", limit, progress) as bar:
            while not outcome.done():
                left = limit - run.seconds
                run.stop[0] = left <= 0
                if may_wait and left < -PATIENCE and run.has_answer():
                    run.cut_short = True  # it is stuck in one slow step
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
            raise Interrupted("stopped before the first playout ended")
        raise InputError(f"{plugins.name_of(algorithm)} ended with no solution")
    for text in sorted(run.notices):
        notice(text)
    status = "interrupted" if interrupted else "timeout" if run.cut_short else "complete"
    return conclude(run, instance, algorithm, settings.level, "solved" if run.solved else status)


def work(run: Run, instance: Instance, algorithm: Any, settings: Settings, start: Any) -> None:
    go = run_strategy if algorithm in methods.strategies_of(instance.problem) else run_algorithm
    try:
        # Bit tricks wrap around, as they do when compiled. A heuristic's chance follows the seed.
        with np.errstate(over="ignore"), lent_generator(random.Random(run.seed or 0)):
            go(run, instance, algorithm, settings, start)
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
    run.clock.hold()


def run_strategy(run: Run, instance: Instance, name: str, settings: Settings, start: Any) -> None:
    if settings.level is not None or settings.parameters:
        raise InputError(f"the method {name} takes no level, and no parameters")
    if start is not None or settings.max_nodes:
        raise InputError(f"the method {name} walks no tree, so it takes no start or max_nodes")
    if instance.heuristic:
        raise InputError(f"the method {name} follows no heuristic: name an algorithm, such as ns")
    strategy = methods.strategy(instance.problem, name)
    run.clock.release()
    strategy(run, instance)


def run_algorithm(
    run: Run, instance: Instance, algorithm: Any, settings: Settings, start: Any
) -> None:
    method = methods.find(algorithm, settings.parameters)
    run.clock.release()
    with nullcontext() if instance.building_is_search else run.paused():
        model = instance.model(run.seed)
        check_guidance(run, instance, model, algorithm)
        prefix = () if start is None else path_of(model, start)
    while True:
        try:
            if is_users(instance.heuristic) and run.compiles(model):
                from nsearch.solving.both_ways import compare_heuristic

                with run.paused():
                    compare_heuristic(run, model, instance.heuristic)
            if settings.level is None:
                raise_level(run, method, model, prefix)
            else:
                method(run, model, settings.level, prefix)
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
        return getattr(type(model), name) is not getattr(Model, name)

    if instance.heuristic and algorithm in ("beam", "best_first") and has_own("guide"):
        name = "a beam" if algorithm == "beam" else algorithm
        raise InputError(f"{name} ranks this problem's states by its guide, not by a heuristic")
    if instance.heuristic and algorithm in ("nmcs", "gnrpa") and run.bias == 0:
        raise InputError(f"with a bias of 0, {algorithm} ignores the heuristic")
    if algorithm == "gnrpa" and run.bias != 0 and not has_own("prior"):
        run.notices.add(
            f"{instance.problem} gives GNRPA no bias (it has no `prior`), so each move's bias is "
            "minus its rank. Set the bias to 0 for plain NRPA"
        )
