"""Small integer tools that give the same answers compiled and interpreted."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from nsearch.compiling.marks import PART, inlined

WORD = 2**64 - 1
Integer = Any  # Python's or NumPy's, which compile to the same


def popcount(word: Any) -> Any:
    """How many bits of a 64-bit word are set."""
    return np.int64((int(word) & WORD).bit_count())


def lowest(word: Any) -> Any:
    """The index of the lowest set bit."""
    return np.int64((int(word) & -int(word)).bit_length() - 1)


@intrinsic
def hardware_popcount(context: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, words: builder.ctpop(words[0])


@intrinsic
def trailing_zeros(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        return builder.cttz(words[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@overload(popcount, jit_options=PART)
def compiled_popcount(word):  # type: ignore[no-untyped-def]
    return lambda word: hardware_popcount(word)


@overload(lowest, jit_options=PART)
def compiled_lowest(word):  # type: ignore[no-untyped-def]
    return lambda word: trailing_zeros(word) & 63


@inlined
def bit(index: Any) -> Any:
    """The bit of a set's member `index`, within the word `index >> 6`."""
    return np.int64(1) << (index & 63)


def bitset(members: Any, words: int) -> np.ndarray:
    """The set of these integers, as 64-bit words."""
    flags = np.zeros(64 * words, bool)
    flags[np.asarray(members, int)] = True
    return np.packbits(flags, bitorder="little").view("<i8").astype(np.int64)


@inlined
def noise(first: int, second: int) -> int:
    """32 bits that look random and depend on the two integers alone."""
    x = 0x2545F491
    for part in (first >> 32, first, second >> 32, second):
        x = (x + (part & 0xFFFFFFFF)) * 0x45D9F3B & 0xFFFFFFFF
        x = (x ^ x >> 16) * 0x45D9F3B & 0xFFFFFFFF
        x ^= x >> 15
    return x


@inlined
def insert(keys: Any, count: int, key: int) -> int:
    """Put `key` into the first `count` of `keys`, which stay sorted, and return the new count."""
    at = count
    while at > 0 and keys[at - 1] > key:
        keys[at] = keys[at - 1]
        at -= 1
    keys[at] = key
    return count + 1


def ordinal(value: float) -> int:
    """An integer that sorts as the float does."""
    return in_order(int(np.float64(value + 0.0).view(np.int64)))


@overload(ordinal, jit_options=PART)
def compiled_ordinal(value):  # type: ignore[no-untyped-def]
    return lambda value: in_order(np.float64(value + 0.0).view(np.int64))


@inlined
def in_order(bits: int) -> int:
    return bits if bits >= 0 else bits ^ (2**63 - 1)
