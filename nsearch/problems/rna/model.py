"""RNA inverse folding as a tree: each step fills one pair, or one unpaired base."""

import math
from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.bits import noise
from nsearch.compiling.marks import compiled
from nsearch.problem import Moves, State
from nsearch.problems.rna.facts import facts
from nsearch.problems.rna.folder import NUMBER_OF, Folder, ceiling, defeat, new_folder, score_of
from nsearch.problems.rna.nemo import Slot
from nsearch.problems.rna.puzzle import IUPAC, PAIRS, Puzzle, partners

Order = Callable[[str], list[Slot]]  # a heuristic: from a target, its slots in the order of play
FILLINGS = (*PAIRS, *"AUGC")  # a move is an index into this
LETTERS = np.array([[ord(filling[0]), ord(filling[-1])] for filling in FILLINGS], np.uint8)
RARE = 0.1  # the weight, in a random playout, of a filling that the heuristic never draws
STEP = np.dtype(
    [
        ("positions", "i8", 2),  # the same twice, for an unpaired base
        ("width", "i8"),  # how many moves it has
        ("watches", "i8"),  # how many earlier bases the order of those moves depends on
        ("watched", "i8", 3),
        ("choices", "i8"),  # its first row in `Design.choices`: one for each value of those bases
    ]
)
CHOICE = np.dtype([("moves", "i8", 6), ("priors", "f8", 6)])


@compiled
class Design(NamedTuple):
    """A state is the sequence in ASCII, some padding, and in two bytes the number of steps done."""

    root: np.ndarray
    steps: np.ndarray
    choices: np.ndarray
    target: np.ndarray  # this and the next two are for a user's heuristic
    locks: np.ndarray
    partner: np.ndarray
    folder: Folder
    skip_defeated: bool
    max_depth: int
    max_moves: int = len(PAIRS)
    goal: float = 1.0

    def start(self) -> State:
        return self.root.copy()

    def steps_done(self, state: State) -> int:
        return 256 * int(state[-2]) + int(state[-1])

    def next_choice(self, state: State) -> Any:
        return self.choice_at(state, self.steps[self.steps_done(state)])

    def choice_at(self, state: State, step: Any) -> Any:
        seen = 0
        for number in range(step.watches):
            seen = 4 * seen + int(NUMBER_OF[state[step.watched[number]]]) - 1
        return self.choices[step.choices + seen]

    def moves(self, state: State, moves: Moves) -> int:
        if self.steps_done(state) == self.max_depth:
            return 0
        width, choice = self.steps[self.steps_done(state)].width, self.next_choice(state)
        for rank in range(width):
            moves[rank] = choice.moves[rank]
        return width

    def best_move(self, state: State, moves: Moves) -> int:
        return -1 if self.steps_done(state) == self.max_depth else self.next_choice(state).moves[0]

    def nsearch_facts(self, state: State) -> tuple[Any, Any]:
        positions = self.partner[:0]
        if self.steps_done(state) < self.max_depth:
            ends = self.steps[self.steps_done(state)].positions
            positions = ends[: 1 if ends[0] == ends[1] else 2]
        return facts(self, positions, state[: len(self.target)])

    def nsearch_move(self, state: State, move: int) -> str:
        return FILLINGS[move]

    def play(self, state: State, move: int) -> None:
        done = self.steps_done(state)
        positions = self.steps[done].positions
        state[positions[0]], state[positions[1]] = LETTERS[move, 0], LETTERS[move, 1]
        state[-2], state[-1] = done + 1 >> 8, done + 1 & 255

    def solution(self, state: State) -> str:
        return state[: len(self.target)].tobytes().decode()

    def score(self, state: State) -> float:
        if self.skip_defeated and defeat(self.folder, state, 0.0, False) > 0:
            return -math.inf
        return score_of(self.folder, state, False)

    def bound(self, state: State) -> float:
        """A misfold that beats the target caps the score, and is far cheaper to try than a fold."""
        if self.skip_defeated or self.steps_done(state) < self.max_depth:
            return 1.0
        return ceiling(self.folder, state)

    def prior(self, state: State, move: int, rank: int) -> float:
        choice, at = self.next_choice(state), 0
        while choice.moves[at] != move:
            at += 1
        return choice.priors[at]

    def _nsearch_folds(self) -> int:
        return int(self.folder.notes[0].folds)


def new_design(
    puzzle: Puzzle, energy: str, skip_defeated: bool, order: Order, unique: bool, seed: int | None
) -> Design:
    target, locks = (np.array(list(text.encode()), np.uint8) for text in puzzle[1:])
    root = np.pad(locks, (0, -len(locks) % 8 + 8))
    steps: list[tuple[Any, ...]] = []
    choices: list[tuple[Any, ...]] = []
    for slot in order(puzzle.target):
        rows = [
            ranked(slot, puzzle.locks, seen, seed)
            for seen in product("ACGU", repeat=len(slot.watched))
        ]
        ends, width = [slot.positions[0], slot.positions[-1]], len(rows[0])
        if width == 1:  # imposed
            root[ends] = LETTERS[next(iter(rows[0]))]
            continue
        steps.append((ends, width, len(slot.watched), padded(slot.watched, 3), len(choices)))
        choices += [(padded(row, 6), padded(row.values(), 6)) for row in rows]
    return Design(
        root,
        np.array(steps, (np.record, STEP)),
        np.array(choices, (np.record, CHOICE)),
        target,
        locks,
        np.array(partners(puzzle.target)),
        new_folder(puzzle.target, energy, bool(unique)),
        bool(skip_defeated),
        len(steps),
    )


def ranked(slot: Slot, locks: str, seen: tuple[str, ...], seed: int | None) -> dict[int, float]:
    """The slot's moves, the favourite first, each with the logarithm of its weight."""
    first, last = slot.positions[0], slot.positions[-1]
    weights = {
        FILLINGS.index(filling): weight
        for filling, weight in slot.rule(*seen).items()
        if filling[0] in IUPAC[locks[first]] and filling[-1] in IUPAC[locks[last]]
    }

    def place(move: int) -> tuple[float, int]:
        return -weights[move], move if seed is None else noise(seed, 16 * first + move)

    return {move: math.log(weights[move] or RARE) for move in sorted(weights, key=place)}


def padded(values: Any, length: int) -> list[Any]:
    return [*values, *[0] * (length - len(values))]
