"""Best-first search, with the pruning of branch and bound."""

import heapq
import math
from typing import Any

import nsearch

# Bytes for an entry of the open list and for a state's label, with room for their lists to grow.
ENTRY_BYTES, LABEL_BYTES = 200, 300


@nsearch.compiled
def best_first(root: nsearch.Node, level: int, megabytes: int = 1024) -> None:
    """Always expand the state with the highest `guide` or, if it has none, the best playout.

    It ends when no state is left, which proves its answer. At its memory cap it gives up.
    """
    best, deepest, used = root.playout(), 0, 0
    expanded = [root.save()]
    # An entry names a state by its parent in `expanded` and its rank. The root's rank is -1.
    waiting = [(-math.inf, 0, 0.0, 0, -1)]
    labels, latest = [(0.0, 0.0, -1)], {(-1, root.key): -1}
    has_guide = True  # a playout's score cannot show that a state is dominated
    while waiting:
        loss, _, resource, parent, rank = heapq.heappop(waiting)
        node = root if rank < 0 else root.restore(expanded[parent]).child(rank)
        if node.bound <= best:
            continue
        if has_guide and is_dominated(node, -loss, resource, labels, latest):
            continue
        if node.terminal or node.depth > deepest:  # an early answer lets the bound prune
            best, deepest = max(best, node.playout()), max(deepest, node.depth)
        expanded.append(node.save())
        used += expanded[-1].nbytes + LABEL_BYTES
        if used + ENTRY_BYTES * (len(waiting) + node.width) > megabytes * 2**20:
            root.give_up()
        for rank in range(node.width):
            child = node.child(rank)
            guide = child.guide if child.bound > best else -math.inf
            if guide == -math.inf:
                continue
            if math.isnan(guide):
                guide, has_guide = child.playout(), False
                best = max(best, guide)
            heapq.heappush(waiting, (-guide, -child.depth, child.resource, len(expanded) - 1, rank))


@nsearch.compiled
def is_dominated(
    node: nsearch.Node, guide: float, resource: float, labels: list[Any], latest: dict[Any, int]
) -> bool:
    """Whether a state of its depth and key had as high a guide and no more resource.

    If not, it gets a label: its guide, its resource, and the place of the last label of its kind.
    """
    kind = (node.depth, node.key)
    if kind[1] == -1:
        return False
    at = first = int(latest.get(kind, -1))
    while at >= 0:
        other_guide, other_resource, at = labels[at]
        if other_guide >= guide and other_resource <= resource:
            return True
    latest[kind] = len(labels)
    labels.append((guide, resource, first))
    return False
