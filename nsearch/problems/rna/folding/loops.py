"""The energy of one loop. A structure's energy is the sum over its loops.

Positions count from 1. A structure is each position's partner, or 0.
"""

from nsearch.compiling.marks import inlined
from nsearch.compiling.pointers import Pointer
from nsearch.problems.rna.folding.energies import (
    AFTER,
    BEFORE,
    BULGE,
    FORBIDDEN,
    HAIRPIN,
    KIND,
    STEM,
    TWO_BY_THREE,
    WIDE,
    Energies,
)

IMPOSSIBLE = 10**7


@inlined
def duo(bases: Pointer, at: int) -> int:
    return 5 * bases[at] + bases[at + 1]


@inlined
def quad(bases: Pointer, at: int) -> int:
    """The last base is the highest digit. So the small loops of one pair lie together in memory."""
    digits = 0
    for offset in range(3, -1, -1):
        digits = 4 * digits + (bases[at + offset] - 1 & 3)
    return digits


@inlined
def term(e: Energies, bases: Pointer, first: int, last: int, which: int) -> int:
    """What a pair adds to the loop that runs from `first` round to `last`.

    So a pair (i, j) is (i, j) to the loop inside it, and (j, i) to the loop around it.
    """
    return int(e.ends[duo(bases, first), duo(bases, last - 1), which])


@inlined
def hairpin(e: Energies, bases: Pointer, i: int, j: int) -> int:
    size = j - i - 1
    if size <= 6:
        digits = 1
        for at in range(i, j + 1):
            digits = 4 * digits + bases[at] - 1
        if e.special[digits] != FORBIDDEN:
            return int(e.special[digits])
    # Three bases are too tight a turn to stack on the pair, which then ends as at a bulge.
    return int(e.hairpin[size]) + term(e, bases, i, j, HAIRPIN if size > 3 else BULGE)


@inlined
def internal_loop(e: Energies, bases: Pointer, i: int, j: int, p: int, q: int) -> int:
    """The loop between the pair (i, j) and the pair (p, q) inside it."""
    left, right = p - i - 1, j - q - 1
    short, long = min(left, right), max(left, right)
    if long <= 2 and long - short <= 1:
        return int(e.small[quad(bases, i), quad(bases, j - 3), 2 * left + right])
    kind = short if short < 2 else TWO_BY_THREE if short + long == 5 else WIDE
    size = e.internal[short + long] + e.lopsided[long - short] if short else e.bulge[long]
    return int(size) + term(e, bases, i, j, kind) + term(e, bases, q, p, kind)


@inlined
def next_stem(bases: Pointer, partner: Pointer, at: int, end: int) -> int:
    """Where the first stem from `at` on starts, or `end`. A pair that cannot form is left open."""
    while at < end and not (partner[at] > at and KIND[bases[at], bases[partner[at]]]):
        at += 1
    return at


@inlined
def loop(e: Energies, bases: Pointer, partner: Pointer, i: int) -> int:
    """The loop inside the pair that starts at i. Position 0 is paired with the one past the end."""
    j = partner[i]
    first = next_stem(bases, partner, i + 1, j)
    if i > 0 and first == j:
        return hairpin(e, bases, i, j)
    if i > 0 and next_stem(bases, partner, partner[first] + 1, j) == j:
        return internal_loop(e, bases, i, j, first, partner[first])
    lowest = IMPOSSIBLE
    for claims_first in range(2 if i > 0 and e.claims > 1 else 1):
        lowest = min(lowest, stems_round(e, bases, partner, i, claims_first))
    return lowest


@inlined
def stems_round(e: Energies, bases: Pointer, partner: Pointer, i: int, claims_first: int) -> int:
    """A junction or the outer loop, with the best choice of claims.

    `claims_first` says whether the closing pair takes the base after i. Going round, we keep the
    lowest energy so far for two cases: the base after the latest stem is `free`, or it is `taken`.
    """
    j, end = partner[i], i
    free, taken = (IMPOSSIBLE, 0) if claims_first else (0, IMPOSSIBLE)
    start = next_stem(bases, partner, i + 1, j)
    while start < j or (start == j and i > 0):
        unpaired, end = start - end - 1, partner[start]
        plain = min(free, taken) if unpaired > 0 else free
        claiming = min(free, taken) if unpaired > 1 else free if unpaired == 1 else IMPOSSIBLE
        terms = e.ends[duo(bases, end), duo(bases, start - 1)]
        free = plain + int(terms[STEM])
        if e.claims > 1:
            free = min(free, claiming + int(terms[STEM + BEFORE]))
            taken = plain + int(terms[STEM + AFTER])
            taken = min(taken, claiming + int(terms[STEM + BEFORE + AFTER]))
        if i > 0:
            free, taken = free + int(e.branch), taken + int(e.branch)
        if start == j:  # the closing pair, which comes last
            return int(e.junction) + (taken if claims_first else free)
        start = next_stem(bases, partner, end + 1, j)
    return min(free, taken)
