"""The algorithms by name, and the method that each problem gets when none is named."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib import import_module
from numbers import Integral, Real
from typing import Any

from nsearch import algorithms, plugins, problems
from nsearch.compiling.marks import is_compiled
from nsearch.engine.launch import OnNodes
from nsearch.engine.run import Algorithm
from nsearch.errors import InputError, one_of
from nsearch.problem import Instance


def find(algorithm: Any, parameters: Mapping[str, Any] | None = None) -> Algorithm:
    """A built-in algorithm, or a user's: a callable, or its ``module:name``."""
    found: Any = plugins.find(algorithm) if plugins.is_plugin(algorithm) else algorithm
    if isinstance(found, str):
        found = algorithms.built_in(found)
    elif not callable(found):
        raise InputError(f"{algorithm!r} is not an algorithm: it cannot be called as (root, level)")
    elif isinstance(found, partial) and is_compiled(found.func) and not found.args:
        found = OnNodes(found.func, covers_tree=False, parameters=found.keywords)
    else:
        found = OnNodes(found, covers_tree=False)
    if parameters is None:
        return found
    known, name = parameters_of(found), plugins.name_of(algorithm)
    given = {**getattr(found, "parameters", {}), **parameters}
    for key, value in parameters.items():
        check_parameter(name, known[one_of(f"parameter of {name}", key, known)], value)
    for key in known.keys() - given.keys():
        if known[key].default is known[key].empty:
            raise InputError(f"{name} needs its parameter {key!r}")
    return replace(found, parameters=given) if given else found


def parameters_of(algorithm: Algorithm) -> dict[str, inspect.Parameter]:
    """Those after the node and the level."""
    if not isinstance(algorithm, OnNodes):
        return {}
    function, skipped = algorithm.function, 2
    if inspect.isclass(function):
        function, skipped = function.__call__, 3
    try:
        found = list(inspect.signature(function).parameters.values())[skipped:]
    except ValueError:
        return {}
    return {p.name: p for p in found if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def check_parameter(algorithm: str, parameter: inspect.Parameter, value: Any) -> None:
    """A built-in algorithm's value must be of its default's kind."""
    if algorithm not in algorithms.NAMES:
        return
    if isinstance(parameter.default, bool):
        right, expected = isinstance(value, bool), "true or false"
    elif parameter.name in ("start", "stop"):  # depths
        right, expected = isinstance(value, Integral) and 0 <= int(value) < 2**63, "a depth from 0"
    elif isinstance(parameter.default, int):
        right, expected = isinstance(value, Integral) and int(value) > 0, "a whole number above 0"
    else:
        right, expected = isinstance(value, Real) and abs(float(value)) < 1e6, "a number"
    if not right:
        raise InputError(f"{parameter.name} of {algorithm} is {value!r}, expected {expected}")


def strategies_of(problem: Any) -> tuple[str, ...]:
    """The problem's own methods, the oldest first. Each is in `beyond/PROBLEM/METHOD.py`."""
    name = problem.problem if isinstance(problem, Instance) else problem
    return problems.declared(name, "METHODS", ())


def default(problem: Any, max_playouts: int | None = None) -> str:
    """The strongest method. A budget in playouts gets the oldest, so that its results repeat."""
    return (strategies_of(problem) or ("ns",))[0 if max_playouts else -1]


def module_of_strategy(problem: str, name: str) -> str:
    return f"nsearch.beyond.{problem.replace('-', '_')}.{name}"


def strategy(problem: str, name: str) -> Callable[..., None]:
    return getattr(import_module(module_of_strategy(problem, name)), name)
