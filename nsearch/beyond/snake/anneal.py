"""The snake's default method: anneal many snakes at once, and then make them join.

A *pit* is a set of snakes that do not touch each other. Its score is its number of vertices, less a
penalty for each snake. A move takes a vertex out, or puts one in and evicts those in its way.
Most moves are made at the end of a snake, so ends advance, retreat, bite into a body, and meet.
A move that loses is kept with the chance exp(-loss / temperature), which is Metropolis's rule.

A round starts from an empty pit, and has three stages:

1. Pack. With a small penalty, snakes break and rejoin freely, and settle into a dense, regular
   pattern, as a liquid does into a crystal. In a large cube no pattern forms in time, so a small
   cube is packed first. It is one half of the next cube, and its pattern spreads to the other.
2. Join. The penalty and the temperature rise, so that the ends roam until one snake is left.
3. Cool. That snake takes up the room that is left around its ends.

Rounds get longer, up to a limit, and each thread has its own. No snake comes from outside the run.
Annealing a set of snakes is the idea of Orland et al. (arXiv 2607.15270), whose moves differ.
"""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from itertools import chain, cycle, repeat
from typing import Any, NamedTuple

import numpy as np

from nsearch.beyond.snake.grow import grow
from nsearch.compiling.bits import Integer, popcount
from nsearch.compiling.marks import inlined
from nsearch.engine.memory import new_record
from nsearch.engine.run import Found, Run
from nsearch.problem import Instance

GROWN_UP_TO = 7  # the last dimension in which a beam finds the longest snake at once
FIRST_DIMENSION = 10  # the largest cube in which a pattern forms quickly from nothing
BATCH = 2**16  # moves tried at one temperature, in one call of the kernel
FIRST_ROUND = 4  # in the first round, packing a cube takes 2**4 batches
CROWDED = 4  # a vertex with more neighbours in the pit costs too much to put in

Climate = tuple[float, float]  # a temperature and a penalty
Batch = tuple["Pit", float, float]
# Packing starts at the temperature MELTING. A low penalty forms a pattern sooner, but one that is
# harder to join. So the penalty at the start rises, from the shortest round to the longest.
MELTING, PACKING_PENALTIES = 0.355, (0.6, 0.95)
PACKED, JOINED = (0.285, 1.25), (0.7, 8.0)  # the climates in which those stages end
COOLING = (0.3, 2.0), (0.15, 2.0)  # the climates in which that stage starts and ends


class Pit(NamedTuple):
    """An axis is named by its bit, so that `vertex ^ axis` is a neighbour."""

    inside: np.ndarray  # [vertex]: whether a snake is on it
    links: np.ndarray  # [vertex]: the axes along which it has a neighbour inside
    ends: np.ndarray  # the ends of the snakes, in no order
    place: np.ndarray  # [vertex]: its index in `ends`, or -1
    evicted: np.ndarray  # by the move being tried
    longest: np.ndarray  # the vertices of the longest snake so far
    tally: Any


def empty_pit(dimension: int) -> Pit:
    names = ("dimension", "vertices", "snakes", "ends", "longest")
    tally = new_record(*((name, "i8") for name in names))
    links, ends, place, longest = np.zeros((4, 2**dimension), np.int32)
    place[:], tally.dimension = -1, dimension
    inside, evicted = np.zeros(2**dimension, bool), np.zeros(CROWDED, np.int64)
    return Pit(inside, links, ends, place, evicted, longest, tally)


def anneal(run: Run, instance: Instance) -> None:
    """Each move that is tried counts as a playout."""
    top = instance.subject
    if top <= GROWN_UP_TO:
        return grow(run, instance)
    with run.paused():
        model = instance.model(run.seed)
        kernel = run.kernel(try_moves, empty_pit(top), np.zeros(1, np.int64), 0.0, 0.0, run.stop)
    lock = threading.Lock()

    def work(thread: int) -> None:
        generator = np.random.default_rng([run.seed or 0, thread])
        for pit, temperature, penalty in rounds(top):
            draws = generator.integers(2**63, size=min(BATCH, run.max_playouts - run.playouts))
            tried = kernel(pit, draws, temperature, penalty, run.stop)
            with lock:
                run.banked_playouts += tried
                if not run.best or pit.tally.longest - 1 > run.best[0]:
                    snake = pit.longest[: pit.tally.longest]
                    path = tuple((snake[1:] ^ pit.longest[0]).tolist())
                    run.offer(model, Found(float(len(path)), path))
                if run.over():
                    return

    with ThreadPoolExecutor(run.threads) as pool:
        workers = [pool.submit(work, thread) for thread in range(run.threads)]
        wait(workers, return_when=FIRST_EXCEPTION)
        run.cut_short = True  # should one fail, the others stop too
    for worker in workers:
        worker.result()


def rounds(top: int) -> Iterator[Batch]:
    """The batches of each stage double from round to round, up to one for each vertex."""
    lengths = [2**power for power in range(FIRST_ROUND, top + 1)]
    penalties = np.linspace(*PACKING_PENALTIES, len(lengths)).tolist()
    plans = list(zip(lengths, penalties, strict=True))
    for batches, penalty in chain(plans, cycle(plans[-2:])):
        pit = empty_pit(min(FIRST_DIMENSION, top))
        yield from stage(pit, batches, (MELTING, penalty), PACKED)
        while pit.tally.dimension < top:
            pit = doubled(pit)
            yield from stage(pit, batches, (MELTING, penalty), PACKED)
        for batch in chain(stage(pit, batches, PACKED, JOINED), repeat((pit, *JOINED))):
            if pit.tally.snakes == 1:
                break
            yield batch
        yield from stage(pit, batches // 2**FIRST_ROUND, *COOLING)


def stage(pit: Pit, batches: int, first: Climate, last: Climate) -> Iterator[Batch]:
    for temperature, penalty in np.geomspace(first, last, batches):
        yield pit, float(temperature), float(penalty)


def doubled(pit: Pit) -> Pit:
    """The same snakes, in one half of a cube of the next dimension."""
    larger, half = empty_pit(pit.tally.dimension + 1), len(pit.inside)
    for new, old in zip(larger[:-1], pit[:-1], strict=True):
        new[: len(old)] = old
    larger.links[half:] = pit.inside * half
    for name in ("vertices", "snakes", "ends", "longest"):
        larger.tally[name] = pit.tally[name]
    return larger


def try_moves(pit: Pit, draws: Any, temperature: float, penalty: float, stop: Any) -> int:
    """Try a move for each draw of 63 random bits, until told to stop. Returns how many."""
    tally, tried = pit.tally, 0
    while tried < len(draws) and not stop[0]:
        draw = draws[tried]  # cut into four random numbers
        where, way, dice, chance = draw & 0xFFFF, draw >> 16 & 0x3FF, draw >> 26, draw >> 43
        # Draw one of the axes, for a move at an end. Two extra outcomes mean a move at any vertex.
        axis = 1 << (way * (tally.dimension + 2) >> 10)
        if axis >= len(pit.inside) or tally.ends == 0:
            vertex, axis = where & len(pit.inside) - 1, 0
        else:
            end = pit.ends[where * tally.ends >> 16]
            vertex = end if pit.links[end] & axis else end ^ axis
        if pit.inside[vertex]:
            gain = -1 - penalty * (popcount(pit.links[vertex]) - 1)
            if accepts(gain / temperature, chance):
                toggle(pit, vertex)
                update_ends(pit, vertex)
        elif popcount(pit.links[vertex]) <= CROWDED:
            count, edges = plan_evictions(pit, vertex, axis, dice)
            gain = 1 - count - penalty * (1 - count - edges)
            if accepts(gain / temperature, chance):
                put_in(pit, vertex, count)
        if tally.snakes == 1 and tally.vertices > tally.longest:
            keep_longest(pit)
        tried += 1
    keep_longest(pit)
    return tried


@inlined
def accepts(gain: float, chance: int) -> bool:
    """Metropolis's rule, for a gain in units of the temperature, and 20 random bits."""
    return gain >= 0 or chance < 2**20 * math.exp(gain)


@inlined
def plan_evictions(pit: Pit, vertex: int, axis: int, dice: Integer) -> tuple[int, Integer]:
    """List in `pit.evicted` the vertices that must leave for this one to enter.

    The vertex keeps up to two neighbours, among them the one along `axis` if that is not 0. The
    others leave. If a kept neighbour already has two neighbours, one of those leaves too.
    Returns how many leave, and the change in the number of edges.
    """
    links = np.int64(pit.links[vertex])
    kept = axis if axis else one_of(links, dice)
    if dice >> 4 & 3:
        kept |= one_of(links ^ kept, dice >> 6)
    count, edges = 0, popcount(kept)
    while links:
        link = links & -links
        links, dice, leaver = links ^ link, dice >> 1, vertex ^ link
        if link & kept:
            onward = np.int64(pit.links[leaver])
            if popcount(onward) < 2:
                continue
            leaver ^= onward & -onward if dice >> 9 & 1 else onward & onward - 1
        lost, known = popcount(pit.links[leaver]), False
        for earlier in range(count):
            known |= pit.evicted[earlier] == leaver
            lost -= popcount(pit.evicted[earlier] ^ leaver) == 1  # an edge is lost only once
        if not known:
            pit.evicted[count] = leaver
            count, edges = count + 1, edges - lost
    return count, edges


@inlined
def one_of(axes: Integer, dice: Integer) -> Integer:
    """One of the axes, chosen by the low four bits of the dice, or 0 if there is none."""
    for _ in range((dice & 15) * popcount(axes) >> 4):
        axes &= axes - 1
    return axes & -axes


@inlined
def put_in(pit: Pit, vertex: int, count: int) -> None:
    """Make the planned move, unless it closes a snake into a ring."""
    for at in range(count):
        toggle(pit, pit.evicted[at])
    if closes_ring(pit, vertex):
        for at in range(count):
            toggle(pit, pit.evicted[at])
        return
    toggle(pit, vertex)
    update_ends(pit, vertex)
    for at in range(count):
        update_ends(pit, pit.evicted[at])


@inlined
def closes_ring(pit: Pit, vertex: int) -> bool:
    """Walk from both of its neighbours at once, until the walkers meet or one reaches an end."""
    links = np.int64(pit.links[vertex])
    if popcount(links) < 2:
        return False
    left, right = vertex ^ links & -links, vertex ^ links & links - 1
    left_axis, right_axis = np.int64(pit.links[left]), np.int64(pit.links[right])
    while left_axis and right_axis:
        left, right = left ^ left_axis, right ^ right_axis
        if left == right:  # a ring in a cube has an even length, so they cannot pass each other
            return True
        left_axis, right_axis = left_axis ^ pit.links[left], right_axis ^ pit.links[right]
    return False


@inlined
def toggle(pit: Pit, vertex: int) -> None:
    """Put the vertex in, or take it out. With no ring, snakes are vertices minus edges."""
    change = -1 if pit.inside[vertex] else 1
    pit.inside[vertex] = change > 0
    pit.tally.vertices += change
    pit.tally.snakes += change * (1 - popcount(pit.links[vertex]))
    for axis in range(pit.tally.dimension):
        pit.links[vertex ^ 1 << axis] ^= 1 << axis


@inlined
def update_ends(pit: Pit, toggled: Integer) -> None:
    """The toggled vertex and its neighbours may have become ends, or ceased to be."""
    tally, vertex, links = pit.tally, toggled, np.int64(pit.links[toggled])
    for _ in range(1 + popcount(links)):
        is_end = pit.inside[vertex] and popcount(pit.links[vertex]) < 2
        if is_end and pit.place[vertex] < 0:
            pit.ends[tally.ends], pit.place[vertex] = vertex, tally.ends
            tally.ends += 1
        elif not is_end and pit.place[vertex] >= 0:
            tally.ends -= 1
            last, at = pit.ends[tally.ends], pit.place[vertex]
            pit.ends[at], pit.place[last], pit.place[vertex] = last, at, -1
        vertex, links = toggled ^ links & -links, links & links - 1


@inlined
def keep_longest(pit: Pit) -> None:
    for end in pit.ends[: pit.tally.ends]:
        length, vertex, axis = 1, end, pit.links[end]
        while axis:
            length, vertex, axis = length + 1, vertex ^ axis, axis ^ pit.links[vertex ^ axis]
        if length > pit.tally.longest:
            pit.tally.longest, axis = length, 0
            for at in range(length):
                pit.longest[at] = vertex
                axis ^= pit.links[vertex]
                vertex ^= axis
