"""RNA's older method: keep what folds right, and draw again around the misfolded bases.

It is simulated annealing on the *gap*: how far the target's energy is above the lowest. Any misfold
met earlier gives a quick lower bound on the gap, so many candidates are rejected without a fold.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from nsearch.engine.launch import first_playout
from nsearch.engine.run import Found, Path, Run
from nsearch.problem import Instance, State, replay
from nsearch.problems.rna.folder import defeat, score_of
from nsearch.problems.rna.model import LETTERS, Design

TEMPERATURE = 0.25  # kcal/mol
PER_BASE = 0.025  # kcal/mol added for each base with the wrong partner
SOFTNESS = 0.4  # a repair raises the heuristic's weights to this power, which evens them out
STALL = 20_000  # candidates without a gain, before a fresh start
MISFOLDS = 32


class Candidate(NamedTuple):
    path: Path
    bases: State
    cost: float
    suspects: list[int]  # the bases with the wrong partner


def repair(run: Run, instance: Instance) -> None:
    with run.paused():
        design = instance.model(run.seed)
    design.folder.misfolds[0].limit = MISFOLDS
    path = first_playout(run, design, interpret=True).path
    while design.max_depth and not run.over():
        Repairer(run, design).anneal(path)
        path = fresh_path(design, run.random)


class Repairer:
    def __init__(self, run: Run, design: Design) -> None:
        self.run, self.design, self.rng = run, design, run.random
        self.partner = design.partner.tolist()
        self.step_at = {
            at: n for n, pair in enumerate(design.steps["positions"].tolist()) for at in pair
        }
        self.score = run.kernel(score_of, design.folder, design.root, True)
        self.defeat = run.kernel(defeat, design.folder, design.root, 0.0, True)

    def anneal(self, path: Path) -> None:
        candidate = self.judge(path, replay(self.design, path))  # type: ignore[arg-type]
        lowest, stalled = candidate.cost, 0
        while stalled < STALL and not self.run.over():
            path, bases = self.vary(candidate)
            allowed = candidate.cost + TEMPERATURE * self.rng.expovariate(1)
            # The largest gap that would be accepted, if half of the wrong partners remained.
            gap = allowed - PER_BASE * len(candidate.suspects) / 2
            self.run.banked_playouts += 1
            stalled += 1
            if self.defeat(self.design.folder, bases, gap, True) <= gap:
                other = self.judge(path, bases)
                candidate = other if other.cost <= allowed else candidate
                if candidate.cost < lowest:
                    lowest, stalled = candidate.cost, 0

    def judge(self, path: Path, bases: State) -> Candidate:
        folder = self.design.folder
        self.run.offer(self.design, Found(self.score(folder, bases, True), path))
        folded = folder.strand[0].partner[1 : len(self.partner) + 1] - 1
        suspects = np.flatnonzero(folded != self.design.partner).tolist()
        cost = float(folder.notes[0].gap) + PER_BASE * len(suspects)
        return Candidate(path, bases, cost, suspects)

    def vary(self, candidate: Candidate) -> tuple[Path, State]:
        """Draw a few moves again, on a short walk that mostly starts at a misfolded base."""
        rng, suspects = self.rng, candidate.suspects
        path, bases = list(candidate.path), candidate.bases.copy()
        at = rng.choice(suspects) if rng.random() < 0.9 else rng.randrange(len(self.partner))
        while rng.random() < 0.4:
            at = self.near(at)
        while True:
            if (number := self.step_at.get(at)) is not None:
                path[number] = draw(self.design, rng, number, bases, SOFTNESS, but=path[number])
            if rng.random() < 0.45:
                return tuple(path), bases
            at = self.near(at) if rng.random() < 0.8 else rng.choice(suspects)

    def near(self, at: int) -> int:
        """A neighbour on the strand, or a base that faces this one across a pair."""
        side, last = self.rng.choice((-1, 1)), len(self.partner) - 1
        beside = min(max(at + side, 0), last)
        across = self.partner[at] if self.partner[at] >= 0 else self.partner[beside]
        if across >= 0 and self.rng.random() < 0.5:
            return min(max(across + side, 0), last)
        return beside


def draw(
    design: Design, rng: random.Random, number: int, bases: State, power: float, but: int = -1
) -> int:
    """Fill a step again, by the heuristic's weights raised to a power."""
    step = design.steps[number]
    choice = design.choice_at(bases, step)
    moves, priors = choice["moves"][: step["width"]].tolist(), choice["priors"].tolist()
    weights = [math.exp(power * priors[rank]) * (move != but) for rank, move in enumerate(moves)]
    (move,) = rng.choices(moves, weights)
    bases[step["positions"]] = LETTERS[move]
    return move


def fresh_path(design: Design, rng: random.Random) -> Path:
    bases = design.start()
    return tuple(draw(design, rng, number, bases, 2.0) for number in range(design.max_depth))
