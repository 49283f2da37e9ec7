"""Small integer tools that give the same answers compiled and interpreted."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from nsearch.compiling.marks import inlined, lowered

WORD = 2**64 - 1
Integer = Any  # Python's or NumPy's, which compile to the same


def popcount(word: Any) -> Any:
    """How many bits of a 64-bit word are set."""
    return np.int64((int(word) & WORD).bit_count())


def lowest(word: Any) -> Any:
    """The index of the lowest set bit."""
    return np.int64((int(word) & -int(word)).bit_length() - 1)


@lowered(popcount, lambda _: types.int64(types.int64))
def compiled_popcount(context: Any, builder: Any, signature: Any, words: Any) -> Any:
    return builder.ctpop(words[0])


@lowered(lowest, lambda _: types.int64(types.int64))
def compiled_lowest(context: Any, builder: Any, signature: Any, words: Any) -> Any:
    zeros = builder.cttz(words[0], ir.IntType(1)(0))
    return builder.and_(zeros, zeros.type(63))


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
