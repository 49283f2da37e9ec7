"""Playouts by chance and by weights. An algorithm keeps the weights, one for each code of move."""

import math
from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.bits import Integer, noise
from nsearch.compiling.marks import inlined, is_ours
from nsearch.engine.memory import Branch, Search, check_room, new_buffer
from nsearch.engine.playouts import count_playout, exact, note_score
from nsearch.engine.steps import Walk
from nsearch.errors import InputError
from nsearch.problem import Model, State, as_written

HASHED = 2**15  # places that codes of up to 32 bits are hashed to, and may share
PROBES = 32
CROWDED = "the problem has so many codes that some share a weight. Give it `max_codes`, a count"
NOT_A_NUMBER = "a move's `prior` or weight is NaN or infinite: expected a number, or -inf"


class Policy(NamedTuple):
    """A hash table from a move's code to the index of its weight.

    In the first `HASHED` places, codes that collide share a weight. The rest use linear probing,
    so that each code gets a place of its own while there is room.
    """

    owners: np.ndarray  # [place]: the code that has it
    taken: np.ndarray  # [place]
    all_exact: bool  # whether small codes get places of their own too
    chances: Any  # [rank]: scratch space

    def place_of(self, problem: Model, state: State, move: int, depth: int) -> Integer:
        code = np.int64(problem.code(state, move, depth))
        if -(2**32) < code < 2**32 and not self.all_exact:
            place = ((code & 0xFFFFFFFF) * 0x61C88647 >> 17) & (HASHED - 1)
            self.taken[place] = True
            return place
        home, last = noise(code, 0), len(self.owners) - HASHED - 1
        for probe in range(PROBES):
            place = HASHED + (home + probe & last)
            if not self.taken[place] or self.owners[place] == code:
                self.owners[place], self.taken[place] = code, True
                return place
        return HASHED + (home & last)  # it is crowded, so this code shares

    def weigh(self, walk: Walk, depth: int, weights: np.ndarray, chances: np.ndarray) -> None:
        """Write the chance of each move of the node at `depth`."""
        check_weights(self, weights)
        total = softmax(walk, walk.branch, walk.branch.states[depth], depth, weights)
        for rank in range(len(chances)):
            chances[rank] = self.chances[rank] / total

    def random_playout(self, walk: Walk, start: int, weights: np.ndarray) -> float:
        """Draw each move by its weight. An infinite bias always draws the heuristic's first."""
        if len(weights):
            check_weights(self, weights)
        problem, search = walk.problem, walk.search
        state, tally, depth = search.states[start], search.tally, start
        while True:
            count = problem.moves(state, search.moves[depth])
            if count == 0:
                break
            check_room(problem, search, depth + 1, count)
            search.counts[depth], rank = count, 0
            if count > 1 and tally.bias < math.inf:
                tally.draws += 1
                total = softmax(walk, search, state, depth, weights)
                dart = noise(tally.seed, tally.draws) / 2.0**32 * total
                while rank < count - 1 and dart >= self.chances[rank]:
                    dart -= self.chances[rank]
                    rank += 1
            search.path[depth] = search.moves[depth][rank]
            problem.play(state, search.path[depth])
            depth += 1
        count_playout(search, start, depth)
        return note_score(search, exact(problem.score(state)))

    def greedy_playout(self, walk: Walk, start: int, weights: np.ndarray) -> float:
        """Play the move with the highest weight. Of equals, the one that the heuristic prefers."""
        check_weights(self, weights)
        problem, search = walk.problem, walk.search
        state, moves, depth = search.states[start], search.moves[start], start
        while True:
            count = problem.moves(state, moves)
            if count == 0:
                break
            check_room(problem, search, depth + 1, count)
            best, highest = moves[0], -math.inf
            for rank in range(count if count > 1 else 0):
                weight = weights[self.place_of(problem, state, moves[rank], depth)]
                if weight > highest:
                    best, highest = moves[rank], weight
            search.path[depth] = best
            problem.play(state, best)
            depth += 1
        count_playout(search, start, depth)
        return note_score(search, exact(problem.score(state)))

    def warnings(self, model: Any) -> list[str]:
        """What a user should hear once the search has ended."""
        is_users = not (self.all_exact or is_ours(type(as_written(model))))
        return [CROWDED] if is_users and np.count_nonzero(self.taken) > HASHED // 2 else []


def new_policy(model: Any) -> Policy:
    expected = int(getattr(model, "max_codes", 0))
    size = HASHED + max(HASHED, 2 ** (2 * expected).bit_length())
    owners, taken = np.zeros(size, np.int64), np.zeros(size, np.bool_)
    return Policy(owners, taken, expected > 0, new_buffer(model, np.float64))


@inlined
def check_weights(policy: Policy, weights: np.ndarray) -> None:
    if len(weights) != len(policy.owners):
        raise InputError("the weights must come from `node.new_weights()`")


@inlined
def softmax(walk: Walk, rows: Search | Branch, state: State, depth: int, weights: Any) -> float:
    """Weigh the moves at `depth` by `weights`, if any, and by the heuristic. Returns the sum."""
    problem, policy, bias = walk.problem, walk.policy, walk.search.tally.bias
    chances, highest, total = policy.chances, -math.inf, 0.0
    for rank in range(rows.counts[depth]):
        move, chances[rank] = rows.moves[depth][rank], 0.0
        if len(weights):
            chances[rank] = weights[policy.place_of(problem, state, move, depth)]
        if bias == math.inf:
            chances[rank] = -math.inf if rank else 0.0
        elif bias != 0:
            chances[rank] += bias * problem.prior(state, move, rank)
        if not chances[rank] < math.inf:
            raise InputError(NOT_A_NUMBER)
        highest = max(highest, chances[rank])
    for rank in range(rows.counts[depth]):
        is_highest = chances[rank] == highest  # all are, if all are -inf
        chances[rank] = 1.0 if is_highest else math.exp(chances[rank] - highest)
        total += chances[rank]
    return total
