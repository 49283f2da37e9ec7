"""An array as a bare address, for the few loops in which checking an index costs too much."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from nsearch.compiling.marks import PART

Pointer = Any  # it is indexed from 0, has no length, and gives whole numbers of 64 bits


def pointer(array: np.ndarray, start: int) -> Pointer:
    """The array from `start` on. The array must outlive it."""
    return array.data[start:]


@intrinsic
def address_of(context: Any, array: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.gep(context.make_array(array)(context, builder, values[0]).data, values[1:])

    return types.CPointer(array.dtype)(array, types.int64), generate


@overload(pointer, jit_options=PART)
def compiled_pointer(array, start):  # type: ignore[no-untyped-def]
    return lambda array, start: address_of(array, start)
