"""A seeded tree, on which we choose where the heuristic errs and how much a playout tells."""

from typing import Any, NamedTuple

import numpy as np

import nsearch
from nsearch.compiling.bits import noise

DEPTH, WIDTH = 30, 3


@nsearch.compiled
class MadeUpTree(NamedTuple):
    """One move of each node is right, and the others cost from 1 to 2.

    A state is [the depth, a number that names the node, the cost so far in thousandths].
    """

    error_rates: np.ndarray  # [depth]: the chance that the favourite is not the right move
    alike: np.ndarray  # [depth]: whether all nodes of the depth have one right move, and one cost
    seed: int
    max_depth: int = DEPTH
    max_moves: int = WIDTH

    def start(self) -> Any:
        return np.array([0, self.seed, 0])

    def moves(self, state: Any, moves: Any) -> int:
        for move in range(self.max_moves):
            moves[move] = move
        return self.max_moves if state[0] < self.max_depth else 0

    def play(self, state: Any, move: int) -> None:
        depth, node = state[0], state[1]
        luck = noise(self.seed if self.alike[depth] else node, depth)
        errs = luck / 2**32 < self.error_rates[depth]
        right = 1 + luck % (self.max_moves - 1) if errs else 0
        if move != right:
            state[2] += 1000 + noise(luck, move) % 1000
        state[0], state[1] = depth + 1, noise(node, 1000 + move)

    def score(self, state: Any) -> float:
        return -state[2] / 1000

    def guide(self, state: Any) -> float:
        """Exact, since the right moves from here cost nothing. Only the survey uses it."""
        return -state[2] / 1000


def made_up_tree(errors: float, tilt: float, alike: float, seed: int) -> MadeUpTree:
    """`errors` is the mean number of the heuristic's errors on a path.

    With a `tilt` above 0 they lie toward the leaves, and below 0 toward the root. `alike` is the
    share of the depths at which what comes next does not depend on the path so far. At 1, two
    playouts differ by their first moves alone; at 0, all the rest of them differs too.
    """
    shape = np.exp(tilt * np.linspace(0, 1, DEPTH))
    rates = np.minimum(errors * shape / shape.sum(), 1.0)
    return MadeUpTree(rates, np.random.default_rng(seed).random(DEPTH) < alike, seed)
