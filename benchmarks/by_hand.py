"""ILDS, UCT and best-first search as plain Numba loops, for `rivals.py` to time.

Each makes the built-in's search on the same rules. It has no `Node`, checks no index, and keeps
only the best score. It stops after `limit` moves, and returns that score and the moves played.
"""

import heapq
import math
from typing import Any

import numpy as np
from numba import njit

from nsearch.compiling.bits import noise
from nsearch.engine.memory import copy, new_states

tight = njit(_nrt=False, forceinline=True, error_model="numpy")  # with no reference counts
Found = tuple[float, int]


def rows(model: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Room for states, the root first, and for the moves of each depth."""
    states = new_states(model, count)
    states[0] = model.start()
    return states, np.zeros((model.max_depth + 2, model.max_moves + 1), np.int64)


@tight
def playout(model: Any, state: Any, scratch: np.ndarray) -> Found:
    move, steps = model.best_move(state, scratch), 0
    while move >= 0:
        model.play(state, move)
        move, steps = model.best_move(state, scratch), steps + 1
    return float(model.score(state)), steps


def ilds(model: Any, limit: int) -> Found:
    depths = model.max_depth + 2
    return ilds_loop(model, limit, *rows(model, depths), *np.zeros((3, depths), np.int64))


@tight
def ilds_loop(
    model: Any, limit: int, states: Any, moves: Any, widths: Any, ranks: Any, left: Any
) -> Found:
    copy(states, 1, states, 0)
    best, nodes = playout(model, states[1], moves[1])
    for discrepancies in range(1, model.max_depth):
        depth, ranks[0], left[0] = 0, 0, discrepancies
        widths[0] = model.moves(states[0], moves[0])
        while depth >= 0 and nodes < limit:
            rank = ranks[depth]
            ranks[depth] += 1
            if rank >= widths[depth]:
                depth -= 1
            elif rank > 0 or model.max_depth - depth > left[depth]:
                below = depth + 1
                copy(states, below, states, depth)
                model.play(states[below], moves[depth, rank])
                nodes, left[below] = nodes + 1, left[depth] - (rank > 0)
                if left[below] == 0:
                    score, steps = playout(model, states[below], moves[below])
                    best, nodes = max(best, score), nodes + steps
                else:
                    depth, ranks[below] = below, 0
                    widths[below] = model.moves(states[below], moves[below])
    return best, nodes


ENTRY = np.dtype([*((name, "i8") for name in ("parent", "first", "open", "visits")), ("sum", "f8")])


def uct(model: Any, limit: int) -> Found:
    states, moves = rows(model, 2)
    return uct_loop(model, limit, states, moves[0], np.zeros(len(moves[0])), np.zeros(limit, ENTRY))


@tight
def uct_loop(model: Any, limit: int, states: Any, moves: Any, chances: Any, tree: Any) -> Found:
    state, size, nodes, draws, lowest, highest = states[1], 1, 0, 0, math.inf, -math.inf
    tree[0]["parent"], tree[0]["open"] = -1, 1
    while tree[0]["open"] and nodes < limit:
        copy(states, 1, states, 0)
        at, width = 0, model.moves(state, moves)
        while tree[at]["visits"]:
            if not tree[at]["first"]:
                for child in range(size, size + width):
                    tree[child]["parent"], tree[child]["open"] = at, 1
                tree[at]["first"], tree[at]["open"], size = size, width, size + width
            rank = select(tree, at, width, 0.5 * max(highest - lowest, 1e-9))
            model.play(state, moves[rank])
            at, width, nodes = tree[at]["first"] + rank, model.moves(state, moves), nodes + 1
        closes = width == 0
        while width:
            draws += width > 1
            rank = drawn(model, state, moves, width, chances, draws) if width > 1 else 0
            model.play(state, moves[rank])
            width, nodes = model.moves(state, moves), nodes + 1
        score = float(model.score(state))
        lowest, highest = min(lowest, score), max(highest, score)
        while at >= 0:
            entry = tree[at]
            entry["visits"] += 1
            entry["sum"] += score
            entry["open"] -= closes
            at, closes = entry["parent"], entry["open"] == 0
    return highest, nodes


@tight
def select(tree: Any, at: int, width: int, exploration: float) -> int:
    spread = exploration * math.sqrt(math.log(tree[at]["visits"]))
    highest, chosen = -math.inf, -1
    for rank in range(width):
        child = tree[tree[at]["first"] + rank]
        if child["visits"] == 0:
            return rank
        bound = child["sum"] / child["visits"] + spread / math.sqrt(child["visits"])
        if child["open"] and bound > highest:
            highest, chosen = bound, rank
    return chosen


@tight
def drawn(model: Any, state: Any, moves: Any, width: int, chances: Any, draws: int) -> int:
    """A rank, by the problem's prior and with the built-in's random numbers."""
    highest, total = -math.inf, 0.0
    for rank in range(width):
        chances[rank] = model.prior(state, moves[rank], rank)
        highest = max(highest, chances[rank])
    for rank in range(width):
        chances[rank] = math.exp(chances[rank] - highest)
        total += chances[rank]
    dart, rank = noise(-1, draws) / 2.0**32 * total, 0
    while rank < width - 1 and dart >= chances[rank]:
        dart, rank = dart - chances[rank], rank + 1
    return rank


def best_first(model: Any, limit: int) -> Found:
    states, moves = rows(model, limit + 2)
    return best_first_loop(model, limit, states, moves[:2], np.zeros((len(moves[0]), 2)))


@njit(error_model="numpy")
def best_first_loop(model: Any, limit: int, states: Any, moves: Any, ratings: Any) -> Found:
    """`states` has those that were expanded, from row 1. Its last row is scratch memory."""
    copy(states, 1, states, 0)
    copy(states, len(states) - 1, states, 0)
    best, nodes = playout(model, states[-1], moves[1])
    waiting, size, deepest = [(-math.inf, 0, 0.0, 0, -1, -1)], 1, 0
    labels, latest = [(0.0, 0.0, -1)], {(-1, -1): -1}
    while waiting and nodes < limit:
        loss, height, resource, parent, rank, move = heapq.heappop(waiting)
        bound, key = arrive(model, states, size, parent, move)
        nodes += rank >= 0
        if bound <= best:
            continue
        if key >= 0:
            at = first = latest.get((height, key), -1)
            while at >= 0 and not (labels[at][0] <= loss and labels[at][1] <= resource):
                at = labels[at][2]
            if at >= 0:
                continue
            latest[height, key] = len(labels)
            labels.append((loss, resource, first))
        width, best, steps = expand(model, states, size, moves, ratings, best, -height > deepest)
        for rank in range(width):
            guide, resource = ratings[rank, 0], ratings[rank, 1]
            if guide > -math.inf:
                heapq.heappush(waiting, (-guide, height - 1, resource, size, rank, moves[0, rank]))
        nodes, size, deepest = nodes + steps, size + 1, max(deepest, -height)
    return best, nodes


@tight
def arrive(model: Any, states: Any, at: int, parent: int, move: int) -> tuple[float, int]:
    copy(states, at, states, parent)
    if move >= 0:
        model.play(states[at], move)
    return float(model.bound(states[at])), model.key(states[at])


@tight
def expand(
    model: Any, states: Any, at: int, moves: Any, ratings: Any, best: float, is_deepest: bool
) -> tuple[int, float, int]:
    """Rate each child by its guide and its resource."""
    width, last = model.moves(states[at], moves[0]), len(states) - 1
    child, nodes = states[last], width
    if width == 0 or is_deepest:
        copy(states, last, states, at)
        score, steps = playout(model, child, moves[1])
        best, nodes = max(best, score), nodes + steps
    for rank in range(width):
        copy(states, last, states, at)
        model.play(child, moves[0, rank])
        guide = model.guide(child, moves[1]) if model.bound(child) > best else -math.inf
        ratings[rank, 1] = model.resource(child)
        if math.isnan(guide):
            guide, steps = playout(model, child, moves[1])
            best, nodes = max(best, guide), nodes + steps
        ratings[rank, 0] = guide
    return width, best, nodes
