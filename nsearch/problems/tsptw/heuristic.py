"""The heuristic that reproduces the paper's Table 1: a filter of the moves, and then an order."""

from typing import Any

from nsearch.compiling.marks import inlined


@inlined
def group(arrival: float, opens: float, closes: float, first_deadline: float) -> int:
    """Only the customers of the lowest group are moves.

    Group 0 are already too late. Group 1 are in time. Group 2 are in time too, but would start
    after the first deadline among the customers left, and so make that one late.
    """
    in_time = arrival <= closes
    harmful = max(arrival, opens) > first_deadline
    return in_time * (1 + harmful)


@inlined
def nearest(problem: Any, state: Any, move: int) -> float:
    """The default. The model sorts each city's customers by it once, before the search."""
    return problem.travel[state.city, move]


@inlined
def earliest_deadline(problem: Any, state: Any, move: int) -> float:
    return problem.closes[move]
