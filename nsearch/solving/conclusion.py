"""From a run that has ended to its `Result`, by way of the checker."""

import math
import time
from typing import Any

import numpy as np

from nsearch import plugins
from nsearch.compiling.marks import is_compiled
from nsearch.engine.run import Path, Point, Run, folds_of
from nsearch.errors import SolutionError, notice
from nsearch.problem import Instance, Model, as_written, replay
from nsearch.solving.moves import moves_of
from nsearch.solving.result import Result


def conclude(run: Run, instance: Instance, algorithm: Any, level: Any, status: str) -> Result:
    assert run.best
    score, model, path = run.best
    with np.errstate(over="ignore"):
        solution = report(run, model, path)
        checked = instance.check(solution) if instance.check else rescore(model, path, solution)
    if not math.isclose(checked, score, rel_tol=1e-12, abs_tol=1e-12):
        if not (excuse := instance.excuses and instance.excuses(solution)):
            raise SolutionError(f"the search claims {score}, but its solution scores {checked}")
        notice(f"{excuse}. The score is {checked:.10g}, where the search had {score:.10g}")
        score, unsolved = checked, "complete" if status == "solved" else status
        status = "solved" if checked >= model.goal else unsolved
    if -math.inf < score <= -(2**53) and is_compiled(model):  # `exact` lets such penalties pass
        notice("the score is under -2 ** 53, where floats cannot tell whole numbers apart")
    names = (instance.problem, instance.name, plugins.name_of(algorithm), level)
    counts = (run.playouts, run.steps, run.folds + folds_of(model), run.seconds)
    history = tuple(Point(min(n, counts[0]), min(t, counts[3]), s) for n, t, s in run.history)
    details = instance.details(solution) if instance.details else {}
    details |= getattr(model, "details", {}) if instance.check else {}
    found: tuple[Any, ...] = (*names, status, score + 0.0, solution, *counts)
    more: tuple[Any, ...] = (instance, history, details, run.nodes, moves_of(model, path))
    return Result(*found, *more)


def report(run: Run, model: Any, path: Path) -> Any:
    """Play the moves again in Python. If that is slow, as on a large square, compiled code does."""
    if not run.compiles(model) or type(model).report is not Model.report:
        return model.report(path)
    state, patience = model.start(), time.process_time() + 0.3
    for move in path:
        if time.process_time() > patience:
            return model.solution(run.workspace(model, path).states[len(path)])
        model.play(state, move)
    return model.solution(state)


def rescore(model: Any, path: Path, solution: Any) -> float:
    """By the user's own checker. If there is none, the moves are played again from the start."""
    if callable(checker := getattr(as_written(model), "checked_score", None)):
        try:
            return float(checker(solution))
        except (ValueError, AssertionError) as error:
            raise SolutionError(f"the best solution fails `checked_score`: {error}") from error
    try:
        return float(model.score(replay(model, path)))
    except IndexError as error:
        raise SolutionError(f"the best moves do not replay ({error}): try check_problem") from error
