"""Where does NS's rule pay? Records notebook 09's experiment, into data/recorded/why/.

    python studies/depths.py tsptw generated rna snake squares trees
    python studies/depths.py samegame jobshop partition

Each name is a set of instances, gets a file, and takes a few CPU minutes. Every search goes through
`solve`, so its solution passes the problem's checker. No budget is in seconds, so a rerun gives the
same file.
"""

import math
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import nsearch
from nsearch import plugins

ROOT = Path(__file__).parent.parent
SHARES = {"a tenth": 1 / 10, "a third": 1 / 3, "two thirds": 2 / 3}
LONGEST = 4  # no path is this many times as long as the heuristic's own


@nsearch.compiled
def blend_at(node: nsearch.Node, level: int, is_nested: np.ndarray) -> float:
    """The package's `blend`, with NS's rule at any set of depths."""
    if level == 0 or node.terminal:
        return node.playout()
    seen = -math.inf
    while not node.terminal:
        nested = is_nested[node.depth] and node.width > 1
        best_score, best_rank = -math.inf, 0
        for rank in range(0 if nested else 1, node.width):
            score = blend_at(node.child(rank), level - 1, is_nested)
            if score > best_score:
                best_score, best_rank = score, rank
        seen = max(seen, best_score)
        node = node.child(best_rank if nested else 0)
    return max(seen, node.playout())


def note_widths(node: nsearch.Node, level: int, widths: list[int]) -> float:
    """Follow the heuristic, and note how many moves each step has."""
    while not node.terminal:
        widths.append(node.width)
        node = node.child(0)
    return node.playout()


class Case(NamedTuple):
    """An instance, and how it is searched."""

    name: str
    problem: Any
    instance: Any = None
    level: int = 2
    options: dict[str, Any] = {}
    seed: int | None = None


def placements(widths: np.ndarray, rng: np.random.Generator) -> Iterator[tuple[str, str, Any]]:
    """Where NS's rule is used, on what share of the path, and whether at each depth.

    `widths` are those along the heuristic's own path. A search may go deeper, and those depths
    count among the last.
    """
    length, choices = len(widths), widths - 1
    depths, drawn = np.arange(LONGEST * length), rng.permutation(length)

    def holding(wanted: int, candidates: np.ndarray) -> np.ndarray:
        """The first of these depths that hold so many choices between them, or else all."""
        return candidates[: 1 + np.searchsorted(choices[candidates].cumsum(), wanted)]

    yield "nowhere", "none", depths < 0
    yield "everywhere", "all", depths >= 0
    for share, fraction in SHARES.items():
        count = max(1, round(fraction * length))
        yield "first", share, depths < count
        yield "last", share, depths >= length - count
        yield "random", share, np.isin(depths % length, drawn[:count])
        # The tree is wider near the root, so the first depths hold more choices than others.
        wanted = choices[:count].sum()
        chosen = holding(wanted, drawn)
        yield "random, as many choices", share, np.isin(depths % length, chosen)
        if fraction < 1 / 2:  # those overlap the first depths, and these do not
            chosen = holding(wanted, drawn[drawn >= count])
            yield "later, as many choices", share, np.isin(depths % length, chosen)


def rows_of(case: Case) -> Iterator[dict[str, Any]]:
    rng = np.random.default_rng(zlib.crc32(case.name.encode()))
    solve: Any = partial(nsearch.solve, case.problem, case.instance, seed=case.seed, **case.options)

    def row(equal: str, where: str, share: str, result: nsearch.Result) -> dict[str, Any]:
        labels = {"instance": case.name, "equal": equal, "where": where, "share": share}
        return labels | {"score": round(result.score, 6), "nodes": result.nodes}

    widths: list[int] = []
    solve(note_widths, 0, parameters={"widths": widths})
    masks = {(where, share): mask for where, share, mask in placements(np.array(widths), rng)}
    at_level = {
        key: solve(blend_at, case.level, parameters={"is_nested": mask})
        for key, mask in masks.items()
    }
    yield from (row("level", *key, result) for key, result in at_level.items())

    # With one budget for all, the level rises until it is spent. It is drawn at random, so that no
    # method gains from where its levels happen to end.
    budget = round(at_level["everywhere", "all"].nodes * 3 ** rng.uniform(-1, 1))
    for (where, share), mask in masks.items():
        if share in ("none", "a third", "all"):
            result = solve(blend_at, max_nodes=budget, parameters={"is_nested": mask})
            yield row("nodes", where, share, result)
    for name in ("lds", "ns"):  # the package's own, with their shortcuts
        yield row("level", name, "built in", solve(name, case.level))
        yield row("nodes", name, "built in", solve(name, max_nodes=budget))


def found(name: str) -> Any:
    return plugins.find(str(ROOT / name))


def tsptw() -> Iterator[Case]:
    for name in pd.read_csv(ROOT / "data/field/tsptw.csv").instance:
        yield Case(name, "tsptw", name)


def generated() -> Iterator[Case]:
    """30 customers, with windows around a hidden tour that is on time."""
    planted, load = found("benchmarks/planted.py:planted"), found("benchmarks/planted.py:load")
    for seed, (width, _) in enumerate(product((150, 300, 450, 600), range(25)), 1):
        yield Case(f"{width} {seed}", load(planted(31, "random", width, seed)))


def rna() -> Iterator[Case]:
    for puzzle in nsearch.load("rna", "eterna100-v1"):
        if len(puzzle.subject.target) <= 200:
            yield Case(puzzle.name, "rna", puzzle.name, 1, {"heuristic": "plain"})


def snake() -> Iterator[Case]:
    """A dimension has one instance, so each seed gives its heuristic another order of ties."""
    for dimension, seed in product((8, 9), range(1, 41)):
        yield Case(f"{dimension} {seed}", "snake", dimension, seed=seed)


def squares() -> Iterator[Case]:
    options = {"sym": True, "mac": True, "propagation": "lazy"}
    for seed in range(1, 101):
        yield Case(f"8 {seed}", "graeco-latin", 8, 2, options, seed)


def trees() -> Iterator[Case]:
    """A check of the experiment itself: on these we know where the heuristic errs."""
    tree = found("data/examples/made_up_tree.py:made_up_tree")
    for (where, tilt), seed in product({"early": -5, "even": 0, "late": 5}.items(), range(1, 101)):
        yield Case(f"{where} {seed}", tree(errors=6, tilt=tilt, alike=0.8, seed=seed))


def samegame() -> Iterator[Case]:
    for number in range(1, 21):
        yield Case(str(number), found("examples/samegame.py:board")(number), level=1)


def jobshop() -> Iterator[Case]:
    for name in ("ft06", "ft10", "ft20", *(f"la{number:02}" for number in range(1, 26))):
        yield Case(name, found("examples/jobshop.py:shop")(name))


def partition() -> Iterator[Case]:
    for seed in range(1, 101):
        yield Case(str(seed), found("examples/partition.py:drawn")(seed))


SETS: dict[str, Callable[[], Iterator[Case]]] = {
    each.__name__: each
    for each in (tsptw, generated, rna, snake, squares, trees, samegame, jobshop, partition)
}

if __name__ == "__main__":
    if not sys.argv[1:] or not set(sys.argv[1:]) <= set(SETS):
        sys.exit(__doc__)
    for name in sys.argv[1:]:
        rows = pd.DataFrame(row for case in SETS[name]() for row in rows_of(case))
        rows.to_csv(ROOT / f"data/recorded/why/depths_{name}.csv", index=False, lineterminator="\n")
