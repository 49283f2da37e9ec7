"""SameGame: remove a group of two or more tiles of one colour, for (n - 2)² points.

Tiles fall, and empty columns close up. An empty board earns 1,000 more, and each colour that is
left costs (n - 2)². Try `nsearch solve examples/samegame.py:board 1 --algorithm nmcs --level 1`.
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

import nsearch

STRIDE = 16  # a cell is 16 * column + row, both from 1. The rest is a frame of 0s
CELLS, BONUS = 17 * STRIDE, 1000
GRIDS = [("tile", "i1", CELLS), ("size", "i2", CELLS)]  # a group's size is at its first cell
STATE = np.dtype([*GRIDS, ("left", "i8", 6), ("won", "i8"), ("end", "i8")])  # no tile from `end` on


@nsearch.compiled
class SameGame(NamedTuple):
    """A move is a group's first cell: the lowest of its leftmost column."""

    tiles: np.ndarray  # [column, row from the bottom]: up to 15 by 15, in the colours 1 to 5
    tabu: int  # the commonest colour, which is saved up for one large group
    unseen: np.ndarray  # this and the queue are scratch memory
    queue: np.ndarray
    max_depth: int = 112
    max_moves: int = 113  # `offer` writes one more than it counts

    def start(self) -> Any:
        state, (width, height) = np.zeros(1, STATE)[0], self.tiles.shape
        state["tile"].reshape(-1, STRIDE)[1 : width + 1, 1 : height + 1] = self.tiles
        state["left"], state["end"] = np.bincount(self.tiles.ravel(), minlength=6), CELLS - STRIDE
        self.find_groups(state)
        return state

    def moves(self, state: Any, moves: np.ndarray) -> int:
        """The largest group first. The tabu colour only if all of it goes, or nothing else can."""
        return self.offer(state, moves, self.tabu) or self.offer(state, moves, 0)

    def offer(self, state: Any, moves: np.ndarray, tabu: int) -> int:
        size, count = state["size"], 0
        for cell in range(STRIDE, state["end"]):
            moves[count], is_tabu = cell, state["tile"][cell] == tabu
            count += size[cell] >= max(2, is_tabu * state["left"][tabu])
        for at in range(1, count):  # an insertion sort
            cell = moves[at]
            while at and size[moves[at - 1]] < size[cell]:
                moves[at], at = moves[at - 1], at - 1
            moves[at] = cell
        return count

    def prior(self, state: Any, move: int) -> float:
        """Random playouts are uniform over those moves, which is known as TabuColorRandom."""
        return 0.0

    def play(self, state: Any, move: int) -> None:
        tile, colour, to = state["tile"], state["tile"][move], move - move % STRIDE + 1
        size = self.erase(tile, move)
        state["left"][colour] -= size
        state["won"] += (size - 2) ** 2
        for bottom in range(to, state["end"], STRIDE):  # all falls, down and to the left
            height = 0
            for cell in range(bottom, bottom + STRIDE - 1):
                colour, tile[cell] = tile[cell], 0
                tile[to + height] = colour
                height += int(colour > 0)
            to += STRIDE * (height > 0)
        state["end"] = to - 1
        self.find_groups(state)

    def score(self, state: Any) -> float:
        lost = 0
        for count in state["left"]:
            lost += (count - 2) ** 2 if count else 0
        return state["won"] - lost + BONUS * int(state["end"] == STRIDE)

    def find_groups(self, state: Any) -> None:
        unseen = self.unseen
        for cell in range(CELLS):
            unseen[cell], state["size"][cell] = state["tile"][cell], 0
        for cell in range(STRIDE, state["end"]):
            colour = unseen[cell]
            if colour and (colour == unseen[cell + 1] or colour == unseen[cell + STRIDE]):
                state["size"][cell] = self.erase(unseen, cell)

    def erase(self, tile: np.ndarray, cell: int) -> int:
        """A flood fill, which empties the cell's group and counts it."""
        colour, tile[cell], self.queue[0], done, size = tile[cell], 0, cell, 0, 1
        while done < size:
            cell, done = self.queue[done], done + 1
            for near in (cell - 1, cell + 1, cell - STRIDE, cell + STRIDE):
                if tile[near] == colour:
                    tile[near], self.queue[size], size = 0, near, size + 1
        return size

    def report(self, path: list[int]) -> list[tuple[int, int]]:
        """The column and the row of each click, from 0."""
        return [(cell // STRIDE - 1, cell % STRIDE - 1) for cell in path]

    def checked_score(self, clicks: list[tuple[int, int]]) -> int:
        """The game again, on plain lists."""
        columns, points = self.tiles.tolist(), 0
        for x, y in clicks:
            colours = {(a, b): c for a, column in enumerate(columns) for b, c in enumerate(column)}
            group = [(x, y)]
            for a, b in group:
                around = {(a - 1, b), (a + 1, b), (a, b - 1), (a, b + 1)} - set(group)
                group += [near for near in around if colours.get(near, -1) == colours.get((x, y))]
            if len(group) < 2:
                raise ValueError(f"there is no group at {x, y}")
            points += (len(group) - 2) ** 2
            for a, b in sorted(group, reverse=True):
                del columns[a][b]
            columns = [column for column in columns if column]
        left = Counter(colour for column in columns for colour in column)
        return points - sum((count - 2) ** 2 for count in left.values()) + BONUS * (not left)


def game(rows: Any) -> SameGame:
    """From rows of the colours 0 to 4, the top one first."""
    tiles = np.array(rows)[::-1].T + 1
    if max(tiles.shape) > 15 or not 1 <= tiles.min() <= tiles.max() <= 5:
        raise nsearch.InputError("expected up to 15 rows of up to 15 colours from 0 to 4")
    memory = (nsearch.scratch(np.zeros(CELLS, kind)) for kind in (np.int8, np.int64))
    return SameGame(tiles.copy(), int(np.bincount(tiles.ravel()).argmax()), *memory)


def board(number: int) -> SameGame:
    """One of the 20 standard boards."""
    if number not in range(1, 21):
        raise nsearch.InputError(f"the board is {number}, expected 1 to 20")
    return game(np.loadtxt(nsearch.fetch("samegame/problems.txt"), int)[15 * number - 15 :][:15])
