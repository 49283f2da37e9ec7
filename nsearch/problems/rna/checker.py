"""The judge of a design: a fold by ViennaRNA. It shares no logic with the search."""

from functools import lru_cache
from typing import Any

import RNA

from nsearch.errors import SolutionError
from nsearch.problems.rna.puzzle import IUPAC, PAIRS, Puzzle, partners
from nsearch.problems.rna.vienna import fold_compound, mfe, tie


def check(puzzle: Puzzle, sequence: str, energy: str, unique: bool = False) -> float:
    """NEMO's score, which is 1 if and only if the sequence folds into the target.

    If the target must be `unique`, a structure that ties with it counts as the fold.
    """
    if len(sequence) != len(puzzle.target):
        raise SolutionError(f"{len(sequence)} bases for a target of {len(puzzle.target)}")
    wanted = pairs(puzzle.target)
    for at, (base, code) in enumerate(zip(sequence, puzzle.locks, strict=True), 1):
        if base not in IUPAC[code]:
            raise SolutionError(f"position {at} has {base}, where {code} is imposed")
    for i, j in sorted(wanted):
        if sequence[i] + sequence[j] not in PAIRS:
            raise SolutionError(f"positions {i + 1} and {j + 1} cannot pair")
    folded, lowest = mfe(sequence, energy)
    if unique and folded == puzzle.target:
        folded = tied_with(folded, sequence, energy) or folded
    distance = len(wanted ^ pairs(folded))
    if distance == 0:
        return 1.0
    likeness = 1 - distance / (2 * len(wanted)) if wanted else 1 / (1 + distance)
    compound = fold_compound(sequence, energy, RNA.OPTION_EVAL_ONLY)
    wanted_energy = compound.eval_structure(puzzle.target)
    factor = 1.01 + max(0, round(wanted_energy - lowest, 2))
    return likeness * factor if likeness < 0 else likeness / factor


def details(puzzle: Puzzle, sequence: str, energy: str) -> dict[str, Any]:
    return {
        "tied": tied_with(puzzle.target, sequence, energy) is not None,
        "free_energy": mfe(sequence, energy)[1],
        "gc_share": (sequence.count("G") + sequence.count("C")) / len(sequence),
    }


def text(puzzle: Puzzle, sequence: str, energy: str) -> str:
    facts = details(puzzle, sequence, energy)
    lines = [sequence, f"energy {facts['free_energy']:.2f} kcal/mol, GC {facts['gc_share']:.0%}"]
    if other := tied_with(puzzle.target, sequence, energy):
        lines.insert(1, f"{other} is tied with the target for the lowest energy")
    return "\n".join(lines)


@lru_cache(maxsize=128)
def tied_with(target: str, sequence: str, energy: str) -> str | None:
    """If the sequence folds into the target, a structure that shares its energy."""
    return tie(sequence, target, energy) if mfe(sequence, energy)[0] == target else None


def pairs(structure: str) -> set[tuple[int, int]]:
    return {(i, j) for i, j in enumerate(partners(structure)) if i < j}
