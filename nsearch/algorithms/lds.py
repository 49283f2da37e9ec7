"""Limited Discrepancy Search (Harvey and Ginsberg, 1995): Algorithm 1 of the paper."""

import math

from nsearch.algorithms.playout import playout
from nsearch.problem import Model
from nsearch.workspace import Search, descend, expand, out_of_budget, shortcut_floor


def lds(problem: Model, search: Search, depth: int, level: int, floor: float) -> float:
    """The best score among the paths that leave the heuristic at most `level` times.

    The paper's call for the first move is a loop here, so that only the level nests.
    """
    if out_of_budget(search):
        return -math.inf
    floor = shortcut_floor(search, max(floor, search.tally.best))
    top = depth

    # The first move keeps the level.
    while level > 0 and problem.bound(search.states[depth]) >= floor:
        if not expand(problem, search, depth):
            break
        descend(problem, search, depth, search.moves[depth][0])
        depth += 1
    best = playout(problem, search, depth, floor)

    # Any other move costs a level. Depth first, so from the bottom up.
    while depth > top:
        depth -= 1
        for rank in range(1, search.counts[depth]):
            if search.tally.over:
                return best
            descend(problem, search, depth, search.moves[depth][rank])
            best = max(best, lds(problem, search, depth + 1, level - 1, floor))
    return best
