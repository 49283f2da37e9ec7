"""Upper Confidence bounds applied to Trees (Kocsis and Szepesvári, 2006)."""

import math

import numpy as np

import nsearch

# The tree is an array. An entry's children stand side by side, in the heuristic's order.
ENTRY = np.dtype(
    [
        ("parent", "i8"),
        ("first", "i8"),  # its first child, or 0 until it is expanded
        ("open", "i8"),  # its children that still hold an unseen leaf, or 1 until it is expanded
        ("visits", "i8"),
        ("total", "f8"),  # of the scores of those visits
    ]
)
ENTRY_BYTES = ENTRY.itemsize


@nsearch.compiled
def uct(root: nsearch.Node, level: int, exploration: float = 0.5, megabytes: int = 1024) -> None:
    """Grow a tree toward the best mean score, one random playout at a time.

    It ends when it has seen every leaf. At its memory cap it goes on with the tree that it has.
    """
    tree, size = np.empty(megabytes * 2**20 // ENTRY_BYTES, ENTRY), 1
    clear(tree, 0, -1)
    lowest, highest = math.inf, -math.inf
    while tree[0]["open"]:
        node, at = root, 0
        while tree[at]["visits"]:
            if not tree[at]["first"]:
                if size + node.width > len(tree):
                    break
                for child in range(size, size + node.width):
                    clear(tree, child, at)
                tree[at]["first"], tree[at]["open"], size = size, node.width, size + node.width
            rank = select(tree, at, node.width, exploration * max(highest - lowest, 1e-9))
            node, at = node.child(rank), tree[at]["first"] + rank
        is_leaf, score = node.terminal, node.random_playout()
        if math.isfinite(score):
            lowest, highest = min(lowest, score), max(highest, score)
        back_up(tree, at, score if math.isfinite(score) else min(lowest, 0.0), is_leaf)


@nsearch.compiled
def clear(tree: np.ndarray, at: int, parent: int) -> None:
    entry = tree[at]
    entry["parent"], entry["first"], entry["open"] = parent, 0, 1
    entry["visits"], entry["total"] = 0, 0.0


@nsearch.compiled
def select(tree: np.ndarray, at: int, width: int, exploration: float) -> int:
    """The first child that is untried, or else the open one with the highest upper bound."""
    first, spread = tree[at]["first"], exploration * math.sqrt(math.log(tree[at]["visits"]))
    best_bound, best_rank = -math.inf, -1
    for rank in range(width):
        child = tree[first + rank]
        if child["visits"] == 0:
            return rank
        bound = child["total"] / child["visits"] + spread / math.sqrt(child["visits"])
        if child["open"] and (bound > best_bound or best_rank < 0):
            best_bound, best_rank = bound, rank
    return best_rank


@nsearch.compiled
def back_up(tree: np.ndarray, at: int, score: float, closes: bool) -> None:
    """Add the score to each entry up to the root. One whose last open child closes, closes too."""
    while at >= 0:
        entry = tree[at]
        entry["visits"] += 1
        entry["total"] += score
        if closes:
            entry["open"] -= 1
        at, closes = entry["parent"], entry["open"] == 0
