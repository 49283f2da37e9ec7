"""RNA's default method: remember each way that a draft has misfolded, and steer clear of them all.

A *draft* is a candidate sequence. It is a solution when no structure has less energy than the
target. Finding the lowest structure, a fold, is slow. Comparing the target with one known misfold,
a *rival*, is far quicker. So:

1. Change a few bases at a time, where a rival threatens most, and judge by the known rivals alone.
2. When that looks better, or no known rival beats the target any more, fold the draft. Wherever
   the fold differs from the target, that part is a new rival (see `rivals`). Distant parts are
   separate rivals, so each is mended on its own.
3. Keep the draft by Metropolis's rule on the *gap*, the target's energy minus the lowest.
   The new rivals are remembered even if the draft is dropped.

The drafts form a *chain*. One that stalls starts again, and keeps its rivals. Each thread has a
chain of its own. Energies are in 0.01 kcal/mol.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from nsearch.beyond.rna.repair import fresh_path
from nsearch.beyond.rna.rivals import (
    Array,
    Draft,
    Rivals,
    copy,
    new_draft,
    new_rivals,
    rate,
    remember,
)
from nsearch.compiling.bits import noise
from nsearch.compiling.marks import inlined
from nsearch.engine.launch import first_playout
from nsearch.engine.run import Found, Path, Run
from nsearch.problem import Instance, replay
from nsearch.problems.rna.folder import NUMBER_OF, score_of
from nsearch.problems.rna.folding.energies import BASES
from nsearch.problems.rna.folding.fold import fold_strand
from nsearch.problems.rna.model import FILLINGS, Design

WEIGHTS = {"GC": 3, "CG": 3, "AU": 2, "UA": 2, "GU": 1, "UG": 1, "A": 6, "G": 2, "C": 1, "U": 1}
TEMPERATURES = (12, 25)  # for the gap. Each start takes one of them
WANDERING = 20  # the temperature for the threat of the known rivals
PER_BASE = 2.5  # added to the gap for each base with the wrong partner
FOCUS = 0.6  # the share of changes aimed at the worst rival, which many lesser ones would hide
CHANGES = 6  # the most mutations between the kept sequence and a draft
TRIES = 0.0005  # a fold takes about as long as trying TRIES * length ** 2 mutations
STALL = 1000  # a chain starts again after this many folds without a gain, or a multiple of it
UNKNOWN = 2**40
LETTER_OF = np.array(list(BASES.encode()))
TALLY = np.dtype([(name, np.int64) for name in ("seed", "draws", "tries", "folds", "gap", "wrong")])


class Chain(NamedTuple):
    rivals: Rivals
    strand: Any
    cells: Array
    weights: Array  # [position, 5 * base + partner's base]. An unpaired base is its own partner
    kept: Draft  # the last one that Metropolis's rule accepted
    draft: Draft  # `kept` with a few mutations: the next one to be folded
    trial: Draft  # `draft` with one more mutation
    folded: Array
    unique: bool
    tally: Any
    stop: Array


def learn(run: Run, instance: Instance) -> None:
    with run.paused():
        design = instance.model(run.seed)
    path = first_playout(run, design, interpret=True).path  # an easy puzzle needs no compiler
    if design.max_depth and not run.over():
        learner = Learner(run, design)
        paths = [path, *(fresh_path(design, run.random) for _ in range(run.threads - 1))]
        with ThreadPoolExecutor(run.threads) as pool:
            list(pool.map(learner.work, learner.chains, paths))


class Learner:
    """What the chains share. They run without the GIL, and hold the lock between their turns."""

    def __init__(self, run: Run, design: Design) -> None:
        self.run, self.design, self.lock, self.ended = run, design, Lock(), False
        with run.paused():
            self.chains = [new_chain(run, design) for _ in range(run.threads)]
        self.advance = run.kernel(advance, self.chains[0], 0, 0, 0)
        self.score = run.kernel(score_of, design.folder, design.root, True)
        self.lowest = UNKNOWN

    def work(self, chain: Chain, path: Path) -> None:
        try:
            for start in count(1):
                # The patience goes 1, 2, 1, 4, 1, 2, 1, 8... so that every scale gets its share.
                self.anneal(chain, path, STALL * (start & -start))
                if self.ended or self.run.over():
                    return
                path = fresh_path(self.design, self.run.random)
        finally:
            self.ended = True

    def anneal(self, chain: Chain, path: Path, patience: int) -> None:
        run, tally, temperature = self.run, chain.tally, self.run.random.choice(TEMPERATURES)
        letters = replay(self.design, path)  # type: ignore[arg-type]
        chain.kept.bases[1:-1] = NUMBER_OF[letters[: len(self.design.target)]]
        tally["gap"], lowest, stalled = UNKNOWN, UNKNOWN, 0
        while stalled < patience and not (self.ended or run.over()):
            self.advance(chain, temperature, max(lowest, 1), run.max_playouts - run.playouts)
            with self.lock:
                run.banked_playouts += int(tally["tries"])
                run.folds += int(tally["folds"])
                self.examine(chain)
            gap = int(tally["gap"])
            lowest, stalled = (gap, 0) if gap < lowest else (lowest, stalled + int(tally["folds"]))

    def examine(self, chain: Chain) -> None:
        """Score the kept sequence if its gap is the lowest yet."""
        design, tally = self.design, chain.tally
        chain.folded[:] = chain.rivals.target
        if tally["gap"] < self.lowest and not self.run.solved:
            letters = design.start()
            letters[: len(design.target)] = LETTER_OF[chain.kept.bases[1:-1]]
            score = self.score(design.folder, letters, True)
            self.run.offer(design, Found(score, path_to(design, letters)))
            if tally["gap"] == 0:  # a structure may still tie with the target: make it a rival
                chain.folded[1:-1] = design.folder.strand[0].partner[1 : len(design.target) + 1]
                tally["gap"] = 1
            self.lowest = int(tally["gap"])


def path_to(design: Design, letters: Array) -> Path:
    sequence = design.solution(letters)
    steps = design.steps["positions"].tolist()
    return tuple(FILLINGS.index(sequence[i] + sequence[j] * (i != j)) for i, j in steps)


def new_chain(run: Run, design: Design) -> Chain:
    length, folder = len(design.target), design.folder
    weights = np.zeros((length + 2, 25), np.int64)
    for step in design.steps:
        i, j = step.positions + 1
        for move in design.choices[step.choices].moves[: step.width]:  # as the imposed bases allow
            filling = FILLINGS[move]
            a, b = BASES.index(filling[0]), BASES.index(filling[-1])
            weights[i, 5 * a + b] = weights[j, 5 * b + a] = WEIGHTS[filling]
    rivals, tally = new_rivals(design.partner, folder.energies), np.zeros(1, TALLY)[0]
    tally["seed"] = run.random.getrandbits(32)
    kept, draft, trial = (new_draft(length) for _ in range(3))
    strand, cells, folded = folder.strand.copy()[0], folder.cells.copy(), rivals.target.copy()
    return Chain(
        rivals, strand, cells, weights, kept, draft, trial, folded, folder.unique, tally, run.stop
    )


def advance(chain: Chain, temperature: int, goal: int, budget: int) -> None:
    """Run the chain for a few hundredths of a second, or until the gap is under `goal`."""
    tally, target = chain.tally, chain.rivals.target
    tally["tries"] = tally["folds"] = 0
    copy(chain.draft.whole, chain.trial.whole)
    copy(chain.kept.bases, chain.trial.bases)  # which is new after a fresh start
    rate(chain.rivals, chain.trial, chain.draft, math.inf)
    copy(chain.trial.whole, chain.kept.whole)
    copy(chain.trial.whole, chain.draft.whole)
    remember(chain.rivals, chain.folded, chain.kept, chain.draft)  # any tie that `examine` found
    for _ in range(1 + 10**7 // (len(target) + 30) ** 2):
        propose(chain, budget)
        for at in range(1, len(target) - 1):
            chain.strand.bases[at] = chain.draft.bases[at]
        gap, wrong = -fold_strand(chain.rivals.energies, chain.strand, chain.cells), 0
        tally["folds"] += 1
        for at in range(1, len(target) - 1):
            chain.folded[at] = chain.strand.partner[at]
            wrong += chain.folded[at] != target[at]
        for energy in chain.draft.loops:
            gap += energy
        remember(chain.rivals, chain.folded, chain.kept, chain.draft)
        # A tie is no solution if the fold picks the other structure, or the target must be unique.
        gap = max(gap, 1 if wrong else 0)
        for lead in chain.draft.leads:
            gap = max(gap, 1 if chain.unique and lead == 0 else 0)
        loss = gap - tally["gap"] + PER_BASE * (wrong - tally["wrong"])
        if gap < goal or loss <= -temperature * math.log(random(chain)):
            copy(chain.draft.whole, chain.kept.whole)
            tally["gap"], tally["wrong"] = gap, wrong
        if tally["gap"] < goal or tally["tries"] >= budget or chain.stop[0]:
            return


@inlined
def propose(chain: Chain, budget: int) -> None:
    """Make drafts from the kept sequence, until one is less threatened or it is time for a fold."""
    tally, start = chain.tally, rate(chain.rivals, chain.kept, chain.kept, math.inf)
    is_beaten = worst_rival(chain.kept) >= 0
    enough = tally["tries"] + TRIES * len(chain.folded) ** 2
    while True:
        copy(chain.kept.whole, chain.draft.whole)
        threat, changes = start, 1 + int(CHANGES * random(chain))
        for _ in range(min(20 * changes, budget - tally["tries"])):
            copy(chain.draft.whole, chain.trial.whole)
            mutate(chain)
            tally["tries"] += 1
            most = threat - WANDERING * math.log(random(chain))
            other = rate(chain.rivals, chain.trial, chain.draft, most)
            if is_beaten and worst_rival(chain.trial) < 0:  # maybe a solution, whatever its threat
                copy(chain.trial.whole, chain.draft.whole)
                return
            if other <= most:
                copy(chain.trial.whole, chain.draft.whole)
                threat, changes = other, changes - 1
                if changes == 0:
                    break
        if threat < start - 1 or tally["tries"] >= min(enough, budget) or chain.stop[0]:
            return


@inlined
def mutate(chain: Chain) -> None:
    """Draw a few bases again, on a short walk that mostly starts in a threatening rival."""
    rivals, bases, at = chain.rivals, chain.trial.bases, 0
    rival = worst_rival(chain.draft) if random(chain) < FOCUS else -1
    if rival < 0:
        rival = pick(chain, chain.draft.threats)
    for _ in range(20):
        if at and random(chain) < 0.8:
            at = near(chain, at)
        else:
            if rival >= 0 and random(chain) < 0.9:
                at = rivals.wrong[rival, int(random(chain) * rivals.size[rival])]
            else:
                at = 1 + int(random(chain) * (len(bases) - 2))
            while random(chain) < 0.4:
                at = near(chain, at)
        mate = rivals.target[at] if rivals.target[at] else at
        filling = pick(chain, chain.weights[at])
        if filling >= 0 and filling != 5 * bases[at] + bases[mate]:
            bases[at], bases[mate] = divmod(filling, 5)
            if random(chain) < 0.45:
                return


@inlined
def worst_rival(draft: Draft) -> int:
    """The rival with the widest lead, or -1 if none beats or ties with the target."""
    worst = 0
    for rival in range(len(draft.leads)):
        worst = rival if draft.leads[rival] > draft.leads[worst] else worst
    return worst if draft.leads[worst] >= 0 else -1


@inlined
def near(chain: Chain, at: int) -> int:
    """A neighbour on the strand, or a base that faces this one across a pair."""
    target, side = chain.rivals.target, 1 if random(chain) < 0.5 else -1
    across = target[at] if target[at] or at + side == 0 else target[at + side]
    beside = (across if across and random(chain) < 0.5 else at) + side
    return min(max(beside, 1), len(target) - 2)


@inlined
def pick(chain: Chain, weights: Array) -> int:
    """An index, with a chance in proportion to its weight, or -1 if all are 0."""
    total = 0
    for at in range(len(weights)):
        total += weights[at]
    left = int(random(chain) * total)
    for at in range(len(weights)):
        left -= weights[at]
        if left < 0:
            return at
    return -1


@inlined
def random(chain: Chain) -> float:
    chain.tally["draws"] += 1
    return (noise(int(chain.tally["seed"]), int(chain.tally["draws"])) + 0.5) / 2**32
