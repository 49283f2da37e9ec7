"""Takes a user's code as it stands now: a hash of all that it reaches, and a copy to compile.

Numba bakes globals into machine code, and remembers a function that it has compiled once. So each
version of the code is compiled from a copy of its own, and is cached under its hash.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, is_jitted, register_model

from nsearch.compiling.fingerprint import digest, source_hash
from nsearch.compiling.marks import inlined, is_compiled, is_ours
from nsearch.compiling.numba_private import TIDY, fixed_signatures, is_known_to_numba

LIBRARIES = {*sys.stdlib_module_names, "numpy", "numba"}
PLAIN = (int, float, complex, str, bytes, type(None), np.number, np.bool_, np.dtype, Enum)
FIRST_SEEN: dict[Any, str] = {}  # the hash of each of the user's own Numba functions


def with_inner(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of every function that is defined inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner(constant)


def names_in(code: CodeType) -> set[str]:
    return {name for each in with_inner(code) for name in each.co_names}


def body_of(code: CodeType) -> str:
    """A hash of what the code does, whatever its file and its line numbers."""
    constants = [body_of(each) if isinstance(each, CodeType) else each for each in code.co_consts]
    return digest(code.co_code, code.co_names, code.co_varnames, code.co_argcount, constants)


def reached(scope: dict[str, Any], names: set[str]) -> dict[str, Any]:
    return {name: scope[name] for name in sorted(names) if name in scope}


def enclosed(function: Any) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is not set yet
            yield cell.cell_contents


def from_library(thing: Any) -> bool:
    name = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", None)
    home = sys.modules.get(str(name).partition(".")[0])
    folder = str(getattr(home, "__file__", None) or sys.base_prefix)
    installed = folder.startswith(sys.base_prefix) or "-packages" in folder
    return home is not None and home.__name__ in LIBRARIES and installed


def needs_copy(thing: Any) -> bool:
    """A user's function, or one of ours that is an algorithm or closes over other functions."""
    if not inspect.isfunction(thing) or from_library(thing):
        return False
    if is_ours(thing):
        return is_compiled(thing) or bool(thing.__closure__)
    return not is_known_to_numba(thing)


def method_of(cls: type, name: str) -> Any:
    """The method, if it is one that compiled code may call."""
    member = inspect.getattr_static(cls, name, None)
    is_pythons = name.startswith("__") or name in ("_asdict", "_replace")
    return member if (inspect.isfunction(member) or is_jitted(member)) and not is_pythons else None


def methods_of(cls: type) -> dict[str, Any]:
    return {name: method for name in dir(cls) if (method := method_of(cls, name))}


class CodeHash:
    """A hash of functions and classes, with the globals and the other functions that they use."""

    def __init__(self, *things: Any) -> None:
        self.modules = {"nsearch.compiling.kernels"}
        self.seen: dict[Any, int] = {}
        self.names: set[str] = set()  # of the globals and attributes that its functions use
        self.complete = True  # whether it covers everything, so that a cache may trust it
        self.foreign = False  # whether it reaches code that the user has had Numba compile
        parts = [self.describe(thing, set()) for thing in things]
        self.text = digest(source_hash(frozenset(self.modules)), parts)

    def describe(self, thing: Any, names: set[str]) -> object:
        if isinstance(thing, PLAIN):
            return repr(thing)
        if isinstance(thing, np.ndarray | np.void):
            return thing.dtype, thing.shape, hashlib.sha256(thing.tobytes()).hexdigest()
        if isinstance(thing, tuple):
            return [self.describe(each, names) for each in (type(thing), *thing)]
        key = (id(thing), frozenset(names if inspect.ismodule(thing) else ()))
        if key in self.seen:
            return self.seen[key]
        self.seen[key] = len(self.seen)
        if inspect.ismodule(thing):
            if from_library(thing):
                return thing.__name__
            return {k: self.describe(v, names) for k, v in reached(vars(thing), names).items()}
        if needs_copy(thing):
            return self.function(thing)
        if is_ours(thing):
            self.modules.update([thing.__module__, *getattr(thing, "_nsearch_calls", ())])
        if inspect.isbuiltin(thing):
            return thing.__module__, thing.__qualname__
        if hasattr(thing, "__qualname__") and (is_ours(thing) or from_library(thing)):
            return thing.__module__, thing.__qualname__
        if isinstance(thing, np.ufunc | types.Type):
            return repr(thing)
        if inspect.isclass(thing) and issubclass(thing, tuple):
            methods = {name: self.describe(f, names) for name, f in methods_of(thing).items()}
            return thing.__name__, getattr(thing, "_fields", ()), methods
        if is_jitted(thing):
            self.foreign, inner = True, self.function(thing.py_func)
            now = self.hash_of_constants(thing)
            self.complete &= FIRST_SEEN.setdefault(thing, now) == now  # else its code is stale
            return inner, repr(thing.targetoptions), fixed_signatures(thing)
        self.complete, self.foreign = False, True
        return id(thing)

    def function(self, function: Any) -> object:
        names = names_in(function.__code__)
        self.names |= names
        if is_ours(function):
            self.modules.add(function.__module__)
        used = reached(function.__globals__, names).values()
        defaults = (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values())
        parts = [self.describe(each, names) for each in (*used, *enclosed(function), *defaults)]
        return body_of(function.__code__), parts

    def hash_of_constants(self, jitted: Any) -> str:
        """Of the globals that Numba freezes when it first compiles this function."""
        used = reached(jitted.py_func.__globals__, names_in(jitted.py_func.__code__)).values()
        data = (each for each in used if isinstance(each, (*PLAIN, tuple, np.ndarray)))
        return digest([self.describe(each, set()) for each in data])


class Copier:
    """Makes the copies. Their names hold `version`, a hash that keeps their machine code apart."""

    def __init__(self, version: str) -> None:
        self.version = version
        self.copies: dict[Any, Any] = {}

    def copy(self, thing: Any, names: set[str]) -> Any:
        if inspect.ismodule(thing) and not from_library(thing):
            module = self.copies.setdefault(thing, ModuleType(f"{thing.__name__}_{self.version}"))
            for name, value in reached(vars(thing), names).items():
                if name not in vars(module):
                    setattr(module, name, None)  # modules may import each other
                    setattr(module, name, self.copy(value, names))
            return module
        if not needs_copy(thing):
            return thing
        return self.copies.get(thing) or self.jitted(
            thing, forceinline=True, no_cpython_wrapper=True
        )

    def jitted(self, function: Callable[..., Any], **options: Any) -> Any:
        """A copy for Numba. A user's checks its indices, so that a slip is no crash."""
        scope = {"__builtins__": __builtins__, "__name__": __name__}
        cells = tuple(CellType() for _ in function.__closure__ or ())
        duplicate = FunctionType(function.__code__, scope, None, function.__defaults__, cells)
        duplicate.__kwdefaults__ = function.__kwdefaults__
        duplicate.__qualname__ = f"{function.__name__}_{len(self.copies)}_{self.version}"
        checked = not is_ours(function) or is_compiled(function)
        jit = numba.njit(
            boundscheck=checked, error_model="numpy", no_cfunc_wrapper=True, **TIDY, **options
        )
        self.copies[function] = jit(duplicate)
        names = names_in(function.__code__)
        for name, value in reached(function.__globals__, names).items():
            scope[name] = self.copies[function] if value is function else self.copy(value, names)
        for cell, value in zip(cells, enclosed(function), strict=True):
            cell.cell_contents = self.copy(value, names)
        return self.copies[function]

    def subclass(self, cls: type, **marks: Any) -> type:
        methods = {name: self.copy(method, set()) for name, method in methods_of(cls).items()}
        marks |= {"_nsearch_holds_user_code": True, "__slots__": ()}
        return type(f"{cls.__name__}_{self.version}", (cls,), methods | marks)


copier_for = cache(Copier)


class Method(types.BoundFunction):
    """A call of it is a call of the function, with the NamedTuple as the first argument."""

    def __init__(self, this: Any, function: Any) -> None:
        self.this, self.function = this, function
        types.Opaque.__init__(self, f"{function} of {this}")

    @property
    def key(self) -> Any:
        return self.this, self.function

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        arguments = (self.this, *map(types.unliteral, arguments))
        return self.function.get_call_type(context, arguments, keywords).as_method()

    def get_call_signatures(self) -> Any:
        return [], True

    def get_impl_key(self, signature: Any) -> Any:
        return self.function.get_impl_key(signature)


@infer_getattr
class Methods(AttributeTemplate):
    """Lets compiled code call the methods of a NamedTuple."""

    key = types.BaseNamedTuple

    def generic_resolve(self, kind: Any, name: str) -> Method | None:
        if name == "nsearch_facts" or not (method := method_of(kind.instance_class, name)):
            return None
        if needs_copy(method):  # its class is no argument of the kernel, and so was not copied
            method = copier_for(CodeHash(method).text).copy(method, set())
        method = method if is_jitted(method) else inlined(method)
        self.context.refresh()  # so that it knows of a function that was marked just now
        return Method(kind, self.context.resolve_value_type(method))


register_model(Method)(lambda manager, method: manager.lookup(method.this))
