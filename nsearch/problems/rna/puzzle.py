"""An RNA design puzzle: a target structure and the bases imposed on it."""

from typing import NamedTuple

from nsearch.errors import InputError

MAX_BASES = 2000
PAIRS = ("GC", "CG", "AU", "UA", "GU", "UG")
IUPAC = {
    **{"A": "A", "C": "C", "G": "G", "U": "U", "N": "ACGU"},
    **{"R": "AG", "Y": "CU", "S": "CG", "W": "AU", "K": "GU", "M": "AC"},
    **{"B": "CGU", "D": "AGU", "H": "ACU", "V": "ACG"},
}


class Puzzle(NamedTuple):
    name: str
    target: str
    locks: str  # an IUPAC code for each base


def partners(structure: str) -> list[int]:
    """The base that each base pairs with, or -1. Error messages count positions from 1."""
    partner = [-1] * len(structure)
    opened = []
    for at, symbol in enumerate(structure):
        if symbol == "(":
            opened.append(at)
        elif symbol == ")":
            if not opened:
                raise InputError(f"unbalanced structure: ')' at position {at + 1} closes nothing")
            partner[at] = opened.pop()
            partner[partner[at]] = at
        elif symbol in "[]{}<>":
            raise InputError(
                f"{symbol!r} at position {at + 1} marks a pseudoknot, which ViennaRNA cannot fold"
            )
        elif symbol != ".":
            raise InputError(f"found {symbol!r} at position {at + 1}, expected '(', ')' or '.'")
    if opened:
        raise InputError(f"unbalanced structure: '(' at position {opened[-1] + 1} is never closed")
    return partner


def make_puzzle(name: str, target: str, locks: str | None = None) -> Puzzle:
    """A puzzle that has been checked, with its imposed bases in upper case and U for T."""
    if not 1 <= len(target) <= MAX_BASES:
        raise InputError(f"the target has {len(target)} bases, expected 1 to {MAX_BASES}")
    partner = partners(target)
    locks = (locks or "N" * len(target)).upper().replace("T", "U")
    if len(locks) != len(target):
        raise InputError(f"found {len(locks)} imposed bases for a target of {len(target)}")
    for at, code in enumerate(locks):
        if code not in IUPAC:
            raise InputError(f"found {code!r} at position {at + 1}, expected a base or IUPAC code")
    for i, j in enumerate(partner):
        if i < j < i + 4:
            raise InputError(
                f"the hairpin closed at positions {i + 1} and {j + 1} has {j - i - 1} bases, "
                "expected at least 3"
            )
        if i < j and not any(
            a in IUPAC[locks[i]] and b in IUPAC[locks[j]] for a, b in map(tuple, PAIRS)
        ):
            raise InputError(
                f"the imposed bases {locks[i]} at position {i + 1} and {locks[j]} at position "
                f"{j + 1} cannot pair"
            )
    return Puzzle(name, target, locks)
