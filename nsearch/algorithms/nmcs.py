"""Nested Monte Carlo Search (Cazenave, 2009)."""

import math

from nsearch.algorithms.sampling import random_playout
from nsearch.problem import Model
from nsearch.workspace import Search, descend, expand, out_of_budget, remember


def nmcs(problem: Model, search: Search, depth: int, level: int, floor: float) -> float:
    """NS with random playouts, which follows the best sequence that it has met at any step."""
    if out_of_budget(search):
        return -math.inf
    best, length = -math.inf, -1
    while level > 0 and expand(problem, search, depth):
        for rank in range(search.counts[depth]):
            descend(problem, search, depth, search.moves[depth][rank])
            score = nmcs(problem, search, depth + 1, level - 1, floor)
            if search.tally.over:
                return score
            if score > best or length < 0:
                best, length = score, remember(search, level, depth)
        descend(problem, search, depth, search.lines[level][depth])
        depth += 1
    if length < 0:
        return random_playout(problem, search, depth)
    search.tally.length = length
    return best
