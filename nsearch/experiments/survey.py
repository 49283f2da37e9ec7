"""Measures a heuristic: how often its favourite is not the best move, and what playouts tell."""

import math
from typing import Any

import numba
import numpy as np
import pandas as pd

from nsearch import problems
from nsearch.algorithms import built_in
from nsearch.engine.launch import first_playout
from nsearch.engine.memory import expand
from nsearch.engine.run import Algorithm, Found, Path, Run, as_path
from nsearch.solving import methods
from nsearch.solving.moves import moves_of
from nsearch.solving.settings import Settings

COLUMNS = ["depth", "width", "best_moves", "best", "favourite", "chosen", "playout"]


@np.errstate(over="ignore")
def survey(
    problem: Any,
    instance: Any = None,
    algorithm: Any = "ns",
    level: int = 1,
    *,
    seed: int | None = None,
    skip: int = 0,
    **options: Any,
) -> pd.DataFrame:
    """Walk from the root along the best moves, and return a row for each step.

    A move's value is the score that `algorithm` reaches after it. That is exact for ``"lds"`` at a
    level as high as the tree, and otherwise an estimate. A forced move is not judged: its
    value is given as its playout's. The first `skip` moves are the
    heuristic's, unmeasured. The other arguments are those of `solve`.

    Returns
    -------
    depth, width
        How many moves were played, and how many there are to choose from.
    best_moves, best
        How many of them have the highest value, and that value.
    favourite
        The value of the heuristic's favourite.
    chosen
        The value of the move whose playout scores best: the one that NS would play.
    playout
        The score of a playout from here.
    """
    run, model, judge = prepared(problem, instance, Settings(algorithm, level, seed=seed), options)
    path, rows = first_playout(run, model).path[:skip], []
    while moves := moves_at(run, model, path):
        playouts = values = [ask(first_playout, run, model, (*path, move)).score for move in moves]
        if len(moves) > 1:
            values = [ask(judge, run, model, level, (*path, move)).score for move in moves]
        best = max(values)
        values = [best if math.isclose(value, best, rel_tol=1e-12) else value for value in values]
        chosen = values[playouts.index(max(playouts))]
        rows.append(
            (len(path), len(moves), values.count(best), best, values[0], chosen, playouts[0])
        )
        path = (*path, moves[values.index(best)])
    return pd.DataFrame(rows, columns=COLUMNS)


@np.errstate(over="ignore")
def trace(problem: Any, instance: Any, algorithm: Any, level: int, **options: Any) -> pd.DataFrame:
    """A row for each step of an algorithm's answer: its `move`, that move's `rank` among `width`,
    and the score of a `playout` after it. A rank above 0 is a discrepancy.
    """
    run, model, method = prepared(problem, instance, Settings(algorithm, level), options)
    path, rows = method(run, model, level).path, []
    for depth, shown in enumerate(moves_of(model, path)):
        moves = moves_at(run, model, path[:depth])
        playout = ask(first_playout, run, model, path[: depth + 1]).score
        rows.append((shown, moves.index(path[depth]), len(moves), playout))
    steps = pd.RangeIndex(1, len(path) + 1, name="step")
    return pd.DataFrame(rows, steps, columns=["move", "rank", "width", "playout"])


def prepared(problem: Any, instance: Any, settings: Settings, options: Any) -> tuple[Run, Any, Any]:
    model = problems.load(problem, instance, **options)[0].model(settings.seed)
    run = Run(compile=not numba.config.DISABLE_JIT, built_in=built_in, seed=settings.seed)
    return run, model, methods.find(settings.algorithm, {})


def ask(method: Algorithm, run: Run, *arguments: Any) -> Found:
    run.best, run.solved = None, False  # each question stands alone
    return method(run, *arguments)


def moves_at(run: Run, model: Any, path: Path) -> Path:
    search = run.workspace(model, path)
    return as_path(search.moves[len(path)], expand(model, search, len(path)))
