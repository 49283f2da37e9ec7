"""Lets machine code call back into Python. It finds a callback by name, so it can be cached."""

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils

from nsearch.compiling.marks import lowered

F = TypeVar("F", bound=Callable[..., Any])
C_TYPES: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double, str: ctypes.c_char_p}
NUMBA_TYPES = {int: types.int64, float: types.float64, str: types.unicode_type}
CALLBACKS: list[Any] = []  # which must stay alive
LISTENERS: WeakValueDictionary[int, Any] = WeakValueDictionary()


def listen(listener: Any) -> int:
    """A number by which machine code can name a Python object to a callback."""
    LISTENERS[id(listener)] = listener
    return id(listener)


def called_back(*kinds: Any) -> Callable[[F], F]:
    """Mark a function that compiled code calls as Python. It returns a float, or nothing.

    Each argument's kind is `int`, `float`, `str`, or the dtype of a record, which it may change.
    """

    def decorate(function: F) -> F:
        def from_c(*values: Any) -> float:
            return function(*map(received, kinds, values)) or 0.0

        symbol = f"nsearch_{function.__name__}"
        c_types = (C_TYPES.get(kind, ctypes.c_void_p) for kind in kinds)
        CALLBACKS.append(ctypes.CFUNCTYPE(ctypes.c_double, *c_types)(from_c))
        binding.add_symbol(symbol, ctypes.cast(CALLBACKS[-1], ctypes.c_void_p).value)

        @lowered(function, lambda *given: types.float64(*map(NUMBA_TYPES.get, kinds, given)))
        def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            text = cgutils.create_struct_proxy(types.unicode_type)
            given = [
                text(context, builder, value=value).data if kind is str else value
                for kind, value in zip(kinds, values, strict=True)
            ]
            c_function = ir.FunctionType(ir.DoubleType(), [value.type for value in given])
            callee = cgutils.get_or_insert_function(builder.module, c_function, symbol)
            callee.attributes.add("cold")
            return builder.call(callee, given)

        return function

    return decorate


def received(kind: Any, value: Any) -> Any:
    if isinstance(kind, np.dtype):
        memory: Any = (ctypes.c_char * kind.itemsize).from_address(value)
        return np.frombuffer(memory, (np.record, kind))[0]
    return value.decode(errors="replace") if kind is str else value
