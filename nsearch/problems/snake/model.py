"""Snake-in-the-Box on a bitboard. A move is the vertex that the head goes to."""

import math
from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.bits import Integer, bit, bitset, insert, lowest, popcount
from nsearch.compiling.marks import compiled
from nsearch.engine.memory import new_record
from nsearch.problem import Moves, State
from nsearch.problems.snake.heuristic import fewest_onward

VERTEX_BITS = 16
VERTEX_MASK = 2**VERTEX_BITS - 1  # the low bits of a sort key
RATING, TIE, AXIS = 40, 20, VERTEX_BITS  # the bits at which its other parts begin


class Cube(NamedTuple):
    """The `problem` that a heuristic sees."""

    dimension: int


class Body(NamedTuple):
    """The `state` that a heuristic sees."""

    head: Integer
    length: Integer
    model: Any
    board: Any

    def is_free(self, vertex: int) -> bool:
        """Whether the snake may still visit it."""
        word = vertex >> 6
        return 0 <= word < len(self.board.free) and (self.board.free[word] & bit(vertex)) != 0

    def onward(self, vertex: int) -> Integer:
        """How many free neighbours it has: the moves that would follow a move to it."""
        free = self.board.free
        word, place = (vertex >> 6) & (len(free) - 1), vertex & 63
        count, step = popcount(free[word] & self.model.around[place]), 1
        while step < len(free):
            count += (free[word ^ step] >> place) & 1
            step *= 2
        return count


@compiled
class Snake(NamedTuple):
    """`state.free` has a bit for each vertex that the snake may still visit.

    A vertex's low 6 bits give its place in a 64-bit word, and its other bits give the word.
    """

    root: Any
    around: np.ndarray  # [vertex % 64]: its neighbours in its own word
    ties: np.ndarray  # [vertex]: all 0, unless a seed breaks ties
    max_depth: int
    max_moves: int

    def start(self) -> State:
        return self.root.copy()

    def open_axes(self, state: State) -> Integer:
        """A bit for each axis along which the head can move."""
        head = np.int64(state.head)
        word, place = head >> 6, head & 63
        axes = np.int64(0)
        for axis in range(6):
            axes |= ((state.free[word] >> (place ^ (1 << axis))) & 1) << axis
        step = 1
        while step < len(state.free):
            axes |= ((state.free[word ^ step] >> place) & 1) * (step << 6)
            step *= 2
        return axes

    def sort_key(self, state: State, axis: int) -> int:
        """The heuristic's rating, and then the lowest axis or, with a seed, a random one."""
        vertex = (np.int64(state.head) ^ (1 << axis)) & VERTEX_MASK
        body = Body(np.int64(state.head), np.int64(state.length), self, state)
        rating = fewest_onward(Cube(self.max_moves), body, vertex)
        return (rating << RATING) | (self.ties[vertex] << TIE) | (axis << AXIS) | vertex

    def nsearch_facts(self, state: State) -> tuple[Cube, Body]:
        return Cube(self.max_moves), Body(np.int64(state.head), np.int64(state.length), self, state)

    def nsearch_tie(self, state: State, move: int) -> int:
        return self.sort_key(state, lowest(np.int64(state.head) ^ move))

    def nsearch_legal(self, state: State, moves: Moves) -> int:
        axes, count = self.open_axes(state), 0
        while axes:
            moves[count] = np.int64(state.head) ^ (axes & -axes)
            axes, count = axes & (axes - 1), count + 1
        return count

    def moves(self, state: State, moves: Moves) -> int:
        axes, count = self.open_axes(state), 0
        while axes:
            count = insert(moves, count, self.sort_key(state, lowest(axes)))
            axes &= axes - 1
        for rank in range(count):
            moves[rank] &= VERTEX_MASK
        return count

    def best_move(self, state: State, moves: Moves) -> Integer:
        axes = self.open_axes(state)
        if axes & (axes - 1) == 0:
            return np.int64(state.head) ^ axes if axes else -1
        best = 1 << 62
        while axes:
            best = min(best, self.sort_key(state, lowest(axes)))
            axes &= axes - 1
        return best & VERTEX_MASK

    def play(self, state: State, move: int) -> None:
        head = np.int64(state.head)
        word = head >> 6
        state.free[word] &= ~self.around[head & 63]
        step = 1
        while step < len(state.free):
            state.free[word ^ step] &= ~bit(head)
            step *= 2
        state.head = move
        state.axes_used |= move
        state.length += 1

    def score(self, state: State) -> float:
        return float(state.length)

    def code(self, state: State, move: int, depth: int) -> Integer:
        return np.int64(state.head) << VERTEX_BITS | move

    def guide(self, state: State, scratch: Moves) -> float:
        """The vertices still free. Axes are symmetric, so a new one must be the lowest unused."""
        used = np.int64(state.axes_used)
        if used & (used + 1):
            return -math.inf
        room = 0
        for word in state.free:
            room += popcount(word)
        return float(room)

    def report(self, path: Any) -> list[int]:
        return [0, *path]


def snake(dimension: int, seed: int | None = None, within: int | None = None) -> Snake:
    """The model. `within` pads its states to a larger dimension, so both share compiled code."""
    size = 2 ** (within or dimension)
    words = max(1, size // 64)
    root = new_record(
        ("free", "i8", (words,)), ("head", "u2"), ("axes_used", "u2"), ("length", "i4")
    )
    root.free[:] = bitset(range(1, 2**dimension), words)
    around = np.concatenate([bitset([v ^ 1 << axis for axis in range(6)], 1) for v in range(64)])
    ties = np.zeros(size, np.int64)
    if seed is not None:
        ties[:] = np.random.default_rng(seed).permutation(size)
    return Snake(root, around, ties, 2**dimension * 3 // 4, dimension)
