"""Limited Discrepancy Search (Harvey and Ginsberg, 1995): Algorithm 1 of the paper."""

import math

import nsearch


@nsearch.compiled
def lds(node: nsearch.Node, level: int) -> float:
    """The best score among the paths that leave the heuristic at most `level` times."""
    if level == 0 or node.terminal:
        return node.playout()  # at level 0, only first moves are left
    best = lds(node.child(0), level)  # the first move keeps the level
    for rank in range(1, node.width):
        score = lds(node.child(rank), level - 1)  # any other move costs a level
        best = max(best, score)
    return best


@nsearch.compiled
def fast_lds(node: nsearch.Node, level: int, floor: float = -math.inf) -> float:
    """The same answer for less work, on any number of threads. This is what runs by default.

    `floor` is the best score so far. A state whose bound is under it cannot change the answer.
    """
    if node.is_shared(level):
        return node.share(level, floor)
    if level == 0 or node.bound < floor or node.terminal:
        return node.playout(floor=floor)
    best = fast_lds(node.child(0), level, floor)
    for rank in range(1, node.width):
        score = fast_lds(node.child(rank), level - 1, max(floor, best))
        best = max(best, score)
    return best
