"""A deadline that is met exactly is on time, although 1.1 + 2.2 exceeds 3.3 in binary.

Each deadline is postponed by the most that rounding can add to a clock. That is done once, in the
instance's data, so every search and the checker agree at no cost. It is done only where it can
matter, because a stored run is repeated when its instance's data changes.
"""

import numpy as np

from nsearch.problems.tsptw.network import Network

ROUNDING = 2.0**-42  # as a share of the clock: each of 2,048 sums is off by at most 2 ** -53
BINARY_STEP = 2.0**-10  # multiples of it are added without rounding
DECIMAL_STEP = 1 / 60_000  # divides any time with four decimals, and a clock's second
MAX_ARRIVALS = 20_000  # enough for all the tours of 7 customers, and quick


def forgiving(network: Network, has_roots: bool) -> Network:
    """The network, with room for rounding if some tour may need it."""
    times = np.append(network.travel, network.opens)
    inexact = times[times % BINARY_STEP != 0]
    if has_roots:  # a sum with an irrational distance in it equals no deadline
        steps = inexact / DECIMAL_STEP
        inexact = inexact[abs(steps - steps.round()) <= steps * ROUNDING]
    later = network.closes * (1 + ROUNDING)
    return network._replace(closes=later) if inexact.size and may_need(network, later) else network


def may_need(network: Network, later: np.ndarray) -> bool:
    """Whether some tour misses a deadline but not the `later` one, or there are too many tours."""
    travel, opens, closes = network
    left = np.arange(len(opens))[None] > 0  # [partial tour, node]
    here, clock = np.zeros(1, int), opens[:1]
    for _ in opens:
        choices = left if left.any() else np.ones((len(left), 1), bool)  # or back to the depot
        parent, there = np.nonzero(choices)
        if len(there) > MAX_ARRIVALS:
            return True
        clock = np.maximum(clock[parent] + travel[here[parent], there], opens[there])
        if ((closes[there] < clock) & (clock <= later[there])).any():
            return True
        left, here = left[parent], there
        left[np.arange(len(left)), there] = False
    return False
