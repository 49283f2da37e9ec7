"""Recover the TSPTW heuristic, which the paper does not state, from the scores of its Table 1.

    python studies/recovery.py

It writes data/recorded/recovery.csv, in about a CPU minute: each guess's score in each cell of
levels 1 and 2. Level 3 would take far longer for the guesses that drop no moves.

A heuristic only sorts a problem's moves, and two of the rules drop some. So the tours are written
again here, as a user's problem with a switch for each of those rules.
"""

from collections.abc import Callable, Iterable
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import nsearch

DATA = Path(__file__).parent.parent / "data"
FILE = DATA / "recorded/recovery.csv"
LEVELS = (1, 2)
PENALTY = 1e6  # for each late arrival
CITY, TIME, COST, LATE, VISITED = range(5)  # a state, which has a flag for each node from VISITED
OVERDUE, HARMLESS, HARMFUL = range(3)


@nsearch.compiled
class Tours(NamedTuple):
    travel: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    overdue_only: bool  # if some customers are already too late, only they are moves
    harmless_only: bool  # a customer whose service starts after another's deadline is dropped
    max_depth: int
    max_moves: int

    def start(self) -> np.ndarray:
        return np.zeros(VISITED + len(self.opens))

    def moves(self, state: np.ndarray, moves: np.ndarray) -> int:
        """The customers of the most urgent kind that the switches tell apart."""
        deadline = np.inf
        for customer in range(1, len(self.opens)):
            if not state[VISITED + customer]:
                deadline = min(deadline, self.closes[customer])
        count, most_urgent = 0, HARMFUL
        for customer in range(1, len(self.opens)):
            if state[VISITED + customer]:
                continue
            arrival, kind = state[TIME] + self.travel[int(state[CITY]), customer], HARMLESS
            if self.overdue_only and arrival > self.closes[customer]:
                kind = OVERDUE
            elif self.harmless_only and max(arrival, self.opens[customer]) > deadline:
                kind = HARMFUL
            if kind < most_urgent:
                count, most_urgent = 0, kind
            if kind == most_urgent:
                moves[count] = customer
                count += 1
        return count

    def play(self, state: np.ndarray, customer: int) -> None:
        leg = self.travel[int(state[CITY]), customer]
        state[COST] += leg
        state[TIME] = max(state[TIME] + leg, self.opens[customer])
        state[LATE] += state[TIME] > self.closes[customer]
        state[CITY], state[VISITED + customer] = customer, 1

    def score(self, state: np.ndarray) -> float:
        home = self.travel[int(state[CITY]), 0]
        late = state[LATE] + (state[TIME] + home > self.closes[0])
        return -(state[COST] + home) - PENALTY * late


def nearest(problem: Tours, state: np.ndarray, customer: int) -> float:
    return problem.travel[int(state[CITY]), customer]


def earliest_deadline(problem: Tours, state: np.ndarray, customer: int) -> float:
    return problem.closes[customer]


class Guess(NamedTuple):
    heuristic: Callable[[Tours, np.ndarray, int], float]
    overdue_only: bool = False
    harmless_only: bool = False


GUESSES = {
    "nearest first": Guess(nearest),
    "nearest first, overdue rule": Guess(nearest, overdue_only=True),
    "nearest first, both rules": Guess(nearest, overdue_only=True, harmless_only=True),
    "nearest first, harm rule": Guess(nearest, harmless_only=True),
    "earliest deadline first, both rules": Guess(earliest_deadline, True, True),
}


def score(guess: Guess, instance: str, algorithm: str, level: int, **settings: Any) -> float:
    travel, opens, closes = nsearch.load("tsptw", instance)[0].subject
    size = len(opens)
    tours = Tours(travel, opens, closes, guess.overdue_only, guess.harmless_only, size, size)
    return nsearch.solve(tours, None, algorithm, level, heuristic=guess.heuristic, **settings).score


def scores(instances: Iterable[str], levels: Iterable[int], **settings: Any) -> pd.DataFrame:
    rows = [
        (name, instance, algorithm, level, score(guess, instance, algorithm, level, **settings))
        for (name, guess), instance, level, algorithm in product(
            GUESSES.items(), instances, levels, ("lds", "ns")
        )
    ]
    return pd.DataFrame(rows, columns=["guess", "instance", "algorithm", "level", "score"])


if __name__ == "__main__":
    instances = pd.read_csv(DATA / "paper/tsptw.csv").instance.unique()
    scores(instances, LEVELS).to_csv(FILE, index=False, lineterminator="\n", float_format="%.6f")
