"""Graeco-Latin squares: two Latin squares in which no pair of symbols repeats."""

from functools import partial
from typing import Any

from nsearch.errors import InputError, whole_number
from nsearch.problem import Instance
from nsearch.problems.graeco_latin.cells import Cells, cells
from nsearch.problems.graeco_latin.checker import Square, check
from nsearch.problems.graeco_latin.lazy import LazyCells
from nsearch.problems.graeco_latin.transversals import MAX_ORDER as MAX_TRANSVERSAL_ORDER
from nsearch.problems.graeco_latin.transversals import transversals

GOAL = 0.0
METHODS = ("redraw", "rotate")
# With no model named, an algorithm searches `cells`, and the default method chooses for itself.
OPTIONS = {
    "var": ("deg", "dom"),
    "sym": (False, True),
    "mac": (False, True),
    "model": (None, "cells", "transversals"),
    "propagation": ("eager", "lazy"),  # of MAC
    "heuristic": ("fewest_removals",),
}
MAX_ORDER = 32


def load(instance: str, **options: Any) -> list[Instance]:
    order = whole_number("the order", instance, 1, MAX_ORDER)
    of_cells = (options["var"], options["sym"], options["mac"])
    name, judge = str(order), partial(check, order)
    squares = partial(Instance, "graeco-latin", name, options=options, subject=order, text=as_text)
    if options["model"] != "transversals":
        kind = LazyCells if options["mac"] and options.get("propagation") == "lazy" else Cells
        return [squares(model=partial(cells, order, *of_cells, kind=kind), check=judge)]
    whole_number("the order, with the model transversals,", order, 1, MAX_TRANSVERSAL_ORDER)
    if of_cells != ("deg", False, False):
        raise InputError("var, sym and mac are options of the model cells, not of transversals")
    return [squares(model=partial(transversals, order), check=judge, building_is_search=True)]


def as_text(square: Square) -> str:
    pairs = ([",".join(map(str, pair)).replace("None", ".") for pair in row] for row in square)
    return "\n".join(" ".join(f"{pair:>5}" for pair in row) for row in pairs)
