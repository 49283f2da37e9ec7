"""The inner loop of `splice`: simulated annealing of one tour, which may be late on the way.

There is one kind of move. Lift a string of customers out of the tour, and put it down, perhaps
turned round, somewhere else. Usually one of its ends lands beside a *neighbour*, a node that is
near it in space and time. A string that is turned round where it stands is the classic 2-opt move.

The search minimises the cost plus a price for lateness. Lateness is "time warp" (Nagata, Bräysy and
Dullaert, 2010): a van that is late travels back in time to the deadline and pays for the
difference, so that one delay is paid for once.

Each place in the tour has four *summaries*. `clock` and `before` describe the tour up to there, and
`latest` and `after` the rest of it. They are enough to reject most moves in constant time. For the
other moves, only the stretch that changes is simulated.
"""

from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.bits import Integer
from nsearch.compiling.marks import inlined

BLOCK = 256  # moves at one temperature and one price
RISE, FALL = 1.01, 0.98  # of the price, after a block that ends late, or on time
LONG = 16  # a move that changes more places than this is first tested with a lower bound
GRAIN = 2.0**-24  # lateness is rounded up to a multiple of this, so that its sums are exact
# The longest that a string may be is drawn from these, so that short strings are likelier.
REACHES = np.array([1, 1, 2, 3, 6, 12, 40, 2**15])
SPANS = np.array([8, 8, 2**15])  # likewise, how far it may go if it is not put beside a neighbour
# Metropolis's rule: a move may make the tour worse by the temperature times a random one of these.
LUCK = -np.log((np.arange(1024) + 0.5) / 1024)
TALLY = np.dtype(
    [(name, "f8") for name in ("cost", "price", "best_late", "best_cost")] + [("dice", "u8")]
)


class Roads(NamedTuple):
    travel: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    neighbours: np.ndarray  # [0, node]: good nodes to follow it. [1, node]: to precede it
    single: bool  # whether the clock has single precision


class Plan(NamedTuple):
    """One annealing. The temperature falls, and the highest price allowed rises."""

    moves: int
    first: int  # strings are lifted from tour[first:end]
    end: int
    hot: float
    cold: float
    lenient: float
    strict: float
    counting: bool  # lateness is the number of late arrivals, and there is no time warp


class Move(NamedTuple):
    low: int  # the string is tour[low:high]
    high: int
    gap: int  # it goes before tour[gap]
    turned: bool


class Annealer(NamedTuple):
    """The state of one annealing. Its tours begin and end with the depot."""

    tour: np.ndarray
    best: np.ndarray  # the least late, and then the cheapest
    best_before: np.ndarray  # `before`, for the best tour
    spare: np.ndarray
    place: np.ndarray  # of each customer
    clock: np.ndarray  # when service starts here
    before: np.ndarray  # the lateness up to here
    latest: np.ndarray  # the last arrival here that adds nothing to `after`
    after: np.ndarray  # the lateness from here on that no arrival is early enough to avoid
    tally: Any


def new_annealer(roads: Roads, tour: np.ndarray, plan: Plan, dice: int) -> Annealer:
    cost = roads.travel[tour[:-1], tour[1:]].sum()
    tally = np.rec.array([(cost, plan.lenient, np.inf, np.inf, dice)], TALLY)[0]
    best_before, clock, before, latest, after = np.zeros((5, len(tour)))
    clock[0], latest[-1] = roads.opens[0], roads.closes[0]
    tour, best, spare, place = np.array([tour] * 4)
    return Annealer(tour, best, best_before, spare, place, clock, before, latest, after, tally)


def walk(
    roads: Roads, annealer: Annealer, plan: Plan, done: int, until: int, stop: np.ndarray
) -> int:
    """Go on with the plan from move `done` to move `until`, or the stop. Returns how far it got."""
    tour, tally, last = annealer.tour, annealer.tally, len(annealer.tour) - 1
    if stop[0]:
        return done
    summarise(roads, annealer, 1, last, plan.counting)
    keep_if_best(annealer)
    temperature = 0.0
    for tried in range(done, until):
        if tried % BLOCK == 0:
            if stop[0] and tried > done:
                return tried
            temperature = plan.hot * (plan.cold / plan.hot) ** (tried / plan.moves)
            ceiling = plan.lenient * (plan.strict / plan.lenient) ** (tried / plan.moves)
            tally.price *= RISE if annealer.before[last] > 0 else FALL
            tally.price = min(max(tally.price, plan.lenient / 10), ceiling)
        low, high, gap, turned = move = propose(roads, annealer, plan)
        if low <= gap <= high and (not turned or high - low == 1):
            continue
        first, end = min(low, gap), max(high, gap)
        extra = detour(roads.travel, tour, move)
        allowed = temperature * LUCK[roll(tally, len(LUCK))] + tally.price * annealer.before[last]
        if extra + tally.price * (annealer.before[first - 1] + annealer.after[end]) > allowed:
            continue
        if turned:  # a road may be longer one way than the other
            for at in range(low + 1, high):
                extra += roads.travel[tour[at], tour[at - 1]] - roads.travel[tour[at - 1], tour[at]]
        limit = (allowed - extra) / tally.price
        if is_within(limit, roads, annealer, move, plan.counting):
            make(annealer, move)
            tally.cost += extra
            summarise(roads, annealer, first, end, plan.counting)
            keep_if_best(annealer)
    return until


@inlined
def roll(tally: Any, sides: int) -> Integer:
    """A number below `sides`, from the high bits of Knuth's linear congruential generator."""
    # Unsigned, because the compiler may assume that signed integers never overflow.
    tally.dice = tally.dice * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(tally.dice >> np.uint64(32)) * sides >> 32


@inlined
def propose(roads: Roads, annealer: Annealer, plan: Plan) -> Move:
    tally, last = annealer.tally, len(annealer.tour) - 1
    at, coins = plan.first + roll(tally, plan.end - plan.first), roll(tally, 20)
    # Whether the string goes behind the neighbour, and whether it extends forwards from `at`.
    behind, onwards = coins & 1, coins >> 1 & 1
    if coins >= 4:
        choices = roads.neighbours.shape[2]
        other = roads.neighbours[behind, annealer.tour[at], roll(tally, choices)]
        gap = annealer.place[other] + behind if other else 1 if behind else last
    else:  # now and then any gap, most often one nearby
        reach = SPANS[roll(tally, len(SPANS))]
        gap = max(1, at - reach)
        gap += roll(tally, min(last, at + reach) - gap + 1)
    room = (gap if gap > at else last) - at if onwards else at + 1 - (gap if gap <= at else 1)
    length = min(room, 1 + roll(tally, REACHES[roll(tally, len(REACHES))]))
    low = at if onwards else at + 1 - length
    return Move(low, low + length, gap, behind != onwards)


@inlined
def detour(travel: Any, tour: Any, move: Move) -> float:
    """What a move adds to the cost, at the ends of the string and of the hole that it leaves."""
    low, high, gap, turned = move
    left, head, tail, right = tour[low - 1], tour[low], tour[high - 1], tour[high]
    extra = -travel[left, head] - travel[tail, right]
    if not low <= gap <= high:
        extra += travel[left, right] - travel[tour[gap - 1], tour[gap]]
        left, right = tour[gap - 1], tour[gap]
    if turned:
        head, tail = tail, head
    return extra + travel[left, head] + travel[tail, right]


@inlined
def drive(roads: Roads, here: int, there: int, clock: float, counting: bool) -> tuple[float, float]:
    """One leg: when service starts at its end, and the lateness that it adds."""
    clock += roads.travel[here, there]
    if roads.single:
        clock = np.float64(np.float32(clock))
    clock, closes = max(clock, roads.opens[there]), roads.closes[there]
    if counting:
        return clock, 1.0 if clock > closes else 0.0
    return min(clock, closes), excess(clock, closes)


@inlined
def excess(time: float, limit: float) -> float:
    return np.ceil(max(time - limit, 0.0) / GRAIN) * GRAIN


@inlined
def pieces(move: Move) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
    """Two ranges of old places, in their new order: the string, and the customers it jumps over."""
    low, high, gap, turned = move
    string = (high - 1, low - 1, -1) if turned else (low, high, 1)
    return (string, (gap, low, 1)) if gap <= low else ((high, gap, 1), string)


@inlined
def is_within(limit: float, roads: Roads, annealer: Annealer, move: Move, counting: bool) -> bool:
    """Whether the lateness after a move is at most `limit`.

    For a long move, first compute a lower bound on lateness. It assumes that time saved is never
    lost to waiting, and that a delay makes no later stop worse. Simulate the route only if that
    bound passes.
    """
    tour, before = annealer.tour, annealer.before
    first, end = min(move.low, move.gap), max(move.high, move.gap)
    bounding = end - first > LONG and not counting
    while True:
        here, clock = tour[first - 1], annealer.clock[first - 1]
        late = before[first - 1] + annealer.after[end]
        for start, stop, step in pieces(move):
            at = start
            while at != stop:
                clock, added = drive(roads, here, tour[at], clock, counting)
                late += added
                # Skip to the end of a piece that keeps its direction. This is exact if the van
                # is back on its old times, and a lower bound otherwise.
                if step == 1 and (bounding or clock == annealer.clock[at]):
                    gain = max(annealer.clock[at] - clock, 0.0)
                    late += max(before[stop - 1] - before[at] - gain, 0.0)
                    at, clock = stop - 1, annealer.clock[stop - 1] - gain
                if late > limit:
                    return False
                here, at = tour[at], at + step
        if counting:
            break
        if late + max(clock + roads.travel[here, tour[end]] - annealer.latest[end], 0.0) > limit:
            return False
        if not bounding:
            return True
        bounding = False
    # When counting, the rest of the tour has no summary. So drive on until the answer is certain.
    for at in range(end, len(tour)):
        clock, added = drive(roads, here, tour[at], clock, True)
        here, late = tour[at], late + added
        fits = late + before[len(tour) - 1] - before[at] <= limit  # if the rest goes as before
        if fits and clock <= annealer.clock[at]:  # an earlier van is never worse
            return True
        if not fits and (clock >= annealer.clock[at] or late > limit):
            return False
    return late <= limit


@inlined
def make(annealer: Annealer, move: Move) -> None:
    size, first = 0, min(move.low, move.gap)
    for start, stop, step in pieces(move):
        for at in range(start, stop, step):
            annealer.spare[size] = annealer.tour[at]
            size += 1
    for at in range(size):
        annealer.tour[first + at] = annealer.spare[at]


@inlined
def summarise(roads: Roads, annealer: Annealer, first: int, end: int, counting: bool) -> None:
    """Update the summaries after tour[first:end] changed. Each loop ends at an unchanged time."""
    tour = annealer.tour
    clock, late = annealer.clock[first - 1], annealer.before[first - 1]
    for at in range(first, len(tour)):
        clock, added = drive(roads, tour[at - 1], tour[at], clock, counting)
        late += added
        if at >= end and clock == annealer.clock[at]:
            shift(annealer.before[at:], late - annealer.before[at])
            break
        annealer.clock[at], annealer.before[at], annealer.place[tour[at]] = clock, late, at
    latest, late = annealer.latest[end], annealer.after[end]
    for at in range(0 if counting else end - 1, 0, -1):
        node = tour[at]
        latest = min(latest - roads.travel[node, tour[at + 1]], roads.closes[node])
        late += excess(roads.opens[node], latest)
        latest = max(latest, roads.opens[node])
        if at < first and latest == annealer.latest[at]:
            shift(annealer.after[: at + 1], late - annealer.after[at])
            break
        annealer.latest[at], annealer.after[at] = latest, late


@inlined
def shift(sums: Any, change: float) -> None:
    for at in range(len(sums) if change else 0):
        sums[at] += change


@inlined
def keep_if_best(annealer: Annealer) -> None:
    tally, late = annealer.tally, annealer.before[len(annealer.tour) - 1]
    if late < tally.best_late or (late == tally.best_late and tally.cost < tally.best_cost):
        tally.best_late, tally.best_cost = late, tally.cost
        for at in range(len(annealer.tour)):
            annealer.best[at], annealer.best_before[at] = annealer.tour[at], annealer.before[at]
