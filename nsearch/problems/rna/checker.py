"""The judge of a design: a fresh fold by ViennaRNA. It shares no logic with the search."""

import RNA

from nsearch.errors import SolutionError
from nsearch.problems.rna.puzzle import IUPAC, PAIRS, Puzzle, partners
from nsearch.problems.rna.vienna import details


def check(puzzle: Puzzle, sequence: str, energy: str, reload: bool = True) -> float:
    """NEMO's score, which is 1 if and only if the sequence folds into the target."""
    if len(sequence) != len(puzzle.target):
        raise SolutionError(f"{len(sequence)} bases for a target of {len(puzzle.target)}")
    wanted = pairs(puzzle.target)
    for at, (base, code) in enumerate(zip(sequence, puzzle.locks, strict=True), 1):
        if base not in IUPAC[code]:
            raise SolutionError(f"position {at} has {base}, where {code} is imposed")
    for i, j in sorted(wanted):
        if sequence[i] + sequence[j] not in PAIRS:
            raise SolutionError(f"positions {i + 1} and {j + 1} cannot pair")
    compound = RNA.fold_compound(sequence, details(energy, reload))
    folded, lowest = compound.mfe()
    distance = len(wanted ^ pairs(folded))
    if distance == 0:
        return 1.0
    likeness = 1 - distance / (2 * len(wanted)) if wanted else 1 / (1 + distance)
    factor = 1.01 + max(0, round(compound.eval_structure(puzzle.target) - lowest, 2))
    return likeness * factor if likeness < 0 else likeness / factor


def pairs(structure: str) -> set[tuple[int, int]]:
    return {(i, j) for i, j in enumerate(partners(structure)) if i < j}
