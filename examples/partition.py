"""Number partitioning: split the numbers into two sets whose sums are as near as can be.

The tree is Korf's. The two largest numbers go to different sets, and leave their difference, or to
one set, and leave their sum. Always taking the difference is Karmarkar and Karp's heuristic.
Try `nsearch solve examples/partition.py:drawn 1 --algorithm ilds --level 3`.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

import nsearch

APART, TOGETHER = 0, 1


@nsearch.compiled
class Partition(NamedTuple):
    """A state is the numbers left, in rising order, and ends with their count and their sum."""

    numbers: np.ndarray
    goal: int  # an odd sum cannot be split evenly
    max_depth: int
    max_moves: int = 2

    def start(self) -> np.ndarray:
        return np.array([*np.sort(self.numbers), len(self.numbers), self.numbers.sum()])

    def moves(self, state: np.ndarray, moves: np.ndarray) -> int:
        """It ends when the largest outweighs all the rest, which then go against it."""
        moves[0], moves[1] = APART, TOGETHER
        return 2 if self.score(state) > 0 else 0

    def play(self, state: np.ndarray, move: int) -> None:
        at = state[-2] - 2
        smaller, larger = state[at], state[at + 1]
        number = larger + smaller if move == TOGETHER else larger - smaller
        state[-2] -= 1
        state[-1] += number - larger - smaller
        while at and state[at - 1] > number:
            state[at], at = state[at - 1], at - 1
        state[at] = number

    def score(self, state: np.ndarray) -> float:
        """Minus the difference between the largest and the rest."""
        return state[-1] - 2 * state[state[-2] - 1]

    def report(self, path: list[int]) -> list[int]:
        """The places of the numbers in one of the sets."""
        piles = sorted((int(number), {at}, set[int]()) for at, number in enumerate(self.numbers))
        for move in path:
            (larger, heavy, light), (smaller, first, second) = piles.pop(), piles.pop()
            if move == APART:
                smaller, first, second = -smaller, second, first
            piles = sorted([*piles, (larger + smaller, heavy | first, light | second)])
        *rest, (_, heavy, _) = piles
        return sorted(heavy.union(*(light for _, _, light in rest)))

    def checked_score(self, places: list[int]) -> int:
        if len(set(places)) < len(places):
            raise ValueError("a number is taken twice")
        return -abs(2 * sum(self.numbers[places].tolist()) - sum(self.numbers.tolist()))


def of(numbers: Iterable[int]) -> Partition:
    given = [int(number) for number in numbers]
    if not given or min(given) < 0 or sum(given) >= 2**53:
        raise nsearch.InputError("expected whole numbers from 0, with a sum under 2 ** 53")
    return Partition(np.array(given), -(sum(given) % 2), len(given) - 1)


def drawn(seed: int, count: int = 60, digits: int = 14) -> Partition:
    """Random numbers. With these defaults a perfect split is likely to exist, and hard to find."""
    return of(np.random.default_rng(seed).integers(10**digits, size=count))
