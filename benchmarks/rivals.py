"""ILDS, UCT and best-first search, beside the hand-written Numba loops of `by_hand.py`.

    python benchmarks/rivals.py

It takes about 2 minutes, most of them to compile, and keeps every time in benchmarks/measured/.
The times are CPU seconds. The two sides alternate, and must reach the same score.
"""

import sys
import time
from collections.abc import Iterator
from importlib.util import module_from_spec, spec_from_file_location
from itertools import product
from pathlib import Path
from typing import Any

import by_hand
from timing import kept

import nsearch

SHOPS = Path(__file__).parents[1] / "examples/jobshop.py"
PROBLEMS = {
    "snake 10": ("snake", 10),
    "tsptw rc_204.1": ("tsptw", "rc_204.1"),
    "job shop ft10": (f"{SHOPS}:shop", "ft10"),
}
NODES = {"ilds": 3_000_000, "uct": 1_000_000, "best_first": 1_000_000}
PAIRS = 5


def separate_shop(name: str) -> Any:
    """From a second import. The package would not copy and check methods that Numba has met."""
    spec: Any = spec_from_file_location("shops_by_hand", SHOPS)
    spec.loader.exec_module(module := module_from_spec(spec))
    return module.shop(name)


def pairs() -> Iterator[dict[str, Any]]:
    shop = separate_shop("ft10")
    for (algorithm, budget), name in product(NODES.items(), PROBLEMS):
        (instance,), loop = nsearch.load(*PROBLEMS[name]), getattr(by_hand, algorithm)
        model = shop if name.startswith("job shop") else instance.model(None)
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
