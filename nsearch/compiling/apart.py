"""A large function that is compiled once, as a kernel of its own, and that other kernels call."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils

from nsearch.compiling.cache import SYMBOL
from nsearch.compiling.kernels import ready
from nsearch.compiling.marks import lowered

F = TypeVar("F", bound=Callable[..., Any])
NUMBERS = {int: types.int64, float: types.float64}


def apart(function: F) -> F:
    """Mark a function of ours that is annotated to return an `int` or a `float`."""
    result = function._returns = NUMBERS[function.__annotations__["return"]]  # type: ignore

    @lowered(function, lambda *kinds: result(*map(types.unliteral, kinds)))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, signature.args
        symbol = SYMBOL + ready(function, types.Tuple(kinds))
        kind = convention.get_function_type(result, kinds)
        callee = cgutils.get_or_insert_function(builder.module, kind, symbol)
        status, value = convention.call_function(builder, callee, result, kinds, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value

    return function
