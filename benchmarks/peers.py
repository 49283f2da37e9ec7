"""Run other solvers on our benchmarks, under our budgets, on one core.

    pip install ".[peers]"
    python benchmarks/peers.py pyvrp didppy cp-sat inverse_fold

Each answer goes through our checker and then into data/recorded/peers/. A run that is already
there is not repeated.
"""

import json
import multiprocessing
import os
import random
import signal
import sys
from collections.abc import Callable
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any

from nsearch.problems.graeco_latin import checker as squares
from nsearch.problems.rna import checker as designs
from nsearch.problems.rna.puzzle import IUPAC, PAIRS, partners
from nsearch.problems.rna.reader import eterna100
from nsearch.problems.rna.vienna import details
from nsearch.problems.tsptw import checker as tours
from nsearch.problems.tsptw import reader as networks

FOLDER = Path(__file__).parent.parent / "data/recorded/peers"
SCALE = 10_000  # PyVRP needs integers, and the benchmark's times have four decimals


def network(name: str) -> networks.Network:
    return networks.read(networks.datasets.fetch(networks.BENCHMARK[name]))


def run_pyvrp(name: str, seconds: float) -> list[int] | None:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    travel, opens, closes = ((part * SCALE).round().astype(int) for part in network(name))
    model = pyvrp.Model()
    places = [model.add_location(x=0, y=0) for _ in opens]
    model.add_depot(places[0])
    model.add_vehicle_type(1, tw_late=closes[0])
    for node in range(1, len(opens)):
        model.add_client(places[node], tw_early=opens[node], tw_late=closes[node])
    for a, b in product(range(len(opens)), repeat=2):
        if a != b:
            model.add_edge(places[a], places[b], distance=travel[a, b], duration=travel[a, b])
    best = model.solve(MaxRuntime(seconds), seed=0, display=False).best
    return [visit.idx + 1 for visit in best.routes()[0] if visit.is_client()]


def run_didppy(name: str, seconds: float) -> list[int] | None:
    """CABS on the usual dynamic programme, with dominance on time and two dual bounds."""
    import didppy as dp

    travel, opens, closes = (part.tolist() for part in network(name))
    nodes = range(len(opens))
    model = dp.Model(float_cost=True)
    kind = model.add_object_type(number=len(nodes))
    left = model.add_set_var(object_type=kind, target=list(nodes[1:]))
    here = model.add_element_var(object_type=kind, target=0)
    clock = model.add_float_resource_var(target=0, less_is_better=True)
    leg = model.add_float_table(travel)
    for node in nodes[1:]:
        arrival = clock + leg[here, node]
        visit = dp.Transition(
            name=str(node),
            cost=leg[here, node] + dp.FloatExpr.state_cost(),
            preconditions=[left.contains(node), arrival <= closes[node]],
            effects=[
                (left, left.remove(node)),
                (here, node),
                (clock, dp.max(arrival, opens[node])),
            ],
        )
        model.add_transition(visit)
        model.add_state_constr(~left.contains(node) | (arrival <= closes[node]))
    model.add_base_case([left.is_empty(), clock + leg[here, 0] <= closes[0]], cost=leg[here, 0])
    into = model.add_float_table([min(travel[a][b] for a in nodes if a != b) for b in nodes])
    out = model.add_float_table([min(travel[a][b] for b in nodes if a != b) for a in nodes])
    model.add_dual_bound(into[left] + into[0])
    model.add_dual_bound(out[left] + out[here])
    found = dp.CABS(model, time_limit=seconds, quiet=True).search()
    return [int(step.name) for step in found.transitions] or None


def run_cp_sat(name: str, seconds: float) -> squares.Square | None:
    """A Boolean for each cell and pair of symbols, with the paper's fixed rows and column."""
    from ortools.sat.python import cp_model

    symbols = range(int(name))
    model = cp_model.CpModel()
    holds = {key: model.new_bool_var("") for key in product(symbols, repeat=4)}
    for first, second in ((0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)):
        for pair in product(symbols, repeat=2):
            model.add_exactly_one(x for k, x in holds.items() if (k[first], k[second]) == pair)
    for k in symbols:
        model.add(holds[0, k, k, k] == 1)
        model.add_exactly_one(holds[k, 0, k, b] for b in symbols)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    chosen: Any = {key[:2]: list(key[2:]) for key, x in holds.items() if solver.value(x)}
    return [[chosen[row, column] for column in symbols] for row in symbols]


def design_until_solved(number: int, seconds: float, answers: Any) -> None:
    import RNA

    signal.setitimer(signal.ITIMER_PROF, seconds)  # ends the process after that much CPU time
    puzzle, rng = eterna100(1, number), random.Random(0)
    details("turner1999")
    RNA.cvar.dangles = 1
    RNA.init_rand(0)
    while True:
        start = [rng.choice(IUPAC[code]) for code in puzzle.locks]
        for i, j in enumerate(partners(puzzle.target)):
            if i < j:
                fits = product(IUPAC[puzzle.locks[i]], IUPAC[puzzle.locks[j]])
                start[i], start[j] = rng.choice([p for p in fits if "".join(p) in PAIRS])
        # inverse_fold keeps the bases that are in lower case.
        marked = (
            b if code == "N" else b.lower() for b, code in zip(start, puzzle.locks, strict=True)
        )
        sequence = RNA.inverse_fold("".join(marked), puzzle.target)[0].upper()
        if designs.check(puzzle, sequence, "turner1999", reload=False) == 1:
            answers.send(sequence)
            return


def run_inverse_fold(name: str, seconds: float) -> str | None:
    """Restarts from random sequences. A call cannot be stopped, so it runs in a process."""
    ours, theirs = multiprocessing.Pipe()
    worker = multiprocessing.Process(
        target=design_until_solved, args=(int(name.split(":")[1]), seconds, theirs), daemon=True
    )
    worker.start()
    worker.join()
    if worker.exitcode not in (0, -signal.SIGPROF):
        sys.exit(f"inverse_fold crashed on {name}")
    return ours.recv() if ours.poll() else None


CHECKS: dict[str, Callable[[str, Any], float]] = {
    "tsptw": lambda name, tour: tours.check(network(name), tour),
    "graeco-latin": lambda name, square: squares.check(int(name), square),
    "rna": lambda name, bases: designs.check(eterna100(1, int(name[13:])), bases, "turner1999"),
}
PUZZLES = [f"eterna100-v1:{number}" for number in range(1, 101)]
PEERS = {
    "pyvrp": (run_pyvrp, "pyvrp", "tsptw", list(networks.BENCHMARK), 10),
    "didppy": (run_didppy, "didppy", "tsptw", list(networks.BENCHMARK), 10),
    "cp-sat": (run_cp_sat, "ortools", "graeco-latin", ["8", "10"], 60),
    "inverse_fold": (run_inverse_fold, "ViennaRNA", "rna", PUZZLES, 60),
}


def record(peer: str) -> None:
    run, package, problem, instances, limit = PEERS[peer]
    path = FOLDER / f"{peer}.jsonl"
    FOLDER.mkdir(parents=True, exist_ok=True)
    for instance in instances:
        lines = path.read_text().splitlines() if path.exists() else []
        if instance in (json.loads(line)["instance"] for line in lines):
            continue
        start = sum(os.times()[:4])  # CPU seconds, those of child processes included
        solution = run(instance, limit)
        seconds = round(sum(os.times()[:4]) - start, 3)
        score = None if solution is None else CHECKS[problem](instance, solution)
        row: Any = {
            "peer": peer,
            "version": version(package),
            "problem": problem,
            "instance": instance,
        }
        row |= {"time_limit": limit, "seconds": seconds, "score": score, "solution": solution}
        with path.open("a") as file:
            print(json.dumps(row), file=file)
        print(peer, instance, score, f"{seconds} s", flush=True)


if __name__ == "__main__":
    if not sys.argv[1:] or not set(sys.argv[1:]) <= set(PEERS):
        sys.exit(__doc__)
    for name in sys.argv[1:]:
        record(name)
