"""Which children a beam keeps, and the paths that lead to them."""

import numpy as np

CHILD = np.dtype(
    [("parent", "i8"), ("move", "i8"), ("guide", "f8"), ("key", "i8"), ("resource", "f8")]
)


def select(children: np.ndarray, width: int, seed: tuple[int, ...]) -> tuple[np.ndarray, bool]:
    """The best `width` children that no other dominates, and whether any other was left out."""
    if len(children) > 1 and children["key"].max() >= 0:
        # Whatever dominates a child rates at least as well, so the best few can be judged alone.
        for size in (3 * width, 9 * width, len(children)):
            contenders = highest(children["guide"], size, seed)
            chosen = contenders[undominated(children.take(contenders))]
            if len(chosen) > width or size >= len(children):
                break
        children = children.take(chosen)
    return children.take(highest(children["guide"], width, seed)), len(children) > width


def highest(values: np.ndarray, count: int, seed: tuple[int, ...]) -> np.ndarray:
    """The indices of the `count` highest values, in order of index. Lots decide ties."""
    if len(values) <= count:
        return np.arange(len(values))
    values = np.ascontiguousarray(values)
    last = np.partition(values, -count)[-count]
    taken, tied = values > last, np.flatnonzero(values == last)
    places = count - np.count_nonzero(taken)
    taken[np.random.default_rng(seed).choice(tied, places, replace=False, shuffle=False)] = True
    return np.flatnonzero(taken)


def undominated(children: np.ndarray) -> np.ndarray:
    """Whether each child uses less resource than every better one with its key."""
    count = len(children)
    keys = np.where(children["key"] < 0, ~np.arange(count), children["key"])
    resource = ranks(children["resource"])
    order = np.argsort(ranks(-children["guide"]) * count + resource, kind="stable")
    groups = ranks(keys)[order]
    regroup = np.argsort(groups * count + np.arange(count))
    order, groups = order[regroup], groups[regroup]
    needs = resource[order] - groups * count  # each group starts below all before it
    keep = np.ones(count, bool)
    keep[order[1:]] = needs[1:] < np.minimum.accumulate(needs)[:-1]
    return keep


def ranks(values: np.ndarray) -> np.ndarray:
    return np.unique(values, return_inverse=True)[1]


class Ancestry:
    """The parent and move of each state kept at each depth, without the lines that died out."""

    def __init__(self) -> None:
        self.parents: list[np.ndarray] = []
        self.moves: list[np.ndarray] = []
        self.trimmed_bytes = self.added_bytes = 0

    def __len__(self) -> int:
        return len(self.moves)

    def add(self, kept: np.ndarray) -> None:
        self.parents.append(kept["parent"].astype(np.int32))
        is_small = len(kept) and np.abs(kept["move"]).max() < 2**31
        self.moves.append(kept["move"].astype(np.int32 if is_small else np.int64))
        self.added_bytes += 8 * len(kept)
        if self.added_bytes > 2**26:
            self.trim()

    def trim(self) -> None:
        for depth in reversed(range(1, len(self))):
            alive = np.zeros(len(self.moves[depth - 1]), bool)
            alive[self.parents[depth]] = True
            self.parents[depth] = (np.cumsum(alive, dtype=np.int32) - 1)[self.parents[depth]]
            self.parents[depth - 1] = self.parents[depth - 1][alive]
            self.moves[depth - 1] = self.moves[depth - 1][alive]
        self.trimmed_bytes, self.added_bytes = 8 * sum(map(len, self.moves)), 0

    def path(self, state: int) -> list[int]:
        path = []
        for parents, moves in zip(reversed(self.parents), reversed(self.moves), strict=True):
            path.append(int(moves[state]))
            state = parents[state]
        return path[::-1]
