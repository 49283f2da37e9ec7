"""The memory of a fold, which lasts from one sequence to the next.

A table has a cell for each span of bases from i to j, at `row[i] + j`. A run of j is therefore one
vector. A margin of impossible cells lies between two rows, so that a vector may overhang its row.
"""

from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.marks import inlined
from nsearch.compiling.pointers import Pointer, pointer
from nsearch.problems.rna.folding.energies import (
    BULGE,
    FORBIDDEN,
    KIND,
    MAX_LOOP,
    ONE_BY_N,
    TWO_BY_THREE,
    WIDE,
    Energies,
)
from nsearch.problems.rna.folding.loops import IMPOSSIBLE, duo, quad
from nsearch.problems.rna.folding.vectors import lanes, spread, store
from nsearch.problems.rna.puzzle import MAX_BASES
from nsearch.problems.rna.vienna import MODELS

Strand = Any  # a record of type `STRAND`
SHORTEST = 4  # the least distance between the bases of a pair
MARGIN = 16  # cells before the start of a row, and after its end
TRIANGLES = 9  # the tables with a cell for each span
LOOP_SIZES = 32  # rows for the sizes of an internal loop
ROOM = MAX_BASES + 4 * MARGIN

STRAND = np.dtype(
    [
        ("length", "i8"),
        ("model", "i8"),  # the energy model's place among `MODELS`
        ("bases", "u1", ROOM),  # the sequence to fold, from position 1
        ("partner", "i2", ROOM),  # its structure, once it is folded
        # The rest is the fold's own.
        ("laid_out", "i8"),  # the length that the tables are for, or 0
        ("address", "u8"),  # of the cells when laid out. A copy may be aligned differently
        ("is_wide", "?"),  # whether the cells have 32 bits
        ("folded", "u1", ROOM),  # the sequence that they hold
        ("duos", "u1", ROOM),
        ("quads", "u1", ROOM),
        ("row", "i8", ROOM),
        ("stale_from", "i8", ROOM),  # [i]: the first j whose cell must be filled again
        ("mates", "i2", (5, ROOM)),  # [base]: the positions that can pair with it, then length + 1
        ("mates_before", "i2", (5, ROOM)),  # [base, j]: how many of those are before j
        ("leaders", "i8", ROOM),  # [i]: how many leaders row i has. See `fill_branches`
        ("pending", "i8", ROOM),  # the spans that the traceback has yet to do
    ],
    align=True,
)


class Tables(NamedTuple):
    """Each cell of the first four holds the lowest energy of its span, under one condition."""

    closed: Pointer  # i pairs with j
    stem: Pointer  # it is one stem with the bases that it claims, as a branch of a junction
    one: Pointer  # it holds one or more branches of a junction
    two: Pointer  # it holds two or more
    in_bulge: Pointer  # `closed`, plus the pair's term in such a loop around it
    in_one_by_n: Pointer
    in_two_by_three: Pointer
    in_wide: Pointer
    leader: Pointer  # a list in each row: see `fill_branches`
    outer: Pointer  # [j]: the lowest energy of the bases up to j
    best_inner: Pointer  # [kind of loop, j]: for the row in hand
    by_size: Pointer  # [vector of i + j, unpaired bases]: see `find_wide_loops`
    sizes: Pointer  # [unpaired bases, kind of loop]: the cost of that size, as a whole vector
    row: Pointer
    length: int
    stride: int  # from one row of `best_inner` to the next
    never: int  # the energy of what cannot be


def new_strand(length: int, energy: str) -> np.ndarray:
    """As an array of one record."""
    strands = np.zeros(1, (np.record, STRAND))
    strands["length"], strands["model"] = length, list(MODELS).index(energy)
    return strands


def new_cells(length: int) -> np.ndarray:
    """Room for all the tables. A fold uses half of it, unless its cells need 32 bits."""
    rows = 1 + 4 + 2 * LOOP_SIZES
    count = TRIANGLES * triangle(length) + rows * stride_of(length) + 4 * LOOP_SIZES * MARGIN
    return np.empty(count + MARGIN, np.int32)


@inlined
def triangle(length: int) -> int:
    return ((length + 3) * (length + 4 * MARGIN + 4) >> 1 | MARGIN - 1) + 1


@inlined
def stride_of(length: int) -> int:
    return (length | MARGIN - 1) + 1 + 2 * MARGIN


@inlined
def tables_in(strand: Strand, cells: np.ndarray) -> Tables:
    size, stride = triangle(strand.length), stride_of(strand.length)
    padding = (-np.int64(cells.ctypes.data) & 31) // cells.itemsize  # aligns `rest`, for speed
    rest = TRIANGLES * size + padding
    return Tables(
        pointer(cells, 0),
        pointer(cells, size),
        pointer(cells, 2 * size),
        pointer(cells, 3 * size),
        pointer(cells, 4 * size),
        pointer(cells, 5 * size),
        pointer(cells, 6 * size),
        pointer(cells, 7 * size),
        pointer(cells, 8 * size),
        pointer(cells, rest),
        pointer(cells, rest + stride),
        pointer(cells, rest + 5 * stride),
        pointer(cells, rest + (5 + 2 * LOOP_SIZES) * stride),
        pointer(strand.row, 0),
        strand.length,
        stride,
        FORBIDDEN if cells.itemsize == 2 else IMPOSSIBLE,
    )


@inlined
def clear(t: Tables, table: Pointer, start: int, end: int) -> None:
    """Make the cells from `start` to before `end` impossible, and maybe a few more."""
    while start < end:
        store(table, start, spread(table, t.never))
        start += lanes(table)


@inlined
def lay_out(e: Energies, strand: Strand, t: Tables) -> None:
    """Start from nothing: place the rows, and fill the margins between them."""
    size, end = triangle(t.length), 0
    for i in range(t.length + 2):
        t.row[i] = end + 2 * MARGIN - i
        for table in range(TRIANGLES - 1):
            clear(t, t.closed, table * size + end, table * size + t.row[i] + i + SHORTEST)
        end = t.row[i] + t.length + 1
        strand.folded[i] = strand.leaders[i] = 0
    clear(t, t.by_size, 0, 2 * LOOP_SIZES * t.stride)
    for unpaired in range(MAX_LOOP + 1):
        lopsided = e.lopsided[max(unpaired - 2, 0)]
        set_size(t, unpaired, BULGE, 2, e.bulge[unpaired])
        set_size(t, unpaired, ONE_BY_N, 4, e.internal[unpaired] + lopsided)
        set_size(t, unpaired, TWO_BY_THREE, 4, e.lopsided[max(unpaired - 4, 0)])
        set_size(t, unpaired, WIDE, 6, e.internal[unpaired])
    strand.laid_out = t.length


@inlined
def set_size(t: Tables, unpaired: int, kind: int, fewest: int, energy: int) -> None:
    cost = energy if unpaired >= fewest else t.never
    store(t.sizes, (4 * unpaired + kind) * lanes(t.sizes), spread(t.sizes, cost))


@inlined
def note_changes(strand: Strand) -> None:
    """Find the stale cells: those with a changed base inside their span, or just beside it."""
    n, bases = strand.length, pointer(strand.bases, 0)
    folded, stale_from = pointer(strand.folded, 0), pointer(strand.stale_from, 0)
    first_stale = n + ROOM
    for at in range(n, -1, -1):
        if bases[at] != folded[at]:
            folded[at], first_stale = bases[at], at - 1
        stale_from[at + 1] = first_stale
        strand.duos[at], strand.quads[at] = duo(bases, at), quad(bases, at)
    for base in range(1, 5):
        count, mates = 0, pointer(strand.mates[base], 0)
        for at in range(1, n + MARGIN + 1):
            strand.mates_before[base, at], mates[count] = count, min(at, n + 1)
            count += at <= n and KIND[base, bases[at]] > 0


@inlined
def mates_of(strand: Strand, i: int, first: int) -> Pointer:
    """The positions from `first` on that can pair with i. One that is past the end follows them."""
    base = strand.bases[i]
    return pointer(strand.mates[base], strand.mates_before[base, first])
