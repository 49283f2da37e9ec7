"""What a heuristic sees of an RNA puzzle: strings, whether it is compiled or not."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from nsearch.compiling.marks import PART
from nsearch.problems.rna.puzzle import partners


class Target(NamedTuple):
    """A heuristic's `problem`."""

    target: str
    partner: list[int]  # of each base, or -1
    locks: str


class Unfinished(NamedTuple):
    """A heuristic's `state`."""

    positions: tuple[int, ...]  # that the move fills: one, or the two of a pair
    sequence: str  # with N, or the imposed code, for a base that is still to be filled


def facts(design: Any, positions: np.ndarray, letters: np.ndarray) -> tuple[Target, Unfinished]:
    problem = target_of(design.target.tobytes(), design.locks.tobytes())
    return problem, Unfinished(tuple(positions.tolist()), letters.tobytes().decode())


@lru_cache(maxsize=4)
def target_of(target: bytes, locks: bytes) -> Target:
    return Target(target.decode(), partners(target.decode()), locks.decode())


@overload(facts, jit_options=PART)
def compiled_facts(design, positions, letters):  # type: ignore[no-untyped-def]
    def views(design, positions, letters):  # type: ignore[no-untyped-def]
        problem = Target(as_text(design.target), design.partner, as_text(design.locks))
        return problem, Unfinished(positions, as_text(letters))

    return views


@intrinsic
def as_text(context: Any, letters: Any) -> Any:
    """A string that shares the memory of an array of ASCII letters."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(letters)(context, builder, values[0])
        text = cgutils.create_struct_proxy(types.unicode_type)(context, builder)
        text.data, text.length = builder.bitcast(array.data, text.data.type), array.nitems
        text.kind, text.is_ascii = text.kind.type(1), text.is_ascii.type(1)  # a byte a letter
        text.hash = text.hash.type(-1)
        return text._getvalue()

    return types.unicode_type(letters), generate
