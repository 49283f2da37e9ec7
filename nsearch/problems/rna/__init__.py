"""RNA inverse folding: find a sequence that folds into a target structure."""

from functools import partial
from typing import Any

from nsearch import datasets
from nsearch.problem import Instance
from nsearch.problems.rna import nemo, plain
from nsearch.problems.rna.checker import check, details, text
from nsearch.problems.rna.folding.fold import fold
from nsearch.problems.rna.model import new_design
from nsearch.problems.rna.puzzle import make_puzzle
from nsearch.problems.rna.reader import find
from nsearch.problems.rna.vienna import mfe

ORDERS = {"nemo": nemo.slots, "plain": plain.slots}
GOAL = 1.0
LIBRARY = "ViennaRNA"
METHODS = ("repair", "learn")
OPTIONS = {
    "energy": ("turner2004", "turner1999"),
    "locks": (),
    "skip_defeated": (False, True),
    "heuristic": tuple(ORDERS),
    "unique": (False, True),
}
BENCHMARK = [f"eterna100-v{version}:{number}" for version in (1, 2) for number in range(1, 101)]


def defaults(instance: str) -> dict[str, Any]:
    return {"energy": "turner1999"} if instance.startswith("eterna100-v1") else {}


def load(
    instance: str,
    energy: str,
    locks: str | None,
    skip_defeated: bool,
    heuristic: str = "nemo",
    unique: bool = False,
) -> list[Instance]:
    puzzles = find(instance, version=1 if energy == "turner1999" else 2)
    if locks is not None:
        for entry, puzzle in puzzles.items():
            puzzles[entry] = make_puzzle(puzzle.name, puzzle.target, str(locks))
    options = {"energy": energy, "locks": locks, "skip_defeated": skip_defeated}
    if unique:
        options["unique"] = True
    return [
        Instance(
            "rna",
            puzzle.name,
            partial(new_design, puzzle, energy, skip_defeated, ORDERS[heuristic], unique),
            options,
            puzzle,
            partial(check, puzzle, energy=energy, unique=unique),
            details=partial(details, puzzle, energy=energy),
            text=partial(text, puzzle, energy=energy),
            heuristic=None if heuristic == "nemo" else heuristic,
            entry=entry,
            may_run_as_python=True,
            excuses=partial(breaks_a_tie_otherwise, energy=energy),
        )
        for entry, puzzle in puzzles.items()
    ]


def benchmark_files(instance: str) -> list[str]:
    return [name for name in datasets.CHECKSUMS if name.startswith("eterna100/")]


def data_of(instance: Instance) -> list[str]:
    return [instance.subject.target, instance.subject.locks]


def breaks_a_tie_otherwise(sequence: str, energy: str) -> str | None:
    """Our fold has ViennaRNA 2.8's order of ties. Another version may have another."""
    (ours, our_energy), (theirs, their_energy) = fold(sequence, energy), mfe(sequence, energy)
    if ours != theirs and our_energy == their_energy:
        return "two structures tie for this design, and your ViennaRNA picks the other one"
    return None
