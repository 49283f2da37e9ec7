"""RNA's speed, beside ViennaRNA and beside release 1.1, which folded with ViennaRNA.

    git worktree add ../release-1.1 cb59412
    python benchmarks/rna.py ../release-1.1

It takes about 5 minutes, and keeps every time in benchmarks/measured/. All are CPU seconds, and the
two sides of each ratio alternate. A whole `solve` includes reading the puzzle and the final check.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from timing import kept

import nsearch
from nsearch.problems.rna.vienna import MODELS, fold_compound

EVERY = 5  # of the puzzles, in order of length, whose solves are timed
# Both releases run this. It solves each puzzle that it reads, and prints what that took.
SERVER = """
import json, sys, time, nsearch
nsearch.solve("rna", "((((....))))" * 6, "ns", 1)
for line in sys.stdin:
    began = time.process_time()
    result = nsearch.solve("rna", line.strip(), "ns", 1, heuristic="plain")
    print(json.dumps([time.process_time() - began, result.playouts, result.solution]), flush=True)
"""


def long_puzzles() -> list[Any]:
    puzzles = [each for each in nsearch.load("rna", "eterna100-v1") if length(each) >= 100]
    return sorted(puzzles, key=length)


def length(puzzle: Any) -> int:
    return len(puzzle.subject.target)


def timed(function: Callable[..., Any], *arguments: Any) -> float:
    began = time.process_time()
    function(*arguments)
    return time.process_time() - began


def vienna_fold(sequence: str, energy: str) -> Any:
    return fold_compound(sequence, energy).mfe()


def sequences() -> Iterator[tuple[str, str]]:
    rng = Random(0)
    for puzzle in long_puzzles():
        yield "designed", nsearch.solve(puzzle, None, "nmcs", 0, seed=1).solution
        yield "random", "".join(rng.choices("ACGU", k=length(puzzle)))


def folds() -> Iterator[dict[str, Any]]:
    """`nsearch.fold` keeps nothing from one call to the next, but the processor's caches do.

    So ours is timed twice: `cold`, just after ViennaRNA's fold has emptied them, and through the
    whole list in a row. No sequence follows itself, since the processor would learn its branches.
    """
    kinds, listed = zip(*sequences(), strict=True)
    nsearch.fold("A" * 400)
    for energy in MODELS:
        rounds = []
        for _ in range(3):
            by_turns = [
                [timed(fold, each, energy) for fold in (vienna_fold, nsearch.fold)]
                for each in listed
            ]
            in_a_row = [timed(nsearch.fold, each, energy) for each in listed]
            rounds.append(np.column_stack([by_turns, in_a_row]))
        for kind, each, (theirs, cold, ours) in zip(kinds, listed, np.min(rounds, 0), strict=True):
            case = {"energy": energy, "kind": kind, "bases": len(each)}
            yield case | {"theirs": theirs, "ours": ours, "cold": cold}


def solves(release: Path) -> Iterator[dict[str, Any]]:
    def start(folder: Path) -> Any:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        environment = os.environ | {"PYTHONPATH": str(folder.resolve())}
        return subprocess.Popen([sys.executable, "-P", "-c", SERVER], env=environment, **pipes)

    def ask(server: Any, name: str) -> Any:
        print(name, file=server.stdin, flush=True)
        return json.loads(server.stdout.readline())

    with start(release) as old, start(Path(nsearch.__file__).parents[1]) as new:
        for puzzle in long_puzzles()[::EVERY]:
            (theirs, *then), (ours, *now) = ask(old, puzzle.name), ask(new, puzzle.name)
            if then != now:
                sys.exit(f"{puzzle.name}: the two releases give different answers")
            case = {"puzzle": puzzle.name, "bases": length(puzzle), "playouts": now[0]}
            yield case | {"theirs": theirs, "ours": ours}


def report(name: str, rows: Iterator[dict[str, Any]], *groups: str) -> None:
    times = kept(name, rows).eval("ratio = theirs / ours")
    ratios = times.groupby(list(groups)).ratio if groups else times.ratio
    print(ratios.agg(["count", "median", "min", "max"]).round(1), flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    report("rna_folds", folds(), "energy", "kind")
    report("rna_solves", solves(Path(sys.argv[1])))
