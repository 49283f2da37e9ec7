"""The playout: Algorithm 3 of the paper."""

import math

from nsearch.compiler import inlined
from nsearch.problem import Model
from nsearch.workspace import Search, count_playout, note_score


@inlined
def playout(problem: Model, search: Search, start: int, floor: float) -> float:
    """Follow the heuristic to the end, or until the score is sure to be under `floor`."""
    state, scratch, depth = search.states[start], search.moves[start], start
    while problem.bound(state) >= floor:
        move = problem.best_move(state, scratch)
        if move < 0:
            count_playout(search, start, depth)
            return note_score(search, float(problem.score(state)))
        problem.play(state, move)
        search.path[depth] = move
        depth += 1
    count_playout(search, start, depth)
    return -math.inf
