"""The judge of a tour. It shares no logic with the search."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nsearch.errors import SolutionError
from nsearch.problems.tsptw.reader import Network


class Schedule(NamedTuple):
    cost: float
    violations: int
    score: float
    starts: list[float]  # of service, at each customer in turn and then at the depot


def schedule(network: Network, tour: list[int], precision: str = "double") -> Schedule:
    """Drive the tour, which lists every customer once and leaves the depot at time 0."""
    if sorted(tour) != list(range(1, len(network.opens))):
        raise SolutionError(f"the tour does not visit customers 1 to {len(network.opens) - 1} once")
    real = np.dtype(precision).type
    cost, clock, violations, starts = real(0), real(0), 0, []
    for here, there in pairwise([0, *tour, 0]):
        leg = real(network.travel[here, there])
        cost, clock = cost + leg, clock + leg
        if clock > real(network.closes[there]):
            violations += 1
        elif clock < real(network.opens[there]):
            clock = real(network.opens[there])
        starts.append(float(clock))
    return Schedule(float(cost), violations, float(-cost - real(1e6) * real(violations)), starts)


def check(network: Network, tour: list[int], precision: str = "double") -> float:
    """The paper's score: minus the cost, and minus a million for each late arrival."""
    return schedule(network, tour, precision).score
