"""The judge of a tour. It shares no logic with the search."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nsearch.errors import SolutionError
from nsearch.problems.tsptw.network import Network

MILLION = 1e6


class Schedule(NamedTuple):
    cost: float
    violations: int
    score: float
    starts: list[float]  # of service, at each customer in turn and then at the depot


def penalty(network: Network) -> float:
    """The price of a late arrival: the paper's million, or the first power of ten that is enough.

    A price is enough if it exceeds the most that a late tour could save over one that is on time.
    """
    travel, opens, closes = network
    is_leg = ~np.eye(len(opens), dtype=bool)
    in_time = is_leg & (opens[:, None] + travel <= closes)
    cheapest = np.where(is_leg, travel, np.inf).min(1).sum()
    dearest = min(np.where(in_time, travel, 0).max(1).sum(), closes[0] - opens[0])
    if dearest < cheapest:  # no tour is on time, so let the fewest late arrivals win
        dearest = np.where(is_leg, travel, 0).max(1).sum()
    price = MILLION
    while price <= dearest * 1.0001 - cheapest:  # with room for single precision's rounding
        price *= 10
    return price


def schedule(network: Network, tour: list[int], precision: str = "double") -> Schedule:
    """Drive the tour, which lists every customer once and leaves the depot when it opens."""
    if sorted(tour) != list(range(1, len(network.opens))):
        raise SolutionError(f"the tour does not visit customers 1 to {len(network.opens) - 1} once")
    real = np.dtype(precision).type
    cost, clock, violations, starts = real(0), real(network.opens[0]), 0, []
    for here, there in pairwise([0, *tour, 0]):
        leg = real(network.travel[here, there])
        cost, clock = cost + leg, clock + leg
        if clock > real(network.closes[there]):
            violations += 1
        elif clock < real(network.opens[there]):
            clock = real(network.opens[there])
        starts.append(float(clock))
    score = -cost - real(penalty(network)) * real(violations)
    return Schedule(float(cost), violations, float(score), starts)


def check(network: Network, tour: list[int], precision: str = "double") -> float:
    """The paper's score: minus the cost, and minus the penalty for each late arrival."""
    return schedule(network, tour, precision).score
