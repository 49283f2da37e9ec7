"""The TSPTW's older method: a widening beam, whose tours are annealed between its passes.

The beam is strong where the windows are tight, and annealing where they are wide. Annealing may
pass through late tours, at a price that rises as it cools (Ohlmann and Thomas, 2007).
"""

import math
from itertools import count
from typing import Any

import numpy as np

from nsearch.algorithms.beam import beam
from nsearch.compiling.bits import noise
from nsearch.compiling.marks import inlined
from nsearch.engine.launch import first_playout
from nsearch.engine.memory import Search, copy, out_of_budget
from nsearch.engine.playouts import note_score
from nsearch.engine.run import Run, best_of
from nsearch.problem import Instance
from nsearch.problems.tsptw.model import Tsptw

HOT, COLD = 1.0, 0.03  # temperatures, in typical travel times
LEVEL_SIZE = 50  # up to this many nodes, a beam and an annealing of one level take similar times
LENIENT, STRICT = 0.1, 20.0  # prices of a unit of lateness


def polish(run: Run, instance: Instance) -> None:
    with run.paused():
        model = instance.model(run.seed)
    size = len(model.opens)
    # The time of a beam grows as about size ** 4, and that of annealing only as size. So on a large
    # instance the beam stays `lag` levels behind.
    lag = max(0, round(3 * math.log2(size / LEVEL_SIZE)))
    if lag:
        first_playout(run, model)
    for level in count(2):
        if (level >= lag and beam(run, model, level - lag).exhaustive) or run.over():
            return
        assert run.best
        repeats = 2 ** (level // 2 - 1)
        for _ in range(repeats if size > 2 else 0):
            search = run.open(model)
            tours = np.array([[0, *run.best[2], 0]] * 2)
            steps = 512 * size * 2**level // repeats
            arguments = (model, search, *tours, np.zeros((2, size + 1)), steps)
            run.prepare(anneal, *arguments)(*arguments)
            run.close(search)
            if search.tally.best_length >= 0:
                run.offer(model, best_of(search))
            if run.over():
                return


def anneal(problem: Tsptw, search: Search, tour: Any, trial: Any, past: Any, steps: int) -> None:
    """Each step reverses a stretch of the tour, or exchanges two that adjoin."""
    travel, tally, customers = problem.travel, search.tally, len(tour) - 2
    past[0, 0] = problem.opens[0]
    late = drive(problem, tour, past, 1, math.inf, True)
    temperature, price = 0.0, 0.0
    for step in range(steps):
        if out_of_budget(search):
            return
        if step % 256 == 0:
            temperature = problem.scale * HOT * (COLD / HOT) ** (step / steps)
            price = LENIENT * (STRICT / LENIENT) ** (step / steps)
        tally.playouts += 1
        tally.draws += 2
        dice, luck = noise(tally.seed, tally.draws), noise(tally.seed, tally.draws + 1)
        first, end = stretch(dice, customers)
        short = 1 + (luck >> 3 & 3) % (end - first - 1)
        middle = first if luck & 7 < 2 else first + short if luck & 1 else end - short
        before, a, b, after = tour[first - 1], tour[first], tour[end - 1], tour[end]
        saving = travel[before, a] + travel[b, after]
        if middle == first:
            saving -= travel[before, b] + travel[a, after]
        else:
            c, d = tour[middle - 1], tour[middle]
            saving += travel[c, d] - travel[before, d] - travel[b, a] - travel[c, after]
        slack = late + (saving - temperature * math.log((luck + 1) / 2.0**32)) / price
        if slack < 0:  # `slack` is the most lateness with which Metropolis's rule accepts the move
            continue
        for at in range(first, end):
            moved = at + middle - first
            source = first + end - 1 - at if middle == first else moved
            trial[at] = tour[source if source < end else source - (end - first)]
        accepted = drive(problem, trial, past, first, slack, False) <= slack
        for at in range(first, end):
            tour[at] = trial[at] = trial[at] if accepted else tour[at]
        if accepted:
            late = drive(problem, tour, past, first, math.inf, True)
            if late == 0:
                note_tour(problem, search, tour)


@inlined
def stretch(dice: int, customers: int) -> tuple[int, int]:
    """The first place and the end of two or more customers. Short stretches are likelier."""
    longest = min(customers, 4 << (dice & 3) * 2)
    length = 2 + ((dice >> 2 & 0x7FFF) * (longest - 1) >> 15)
    first = 1 + ((dice >> 17) * (customers - length + 1) >> 15)
    return first, first + length


@inlined
def drive(problem: Tsptw, tour: Any, past: Any, first: int, limit: float, keep: bool) -> float:
    """The tour's total lateness. After a late arrival, the clock is set back to the deadline.

    `past` has the time and the lateness so far at each place. It must be up to date before `first`.
    With `keep`, the rest of it is updated. Without, the sum stops as soon as it is over `limit`.
    """
    clock, late = past[0, first - 1], past[1, first - 1]
    for at in range(first, len(tour)):
        node = tour[at]
        clock = max(clock + problem.travel[tour[at - 1], node], problem.opens[node])
        late += max(0.0, clock - problem.closes[node])
        clock = min(clock, problem.closes[node])
        if keep:
            past[0, at], past[1, at] = clock, late
        elif late > limit:
            break
    return late


@inlined
def note_tour(problem: Tsptw, search: Search, tour: Any) -> None:
    copy(search.states, 1, search.states, 0)
    for depth in range(len(tour) - 2):
        problem.play(search.states[1], tour[depth + 1])
        search.path[depth] = tour[depth + 1]
    search.tally.length = len(tour) - 2
    note_score(search, float(problem.score(search.states[1])))
