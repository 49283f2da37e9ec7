"""Euler and Parker's model: draw a Latin square, and split it into disjoint transversals.

A transversal has a cell in each row and column, and each symbol once. Given n disjoint ones, write
k in the cells of the k-th: that is the second square, the *mate*. A state is a bit set of the
transversals that still fit, followed by the number chosen so far.
"""

import random
from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.bits import bit, insert, lowest, popcount
from nsearch.compiling.marks import compiled
from nsearch.problem import Moves, State

MAX_ORDER = 12  # a square of order 13 has about 80,000 transversals
MOVE_BITS, CELL_BITS, COLUMN_BITS = 24, 8, 4  # for the number of a transversal, a cell, a column
MOVE_MASK, CELL_MASK, COLUMN_MASK = 2**MOVE_BITS - 1, 2**CELL_BITS - 1, 2**COLUMN_BITS - 1


@compiled
class Transversals(NamedTuple):
    square: np.ndarray
    columns: np.ndarray  # [transversal, row]
    through: np.ndarray  # [cell, word]: the transversals that use the cell
    disjoint: np.ndarray  # [transversal, word]
    max_depth: int  # the order
    max_moves: int

    @property
    def goal(self) -> float:
        return 0.0

    def start(self) -> State:
        return np.append(np.bitwise_or.reduce(self.through), 0)

    def tightest_cell(self, state: State) -> int:
        """The open cell that the fewest transversals can cover, or -1 if one has none."""
        best, coverable = 1 << 62, 0
        for cell in range(len(self.through)):
            count = 0
            for word in range(len(state) - 1):
                count += popcount(state[word] & self.through[cell, word])
            if count:
                best, coverable = min(best, count << CELL_BITS | cell), coverable + 1
        open_cells = self.max_depth * (self.max_depth - state[-1])
        return best & CELL_MASK if coverable == open_cells > 0 else -1

    def moves(self, state: State, moves: Moves) -> int:
        """The transversals through that cell. First, the one that leaves the most others."""
        cell, count = self.tightest_cell(state), 0
        for word in range(len(state) - 1 if cell >= 0 else 0):
            fitting = state[word] & self.through[cell, word]
            while fitting:
                move, left = word << 6 | lowest(fitting), 0
                for other in range(len(state) - 1):
                    left += popcount(state[other] & self.disjoint[move, other])
                count = insert(moves, count, (MOVE_MASK - left) << MOVE_BITS | move)
                fitting &= fitting - 1
        for rank in range(count):
            moves[rank] &= MOVE_MASK
        return count

    def play(self, state: State, move: int) -> None:
        for word in range(len(state) - 1):
            state[word] &= self.disjoint[move, word]
        state[-1] += 1

    def score(self, state: State) -> float:
        """Minus the number of free variables, as in the paper's model."""
        return float(self.max_depth * (state[-1] - self.max_depth))

    def code(self, state: State, move: int, depth: int) -> int:
        return move

    def report(self, path: Any) -> list[list[list[int | None]]]:
        square: Any = [[[symbol, None] for symbol in row] for row in self.square.tolist()]
        for number, move in enumerate(path):
            for row, column in enumerate(self.columns[move]):
                square[row][column][1] = number
        return square


def transversals(order: int, seed: int | None = None) -> Transversals:
    """The model for the seed's square, which may have no mate."""
    square = random_latin_square(order, random.Random(seed or 0))
    columns = all_transversals(square)
    cells, numbers = np.arange(order) * order + columns, np.arange(len(columns))[:, None]
    through = np.zeros((order**2, len(columns) // 64 + 1), np.int64)
    np.bitwise_or.at(through, (cells, numbers >> 6), bit(numbers))
    disjoint = np.full((len(columns), through.shape[1]), -1, np.int64)
    for row in range(order):
        disjoint &= ~through[cells[:, row]]
    return Transversals(square, columns, through, disjoint, order, len(columns))


def random_latin_square(order: int, rng: random.Random) -> np.ndarray:
    """Row by row: a Latin rectangle always has a next row, which augmenting paths find."""
    square: list[list[int]] = []

    def seat(column: int, holder: dict[int, int], tried: set[int]) -> bool:
        above = {row[column] for row in square}
        for symbol in rng.sample(range(order), order):
            if symbol not in above and symbol not in tried:
                tried.add(symbol)
                if symbol not in holder or seat(holder[symbol], holder, tried):
                    holder[symbol] = column
                    return True
        return False

    for _ in range(order):
        holder: dict[int, int] = {}
        for column in rng.sample(range(order), order):
            seat(column, holder, set())
        square.append(sorted(holder, key=holder.__getitem__))
    return np.array(square)


def all_transversals(square: np.ndarray) -> np.ndarray:
    """Extend every partial transversal by a row at a time. `taken` packs the columns of each."""
    order = len(square)
    used, taken = np.zeros(1, np.int32), np.zeros(1, np.int64)
    for row, symbols in enumerate(square.tolist()):
        needs = [1 << column | 1 << order + symbol for column, symbol in enumerate(symbols)]
        fits = [np.flatnonzero(used & need == 0) for need in needs]
        used = np.concatenate([used[fit] | need for fit, need in zip(fits, needs, strict=True)])
        shift = COLUMN_BITS * row
        taken = np.concatenate([taken[fit] | column << shift for column, fit in enumerate(fits)])
    return taken[:, None] >> COLUMN_BITS * np.arange(order) & COLUMN_MASK
