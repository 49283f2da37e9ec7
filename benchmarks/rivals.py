"""ILDS, UCT and best-first search, beside the hand-written Numba loops of `by_hand.py`.

    python benchmarks/rivals.py

It takes about 3 minutes, most of them to compile, and keeps every time in benchmarks/measured/.
The times are CPU seconds. The two sides alternate, and must reach the same score.
"""

import sys
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import by_hand
from timing import kept

import nsearch
from nsearch.compiling.kernels import copy_of

SHOP = f"{Path(__file__).parents[1]}/examples/jobshop.py:shop"
# A user's rules always have their indices checked. In this row, so has the hand-written loop.
CHECKED = "job shop ft10, both checked"
PROBLEMS = {
    "snake 10": ("snake", 10),
    "tsptw rc_204.1": ("tsptw", "rc_204.1"),
    "job shop ft10": (SHOP, "ft10"),
    CHECKED: (SHOP, "ft10"),
}
NODES = {"ilds": 3_000_000, "uct": 1_000_000, "best_first": 1_000_000}
PAIRS = 5


def pairs() -> Iterator[dict[str, Any]]:
    for (algorithm, budget), name in product(NODES.items(), PROBLEMS):
        (instance,), loop = nsearch.load(*PROBLEMS[name]), getattr(by_hand, algorithm)
        model = instance.model(None)
        if name == CHECKED:
            checked: Any = copy_of(type(model), "checked", False)
            checked.start = type(model).start  # which runs as Python
            model = checked(*model)
        loop(model, 1000)  # which compiles it
        for _ in range(PAIRS):
            began = time.process_time()
            score, nodes = loop(model, budget)
            seconds = time.process_time() - began
            ours = nsearch.solve(instance, None, algorithm, max_nodes=budget, cpu_time=True)
            if ours.score != score or abs(ours.nodes - nodes) > budget / 100:
                sys.exit(f"{algorithm} on {name}: {ours.score, ours.nodes}, by hand {score, nodes}")
            case = {"algorithm": algorithm, "problem": name, "nodes": ours.nodes, "score": score}
            yield case | {"by_hand": seconds, "ours": ours.seconds}


if __name__ == "__main__":
    times = kept("rivals", pairs())
    speeds = (times.by_hand / times.ours).groupby([times.algorithm, times.problem], sort=False)
    print(speeds.agg(["median", "min", "max"]).round(2))
