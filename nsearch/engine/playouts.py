"""The playouts: by the heuristic, at random, and by a policy's weights."""

import math
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload

from nsearch.compiling.bits import Integer, noise
from nsearch.compiling.callbacks import LISTENERS, called_back
from nsearch.compiling.marks import PART, inlined, is_compiled
from nsearch.engine.memory import Nodes, Search, buffer_size, check_room
from nsearch.errors import InputError
from nsearch.problem import Model, State

ROUNDED = "a score is a whole number that a float cannot hold: keep scores within 2 ** 53"
SHARED = 2**15  # places that codes of up to 32 bits are hashed to, and may share
PROBES = 32


@inlined
def playout(problem: Model, search: Search, start: int, floor: float) -> float:
    """Follow the heuristic to the end, or until the score is sure to be under `floor`."""
    state, scratch, depth = search.states[start], search.moves[start], start
    while not problem.bound(state) < floor:
        move = problem.best_move(state, scratch)
        if move < 0:
            count_playout(search, start, depth)
            return note_score(search, exact(problem.score(state)))
        check_room(problem, search, depth + 1, 0)
        problem.play(state, move)
        search.path[depth] = move
        depth += 1
    count_playout(search, start, depth)
    return -math.inf


@inlined
def count_playout(search: Search, start: int, end: int) -> None:
    tally = search.tally
    tally.playouts += 1
    tally.steps += end - start
    tally.nodes += end - start
    tally.length = end
    if end > tally.deepest:
        tally.deepest = end


@inlined
def note_score(search: Search, score: float) -> float:
    """Keep the last path if it is the best so far."""
    tally = search.tally
    if score > tally.best or tally.best_length < 0:
        tally.best, tally.best_length = score, tally.length
        for depth in range(tally.length):
            search.best_path[depth] = search.path[depth]
        if score >= tally.goal:
            tally.over = True
        if tally.listener != 0 and score > tally.heard:
            tell_score(tally.listener, score)
    return score


@called_back(int, float)
def tell_score(listener: int, score: float) -> None:
    if (run := LISTENERS.get(int(listener))) is not None:
        run.note(float(score))


def exact(score: Any) -> float:
    """The score as a float, which must tell it from every other."""
    if isinstance(score, Integral) and int(float(score)) != int(score):
        raise InputError(ROUNDED)
    return float(score)


@overload(exact, PART)
def compiled_exact(score):  # type: ignore[no-untyped-def]
    def whole(score):  # type: ignore[no-untyped-def]
        if type(score)(float(score)) != score:
            raise InputError(ROUNDED)
        return float(score)

    return whole if isinstance(score, types.Integer) else lambda score: float(score)


class Codes(NamedTuple):
    """Where a policy keeps each move's weight. After the shared places, a code owns each."""

    owners: np.ndarray  # [place]: the code that has it
    taken: np.ndarray  # [place]
    all_exact: bool  # whether small codes get places of their own too
    chances: Any  # [rank]: scratch space


def new_codes(model: Any) -> Codes:
    chances: Any = np.zeros(buffer_size(model) + 1) if is_compiled(model) else {}
    expected = int(getattr(model, "max_codes", 0))
    size = SHARED + max(SHARED, 2 ** (2 * expected).bit_length())
    return Codes(np.zeros(size, np.int64), np.zeros(size, np.bool_), expected > 0, chances)


@inlined
def place_of(problem: Model, codes: Codes, state: State, move: int, depth: int) -> Integer:
    code = np.int64(problem.code(state, move, depth))
    if -(2**32) < code < 2**32 and not codes.all_exact:
        place = ((code & 0xFFFFFFFF) * 0x61C88647 >> 17) & (SHARED - 1)
        codes.taken[place] = True
        return place
    home, last = noise(code, 0), len(codes.owners) - SHARED - 1
    for probe in range(PROBES):
        place = SHARED + (home + probe & last)
        if not codes.taken[place] or codes.owners[place] == code:
            codes.owners[place], codes.taken[place] = code, True
            return place
    return SHARED + (home & last)  # it is crowded, so this code shares


@inlined
def softmax(
    problem: Model,
    rows: Search | Nodes,
    codes: Codes,
    state: State,
    depth: int,
    weights: np.ndarray,
    bias: float,
) -> float:
    """Weigh the moves at `depth` by `weights`, if any, and by the heuristic. Returns the sum."""
    chances, highest, total = codes.chances, -math.inf, 0.0
    for rank in range(rows.counts[depth]):
        move, chances[rank] = rows.moves[depth][rank], 0.0
        if len(weights):
            chances[rank] = weights[place_of(problem, codes, state, move, depth)]
        if bias == math.inf:
            chances[rank] = -math.inf if rank else 0.0
        elif bias != 0:
            chances[rank] += bias * problem.prior(state, move, rank)
        if not chances[rank] < math.inf:
            raise InputError(
                "a move's `prior` or weight is NaN or infinite: expected a number, or -inf"
            )
        highest = max(highest, chances[rank])
    for rank in range(rows.counts[depth]):
        chances[rank] = math.exp(chances[rank] - highest)
        total += chances[rank]
    return total


@inlined
def random_playout(
    problem: Model, search: Search, codes: Codes, start: int, weights: np.ndarray
) -> float:
    """Draw each move by its weight. An infinite bias always draws the heuristic's first."""
    state, tally, depth = search.states[start], search.tally, start
    while True:
        count = problem.moves(state, search.moves[depth])
        if count == 0:
            break
        check_room(problem, search, depth + 1, count)
        search.counts[depth], rank = count, 0
        if count > 1 and tally.bias < math.inf:
            tally.draws += 1
            total = softmax(problem, search, codes, state, depth, weights, tally.bias)
            dart = noise(tally.seed, tally.draws) / 2.0**32 * total
            while rank < count - 1 and dart >= codes.chances[rank]:
                dart -= codes.chances[rank]
                rank += 1
        search.path[depth] = search.moves[depth][rank]
        problem.play(state, search.path[depth])
        depth += 1
    count_playout(search, start, depth)
    return note_score(search, exact(problem.score(state)))


@inlined
def greedy_playout(
    problem: Model, search: Search, codes: Codes, start: int, weights: np.ndarray
) -> float:
    """Play the move with the highest weight. Of equals, the one that the heuristic prefers."""
    state, moves, depth = search.states[start], search.moves[start], start
    while True:
        count = problem.moves(state, moves)
        if count == 0:
            break
        check_room(problem, search, depth + 1, count)
        best, highest = moves[0], -math.inf
        for rank in range(count if count > 1 else 0):
            weight = weights[place_of(problem, codes, state, moves[rank], depth)]
            if weight > highest:
                best, highest = moves[rank], weight
        search.path[depth] = best
        problem.play(state, best)
        depth += 1
    count_playout(search, start, depth)
    return note_score(search, exact(problem.score(state)))
