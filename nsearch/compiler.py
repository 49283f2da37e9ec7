"""Runs the same source compiled or interpreted, and keeps the cache of kernels fresh."""

import contextlib
import inspect
import threading
import types as python_types
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numba
from numba import types
from numba.core.errors import NumbaError
from numba.extending import overload_method, register_jitable

from nsearch.errors import InputError
from nsearch.fingerprint import source_hash
from nsearch.problem import Adapter, with_defaults

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

KERNELS: dict[tuple[Any, ...], Callable[..., Any]] = {}
COMPILING = threading.Lock()


@cache
def inlined(function: F) -> F:
    """An ordinary function that compiled code may call too."""
    return register_jitable(forceinline=True)(function)


def compiled(cls: type[T]) -> type[T]:
    """Mark a NamedTuple as a model that the algorithms compile with Numba.

    Its fields are numbers and arrays, its state is a one-dimensional array or a NumPy record, and
    it has `max_depth` and `max_moves`. See `nsearch.problem.Model` for the methods.
    """
    if not (issubclass(cls, tuple) and hasattr(cls, "_fields")):
        raise InputError(f"{cls.__name__} must be a NamedTuple to be compiled")
    for name in ("max_depth", "max_moves"):
        if not hasattr(cls, name):
            raise InputError(f"{cls.__name__} must have {name!r} to be compiled")
    for name, method in vars(with_defaults(cls)).items():
        if inspect.isfunction(method) and not name.startswith("_"):
            register_method(name)
    cls._compiled = True  # type: ignore[attr-defined]
    return cls


@cache
def register_method(name: str) -> None:
    # On BaseTuple, so that another NamedTuple's field of the same name still comes first.
    @overload_method(types.BaseTuple, name, jit_options={"forceinline": True})  # type: ignore
    def method_of(model, *arguments):  # type: ignore[no-untyped-def]
        if method := getattr(getattr(model, "instance_class", None), name, None):
            callee = inlined(method)
            return lambda model, *arguments: callee(model, *arguments)
        return None


def is_compiled(model: object) -> bool:
    return hasattr(model, "_compiled")


def as_model(problem: Any) -> Any:
    """What the algorithms search: the problem itself, or an adapter if it is a plain one."""
    return problem if hasattr(problem, "_model") else Adapter(problem)


def rebound(function: F, replacement: Callable[..., Any] | None = None, **others: Any) -> F:
    """A copy of a recursive function, whose calls to itself go to `replacement`."""
    names = {**function.__globals__, **others, function.__name__: replacement}
    return python_types.FunctionType(function.__code__, names)  # type: ignore[return-value]


def kernel(function: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    """`function` in machine code that releases the GIL, for arguments of these very types."""
    try:
        signature = tuple(map(numba.typeof, arguments))
        with COMPILING:
            if (function, signature) not in KERNELS:
                KERNELS[function, signature] = build(function, signature, type(arguments[0]))
    except (NumbaError, ValueError) as error:
        raise InputError(f"{type(arguments[0]).__name__} does not compile: {error}") from error
    return KERNELS[function, signature]


def build(function: Callable[..., Any], signature: tuple[Any, ...], model: type) -> Any:
    twin = rebound(function)
    ours = all(each.__module__.startswith("nsearch.") for each in (function, model))
    # Numba's cache sees no edit to a callee, so the name, which names the cache's files, holds a
    # hash of every source that goes in. It also keeps two processes from writing one index.
    stamp = source_hash((function.__module__, model.__module__, __name__), repr(signature))
    twin.__qualname__ = f"{function.__name__}_{stamp}"
    # Our models allocate nothing, so they go without reference counts. No fastmath: it would
    # change the float32 ties that the paper's TSPTW table depends on.
    options: Any = {"nogil": True, "error_model": "numpy", "_nrt": not ours}
    dispatcher: Any = numba.njit(**options)(twin)
    twin.__globals__[function.__name__] = dispatcher
    if ours:  # a user's model may call code that no hash of ours covers
        with contextlib.suppress(RuntimeError):  # no folder is writable
            dispatcher.enable_caching()
    with contextlib.suppress(OSError):  # compiled, but the disk is too full to cache it
        dispatcher.compile(signature)
    # The entry point itself: Numba's dispatch confuses two NamedTuples of one name.
    return dispatcher.compile(signature)
