"""How fast the searches run on this machine. For `threads`, it must be otherwise idle.

    python benchmarks/speed.py [own] [heuristic] [threads] [compiled] [growth]

It prints Markdown tables for docs/performance.md, and keeps every time in benchmarks/measured/.
All but those of `threads` are CPU seconds. A ratio is the median over pairs of runs that
alternate, since a machine's speed drifts.
"""

import os
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from timing import kept

import nsearch
from nsearch.experiments.records import cpu
from nsearch.problems.tsptw.model import tsptw
from nsearch.problems.tsptw.reader import Network
from nsearch.report import look
from nsearch.report.tables import Table

CORES = os.cpu_count() or 1
TIMES: list[dict[str, Any]] = []  # of the part in hand
Search = Callable[[], nsearch.Result]
Pairs = list[tuple[nsearch.Result, nsearch.Result]]


def solve(*arguments: Any, cpu_time: bool = True, **settings: Any) -> nsearch.Result:
    began = time.process_time()
    result = nsearch.solve(*arguments, cpu_time=cpu_time, progress=False, **settings)
    named = (f"{name}={getattr(value, '__name__', value)}" for name, value in settings.items())
    row = {name: getattr(result, name) for name in ("problem", "instance", "algorithm", "level")}
    row["cpu_seconds"] = time.process_time() - began  # of the whole call, on all its threads
    row["settings"] = " ".join(each for each in named if not each.startswith("level="))
    TIMES.append(row | {name: getattr(result, name) for name in ("playouts", "steps", "seconds")})
    return result


def alternate(first: Search, second: Search, count: int = 5) -> Pairs:
    return [(first(), second()) for _ in range(count)]


def ratios(pairs: Pairs, rate: Callable[[nsearch.Result], float]) -> list[str]:
    """The median of the second's rate over the first's, and the range."""
    found = [rate(b) / rate(a) for a, b in pairs]
    return [f"{median(found):.2f}", f"{min(found):.2f} to {max(found):.2f}"]


def step_rate(result: nsearch.Result) -> float:
    return result.steps / result.seconds


@nsearch.compiled
def my_lds(node: nsearch.Node, level: int) -> float:
    if level == 0 or node.terminal:
        return node.playout()
    best = my_lds(node.child(0), level)
    for rank in range(1, node.width):
        best = max(best, my_lds(node.child(rank), level - 1))
    return best


def own() -> Table:
    rows = []
    for problem, instance in (("snake", 10), ("tsptw", "rc_204.1"), ("graeco-latin", 10)):
        search = partial(solve, problem, instance, level=3, time_limit=0.5)
        mine = partial(search, my_lds)
        printed = ratios(alternate(partial(search, "lds", shortcuts=False), mine), step_rate)
        fast = ratios(alternate(partial(search, "lds"), mine), step_rate)
        rows.append([f"{problem} {instance}", *printed, fast[0]])
    caption = "A user's compiled LDS(3): its steps a second over those of the built-in."
    return Table(caption, ["", "Against the printed LDS", "Range", "Against the fast form"], rows)


def fewest_onward(problem: Any, state: Any, move: int) -> int:
    return state.onward(move) or 99


def lowest_vertex(problem: Any, state: Any, move: int) -> int:
    return move


def nearest(problem: Any, state: Any, move: int) -> float:
    return problem.travel[state.city, move]


def soonest_deadline(problem: Any, state: Any, move: int) -> float:
    return problem.closes[move]


def heuristic() -> Table:
    rows = []
    for problem, instance, function in [
        ("snake", 10, fewest_onward),
        ("snake", 10, lowest_vertex),
        ("tsptw", "rc_204.1", nearest),
        ("tsptw", "rc_204.1", soonest_deadline),
    ]:
        search = partial(solve, problem, instance, "lds", 3, time_limit=0.5)
        found = ratios(alternate(search, partial(search, heuristic=function)), step_rate)
        rows.append([f"{problem} {instance}", function.__name__, *found])
    caption = (
        "LDS(3) with a user's heuristic: its steps a second over those with the problem's own."
    )
    return Table(caption, ["", "Heuristic", "Ratio", "Range"], rows, 2)


def threads() -> Table:
    rows = []
    for problem, instance, algorithm, level in [
        ("tsptw", "rc_208.1", "lds", 3),
        ("tsptw", "rc_208.3", "ns", 3),
        ("snake", 9, "lds", 3),
        ("snake", 9, "ns", 3),
        ("graeco-latin", 10, "lds", 3),
        ("graeco-latin", 10, "ns", 3),
        ("rna", "eterna100-v1:76", "ns", 1),
        ("snake", 8, "lds", 3),
        ("snake", 10, "ns", 2),
        ("snake", 9, "ns", 2),
        ("snake", 11, "lds", 1),
    ]:
        search = partial(solve, problem, instance, algorithm, level, cpu_time=False)
        pairs = alternate(search, partial(search, threads=CORES), 3)
        found = ratios(pairs, lambda result: 1 / result.seconds)
        name = f"{problem} {instance} {look.name(algorithm, level)}"
        shared = TIMES[-2 * len(pairs) :][1::2]
        busy = median(run["cpu_seconds"] / run["seconds"] for run in shared)
        extra = median(many.steps / one.steps - 1 for one, many in pairs)
        seconds = median(one.seconds for one, _ in pairs)
        rows.append([name, f"{seconds:.2g}", *found, f"{busy:.2f}", f"{extra:.0%}"])
    header = ["", "Seconds on 1 thread", f"Speed-up on {CORES}", "Range"]
    header += ["Cores busy", "Extra steps"]
    return Table("Threads.", header, rows)


def compiled() -> Table:
    rows = []
    for problem, instance in (("tsptw", "rc_204.1"), ("snake", 10), ("graeco-latin", 10)):
        search = partial(solve, problem, instance, "ns", 3, time_limit=1, shortcuts=False)
        runs = (search(compile=False), search())
        rows.append([f"{problem} {instance}", *(f"{r.playouts / r.seconds:,.0f}" for r in runs)])
    caption = "Playouts a second: the first second of NS(3), without shortcuts."
    return Table(caption, ["", "Interpreted", "Compiled"], rows)


@nsearch.compiled
def playouts(node: nsearch.Node, level: int) -> None:
    while True:
        node.playout()


def growth() -> Table:
    rows, rng = [], np.random.default_rng(0)
    for size in (40, 400):
        points, opens = rng.random((size, 2)) * 50, rng.random(size) * size * 10
        travel = np.linalg.norm(points[:, None] - points, axis=2)
        model = tsptw(Network(travel, opens, opens + size * 20))
        result = solve(model, None, playouts, 1, time_limit=0.5)
        rows.append([size, f"{1e6 * result.seconds / result.playouts:.1f}"])
    return Table("One playout on a random TSPTW.", ["Nodes", "Microseconds"], rows, 0)


PARTS: dict[str, Callable[[], Table]] = {
    part.__name__: part for part in (own, heuristic, threads, compiled, growth)
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    print(f"{cpu()}, {CORES} cores\n")
    for name in sys.argv[1:] or PARTS:
        TIMES.clear()
        try:
            print(PARTS[name]().markdown(), flush=True)
            kept(f"speed_{name}", TIMES)
        except nsearch.InputError as error:
            print(f"Skipped {name}: {error}\n")
