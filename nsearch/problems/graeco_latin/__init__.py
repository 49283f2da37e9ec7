"""Graeco-Latin squares: two Latin squares in which no pair of symbols repeats."""

from functools import partial
from typing import Any

from nsearch.errors import InputError, whole_number
from nsearch.problem import Instance
from nsearch.problems.graeco_latin.cells import cells
from nsearch.problems.graeco_latin.checker import check
from nsearch.problems.graeco_latin.transversals import MAX_ORDER as MAX_TRANSVERSAL_ORDER
from nsearch.problems.graeco_latin.transversals import transversals

# With no model named, an algorithm searches `cells`, and the default method chooses for itself.
OPTIONS = {
    "var": ("deg", "dom"),
    "sym": (False, True),
    "mac": (False, True),
    "model": (None, "cells", "transversals"),
}
MAX_ORDER = 32


def load(instance: str, **options: Any) -> list[Instance]:
    order = whole_number("the order", instance, 1, MAX_ORDER)
    of_cells = (options["var"], options["sym"], options["mac"])
    name, judge = str(order), partial(check, order)
    if options["model"] != "transversals":
        return [
            Instance("graeco-latin", name, partial(cells, order, *of_cells), options, order, judge)
        ]
    whole_number("the order, with the model transversals,", order, 1, MAX_TRANSVERSAL_ORDER)
    if of_cells != ("deg", False, False):
        raise InputError("var, sym and mac are options of the model cells, not of transversals")
    model = partial(transversals, order)
    return [Instance("graeco-latin", name, model, options, order, judge, building_is_search=True)]
