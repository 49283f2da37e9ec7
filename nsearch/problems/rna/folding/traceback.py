"""From the filled tables back to a structure with the lowest energy.

Several structures often share that energy. At each step the first case that fits is taken, and the
cases are in ViennaRNA's order, so that the structure is the one that ViennaRNA gives.
"""

from nsearch.compiling.marks import inlined
from nsearch.compiling.pointers import Pointer, pointer
from nsearch.problems.rna.folding.energies import FORBIDDEN, MAX_LOOP, STEM, Energies
from nsearch.problems.rna.folding.loops import hairpin, internal_loop, term
from nsearch.problems.rna.folding.tables import SHORTEST, Strand, Tables


@inlined
def trace(e: Energies, strand: Strand, t: Tables) -> None:
    """Write `strand.partner`. The outer loop is read from its end, a stem at a time."""
    bases, partner = pointer(strand.bases, 0), pointer(strand.partner, 0)
    for at in range(t.length + 2):
        partner[at] = 0
    pending, count, end = pointer(strand.pending, 0), 0, t.length  # spans that hold branches
    while count > 0 or t.outer[end] < 0:
        if count == 0:
            i, j, end = last_outer_stem(e, t, bases, end)
        else:
            count -= 2
            i, j, is_stem = trimmed(e, t, bases, pending[count], pending[count + 1])
            if not is_stem:
                count = push(pending, count, i, split(t, i, j, t.one[t.row[i] + j]), j)
                continue
        while True:  # down the stem
            partner[i], partner[j] = j, i
            if t.closed[t.row[i] + j] == hairpin(e, bases, i, j):
                break
            p, q = inner_pair(e, t, bases, i, j)
            if p == 0:
                p, k, q = branches_inside(e, t, bases, i, j)
                count = push(pending, count, p, k, q)
                break
            i, j = p, q


@inlined
def push(pending: Pointer, count: int, i: int, k: int, j: int) -> int:
    pending[count], pending[count + 1] = i, k
    pending[count + 2], pending[count + 3] = k + 1, j
    return count + 4


@inlined
def as_stem(e: Energies, t: Tables, bases: Pointer, i: int, j: int, claim: int) -> int:
    return t.closed[t.row[i] + j] + term(e, bases, j, i, STEM + claim)


@inlined
def last_outer_stem(e: Energies, t: Tables, bases: Pointer, end: int) -> tuple[int, int, int]:
    """The last stem's pair among the bases up to `end`, and where the bases before it end."""
    while t.outer[end - 1] == t.outer[end]:
        end -= 1
    for after in range(2 if e.claims > 1 else 0):  # with claims, a stem from base 1 comes first
        if as_stem(e, t, bases, 1, end - after, 2 * after) == t.outer[end]:
            return 1, end - after, 0
    for i in range(end - SHORTEST, 1, -1):
        for claim in range(e.claims):
            rest, j = i - 1 - (claim & 1), end - (claim >> 1)
            if t.outer[rest] + as_stem(e, t, bases, i, j, claim) == t.outer[end]:
                return i, j, rest
    return 1, end, 0


@inlined
def trimmed(e: Energies, t: Tables, bases: Pointer, i: int, j: int) -> tuple[int, int, bool]:
    """A span of branches without its idle ends, and whether what is left is a single pair."""
    energy = t.one[t.row[i] + j]
    while t.one[t.row[i] + j - 1] == energy:
        j -= 1
    while t.one[t.row[i + 1] + j] == energy:
        i += 1
    for claim in range(e.claims):
        p, q = i + (claim & 1), j - (claim >> 1)
        if as_stem(e, t, bases, p, q, claim) + e.branch == energy:
            return p, q, True
    return i, j, False


@inlined
def split(t: Tables, i: int, j: int, energy: int) -> int:
    """The end of the first of two spans of branches that add up to the energy, or 0."""
    for k in range(i + SHORTEST, j - SHORTEST):
        if t.one[t.row[i] + k] + t.one[t.row[k + 1] + j] == energy:
            return k
    return 0


@inlined
def inner_pair(e: Energies, t: Tables, bases: Pointer, i: int, j: int) -> tuple[int, int]:
    """The next pair, if (i, j) closes an internal loop. Otherwise (0, 0)."""
    energy, most = t.closed[t.row[i] + j], min(MAX_LOOP, j - i - 2 - SHORTEST)
    for left in range(most + 1):
        for right in range(most - left + 1):
            p, q = i + 1 + left, j - 1 - right
            inside = t.closed[t.row[p] + q]
            if inside < FORBIDDEN and inside + internal_loop(e, bases, i, j, p, q) == energy:
                return p, q
    return 0, 0


@inlined
def branches_inside(e: Energies, t: Tables, bases: Pointer, i: int, j: int) -> tuple[int, int, int]:
    """The start, the split and the end of the branches in the junction that (i, j) closes."""
    energy, p, k, q = t.closed[t.row[i] + j] - e.junction - e.branch, 0, 0, 0
    for order in range(e.claims):
        after, before = order & 1, order >> 1
        p, q = i + 1 + after, j - 1 - before
        k = split(t, p, q, energy - term(e, bases, i, j, STEM + before + 2 * after))
        if k:
            break
    return p, k, q
