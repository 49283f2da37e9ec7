"""A method for the squares: draw Latin squares until one of them has a mate."""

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
    """Each square gets a complete LDS on its transversals.

    The model `cells` gets LDS at rising levels instead. It is used where the options ask for it,
    and for an order whose transversals are too many to list, unless one playout solves that.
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
