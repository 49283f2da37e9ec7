"""The squares' older method: draw Latin squares until one of them has an orthogonal mate."""

from dataclasses import replace
from typing import Any

from nsearch.algorithms import built_in
from nsearch.engine.launch import first_playout
from nsearch.engine.run import Run, raise_level
from nsearch.problem import Instance
from nsearch.problems.graeco_latin.cells import cells
from nsearch.problems.graeco_latin.transversals import MAX_ORDER, transversals

LDS: Any = built_in("lds")
ONE_THREAD = replace(LDS, may_share=False)


def redraw(run: Run, instance: Instance) -> None:
    """Search the transversals of each square with a complete LDS.

    In two cases, run LDS at rising levels on the model `cells` instead: if the options ask for that
    model, or if the order has too many transversals to list.
    """
    order, options = instance.subject, instance.options
    asks_for_cells = options["var"] != "deg" or options["sym"] or options["mac"]
    if options["model"] == "cells" or asks_for_cells:
        with run.paused():
            model = instance.model(run.seed)
        return raise_level(run, LDS, model)
    if options["model"] is None:
        first_playout(run, cells(order))  # solves many odd orders, and leaves an answer
    if order > MAX_ORDER and not run.over():
        return raise_level(run, LDS, cells(order, mac=True, seed=run.seed))
    until_a_mate(run, order)


def until_a_mate(run: Run, order: int) -> None:
    while not run.over():
        ONE_THREAD(run, transversals(order, run.random.getrandbits(32)), order)
