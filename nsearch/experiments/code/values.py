"""A hash of an object's data, and of every value that its functions read, as they are now."""

import copyreg
import dis
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from nsearch.compiling.user_code import body_of, enclosed, names_in, with_inner
from nsearch.experiments.code.source import digest, meaning
from nsearch.problem import Model

PLAIN = (int, float, complex, str, bytes, bool, type(None))
# What Python and the package put in a class. It differs between their versions.
MARKS = {"_abc_impl", "_nsearch_lost_helpers"}
DEFAULTS = vars(Model)


def hash_of_values(thing: Any, is_users: Callable[[Any], bool]) -> str:
    """Only the code of modules that pass `is_users` is looked into. Other code is its name."""
    return Values(is_users).hash(thing)


class Values:
    """Visits objects from a list and not by recursion, since a user's graph may be deep."""

    def __init__(self, is_users: Callable[[Any], bool]) -> None:
        self.is_users = is_users
        self.met: list[Any] = []
        self.numbers: dict[int, int] = {}  # each object's place in `met`, by its id
        self.modules: dict[Any, None] = {}  # the user's, in the order in which they were met
        self.names: set[str] = set()  # that the functions use, which may be a module's

    def hash(self, thing: Any) -> str:
        texts, done = [digest(self.mention(thing))], 0
        while done < len(self.met):
            texts.append(digest(self.mention(tuple(self.parts(self.met[done])))))
            done += 1
            if done == len(self.met):  # a module may be passed to a function that reads it
                scopes = map(vars, self.modules)
                texts.append(
                    digest([self.mention(self.read(scope, self.names)) for scope in scopes])
                )
        return digest(texts)

    def mention(self, thing: Any) -> object:
        """A simple value is itself. Any other is a number, and waits for its visit."""
        if type(thing) is int and thing.bit_length() > 10_000:  # too long for Python to print
            return hex(thing).encode()
        if type(thing) in PLAIN or isinstance(thing, np.dtype):
            return thing
        if type(thing) is tuple:
            return list(map(self.mention, thing))
        if id(thing) not in self.numbers:
            self.numbers[id(thing)] = len(self.met)
            self.met.append(thing)
        return (self.numbers[id(thing)],)

    def read(self, scope: Mapping[str, Any], names: set[str]) -> tuple[Any, ...]:
        used = sorted(scope.keys() & names)
        return tuple((name, scope[name]) for name in used if not name.startswith("__"))

    def parts(self, thing: Any) -> Iterator[Any]:
        if inspect.ismodule(thing):
            if self.is_users(thing):
                self.modules[thing] = None
        elif inspect.isfunction(thing) or inspect.isclass(thing):
            yield thing.__qualname__
            if self.is_users(sys.modules.get(thing.__module__)):
                yield from self.members(thing) if inspect.isclass(thing) else self.uses(thing)
            if inspect.isfunction(thing):  # a library's too may hold a user's function or data
                yield from enclosed(thing)
        elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            yield from (thing.dtype, thing.shape, hashlib.sha256(thing.tobytes()).hexdigest())
        elif isinstance(thing, set | frozenset):  # whose order differs between processes
            yield from ("set", *sorted(thing, key=repr))
        elif type(thing) in (list, dict):
            yield from (type(thing), *(thing.items() if isinstance(thing, dict) else thing))
        elif isinstance(thing, staticmethod | classmethod | property):
            yield thing.fget if isinstance(thing, property) else thing.__func__
        elif isinstance(thing, cached_property):
            yield thing.func
        # Before `getattr_static` below, which would change the pickle that `released` hashes.
        elif type(thing) is partial:
            yield from (thing.func, thing.args, thing.keywords)
        elif wrapped := inspect.getattr_static(thing, "__wrapped__", None):  # as by Numba
            yield wrapped
        else:
            yield from state_of(thing)

    def is_users_function(self, thing: Any) -> bool:
        return inspect.isfunction(thing) and self.is_users(sys.modules.get(thing.__module__))

    def members(self, cls: type) -> Iterator[Any]:
        yield cls.__bases__
        for name, member in vars(cls).items():
            if name.startswith("__annotate"):  # how Python 3.14 and later keep annotations
                continue
            if inspect.isfunction(member):
                # The package adds methods of its own, and wraps some of the user's.
                inner = (member, *enclosed(member))
                yield from ((name, each) for each in inner if self.is_users_function(each))
            elif not (name.startswith("__") or name in MARKS or member is DEFAULTS.get(name, ...)):
                yield name, member

    def uses(self, function: FunctionType) -> Iterator[Any]:
        self.names |= names_in(function.__code__)
        yield identity_of(function.__code__)
        yield self.read(function.__globals__, operands(function.__code__, "LOAD_GLOBAL"))
        yield function.__defaults__, function.__kwdefaults__
        imported = sorted(operands(function.__code__, "IMPORT_NAME"))
        yield tuple(filter(self.is_users, map(sys.modules.get, imported)))


def state_of(thing: Any) -> Iterator[Any]:
    """What pickle would save. Of a lock, an open file or the like, only its type."""
    try:
        saved = copyreg.dispatch_table.get(type(thing), lambda it: it.__reduce_ex__(4))(thing)
    except Exception:  # whatever the object's own method raises
        saved = ()
    yield type(thing)
    for part in [saved] if isinstance(saved, str) else saved[1:]:
        yield tuple(part) if isinstance(part, Iterator) else part


def operands(code: CodeType, operation: str) -> set[str]:
    """The names on which the code does this operation of Python's bytecode."""
    steps = (step for each in with_inner(code) for step in dis.get_instructions(each))
    return {step.argval for step in steps if step.opname == operation}


def identity_of(code: CodeType) -> object:
    """Its file's meaning, and which of the file's functions of that name it is.

    It is its bytecode if the file does not hold it, as when the file was edited after the import.
    """
    try:
        source = Path(code.co_filename).read_bytes()
        return meaning(source), bodies_in(source, code.co_qualname).index(body_of(code))
    except (OSError, SyntaxError, ValueError):
        return body_of(code)


@cache
def bodies_in(source: bytes, name: str) -> list[str]:
    module = compile(source, "", "exec", dont_inherit=True)
    return [body_of(code) for code in with_inner(module) if code.co_qualname == name]
