"""An array as a bare address, for the few loops in which checking an index costs too much."""

from typing import Any

import numpy as np
from numba import types

from nsearch.compiling.marks import lowered

Pointer = Any  # it is indexed from 0, has no length, and gives whole numbers of 64 bits


def pointer(array: np.ndarray, start: int) -> Pointer:
    """The array from `start` on. The array must outlive it."""
    return array.data[start:]


@lowered(pointer, lambda array, _: types.CPointer(array.dtype)(array, types.int64))
def compiled_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.gep(array.data, values[1:])
