"""Explicit trees: those of the paper's Figures 1 and 2, and uniform ones of any size."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.marks import compiled
from nsearch.errors import InputError, SolutionError, whole_number
from nsearch.problem import Instance, Moves, State

OPTIONS = {"heuristic": ("leftmost",)}
FIGURES = {
    "figure1": (-1, -1, -1, 0, -1, -1, 0, -1),  # a leaf is a solution or it is not
    "figure2": (-2, -2, -1, 0, -3, -2, 0, -1),
}


@compiled
class Tree(NamedTuple):
    """A state is [depth, index among the nodes of that depth]. The heuristic goes left."""

    leaves: np.ndarray  # their scores from the left, repeated if there are too few
    max_depth: int
    max_moves: int
    goal: float = math.inf

    def start(self) -> State:
        return np.zeros(2, np.int64)

    def moves(self, state: State, moves: Moves) -> int:
        count = self.max_moves if state[0] < self.max_depth else 0
        for move in range(count):
            moves[move] = move
        return count

    def play(self, state: State, move: int) -> None:
        state[0] += 1
        state[1] = (state[1] * self.max_moves + move) % len(self.leaves)

    def score(self, state: State) -> float:
        return self.leaves[state[1]]

    def report(self, path: Any) -> list[int]:
        return list(path)


def tree(
    height: int, branching: int, leaves: Sequence[float] = (0,), goal: float = math.inf
) -> Tree:
    return Tree(np.array(leaves, float), height, branching, float(goal))


def check(tree: Tree, path: list[int]) -> float:
    if len(path) != tree.max_depth or not set(path) <= set(range(tree.max_moves)):
        raise SolutionError(f"{path} does not lead to a leaf")
    leaf = sum(move * tree.max_moves**height for height, move in enumerate(reversed(path)))
    return float(tree.leaves[leaf % len(tree.leaves)])


def unseeded(tree: Tree, seed: int | None) -> Tree:
    """The heuristic has no ties for a seed to break."""
    return tree


def load(instance: str) -> list[Instance]:
    """``figure1``, ``figure2``, or a uniform tree such as ``10x3``: its height and branching."""
    if instance in FIGURES:
        model = tree(3, 2, FIGURES[instance], goal=0)
    elif "x" in instance:
        height, _, branching = instance.partition("x")
        model = tree(
            whole_number("the height", height, 0, 10**6),
            whole_number("the branching", branching, 1, 10**4),
        )
    else:
        raise InputError(f"unknown tree {instance!r}: expected figure1, figure2 or, say, 10x3")
    return [Instance("tree", instance, partial(unseeded, model), {}, model, partial(check, model))]
