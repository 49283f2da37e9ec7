"""LDS and NS as one recursion, with NS's rule between two depths and LDS's elsewhere."""

import math

import nsearch


@nsearch.compiled
def blend(node: nsearch.Node, level: int, start: int = 0, stop: int = 1) -> float:
    """Search the children a level down, then go on in the best (NS) or in the favourite (LDS).

    NS's rule holds at the depths from `start` up to, but not including, `stop`.
    """
    if level == 0 or node.terminal:
        return node.playout()
    seen = -math.inf
    while not node.terminal:
        is_nested = start <= node.depth < stop and node.width > 1
        best_score, best_rank = -math.inf, 0
        for rank in range(0 if is_nested else 1, node.width):  # LDS is about to search child 0
            score = blend(node.child(rank), level - 1, start, stop)
            if score > best_score:
                best_score, best_rank = score, rank
        seen = max(seen, best_score)
        node = node.child(best_rank if is_nested else 0)
    return max(seen, node.playout())
