"""The TSPTW's default method: anneal tour after tour, and splice their best stretches together.

Each round anneals one tour (see `local_search`), for longer than the round before. Two good tours
mostly agree, because the windows fix the rough order of the day. They *meet* where both have served
the same customers and stand at the same one. Between two meetings, the best tour takes the new
tour's stretch if that is better. So a round is of use even if it only gets the morning right.

While no tour is on time, a round has two more steps. First it *mends*: it anneals short stretches
around the late arrivals. Then it anneals the number of late arrivals, which is what the score
counts. Now and then, `proof` tries to solve the instance exactly, which ends the search.
"""

import random
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise
from typing import Any

import numpy as np

from nsearch.beyond.tsptw.local_search import Annealer, Plan, Roads, new_annealer, walk
from nsearch.beyond.tsptw.proof import optimal_tour
from nsearch.engine.launch import first_playout
from nsearch.engine.run import Found, Run
from nsearch.problem import Instance
from nsearch.problems.tsptw.reader import Network

NEIGHBOURS = 16
WAITING, LATENESS = 0.2, 10.0  # what a unit of each adds to the distance between neighbours
MOVES = 100  # for each node in the first round. Round k has k * k times as many
FRESH = 3  # one round in so many starts afresh, and the others from the best tour
SLICE = 2**15  # moves between two reports to the run
# Each annealing draws its own settings from these ranges, since no one setting suits all instances.
HOT, COLD = (0.25, 1.5), (0.02, 0.06)  # temperatures, in typical detours
LENIENT, STRICT = (0.15, 2.0), (10.0, 300.0)  # prices of a unit of lateness
# For a mend: how many places back it reaches, its moves for each place, and a factor on HOT.
WIDTH, EFFORT, HEAT = (6, 100), (100, 1000), (1, 4)


def splice(run: Run, instance: Instance) -> None:
    """A playout is one move tried. Threads anneal a tour each, and share the best."""
    with run.paused():
        model = instance.model(run.seed)
    splicer = Splicer(run, model, instance.subject)
    with ThreadPoolExecutor(run.threads) as pool:
        list(pool.map(splicer.work, range(run.threads)))


class Splicer:
    def __init__(self, run: Run, model: Any, network: Network) -> None:
        self.run, self.model, self.lock, self.ended = run, model, threading.RLock(), False
        self.best = np.array([0, *model.report(first_playout(run, model).path), 0])
        self.replay = run.prepare(replay, model, model.start(), self.best)
        self.roads = roads_of(network, model.travel.dtype)
        self.detour, self.fresh = typical_detour(self.roads), by_windows(network)
        self.offer(self.fresh)

    def work(self, thread: int) -> None:
        try:
            with np.errstate(over="ignore"):  # the dice wrap around, as they do when compiled
                self.rounds(random.Random(f"{self.run.seed or 0} {thread}"), proves=thread == 0)
        finally:
            self.ended = True  # for the other threads, also after an error

    def rounds(self, rng: random.Random, proves: bool) -> None:
        closest = None  # the annealer that came closest to being on time
        for number in count(1):
            moves, rival = MOVES * len(self.best) * number**2, self.best
            start = rival if closest is None or self.on_time() else closest.best
            start = self.fresh if number % FRESH == 1 else start
            annealer = self.anneal(start, self.plan(moves, rng), rng)
            self.merge(annealer, rival)
            if not self.on_time():
                closest = self.mend(min(annealer, closest or annealer, key=lateness), moves, rng)
            if not self.on_time():
                plan, rival = self.plan(moves // 8, rng, counting=True), self.best
                annealer = self.anneal(rng.choice([rival, (closest or annealer).best]), plan, rng)
                self.merge(annealer, rival)
            if proves and number.bit_count() == 1:
                self.prove(cells=moves * number // 4)  # about a tenth of the time so far
            if self.over():
                return

    def over(self) -> bool:
        return self.ended or self.run.over()

    def on_time(self) -> bool:
        tour = self.best
        cost = self.roads.travel[tour[:-1], tour[1:]].sum()
        return self.score(tour) + cost > -self.model.penalty / 2

    def plan(self, moves: int, rng: random.Random, counting: bool = False) -> Plan:
        hot, cold = (self.detour * draw(rng, *each) for each in (HOT, COLD))
        unit = 10 * self.detour if counting else 1.0
        lenient, strict = (unit * draw(rng, *each) for each in (LENIENT, STRICT))
        return Plan(moves, 1, len(self.best) - 1, hot, cold, lenient, strict, counting)

    def anneal(self, start: np.ndarray, plan: Plan, rng: random.Random) -> Annealer:
        run, done = self.run, 0
        annealer = new_annealer(self.roads, start, plan, rng.getrandbits(63))
        with self.lock:
            go = run.kernel(walk, self.roads, annealer, plan, 0, 0, run.stop)
        while done < plan.moves and not self.over():
            until = min(done + min(SLICE, run.max_playouts - run.playouts), plan.moves)
            reached = go(self.roads, annealer, plan, done, until, run.stop)
            with self.lock:
                run.banked_playouts += reached - done
            if not np.array_equal(annealer.best, start):
                self.offer(start := annealer.best.copy())
            done = reached
        return annealer

    def mend(self, annealer: Annealer, moves: int, rng: random.Random) -> Annealer:
        """Anneal short stretches around late arrivals. Keep each result unless it adds lateness."""
        while moves > 0 and lateness(annealer) > 0 and not self.over() and not self.on_time():
            at = 1 + rng.choice(np.flatnonzero(np.diff(annealer.best_before)).tolist())
            width = int(draw(rng, *WIDTH))
            first, end = max(1, at - width), min(at + width // 2, len(self.best) - 1)
            plan = self.plan(int(draw(rng, *EFFORT)) * (end - first), rng)
            plan = plan._replace(first=first, end=end, hot=plan.hot * draw(rng, *HEAT))
            annealer = min(self.anneal(annealer.best, plan, rng), annealer, key=lateness)
            moves -= plan.moves
        return annealer

    def prove(self, cells: int) -> None:
        penalty, to_beat = float(self.model.penalty), -self.score(self.best)
        if (tour := optimal_tour(self.roads, penalty, to_beat, cells, self.over)) is not None:
            self.offer(tour)
            self.ended = True

    def merge(self, annealer: Annealer, rival: np.ndarray) -> None:
        """Improve the best tour with stretches of the annealer's tours, and of the former best."""
        if lateness(annealer) == np.inf:  # the budget ended before its first move
            return
        with self.lock:
            for other in (annealer.best, annealer.tour, rival):
                tour, score = self.best, self.score(self.best)
                for first, end in stretches(tour, other):
                    trial = np.concatenate([tour[:first], other[first:end], tour[end:]])
                    if (better := self.score(trial)) > score:
                        tour, score = trial, better
                self.offer(tour)

    def score(self, tour: np.ndarray) -> float:
        return float(self.replay(self.model, self.model.start(), self.model.numbers[tour]))

    def offer(self, tour: np.ndarray) -> None:
        with self.lock:
            found = Found(self.score(tour), tuple(self.model.numbers[tour[1:-1]].tolist()))
            if self.run.best is None or found.score >= self.run.best[0]:
                self.best = tour
                self.run.offer(self.model, found)


def draw(rng: random.Random, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return low * (high / low) ** rng.random()


def lateness(annealer: Annealer) -> float:
    return annealer.tally.best_late


def replay(model: Any, state: Any, tour: np.ndarray) -> float:
    for at in range(1, len(tour) - 1):
        model.play(state, tour[at])
    return model.score(state)


def stretches(tour: np.ndarray, other: np.ndarray) -> list[tuple[int, int]]:
    """The slices in which two tours differ, between the places at which they meet."""
    places = np.append(tour[:-1].argsort()[other[:-1]], len(tour) - 1)
    same_customers = np.maximum.accumulate(places) == np.arange(len(tour))
    meetings = np.flatnonzero(same_customers & (tour == other)).tolist()
    return [(first + 1, end) for first, end in pairwise(meetings) if end > first + 1]


def roads_of(network: Network, precision: np.dtype) -> Roads:
    """Neighbours are near in space, and in time too (Vidal, Crainic, Gendreau and Prins, 2013)."""
    travel, opens, closes = (np.array(part, precision, order="C").astype(float) for part in network)
    leaves = np.append(opens[0], closes[1:])  # the latest time at which the van leaves each node
    due = np.append(opens.max(), opens[1:])  # the earliest time at which it can serve each
    apart = travel + WAITING * np.maximum(due - leaves[:, None] - travel, 0)
    apart += LATENESS * np.maximum(opens[:, None] + travel - closes, 0)
    turn = by_windows(network)[:-1].argsort()
    # Break ties in favour of the node that is nearest in the order of the windows.
    apart += 1e-9 * travel.mean() * np.abs(turn - turn[:, None])
    np.fill_diagonal(apart, np.inf)
    # Every tour leaves and enters each node once, so only the excess over the best road matters.
    apart -= apart.min(1)[:, None]
    apart -= apart.min(0)
    choices = min(NEIGHBOURS, len(opens) - 1)
    neighbours = np.array([least(apart, choices), least(apart.T, choices)])
    return Roads(travel, opens, closes, neighbours, precision == np.float32)


def least(table: np.ndarray, number: int) -> np.ndarray:
    """The columns of each row's least entries. Hiding the others makes the sort quick."""
    cut = np.partition(table, number - 1)[:, [number - 1]]
    return np.where(table > cut, np.inf, table).argsort(kind="stable")[:, :number]


def typical_detour(roads: Roads) -> float:
    """The median of how much further a node's neighbours are than its nearest one."""
    legs = np.take_along_axis(roads.travel, roads.neighbours[0], 1)
    detours = legs - legs.min(1)[:, None]
    return float(np.median(detours[detours > 0])) if detours.any() else 1.0


def by_windows(network: Network) -> np.ndarray:
    """The customers in the order of the middles of their windows."""
    order = np.lexsort((network.opens[1:], network.opens[1:] + network.closes[1:]))
    return np.array([0, *order + 1, 0])
