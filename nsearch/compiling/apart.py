"""A large function that is compiled once, as a kernel of its own, and that other kernels call."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from nsearch.compiling.cache import SYMBOL
from nsearch.compiling.kernels import ready
from nsearch.compiling.marks import PART

F = TypeVar("F", bound=Callable[..., Any])
NUMBERS = {int: types.int64, float: types.float64}


def apart(function: F) -> F:
    """Mark a function of ours that is annotated to return an `int` or a `float`."""
    result = function._returns = NUMBERS[function.__annotations__["return"]]  # type: ignore

    @intrinsic
    def call(context: Any, arguments: Any) -> Any:
        kinds = [types.unliteral(kind) for kind in arguments]
        symbol = SYMBOL + ready(function, types.Tuple(kinds))

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            convention, given = context.call_conv, cgutils.unpack_tuple(builder, values[0])
            kind = convention.get_function_type(result, kinds)
            callee = cgutils.get_or_insert_function(builder.module, kind, symbol)
            status, value = convention.call_function(builder, callee, result, kinds, given)
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            return value

        return result(types.Tuple(kinds)), generate

    @overload(function, strict=False, jit_options=PART)
    def compiled(*arguments):  # type: ignore[no-untyped-def]
        return lambda *arguments: call(arguments)

    return function
