"""Records what notebook 09 needs beyond its grids of searches, into data/recorded/why/.

    python studies/why.py [survey] [map] [knapsack] [examples]

`survey` takes about 10 CPU minutes, `map` 5, and the others 1 each.
"""

import sys
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import nsearch
from nsearch import plugins
from nsearch.problems.tsptw.model import tsptw
from nsearch.problems.tsptw.reader import Network

ROOT = Path(__file__).parent.parent
KNAPSACK = f"{ROOT / 'data/examples/knapsack.py'}:Knapsack"
made_up_tree = plugins.find(f"{ROOT / 'data/examples/made_up_tree.py'}:made_up_tree")
EXACT = ("lds", 200)  # more discrepancies than any of these trees has moves
ALGORITHMS = ["lds", "ns", "dds", "climb"]
BUDGET = 2000  # playouts
SMALL_TARGETS = ["((...))", "((....))", "(((...)))", ".((....))", "((....)).", "((.....))"]
SQUARES: dict[str, Any] = {"sym": True, "mac": True, "propagation": "lazy"}
Walk = tuple[str, str, Any, Any, dict[str, Any]]  # problem, name, and the arguments of `survey`


def first_customers(instance: str, count: int = 11) -> Any:
    """The instance cut down to the customers with the earliest deadlines."""
    network = nsearch.load("tsptw", instance)[0].subject
    kept = [0, *(1 + np.argsort(network.closes[1:], kind="stable")[:count])]
    travel = network.travel[np.ix_(kept, kept)]
    return tsptw(Network(travel, network.opens[kept], network.closes[kept]))


def small_walks(tours: list[str]) -> Iterator[Walk]:
    for name in tours:
        yield "tsptw", name, first_customers(name), None, {}
    for seed in range(1, 11):  # a snake's first three moves are all alike, by symmetry
        yield "snake", "6", "snake", 6, {"seed": seed, "skip": 3}
    for seed, var in product(range(1, 11), ("deg", "dom")):
        yield "graeco-latin", f"5 {var}", "graeco-latin", 5, {"seed": seed, "var": var}
    for target, seed in product(SMALL_TARGETS, (1, 2)):
        yield "rna", target, "rna", target, {"seed": seed, "heuristic": "plain"}


def large_walks(tours: list[str]) -> Iterator[Walk]:
    for name in tours:
        yield "tsptw", name, "tsptw", name, {}
    for dimension, seed in product((7, 8, 9), range(1, 6)):
        yield "snake", str(dimension), "snake", dimension, {"seed": seed, "skip": 3}
    for order, seed in product((7, 8, 9, 10), range(1, 6)):
        yield "graeco-latin", str(order), "graeco-latin", order, {"seed": seed, **SQUARES}
    for puzzle in nsearch.load("rna", "eterna100-v1"):
        if len(puzzle.subject.target) <= 45:
            yield "rna", puzzle.name, "rna", puzzle.name, {"heuristic": "plain"}


def survey() -> Iterator[pd.DataFrame]:
    """Small instances get exact values, and the estimate too, so that it can be checked."""
    tours = list(pd.read_csv(ROOT / "data/paper/tsptw.csv").instance.unique())
    for size, walks in (("small", small_walks(tours)), ("large", large_walks(tours))):
        for problem, name, subject, instance, settings in walks:
            estimate = ("ns", 1 if problem == "rna" else 2)
            judges = {"estimated": estimate} | ({"exact": EXACT} if size == "small" else {})
            for values, judge in judges.items():
                rows = nsearch.survey(subject, instance, *judge, **settings)
                yield labelled(
                    rows,
                    problem=problem,
                    size=size,
                    values=values,
                    instance=name,
                    seed=settings.get("seed", 0),
                )


def race(problem: Any, instance: Any = None) -> dict[str, float]:
    """Each algorithm's score with the same playouts, raising its level until they are spent."""
    runs = nsearch.grid(problem, instance, ALGORITHMS, max_playouts=BUDGET, shortcuts=False)
    return dict(zip(runs.algorithm, runs.score, strict=True))


def map_row(errors: float, tilt: float, alike: float, seed: int) -> dict[str, Any]:
    """One tree: the four scores, and the sums of a survey with exact values."""
    tree = made_up_tree(errors, tilt, alike, seed)
    steps = nsearch.survey(tree, None, "beam", 0)
    wrong = steps.favourite < steps.best
    return {
        **{"errors": errors, "tilt": tilt, "alike": alike, "seed": seed},
        **race(tree),
        "wrong": wrong.sum(),
        "wrong_depths": round(((steps.depth + 0.5) / len(steps))[wrong].sum(), 4),
        "playout_wrong": (steps.chosen < steps.best).sum(),
        "chance_wrong": round((1 - steps.best_moves / steps.width).sum(), 4),
    }


def made_up_map() -> Iterator[pd.DataFrame]:
    points = product((2, 6), (-8, -3, 0, 3, 8), (0, 0.5, 0.8, 1), range(1, 16))
    yield pd.DataFrame(map_row(*point) for point in points)


def knowing(size: int) -> Any:
    """A knapsack whose guide is a state's exact value, so that a beam finds the best below it."""
    sack = plugins.find(KNAPSACK)(size)

    @cache
    def to_come(item: int, room: int) -> int:
        states = (sack.play((item, room, 0), move) for move in sack.moves((item, room, 0)))
        return max(map(sack.guide, states), default=0)

    sack.guide = lambda state: state[2] + to_come(*state[:2])
    return sack


def knapsack() -> Iterator[pd.DataFrame]:
    for size in range(31, 51):
        scores = race(KNAPSACK, size)
        exact = nsearch.survey(knowing(size), None, "beam", 0)
        yield labelled(exact, values="exact", instance=size, **scores)
        yield labelled(nsearch.survey(KNAPSACK, size), values="estimated", instance=size, **scores)


def examples() -> Iterator[pd.DataFrame]:
    """Small or other instances than those on which the predictions are tested."""

    def maker(name: str) -> Any:
        return plugins.find(str(ROOT / "examples" / name))

    for seed in range(1001, 1021):
        rng = np.random.default_rng(seed)
        jobs = [np.ravel([rng.permutation(5), rng.integers(1, 100, 5)], "F") for _ in range(10)]
        problems: dict[str, Any] = {
            "samegame": (maker("samegame.py:game")(rng.integers(4, size=(9, 9))), "ns", 1),
            "jobshop": (maker("jobshop.py:from_rows")(np.array(jobs)), "ns", 2),
            "partition": (maker("partition.py:drawn")(seed, 22, 9), *EXACT),
        }
        for name, (problem, *judge) in problems.items():
            yield labelled(nsearch.survey(problem, None, *judge), problem=name, seed=seed)


def labelled(rows: pd.DataFrame, **labels: Any) -> pd.DataFrame:
    return pd.DataFrame(labels, index=rows.index).join(rows.round(6))


STUDIES: dict[str, Callable[[], Iterator[pd.DataFrame]]] = {
    "survey": survey,
    "map": made_up_map,
    "knapsack": knapsack,
    "examples": examples,
}

if __name__ == "__main__":
    if not sys.argv[1:] or not set(sys.argv[1:]) <= set(STUDIES):
        sys.exit(__doc__)
    for study in sys.argv[1:]:
        path = ROOT / f"data/recorded/why/{study}.csv"
        path.parent.mkdir(exist_ok=True)
        pd.concat(STUDIES[study]()).to_csv(path, index=False, lineterminator="\n")
