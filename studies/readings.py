"""Other readings of the paper's RNA heuristic, tried on level 1 and on LDS(2) alone.

    python studies/readings.py

It adds to data/recorded/readings.csv what is not there yet, in about 10 CPU minutes. Each reading
but the first changes one part of `plain`. The rule, set beforehand: Table 2 keeps `plain`
unless another is nearer the paper in all three counts, or is off by 3 fewer puzzles in their sum.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import nsearch
from nsearch.problem import Instance, Moves, State
from nsearch.problems.rna import nemo, plain
from nsearch.problems.rna.model import LETTERS, Design, Order, new_design
from nsearch.problems.rna.nemo import Slot, fixed

FILE = Path(__file__).parent.parent / "data/recorded/readings.csv"
SEARCHES = [("lds", 1), ("ns", 1), ("lds", 2)]
FINISH = 10  # a move that is no filling


def cg_first(target: str) -> list[Slot]:
    weights = fixed(plain.PAIRED | {"CG": plain.PAIRED["GC"] + 0.01})
    return [s._replace(rule=weights) if len(s.positions) == 2 else s for s in plain.slots(target)]


def pairs_first(target: str) -> list[Slot]:
    return sorted(plain.slots(target), key=lambda slot: -len(slot.positions))


@nsearch.compiled
class Mixed(NamedTuple):
    """NEMO's two orders: its tree goes from left to right, and its playouts fill pairs first."""

    tree: Design
    playout: Design
    place: np.ndarray  # of each of the playout's steps, among the tree's
    max_depth: int
    max_moves: int = 6
    goal: float = 1.0

    def start(self) -> State:
        return self.tree.start()

    def moves(self, state: State, moves: Moves) -> int:
        return self.tree.moves(state, moves)

    def best_move(self, state: State, moves: Moves) -> int:
        return FINISH if self.tree.steps_done(state) < self.max_depth else -1

    def play(self, state: State, move: int) -> None:
        if move != FINISH:
            self.tree.play(state, move)
            return
        for number in range(self.max_depth):
            if self.place[number] >= self.tree.steps_done(state):
                step = self.playout.steps[number]
                letters = LETTERS[self.playout.choice_at(state, step).moves[0]]
                state[step.positions[0]], state[step.positions[1]] = letters[0], letters[1]
        state[-2], state[-1] = self.max_depth >> 8, self.max_depth & 255

    def score(self, state: State) -> float:
        return self.tree.score(state)

    def bound(self, state: State) -> float:
        return self.tree.bound(state)

    def solution(self, state: State) -> str:
        return self.tree.solution(state)


def design(instance: Instance, order: Order, seed: None = None) -> Design:
    options = instance.options
    return new_design(
        instance.subject, options["energy"], options["skip_defeated"], order, False, seed
    )


def mixed(instance: Instance, seed: None) -> Mixed:
    tree, playout = design(instance, plain.slots), design(instance, nemo.slots)
    starts = [model.steps["positions"][:, 0] for model in (tree, playout)]
    return Mixed(tree, playout, np.searchsorted(starts[0], starts[1]), tree.max_depth)


def load(puzzle: int, algorithm: str, **options: Any) -> Instance:
    options |= {"heuristic": "plain", "skip_defeated": algorithm == "lds"}
    return nsearch.load("rna", f"eterna100-v1:{puzzle}", **options)[0]


def ordered(order: Order, puzzle: int, algorithm: str) -> Instance:
    instance = load(puzzle, algorithm)
    return replace(instance, model=partial(design, instance, order))


def with_mixed_orders(puzzle: int, algorithm: str) -> Instance:
    instance = load(puzzle, algorithm)
    return replace(instance, model=partial(mixed, instance))


def without_locks(puzzle: int, algorithm: str) -> Instance:
    return load(puzzle, algorithm, locks="N" * len(load(puzzle, algorithm).subject.target))


READINGS: dict[str, Callable[[int, str], Instance]] = {
    "plain": load,
    "CG before GC": partial(ordered, cg_first),
    "pairs before unpaired bases": partial(ordered, pairs_first),
    "playouts by NEMO's rules, pairs first": with_mixed_orders,
    "no imposed bases": without_locks,
    "Turner 2004": partial(load, energy="turner2004"),
}


def solved_puzzles(reading: str, algorithm: str, level: int) -> list[int]:
    return [
        puzzle
        for puzzle in range(1, 101)
        if nsearch.solve(READINGS[reading](puzzle, algorithm), None, algorithm, level).score == 1
    ]


if __name__ == "__main__":
    rows = pd.read_csv(FILE).values.tolist() if FILE.exists() else []
    for search in SEARCHES:
        for reading in READINGS:
            if [reading, *search] not in [row[:3] for row in rows]:
                puzzles = solved_puzzles(reading, *search)
                rows.append([reading, *search, len(puzzles), " ".join(map(str, puzzles))])
                table = pd.DataFrame(
                    rows, None, ["reading", "algorithm", "level", "solved", "puzzles"]
                )
                table.to_csv(FILE, index=False, lineterminator="\n")
