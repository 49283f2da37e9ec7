"""Lets machine code call back into Python. It finds the callbacks by name, so it can be cached.

A kernel names its listener, a Python object, by a number.
"""

import ctypes
from collections.abc import Callable
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

LISTENERS: WeakValueDictionary[int, Any] = WeakValueDictionary()
CALLBACKS: dict[str, Any] = {}  # which must stay alive
INTEGER, REAL = ctypes.c_int64, ctypes.c_double


def listen(listener: Any) -> int:
    LISTENERS[id(listener)] = listener
    return id(listener)


def tell_score(listener: int, score: float) -> float:
    """A search has a better score."""
    if (run := LISTENERS.get(int(listener))) is not None:
        run.note(float(score))
    return 0.0


def ask_for_search(listener: int, name: bytes, depth: int, level: int) -> float:
    """A compiled algorithm wants a search that only Python can lead."""
    walker = LISTENERS[listener]
    try:
        return walker.search_apart(name.decode(errors="replace"), depth, level)
    except BaseException as error:  # it cannot pass through C, so it waits on the other side
        walker.error, walker.walk.search.tally.over = error, True
        return 0.0


def register(symbol: str, function: Callable[..., float], *argument_types: Any) -> None:
    CALLBACKS[symbol] = ctypes.CFUNCTYPE(REAL, *argument_types)(function)
    binding.add_symbol(symbol, ctypes.cast(CALLBACKS[symbol], ctypes.c_void_p).value)


register("nsearch_tell_score", tell_score, INTEGER, REAL)
register("nsearch_ask", ask_for_search, INTEGER, ctypes.c_char_p, INTEGER, INTEGER)


def caller(symbol: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [value.type for value in values])
        function = cgutils.get_or_insert_function(builder.module, kind, symbol)
        function.attributes.add("cold")
        return builder.call(function, values)

    return generate


@intrinsic
def call_tell_score(context: Any, listener: Any, score: Any) -> Any:
    return types.float64(types.int64, types.float64), caller("nsearch_tell_score")


@intrinsic
def call_ask(context: Any, listener: Any, name: Any, depth: Any, level: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        text = cgutils.create_struct_proxy(types.unicode_type)(context, builder, value=values[1])
        return caller("nsearch_ask")(context, builder, None, [values[0], text.data, *values[2:]])

    return types.float64(types.int64, types.unicode_type, types.int64, types.int64), generate


@overload(tell_score, jit_options={"forceinline": True})
def compiled_tell_score(listener, score):  # type: ignore[no-untyped-def]
    return lambda listener, score: call_tell_score(listener, score)


def called_back(dtype: np.dtype) -> Callable[[Callable[[Any], None]], Callable[[Any], None]]:
    """Let compiled code call a Python function of one record, which the function may change."""

    def decorate(function: Callable[[Any], None]) -> Callable[[Any], None]:
        def at_address(address: int) -> float:
            memory = (ctypes.c_char * dtype.itemsize).from_address(address)
            function(np.frombuffer(memory, (np.record, dtype))[0])
            return 0.0

        symbol = f"nsearch_{function.__name__}"
        register(symbol, at_address, ctypes.c_void_p)
        call = intrinsic(lambda _, record: (types.float64(record), caller(symbol)))
        overload(function, strict=False)(lambda record: lambda record: call(record))
        return function

    return decorate
