"""The energy tables of the installed ViennaRNA, laid out for the fold.

Energies are whole numbers of 0.01 kcal/mol. A base is 1 to 4, for ACGU, and a 0 stands beyond each
end of a sequence. A *duo* is two bases in a row as one number, and a *quad* is four.
"""

import re
from functools import cache
from typing import Any

import numpy as np

from nsearch.problems.rna.puzzle import MAX_BASES
from nsearch.problems.rna.vienna import MODELS

Energies = Any  # a record of type `ENERGIES`
BASES = " ACGU"
PAIRS = ("", "CG", "GC", "GU", "UG", "AU", "UA")  # in the order of ViennaRNA's tables
KIND = np.array([[PAIRS.index(a + b) if a + b in PAIRS else 0 for b in BASES] for a in BASES])
FORBIDDEN = 32767
MAX_LOOP = 30  # the most unpaired bases in an internal loop of a fold
LOOP_GROWTH = 107.856  # a longer loop costs this much more, times the logarithm of its size

# What a pair adds to a loop that it ends, by the kind of loop. The first four are internal loops:
# one with no unpaired base on one side, with one, with two facing three, and any other.
BULGE, ONE_BY_N, TWO_BY_THREE, WIDE, HAIRPIN, STEM = range(6)
# A stem in a junction or the outer loop may *claim* an unpaired neighbour, which lowers its energy.
# Its term is then at STEM + BEFORE, STEM + AFTER or both. A base serves one stem only.
BEFORE, AFTER = 1, 2
# Internal loops with these numbers of unpaired bases on each side have tables of their own.
SMALL_LOOPS = ((0, 0), (0, 1), (1, 0), (1, 1), (1, 2), (2, 1), (2, 2))

ENERGIES = np.dtype(
    [
        ("claims", "i8"),  # ways for a stem to claim: 4, or 1 if it always gains from both sides
        ("junction", "i8"),  # the cost of closing one
        ("branch", "i8"),  # the cost of each of its stems
        ("ends", "i2", (25, 25, 16)),  # a pair's terms, by the duos at the loop's start and end
        ("small", "i2", (256, 256, 8)),  # a small loop, by the quads at its start and end
        ("special", "i2", 2 * 4**8),  # listed hairpins, by a 1 and then their bases as digits
        # By the number of unpaired bases:
        ("hairpin", "i2", MAX_BASES),
        ("bulge", "i2", MAX_BASES),
        ("internal", "i2", MAX_BASES),
        ("lopsided", "i2", MAX_BASES),  # by how many more one side has than the other
    ],
    align=True,
)


class Parameters:
    """The sections of one of ViennaRNA's parameter files."""

    def __init__(self, text: str) -> None:
        text = re.sub(r"/\*.*?\*/", "", text, flags=re.S).replace("INF", str(FORBIDDEN))
        sections = (section.split() for section in text.split("\n#"))
        self.words = {title: words for title, *words in sections}

    def numbers(self, title: str) -> np.ndarray:
        return np.array(self.words[title], float).astype(int)

    def table(self, title: str, pairs: int, bases: int) -> np.ndarray:
        """By kinds of pair, where 0 is no pair, and then by bases."""
        listed = self.numbers(title).reshape([7] * pairs + [5] * bases)
        return np.pad(listed, [(1, 0)] * pairs + [(0, 0)] * bases)

    def by_size(self, title: str) -> np.ndarray:
        listed = self.numbers(title)
        growth = LOOP_GROWTH * np.log(np.arange(MAX_LOOP + 1, MAX_BASES) / MAX_LOOP)
        return np.append(listed, listed[MAX_LOOP] + growth.astype(int))


@cache
def energies(name: str) -> Energies:
    text, dangles = MODELS[name]
    parameters, e = Parameters(text), np.zeros(1, ENERGIES).view(np.recarray)[0]
    e.claims = 4 if dangles == 1 else 1
    _, _, e.junction, _, e.branch, _ = parameters.numbers("ML_params")
    for title in ("hairpin", "bulge", "internal"):
        e[title] = parameters.by_size(title)
    slope, _, most = parameters.numbers("NINIO")
    e.lopsided = np.minimum(most, slope * np.arange(MAX_BASES))
    for term, values in enumerate(terms_of_a_pair(parameters, dangles)):
        e.ends[:, :, term] = values.reshape(25, 25)
    for shape, (left, right) in enumerate(SMALL_LOOPS):
        e.small[:, :, shape] = small_loop(parameters, left, right)
    e.special = FORBIDDEN
    for title in ("Triloops", "Tetraloops", "Hexaloops"):
        words = parameters.words[title]
        for bases, energy in zip(words[::3], words[1::3], strict=True):
            e.special[int("1" + bases.translate(str.maketrans("ACGU", "0123")), 4)] = int(energy)
    return e


def terms_of_a_pair(parameters: Parameters, dangles: int) -> list[np.ndarray]:
    """For a loop that runs from the base `first` round to its partner, `last`."""
    first, second, last_but_one, last = np.indices((5, 5, 5, 5))
    weak_end = parameters.numbers("Misc")[2] * (KIND[first, last] > 2)  # any pair but G with C
    mismatches = [
        parameters.table(f"mismatch_{loop}", 1, 2)[KIND[first, last], second, last_but_one]
        for loop in ("internal_1n", "internal_23", "internal", "hairpin")
    ]
    # A stem's tables see it from outside. Both models give a junction those of the outer loop.
    kind = KIND[last, first]
    before = np.minimum(parameters.table("dangle5", 1, 1)[kind, last_but_one], 0)
    after = np.minimum(parameters.table("dangle3", 1, 1)[kind, second], 0)
    before, after = before * (last_but_one > 0), after * (second > 0)
    both = np.minimum(parameters.table("mismatch_exterior", 1, 2)[kind, last_but_one, second], 0)
    both = np.where((second > 0) & (last_but_one > 0), both, before + after)
    gains = (0, before, after, both) if dangles == 1 else (both,)
    return [weak_end, *mismatches, *(weak_end + gain for gain in gains)]


def small_loop(parameters: Parameters, left: int, right: int) -> np.ndarray:
    """Its whole energy. `p` counts the bases on from the loop's start, `q` back from its end."""
    quads = np.indices((4, 4, 4, 4)).reshape(4, 256)[::-1] + 1
    p, q = quads[:, :, None], quads[::-1, None, :]
    outer, inner = KIND[p[0], q[0]], KIND[q[right + 1], p[left + 1]]
    if left + right < 2:
        bulge = (left + right) * parameters.numbers("bulge")[1]
        return parameters.table("stack", 2, 0)[outer, inner] + bulge
    if (left, right) == (1, 1):
        return parameters.table("int11", 2, 2)[outer, inner, p[1], q[1]]
    if (left, right) == (1, 2):
        return parameters.table("int21", 2, 3)[outer, inner, p[1], q[2], q[1]]
    if (left, right) == (2, 1):
        return parameters.table("int21", 2, 3)[inner, outer, q[1], p[1], p[2]]
    two_by_two = np.pad(parameters.numbers("int22").reshape(6, 6, 4, 4, 4, 4), (1, 0))
    return two_by_two[outer, inner, p[1], p[2], q[2], q[1]]
