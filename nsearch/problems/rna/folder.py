"""Scores the sequences of a search, and folds as few as it can."""

import math
from typing import NamedTuple

import numpy as np

from nsearch.compiling.apart import apart
from nsearch.compiling.callbacks import called_back
from nsearch.compiling.marks import inlined
from nsearch.engine.scratch import scratch
from nsearch.problem import State
from nsearch.problems.rna import misfolds, vienna
from nsearch.problems.rna.folding.energies import BASES, Energies, energies
from nsearch.problems.rna.folding.fold import (
    fold_strand,
    get_ready,
    sequence_of,
    set_structure,
    structure_of,
)
from nsearch.problems.rna.folding.tables import ROOM, STRAND, Strand, new_cells, new_strand
from nsearch.problems.rna.misfolds import TARGET, energy_of, remember, widest_lead

MISFOLDS = 16
CACHE_SIZE = 2**18  # scores. It is emptied when three quarters are in use
NUMBER_OF = np.array([max(BASES.find(chr(letter)), 0) for letter in range(256)])
CACHED = np.dtype([("key", "i8"), ("score", "f8")])
NOTES = np.dtype(
    [
        ("letters", "u1", ROOM),  # the sequence that the strand holds
        ("folds", "i8"),
        ("cached", "i8"),
        ("gap", "f8"),  # of the latest fold: how far the target's energy is above the lowest
    ],
    align=True,
)


class Folder(NamedTuple):
    """All but the first three fields are scratch memory. Each record is an array of one."""

    energies: Energies
    pairs: int  # in the target
    unique: bool  # whether a structure that ties with the target counts as the fold
    strand: np.ndarray
    cells: np.ndarray
    misfolds: np.ndarray
    structures: np.ndarray
    cache: np.ndarray
    notes: np.ndarray


def new_folder(target: str, energy: str, unique: bool) -> Folder:
    def records(count: int, kind: np.dtype) -> np.ndarray:
        return scratch(np.zeros(count, (np.record, kind)))

    get_ready(len(target))
    folder = Folder(
        energies(energy),
        target.count("("),
        unique,
        scratch(new_strand(len(target), energy)),
        scratch(new_cells(len(target))),
        records(1, misfolds.MISFOLDS),
        records(misfolds.MOST + 1, misfolds.STRUCTURE),
        records(CACHE_SIZE, CACHED),
        records(1, NOTES),
    )
    folder.misfolds[0].limit = MISFOLDS
    set_structure(folder.strand[0], target)
    misfolds.adopt(folder.structures[TARGET], folder.strand[0])
    return folder


@inlined
def take_in(folder: Folder, letters: State) -> None:
    """Put the sequence into the strand. `letters` is padded to a multiple of 8."""
    strand, held = folder.strand[0], folder.notes[0].letters
    now, then = letters.view(np.int64), held.view(np.int64)
    for word in range(strand.length + 7 >> 3):
        if now[word] != then[word]:
            then[word] = now[word]
            for at in range(8 * word, 8 * word + 8):
                strand.bases[at + 1] = NUMBER_OF[letters[at]]


@inlined
def cache_entry(folder: Folder) -> tuple[int, int]:
    """A 63-bit hash of the sequence, and its place in the cache. A new one gets a free place."""
    key, words = 1, folder.notes[0].letters.view(np.int64)
    for word in range(folder.strand[0].length + 7 >> 3):
        key = (key ^ int(words[word])) * 0x2545F4914F6CDD1D & 0x7FFFFFFFFFFFFFFF
        key ^= key >> 29
    mask = len(folder.cache) - 1
    key, place = key | 1, key >> 20 & mask
    while folder.cache[place].key != 0 and folder.cache[place].key != key:
        place = place + 1 & mask
    return key, place


@inlined
def nemo_score(pairs: int, distance: int, gap: float) -> float:
    """`distance` counts the pairs that only one of the fold and the target has."""
    if distance == 0:
        return 1.0
    likeness = 1 - distance / (2 * pairs) if pairs else 1 / (1 + distance)
    return likeness / (1.01 + gap) if likeness >= 0 else likeness * (1.01 + gap)


@inlined
def distance_from_target(folder: Folder) -> int:
    folded, wanted, distance = folder.strand[0].partner, folder.structures[TARGET].partner, 0
    for at in range(1, folder.strand[0].length + 1):
        if folded[at] != wanted[at]:
            distance += int(folded[at] > at) + int(wanted[at] > at)
    return distance


@called_back(STRAND)
def prefer_a_tie(strand: Strand) -> None:
    """Give the strand another structure of the same energy, if ViennaRNA finds one."""
    energy = list(vienna.MODELS)[strand.model]
    if other := vienna.tie(sequence_of(strand), structure_of(strand), energy):
        set_structure(strand, other)


@apart
def score_of(folder: Folder, letters: State, refold: bool) -> float:
    """With `refold`, even a cached sequence is folded, for its structure and its gap."""
    take_in(folder, letters)
    e, strand, notes = folder.energies, folder.strand[0], folder.notes[0]
    key, place = cache_entry(folder)
    is_new = folder.cache[place].key == 0
    if not (is_new or refold):
        return float(folder.cache[place].score)

    lowest = fold_strand(e, strand, folder.cells)
    if folder.unique and distance_from_target(folder) == 0:
        prefer_a_tie(strand)
    wanted = energy_of(e, strand, folder.misfolds[0], folder.structures[TARGET], False)
    notes.folds, notes.gap = notes.folds + 1, max(0, wanted - lowest) / 100
    distance = distance_from_target(folder)
    score = nemo_score(folder.pairs, distance, float(notes.gap))

    if is_new:
        if distance > 0:
            remember(strand, folder.misfolds[0], folder.structures)
        folder.cache[place].key, folder.cache[place].score = key, score
        notes.cached += 1
        if 4 * notes.cached > 3 * len(folder.cache):
            notes.cached = 0
            for place in range(len(folder.cache)):
                folder.cache[place].key = 0
    return score


@apart
def defeat(folder: Folder, letters: State, enough: float, loosely: bool) -> float:
    """See `misfolds.widest_lead`."""
    take_in(folder, letters)
    strand, known = folder.strand[0], folder.misfolds[0]
    return widest_lead(folder.energies, strand, known, folder.structures, enough, loosely)


@apart
def ceiling(folder: Folder, letters: State) -> float:
    """A score that the sequence cannot exceed."""
    take_in(folder, letters)
    _, place = cache_entry(folder)
    if folder.cache[place].key != 0:
        return float(folder.cache[place].score)
    lead = defeat(folder, letters, math.inf, False)
    return max(0.0, nemo_score(folder.pairs, 1, lead)) if lead > 0 else 1.0
