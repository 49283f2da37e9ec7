"""Random playouts, which NMCS and GNRPA share."""

import math

from nsearch.bits import noise
from nsearch.compiler import inlined
from nsearch.problem import Model
from nsearch.workspace import Search, count_playout, note_score


@inlined
def slot(problem: Model, search: Search, state: object, move: int, depth: int) -> int:
    """Where the policy keeps the move's weight: a hash of its code."""
    code = int(problem.code(state, move, depth)) & 0xFFFFFFFF
    return (code * 0x61C88647 >> 17) & (search.policy.shape[1] - 1)


@inlined
def softmax(problem: Model, search: Search, state: object, depth: int, level: int) -> float:
    """Weigh the moves at `depth` by the level's policy and the heuristic. Returns the sum."""
    weights, highest, total = search.weights, -math.inf, 0.0
    for rank in range(search.counts[depth]):
        move = search.moves[depth][rank]
        weights[rank] = search.policy[level, slot(problem, search, state, move, depth)]
        if search.tally.bias != 0:
            weights[rank] += search.tally.bias * problem.prior(state, move, rank)
        highest = max(highest, weights[rank])
    for rank in range(search.counts[depth]):
        weights[rank] = math.exp(weights[rank] - highest)
        total += weights[rank]
    return total


@inlined
def random_playout(problem: Model, search: Search, start: int) -> float:
    """Draw each move by its weight. An infinite bias always draws the heuristic's first."""
    state, tally, depth = search.states[start], search.tally, start
    while True:
        count = problem.moves(state, search.moves[depth])
        if count == 0:
            break
        search.counts[depth], rank = count, 0
        if count > 1 and tally.bias < math.inf:
            tally.draws += 1
            total = softmax(problem, search, state, depth, 1)
            dart = noise(tally.seed, tally.draws) / 2.0**32 * total
            while rank < count - 1 and dart >= search.weights[rank]:
                dart -= search.weights[rank]
                rank += 1
        search.path[depth] = search.moves[depth][rank]
        problem.play(state, search.path[depth])
        depth += 1
    count_playout(search, start, depth)
    return note_score(search, float(problem.score(state)))
