"""The misfolds that `learn` remembers, and how much they threaten a sequence.

The pairs that a fold shares with the target cut both into regions, whose energies add up. A rival
is one region in which they differ. Its *lead* is how much lower its energy is than the target's
there. Its *threat* is a smooth form of max(lead, 0), so that a rival just behind counts a little.
"""

import math
from typing import NamedTuple

import numpy as np

from nsearch.compiling.bits import noise
from nsearch.compiling.marks import inlined
from nsearch.compiling.pointers import pointer
from nsearch.problems.rna.folding.energies import KIND, Energies
from nsearch.problems.rna.folding.loops import IMPOSSIBLE, loop

Array = np.ndarray
MEMORY = 512  # the most rivals kept. A new one replaces the one that has been harmless for longest
SOFTNESS = 40  # how far behind a rival still threatens, in 0.01 kcal/mol
STABILITY = 0.2  # the weight of the target's own energy, which stands for the rivals not yet met
MAX_BROKEN = 2  # a rival is tried without the pairs that a sequence cannot form, up to this many
FINE = 100  # a threat is a whole number, in a unit this many times finer than an energy's


class Draft(NamedTuple):
    whole: Array  # the other fields are slices of it, so one copy copies them all
    bases: Array
    loops: Array  # the energy of each of the target's loops, at the position where it starts
    leads: Array
    threats: Array


class Rivals(NamedTuple):
    energies: Energies
    target: Array
    home: Array  # where the target's loop around each position starts
    # The fields from `partner` to `stale` have an entry for each rival.
    partner: Array  # the fold that it is a part of
    wrong: Array  # the positions at which it differs from the target
    pairs: Array  # those of them at which one of its pairs starts
    size: Array  # how many positions `wrong` holds
    pair_count: Array
    start: Array  # of its region
    key: Array
    seen: Array  # when it last was a danger
    stale: Array
    touches: Array  # at [position, rival], whether the base matters to it
    region: Array  # scratch space
    clock: Array


def new_draft(length: int) -> Draft:
    whole = np.zeros(2 * (length + 2 + MEMORY), np.int64)
    draft = Draft(whole, *np.split(whole, np.cumsum([length + 2, length + 2, MEMORY])))
    draft.leads[:] = -IMPOSSIBLE
    return draft


def new_rivals(partner: Array, energies: Energies) -> Rivals:
    target = np.pad(np.add(partner, 1), 1).astype(np.int64)
    target[0] = len(target) - 1  # the outer loop is closed from beyond the ends
    home, region = np.zeros((2, len(target)), np.int64)
    find_regions(target, target, home)
    rows = np.zeros((3, MEMORY, len(target)), np.int64)
    numbers = np.zeros((5, MEMORY), np.int64)
    flags = np.zeros((1 + len(target), MEMORY), np.uint8)
    parts = (*rows, *numbers, flags[0], flags[1:], region, np.zeros(1, np.int64))
    return Rivals(energies, target, home, *parts)


@inlined
def copy(source: Array, into: Array) -> None:
    for at in range(len(source)):
        into[at] = source[at]


@inlined
def rate(r: Rivals, draft: Draft, earlier: Draft, most: float) -> float:
    """The total threat to a draft, which must be a copy of `earlier` with some bases changed.

    Most changes are bad. So this stops early once the threat is over `most` and a rival beats or
    ties with the target. The draft is then only partly updated, and must be dropped.
    """
    r.stale[:] = 0
    for at in range(len(r.target)):
        if draft.bases[at] != earlier.bases[at]:
            draft.loops[r.home[at]] = loop(r.energies, draft.bases, r.target, r.home[at])
            if r.target[at]:
                inner = min(at, r.target[at])
                draft.loops[inner] = loop(r.energies, draft.bases, r.target, inner)
            for rival in range(MEMORY):
                r.stale[rival] |= r.touches[at, rival]
    threat = energy = 0
    for at in range(len(r.target)):
        energy += draft.loops[at]
    for rival in range(MEMORY):
        threat += 0 if r.stale[rival] else draft.threats[rival]
    for rival in range(MEMORY):
        if r.stale[rival]:
            weigh(r, draft, rival)
            threat += draft.threats[rival]
            if draft.leads[rival] >= 0 and threat / FINE + STABILITY * energy > most:
                break
    return threat / FINE + STABILITY * energy


@inlined
def weigh(r: Rivals, draft: Draft, rival: int) -> None:
    partner, bases = pointer(r.partner[rival], 0), pointer(draft.bases, 0)
    pairs, wrong = r.pairs[rival, : r.pair_count[rival]], r.wrong[rival, : r.size[rival]]
    draft.leads[rival], draft.threats[rival], broken = -IMPOSSIBLE, 0, 0
    for at in pairs:
        broken += not KIND[bases[at], bases[partner[at]]]
        if broken > MAX_BROKEN:
            return
    lead = draft.loops[r.start[rival]] - loop(r.energies, bases, partner, r.start[rival])
    for at in wrong:
        lead += draft.loops[at]
    for at in pairs:
        if KIND[bases[at], bases[partner[at]]]:
            lead -= loop(r.energies, bases, partner, at)
    # A rival with broken pairs and a lead of 0 is ignored, since it may be the target itself.
    if lead > -8 * SOFTNESS and (lead or not broken):
        rounding = SOFTNESS * math.log1p(math.exp(-abs(lead) / SOFTNESS))
        draft.leads[rival] = lead
        draft.threats[rival] = int(FINE * (max(lead, 0) + rounding))
        if lead > -SOFTNESS:
            r.seen[rival] = r.clock[0]


@inlined
def find_regions(first: Array, second: Array, region: Array) -> None:
    """For each position, the start of the nearest pair around it that both structures have."""
    start = 0
    for at in range(1, len(first) - 1):
        shared = first[at] > 0 and first[at] == second[at]
        if shared and first[at] < at:
            start = region[first[at]]
        region[at] = start
        if shared and first[at] > at:
            start = at


@inlined
def remember(r: Rivals, folded: Array, kept: Draft, draft: Draft) -> None:
    """Add the rivals in a fold, and weigh them against both sequences."""
    find_regions(r.target, folded, r.region)
    for start in range(len(folded) - 1):
        if not r.target[start] == folded[start] > start:
            continue
        end, key = r.target[start], 0
        for at in range(start + 1, end):
            if r.region[at] == start and folded[at] != r.target[at]:
                key += noise(at, folded[at])
        if key:
            rival = place_for(r, key)
            r.key[rival], r.start[rival] = key, start
            r.size[rival] = r.pair_count[rival] = 0
            r.clock[0] += 1
            r.seen[rival] = r.clock[0]
            copy(folded, r.partner[rival])
            for at in range(len(folded)):
                inside = start < at < end and r.region[at] == start
                r.touches[at, rival] = inside or at in (start, end)
                if inside and folded[at] != r.target[at]:
                    r.wrong[rival, r.size[rival]] = at
                    r.size[rival] += 1
                    r.pairs[rival, r.pair_count[rival]] = at
                    r.pair_count[rival] += folded[at] > at
            weigh(r, kept, rival)
            weigh(r, draft, rival)


@inlined
def place_for(r: Rivals, key: int) -> int:
    oldest = 0
    for rival in range(MEMORY):
        if r.key[rival] == key:
            return rival
        if r.seen[rival] < r.seen[oldest]:
            oldest = rival
    return oldest
