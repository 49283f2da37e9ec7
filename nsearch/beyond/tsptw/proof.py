"""An exact dynamic programme for the TSPTW (Dumas, Desrosiers, Gélinas and Solomon, 1995).

It extends all partial tours by one customer at a time. Of those that have served the same
customers and stand at the same one, it drops any that another beats in both cost and time. Few
are left if the instance is small or its windows are tight. If too many are left, it gives up.
"""

from collections.abc import Callable

import numpy as np

from nsearch.algorithms.beam_selection import CHILD, undominated
from nsearch.beyond.tsptw.local_search import Roads

# Each step makes a table, with a cell for each partial tour and node. This limit on one table
# bounds the memory, and the time between two checks of the budget.
MAX_CELLS = 2**22
ROUNDING = 1e-5  # a partial tour is dropped only if its bound exceeds `to_beat` by this share


def optimal_tour(
    roads: Roads, penalty: float, to_beat: float, cells: int, over: Callable[[], bool]
) -> np.ndarray | None:
    """The best tour, or None if that takes tables of more than `cells` cells in all.

    A cost includes the penalties. Some tour must cost no more than `to_beat`.
    """
    real = "f4" if roads.single else "f8"
    travel, opens, closes = (part.astype(real) for part in roads[:3])
    size, cells = len(opens), min(cells, 64 * MAX_CELLS)
    shortest = np.where(np.eye(size, dtype=bool), np.inf, travel).min(0)  # leg into each node
    left = np.arange(size)[None] > 0  # [partial tour, node]: whether it is still to be served
    here, clock, cost = np.zeros(1, int), opens[:1], np.zeros(1)
    steps = []
    for depth in range(1, size + 1):
        choices = left if depth < size else np.ones((len(left), 1), bool)
        if to_beat < penalty and depth < size:
            # The best tour is on time, so the next service must start by every deadline left.
            deadline = np.where(left, closes, np.inf).min(1, keepdims=True)
            choices = left & (np.maximum(clock[:, None] + travel[here], opens) <= deadline)
        parent, there = np.nonzero(choices)
        cells -= len(parent) * size
        if cells < 0 or len(parent) * size > MAX_CELLS or over():
            return None
        leg = travel[here[parent], there]
        clock = np.maximum(clock[parent] + leg, opens[there])
        cost = cost[parent] + leg + penalty * (clock > closes[there])
        left = left[parent]
        left[np.arange(len(left)), there] = False
        doomed = (left & (clock[:, None] + shortest > closes)).sum(1)
        bound = cost + (left * shortest).sum(1) + penalty * doomed
        kept = np.flatnonzero(bound <= to_beat * (1 + ROUNDING))
        if not len(kept):  # rounding misled the bound
            return None
        kept = kept[unbeaten(left[kept], there[kept], cost[kept], clock[kept])]
        left, here, clock, cost = left[kept], there[kept], clock[kept], cost[kept]
        steps.append((parent[kept], here))
    tour, at = [], cost.argmin()
    for parents, nodes in reversed(steps):
        tour.append(nodes[at])
        at = parents[at]
    return np.array([0, *reversed(tour)])


def unbeaten(left: np.ndarray, here: np.ndarray, cost: np.ndarray, clock: np.ndarray) -> np.ndarray:
    sets = np.packbits(left, axis=1)
    numbers = np.unique(sets.view(f"V{sets.shape[1]}").ravel(), return_inverse=True)[1]
    rivals = np.zeros(len(here), CHILD)
    rivals["key"] = numbers * left.shape[1] + here  # the same customers left, and the same place
    rivals["guide"], rivals["resource"] = -cost, clock
    return undominated(rivals)
