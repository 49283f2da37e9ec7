"""The latest misfolds of a search. One that beats the target shows that a sequence is no solution.

Trying one is far quicker than a fold. Each structure keeps the energy of its loops for the sequence
that it saw last, so only the loops with a changed base are computed again.
"""

from typing import Any

import numpy as np

from nsearch.compiling.apart import apart
from nsearch.compiling.marks import inlined
from nsearch.compiling.pointers import pointer
from nsearch.problems.rna.folding.energies import KIND, Energies
from nsearch.problems.rna.folding.loops import IMPOSSIBLE, loop
from nsearch.problems.rna.folding.tables import ROOM, Strand

Structure = Any  # a record of type `STRUCTURE`
Misfolds = Any  # one of type `MISFOLDS`
MOST = 32

STRUCTURE = np.dtype(
    [
        ("energy", "i8"),
        ("seen", "u1", ROOM),  # the sequence that the energies are for
        ("partner", "i2", ROOM),  # position 0 is paired with the one past the end
        ("home", "i2", ROOM),  # where the loop around each position starts
        ("loops", "i4", ROOM),  # the energy of each, where it starts
    ],
    align=True,
)
MISFOLDS = np.dtype(
    [
        ("limit", "i8"),
        ("count", "i8"),
        ("order", "i8", MOST),  # their places among the structures, the latest to matter first
        ("changed", "i8", ROOM),  # scratch space, as are the next two
        ("visits", "i8"),
        ("visited", "i8", ROOM),
    ],
    align=True,
)
TARGET = MOST  # its place among the structures


@inlined
def adopt(structure: Structure, strand: Strand) -> None:
    """Copy the strand's pairs into the structure, and forget the structure's energies."""
    n, start = strand.length, 0
    for at in range(1, n + 1):
        partner = structure.partner[at] = strand.partner[at]
        if 0 < partner < at:
            start = structure.home[partner]
        structure.home[at], structure.seen[at], structure.loops[at] = start, 0, 0
        if partner > at:
            start = at
    structure.partner[0], structure.loops[0], structure.energy = n + 1, 0, 0


@inlined
def energy_in(e: Energies, strand: Strand, m: Misfolds, structure: Structure) -> int:
    """The strand's energy in the structure. IMPOSSIBLE if one of its pairs cannot form."""
    bases, partner = pointer(strand.bases, 0), pointer(structure.partner, 0)
    count, changed = 0, pointer(m.changed, 0)
    now, then = strand.bases.view(np.int64), structure.seen.view(np.int64)  # 8 bases at a time
    for word in range((strand.length >> 3) + 1):
        if now[word] != then[word]:
            for at in range(8 * word, 8 * word + 8):
                if bases[at] != structure.seen[at]:
                    if partner[at] and not KIND[bases[at], bases[partner[at]]]:
                        return IMPOSSIBLE
                    changed[count], count = at, count + 1
    m.visits += 1
    for number in range(count):
        at = changed[number]
        structure.seen[at] = bases[at]
        for side in range(2 if partner[at] else 1):  # a pair is in two loops
            start = min(at, partner[at]) if side else int(structure.home[at])
            if m.visited[start] != m.visits:
                m.visited[start], energy = m.visits, loop(e, bases, partner, start)
                structure.energy += energy - structure.loops[start]
                structure.loops[start] = energy
    return int(structure.energy)


@apart
def energy_of(e: Energies, strand: Strand, m: Misfolds, structure: Structure, loosely: bool) -> int:
    """As `energy_in`. But with `loosely`, a pair that cannot form is just left open."""
    energy = energy_in(e, strand, m, structure)
    if energy == IMPOSSIBLE and loosely:
        bases, partner, energy = pointer(strand.bases, 0), pointer(structure.partner, 0), 0
        for at in range(strand.length):
            if at == 0 or (partner[at] > at and KIND[bases[at], bases[partner[at]]]):
                energy += loop(e, bases, partner, at)
    return energy


@inlined
def bring_forward(m: Misfolds, rank: int) -> None:
    for at in range(rank, 0, -1):
        m.order[at], m.order[at - 1] = m.order[at - 1], m.order[at]


@inlined
def remember(strand: Strand, m: Misfolds, structures: Any) -> None:
    """Put the strand's structure first. The one that has been idle for longest makes room."""
    for rank in range(m.count):
        known, at = structures[m.order[rank]], 1
        while at <= strand.length and known.partner[at] == strand.partner[at]:
            at += 1
        if at > strand.length:
            bring_forward(m, rank)
            return
    if m.count < m.limit:
        m.order[m.count] = m.count
        m.count += 1
    bring_forward(m, m.count - 1)
    adopt(structures[m.order[0]], strand)


@inlined
def widest_lead(
    e: Energies, strand: Strand, m: Misfolds, structures: Any, enough: float, loosely: bool
) -> float:
    """The most kcal/mol by which a known misfold beats the target. It stops once over `enough`."""
    target, widest = energy_of(e, strand, m, structures[TARGET], False), 0.0
    for rank in range(m.count):
        energy = energy_of(e, strand, m, structures[m.order[rank]], loosely)
        widest = max(widest, (target - energy) / 100)
        if widest > enough:
            bring_forward(m, rank)
            break
    return widest
