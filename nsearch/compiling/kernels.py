"""Compiles a function into a kernel: machine code that releases the GIL, and is kept on disk."""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from numba import types
from numba.core import errors

from nsearch.compiling import cache as kernel_cache
from nsearch.compiling.fingerprint import digest
from nsearch.compiling.marks import is_ours
from nsearch.compiling.numba_private import GONE, connect_parts, counting
from nsearch.compiling.user_code import CodeHash, Copier
from nsearch.errors import CompileError

BUILDING: list[str] = []  # the kernels that the compiler is at work on
FAILED: dict[str, CompileError] = {}
COMPILING = threading.RLock()
ALLOCATING: set[str] = set()  # the hashes of the users' problems that make arrays as they search
FAULTS = (
    errors.NumbaError,
    errors.UnsupportedBytecodeError,
    ValueError,
    TypeError,
    RuntimeError,
    AssertionError,
)


def kernel(
    function: Callable[..., Any], *arguments: Any, allocates: bool = False
) -> Callable[..., Any]:
    """`function` in machine code, for arguments of these very types."""
    with COMPILING:
        signature = types.Tuple([type_of(argument) for argument in arguments])
        # The entry point itself: Numba's dispatch confuses two NamedTuples of one name.
        return kernel_cache.LOADED[ready(function, signature, allocates)].entry_point


def ready(function: Any, signature: Any, allocates: bool = False) -> str:
    """Load the kernel, or else compile it. Returns its name."""
    classes, own = CodeHash(*classes_in(signature)), CodeHash(function)
    name = digest(own.text, classes.text, repr(signature))
    keeps = own.complete and classes.complete
    if name in FAILED:
        raise FAILED[name]
    if keeps and name not in kernel_cache.LOADED:
        with suppress(*GONE):
            kernel_cache.load(name)
    if name not in kernel_cache.LOADED:
        BUILDING.append(name)
        was_collecting = gc.isenabled()
        gc.disable()  # the compiler makes millions of objects, and keeps most of them
        try:
            built = build(function, signature, name, classes, allocates)
        except CompileError as error:
            FAILED.update({name: error} if keeps else {})
            raise
        finally:
            BUILDING.remove(name)
            if was_collecting:
                gc.enable()
        with suppress(*GONE):
            connect_parts(built)
        kernel_cache.publish(name, built)
        if keeps:
            with suppress(*GONE):
                kernel_cache.save(name, built)
    return name


def type_of(argument: Any) -> Any:
    try:
        return numba.typeof(argument)
    except (ValueError, errors.NumbaError):
        from nsearch.compiling.explain import explain_argument

        raise explain_argument(argument) from None


def classes_in(kind: Any) -> Iterator[type]:
    if isinstance(kind, types.BaseNamedTuple):
        yield kind.instance_class
    if isinstance(kind, types.BaseTuple):
        for part in kind.types:
            yield from classes_in(part)


def build(function: Any, signature: Any, name: str, classes: CodeHash, allocates: bool) -> Any:
    """Compile the kernel without reference counts, which would slow each step.

    That fails if a user's problem allocates arrays. A second attempt then counts references.
    There is no fastmath, which would change the last digits of a score and so the ties.
    """
    attempts = [False] if all(map(is_ours, classes_in(signature))) else [False, True]
    if classes.foreign or classes.text in ALLOCATING:
        attempts = [True]
    result = getattr(function, "_returns", None)  # see `apart`
    for counted in attempts:
        copier = Copier(f"{name}c" if counted else name)
        dispatcher = copier.jitted(function, nogil=True, **counting(counted or allocates))
        frozen = tuple(with_copies(kind, classes.text, counted) for kind in signature)
        try:
            dispatcher.compile(result(*frozen) if result else frozen)
        except FAULTS as error:
            if counted == attempts[-1]:
                from nsearch.compiling.explain import explain

                raise explain(error) from (error if numba.config.DEVELOPER_MODE else None)
        else:
            if counted:
                ALLOCATING.add(classes.text)
            return dispatcher.overloads[frozen]


def with_copies(kind: Any, version: str, counted: bool) -> Any:
    """The type, with each class of a user's replaced by a copy that has today's code."""
    if not isinstance(kind, types.BaseNamedTuple):
        return kind
    cls = kind.instance_class
    parts = [with_copies(part, version, counted) for part in kind.types]
    copy = cls if is_ours(cls) else copy_of(cls, version, counted)
    return types.BaseTuple.from_types(parts, copy)


@cache
def copy_of(cls: type, version: str, counted: bool) -> type:
    return Copier(f"{version}c" if counted else version).subclass(cls, _nsearch_counted=counted)
