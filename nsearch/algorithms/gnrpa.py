"""Generalized Nested Rollout Policy Adaptation (Rosin, 2011; Cazenave, 2020)."""

import math

from nsearch.algorithms.sampling import random_playout, slot, softmax
from nsearch.compiler import inlined
from nsearch.problem import Model
from nsearch.workspace import Search, copy, descend, expand, out_of_budget, remember

ITERATIONS = 100
STEP = 1.0
CODES = 2**15  # the policy is a hash table of this size


def gnrpa(problem: Model, search: Search, depth: int, level: int, floor: float) -> float:
    """Search the level below again and again, moving the policy toward the best sequence."""
    if out_of_budget(search):
        return -math.inf
    if level == 0:
        copy(search.states, depth + 1, search.states, depth)  # a playout uses up its state
        score = random_playout(problem, search, depth)
        copy(search.states, depth, search.states, depth + 1)
        return score
    copy(search.policy, level, search.policy, level + 1)
    best, length = -math.inf, depth
    for _ in range(ITERATIONS):
        score = gnrpa(problem, search, depth, level - 1, floor)
        if search.tally.over:
            return score
        if score >= best:
            best, length = score, remember(search, level, depth)
        adapt(problem, search, level, depth, length)
    search.tally.length = length
    return best


@inlined
def adapt(problem: Model, search: Search, level: int, start: int, end: int) -> None:
    """One gradient step on the log-likelihood of the level's line, which becomes the path."""
    line, gradient = search.lines[level], search.policy[0]
    for depth in range(start, end):
        state, count = search.states[depth], expand(problem, search, depth)
        total = softmax(problem, search, state, depth, level)
        for rank in range(count):
            move = search.moves[depth][rank]
            chosen = 1.0 if move == line[depth] else 0.0
            gradient[slot(problem, search, state, move, depth)] += (
                chosen - search.weights[rank] / total
            )
        descend(problem, search, depth, line[depth])
    for depth in range(start, end):
        for rank in range(search.counts[depth]):
            at = slot(problem, search, search.states[depth], search.moves[depth][rank], depth)
            search.policy[level, at] += STEP * gradient[at]
            gradient[at] = 0.0
