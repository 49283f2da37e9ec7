"""Folds a strand in compiled code, or a sequence for a user."""

import threading
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from nsearch.compiling.apart import apart
from nsearch.compiling.kernels import kernel
from nsearch.compiling.marks import PART
from nsearch.errors import InputError, one_of
from nsearch.problems.rna import vienna
from nsearch.problems.rna.folding.energies import BASES, Energies, energies
from nsearch.problems.rna.folding.recurrences import fill
from nsearch.problems.rna.folding.tables import (
    Strand,
    lay_out,
    new_cells,
    new_strand,
    note_changes,
    tables_in,
)
from nsearch.problems.rna.folding.traceback import trace
from nsearch.problems.rna.puzzle import MAX_BASES, partners

OVERFLOW = 1  # it cannot be a lowest energy, since a strand with no pairs has 0
NUMBERS = bytes.maketrans(b"ACGUTacgut", bytes([1, 2, 3, 4, 4] * 2))
DOT, OPENING, CLOSING = b".()"
WORTH_COMPILING = 60  # bases. ViennaRNA folds fewer in a millisecond
memory = threading.local()


def fold(sequence: str, energy: str = "turner2004") -> tuple[str, float]:
    """The structure with the lowest free energy, and that energy in kcal/mol.

    Both are those of ViennaRNA's `mfe`, also when several structures tie.

    Parameters
    ----------
    sequence
        Up to 2,000 of the bases A, C, G and U, in either case. T stands for U.
    energy
        ``turner2004``, with ``dangles=2``, or ``turner1999``, with ``dangles=1``.
    """
    bases, e = checked(sequence), energies(one_of("energy", energy, vienna.MODELS))
    if numba.config.DISABLE_JIT:
        return vienna.mfe("".join(BASES[base] for base in bases), energy)
    if getattr(memory, "longest", 0) < len(bases):
        memory.strand, memory.cells = new_strand(0, energy)[0], new_cells(len(bases))
        memory.longest = len(bases)
    structure = bytearray(len(bases))
    lowest = kernel_of(fold_text)(e, memory.strand, memory.cells, bases, structure)
    return structure.decode(), lowest / 100


def checked(sequence: str) -> bytes:
    if not isinstance(sequence, str):
        raise InputError(f"the sequence is a {type(sequence).__name__}, expected a string of bases")
    if not 1 <= len(sequence) <= MAX_BASES:
        raise InputError(f"the sequence has {len(sequence):,} bases, expected 1 to {MAX_BASES:,}")
    if rest := sequence.lstrip("ACGUTacgut"):
        at = len(sequence) - len(rest) + 1
        raise InputError(f"found {rest[0]!r} at position {at}, expected A, C, G or U")
    return sequence.encode().translate(NUMBERS)


@cache
def kernel_of(function: Any) -> Any:
    arguments = energies("turner2004"), new_strand(0, "turner2004")[0], new_cells(1)
    return kernel(function, *arguments, *(b"", bytearray()) if function is fold_text else ())


def fold_text(e: Energies, strand: Strand, cells: np.ndarray, bases: Any, structure: Any) -> int:
    strand.length, strand.laid_out, strand.is_wide = len(bases), 0, False
    for at in range(len(bases)):
        strand.bases[at + 1] = bases[at]
    strand.bases[len(bases) + 1] = 0
    lowest = fold_strand(e, strand, cells)
    for at in range(len(bases)):
        partner = strand.partner[at + 1]
        structure[at] = DOT if partner == 0 else OPENING if partner > at else CLOSING
    return lowest


def get_ready(length: int) -> bool:
    """Load the compiled fold if a strand of this length is worth it. Returns whether it is."""
    return length > WORTH_COMPILING and not numba.config.DISABLE_JIT and bool(kernel_of(in_vectors))


def fold_strand(e: Energies, strand: Strand, cells: np.ndarray) -> int:
    """Write the strand's structure, and return its energy."""
    if get_ready(strand.length):
        return kernel_of(in_vectors)(e, strand, cells)
    structure, lowest = vienna.mfe(sequence_of(strand), list(vienna.MODELS)[strand.model])
    set_structure(strand, structure)
    return round(100 * lowest)


@overload(fold_strand, strict=False, jit_options=PART)
def compiled_fold_strand(e, strand, cells):  # type: ignore[no-untyped-def]
    return in_vectors


def in_vectors(e: Energies, strand: Strand, cells: np.ndarray) -> int:
    """Cells of 16 bits are nearly twice as fast, and hold energies down to -300 kcal/mol."""
    if not strand.is_wide:
        lowest = fold_in(e, strand, cells.view(np.int16))
        if lowest != OVERFLOW:
            return lowest
        strand.is_wide, strand.laid_out = True, 0
    return fold_in(e, strand, cells)


@apart
def fold_in(e: Energies, strand: Strand, cells: np.ndarray) -> int:
    t = tables_in(strand, cells)
    if strand.laid_out != strand.length or strand.address != cells.ctypes.data:
        lay_out(e, strand, t)
        strand.address = cells.ctypes.data
    note_changes(strand)
    if not fill(e, strand, t):
        return OVERFLOW
    trace(e, strand, t)
    return t.outer[t.length]


def sequence_of(strand: Strand) -> str:
    return "".join(BASES[base] for base in strand.bases[1 : strand.length + 1])


def structure_of(strand: Strand) -> str:
    paired = enumerate(strand.partner[1 : strand.length + 1], 1)
    return "".join("." if partner == 0 else "(" if partner > at else ")" for at, partner in paired)


def set_structure(strand: Strand, structure: str) -> None:
    strand.partner[1 : len(structure) + 1] = np.add(partners(structure), 1)
