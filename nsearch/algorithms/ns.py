"""Nested Search: Algorithm 2 of the paper."""

import math

import numpy as np

import nsearch


@nsearch.compiled
def ns(node: nsearch.Node, level: int) -> float:
    """At each step, play the move whose search at the level below scores best."""
    if level == 0 or node.terminal:
        return node.playout()
    while not node.terminal:
        best_score, best_rank = -math.inf, 0
        for rank in range(node.width):
            score = ns(node.child(rank), level - 1)
            if score > best_score:
                best_score, best_rank = score, rank
        node = node.child(best_rank)
    return best_score  # the score of the terminal node that it has reached


@nsearch.compiled
def fast_ns(node: nsearch.Node, level: int, floor: float = -math.inf) -> float:
    """The same answer for less work, on any number of threads. This is what runs by default.

    It takes three shortcuts:

    - A forced move is played without a sub-search.
    - A state whose bound is under `floor`, the caller's best score, is pruned.
    - The next move on `line`, the path of the best sub-search so far, is not searched again.
      That would repeat the same path, so the move's score is still `best_score`.
    """
    if node.is_shared(level):
        return node.share(level, floor)
    if level == 0:
        return node.playout(floor=floor)
    best_score, line, has_line = -math.inf, np.empty(0, np.int64), False
    while not (node.bound < floor or node.terminal):
        knows_a_move = has_line
        known_move = line[node.depth] if has_line else 0
        best_rank, wins_ties = 0, True  # of equal scores, the first wins
        for rank in range(node.width if node.width > 1 else 0):
            if knows_a_move and node.move(rank) == known_move:
                if wins_ties:
                    best_rank, wins_ties = rank, False
                continue
            score = fast_ns(node.child(rank), level - 1, best_score)
            if score > best_score or (score == best_score and wins_ties):
                best_score, best_rank, wins_ties = score, rank, False
                line, has_line = node.last_path(), True
        node = node.child(best_rank)
    if not has_line:
        return node.playout(floor=floor)
    node.end_here()
    return -math.inf if node.bound < floor else best_score
