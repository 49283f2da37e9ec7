"""The marks that let one source run compiled or interpreted. `kernels` does the compiling."""

import inspect
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar

from numba import types
from numba.extending import lower_builtin, overload_method, register_jitable, type_callable

from nsearch.compiling.numba_private import AS_PART
from nsearch.errors import InputError
from nsearch.problem import with_defaults

F = TypeVar("F", bound=Callable[..., Any])
# Numba's options for a function that only other compiled code calls.
PART = {"forceinline": True, "no_cfunc_wrapper": True, "error_model": "numpy", **AS_PART}


def compiled(thing: F) -> F:
    """Mark an algorithm, a heuristic or a problem as one that Numba may compile.

    A function stays an ordinary one. It is compiled when it searches a compiled problem, with the
    functions that it calls.

    A problem is a NamedTuple of numbers and arrays, with `max_depth` and `max_moves`. Its state is
    a one-dimensional array or a NumPy record. See `nsearch.problem.Model` for the methods.
    """
    if not inspect.isfunction(thing):
        name = getattr(thing, "__name__", type(thing).__name__)
        if not (inspect.isclass(thing) and issubclass(thing, tuple) and hasattr(thing, "_fields")):
            raise InputError(f"{name} must be a NamedTuple or a function to be compiled")
        for size in ("max_depth", "max_moves"):
            if not hasattr(thing, size):
                raise InputError(f"{name} must have {size!r} to be compiled")
        with_defaults(thing)
    thing._nsearch_compiled = True  # type: ignore[attr-defined]
    return thing  # type: ignore[return-value]


def is_compiled(thing: object) -> bool:
    return hasattr(thing, "_nsearch_compiled")


def is_ours(thing: Any) -> bool:
    """Whether a function or a class is wholly the package's own."""
    home = getattr(thing, "__module__", None) or ""
    return home.startswith("nsearch.") and not hasattr(thing, "_nsearch_holds_user_code")


@cache
def inlined(function: F) -> F:
    """An ordinary function of the package that compiled code may call too."""
    return register_jitable(**PART)(function)


def lowered(function: Any, signature_for: Callable[..., Any]) -> Callable[[F], F]:
    """Mark a generator of LLVM's code as the compiled form of a function or a class.

    `signature_for` gives its signature, from the types of its arguments.
    """
    type_callable(function)(
        lambda _: wraps(function, updated=())(lambda *kinds: signature_for(*kinds))
    )
    return lower_builtin(function, types.VarArg(types.Any))


@overload_method(types.BaseTuple, "nsearch_facts", inline="always", strict=False, jit_options=PART)
def facts_of(model, state):  # type: ignore[no-untyped-def]
    """A compiled function cannot return a tuple that holds a record, so this one is pasted in."""
    return model.instance_class.nsearch_facts
