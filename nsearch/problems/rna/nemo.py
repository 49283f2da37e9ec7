"""NEMO's heuristic (F. Portela, 2018): a weight for each way to fill a pair or an unpaired base."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from nsearch.problems.rna.puzzle import PAIRS, partners

Weights = Mapping[str, float]
Rule = Callable[..., Weights]  # from the bases at a slot's `watched` positions


def bases(*weights: float) -> Weights:
    return dict(zip("AUGC", weights, strict=True))


UNPAIRED = bases(93, 1, 5, 1)
BESIDE_HELIX = bases(97, 1, 1, 1)  # in a junction or the outer loop
MISMATCH = bases(3, 1, 3, 0)  # the first base of G/A, A/G or U/U
FACING_PAIRED = {
    "A": bases(5, 0, 2, 1),
    "U": bases(0, 6, 1, 4),
    "G": bases(2, 1, 5, 0),
    "C": bases(6, 4, 0, 1),
}
FACING_UNPAIRED = {
    "A": bases(4, 0, 4, 1),
    "U": bases(0, 6, 1, 2),
    "G": bases(6, 1, 2, 0),
    "C": bases(4, 1, 0, 1),
}
COMPLETES_MISMATCH = {"G": "A", "A": "G", "U": "U"}


class Slot(NamedTuple):
    """What one move fills."""

    positions: tuple[int, ...]
    rule: Rule
    watched: tuple[int, ...] = ()  # filled earlier


def boosted(weights: Weights, base: str, times: float = 4) -> Weights:
    """Add `times` the total weight to one base. The others keep their order."""
    return {**weights, base: weights[base] + times * sum(weights.values())}


def fixed(weights: Weights) -> Rule:
    return lambda: weights


def slots(target: str) -> list[Slot]:
    """The pairs from 5' to 3', then the unpaired bases, whose weights depend on earlier ones."""
    partner = partners(target)
    loops = [loop_inside(partner, i, j) for i, j in enumerate(partner) if i < j]
    loops.append(loop_inside(partner, -1, len(target)))
    shifts = [0] * len(target)
    unpaired = {at: Slot((at,), fixed(UNPAIRED)) for at, j in enumerate(partner) if j < 0}
    for i, j, branches in loops:
        if i < 0 or len(branches) > 1:
            helices = branches if i < 0 else [(j, i), *branches]
            shift_adjacent(helices, shifts)
            rules = junction(helices, partner)
        else:
            rules = internal_loop(i, j, *branches[0]) if branches else hairpin(i, j)
        unpaired |= {slot.positions[0]: slot for slot in rules}
    pairs = [pair(i, j, shifts[i], partner) for i, j in enumerate(partner) if i < j]
    return [*pairs, *unpaired.values()]


def loop_inside(partner: Sequence[int], i: int, j: int) -> tuple[int, int, list[tuple[int, int]]]:
    branches, at = [], i + 1
    while at < j:
        if partner[at] > at:
            branches.append((at, partner[at]))
        at = max(at, partner[at]) + 1
    return i, j, branches


def shift_adjacent(helices: list[tuple[int, int]], shifts: list[int]) -> None:
    """Where a helix starts right after another ends, it leans to GC and the other to AU."""
    starting = {helix[0]: helix for helix in helices}
    for helix in helices:
        if following := starting.get(helix[1] + 1):
            shifts[min(helix)] -= 6
            shifts[min(following)] += 6


def pair(i: int, j: int, shift: int, partner: Sequence[int]) -> Slot:
    strong, weak = 16 + shift, 9 - shift
    weights: Weights = dict(zip(PAIRS, (strong, strong, weak, weak, 2, 2), strict=True))
    if j - i == 4 and i > 0 and partner[i - 1] == j + 1:  # a triloop, on a supporting pair
        only_strong = {name: weights[name] * (name in PAIRS[:2]) for name in PAIRS}
        return Slot(
            (i, j), lambda a, b: only_strong if a + b in PAIRS[:2] else weights, (i - 1, j + 1)
        )
    return Slot((i, j), fixed(weights))


def hairpin(i: int, j: int) -> list[Slot]:
    if j - i <= 4:
        return []
    return [Slot((i + 1,), fixed(boosted(UNPAIRED, "G"))), Slot((j - 1,), fixed(UNPAIRED))]


def junction(helices: list[tuple[int, int]], partner: Sequence[int]) -> list[Slot]:
    rules = {}
    for start, end in helices:
        for at, facing in ((start - 1, end + 1), (end + 1, start - 1)):
            if 0 <= at < len(partner) and partner[at] < 0:
                if 0 <= facing < len(partner) and partner[facing] >= 0:
                    rules[at] = facing_paired(at, facing)
                else:
                    rules.setdefault(at, Slot((at,), fixed(BESIDE_HELIX)))
    return list(rules.values())


def facing_paired(at: int, facing: int) -> Slot:
    return Slot((at,), FACING_PAIRED.__getitem__, (facing,))


def second_of_mismatch(first: str) -> Weights:
    weights = FACING_UNPAIRED[first]
    second = COMPLETES_MISMATCH.get(first)
    return boosted(weights, second, 1) if second else weights


def internal_loop(i: int, j: int, k: int, m: int) -> list[Slot]:
    """The loop between the pairs (i, j) and (k, m), with i < k < m < j."""
    left, right = k - i - 1, j - m - 1
    if left == right == 0:
        return []
    if right == 0:
        return [facing_paired(k - 1, j), facing_paired(i + 1, m)]
    if left == 0:
        return [facing_paired(m + 1, i), facing_paired(j - 1, k)]
    if left == right == 1:
        return [
            Slot((i + 1,), fixed(boosted(MISMATCH, "G"))),
            Slot((j - 1,), lambda a: boosted(FACING_UNPAIRED[a], "G", 4 * (a == "G")), (i + 1,)),
        ]
    if left == right == 2:
        return two_by_two(i + 1, i + 2, j - 2, j - 1)
    return [
        *(Slot((at,), fixed(MISMATCH)) for at in (i + 1, k - 1)),
        Slot((m + 1,), second_of_mismatch, (k - 1,)),
        Slot((j - 1,), second_of_mismatch, (i + 1,)),
    ]


def two_by_two(p: int, q: int, r: int, s: int) -> list[Slot]:
    """UG/UG half of the time, and otherwise two ordinary mismatches."""

    def third(first: str, second: str) -> Weights:
        weights = second_of_mismatch(second)
        return boosted(weights, "U") if first + second == "UG" else weights

    def fourth(*three: str) -> Weights:
        weights = second_of_mismatch(three[0])
        return boosted(weights, "G") if "".join(three) == "UGU" else weights

    return [
        Slot((p,), fixed(boosted(MISMATCH, "U", 1))),
        Slot((q,), lambda first: boosted(MISMATCH, "G", 7) if first == "U" else MISMATCH, (p,)),
        Slot((r,), third, (p, q)),
        Slot((s,), fourth, (p, q, r)),
    ]
