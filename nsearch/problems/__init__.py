"""The problems by name. None imports an algorithm.

Each is a module that declares itself. Besides `OPTIONS` and `load`, it may have:

    HEURISTICS        by name, those that reorder its moves
    METHODS           its own, in `nsearch.beyond`. The last is the default
    GOAL              the score of a solution, if it is a decision problem
    BENCHMARK         the names of its public instances, with `benchmark_files(name)`
    data_of(instance) what makes two instances from files the same
"""

import inspect
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from nsearch import plugins
from nsearch.engine.scratch import with_own_scratch
from nsearch.errors import InputError, one_of
from nsearch.problem import Instance, require_methods

PICTURED = ("tsptw", "rna", "snake", "graeco-latin")
NAMES = (*PICTURED, "tree")
# These are left out of a run's options while they have their default. A record made before one of
# them existed then has the same options as that run made today, and is reused.
STATED_ONLY_IF_CHANGED = ("heuristic", "propagation", "unique", "distances")


def module_of(problem: str) -> Any:
    return import_module(f"nsearch.problems.{one_of('problem', problem, NAMES).replace('-', '_')}")


def is_built_in(problem: object) -> bool:
    return isinstance(problem, str) and not plugins.is_plugin(problem)


def is_users(heuristic: object) -> bool:
    return callable(heuristic) or plugins.is_plugin(heuristic)


def takes(problem: Any, name: str, even_unnamed: bool = False) -> bool:
    """Whether a user's class has an argument of this name, which is then the class's to use."""
    maker = plugins.find(problem) if plugins.is_plugin(problem) else problem
    if not (inspect.isclass(maker) or inspect.isfunction(maker)):
        return False
    known = inspect.signature(maker).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in known.values())
    return name in known or (even_unnamed and takes_any)


def claim(problem: Any, options: dict[str, Any], **given: Any) -> dict[str, Any]:
    """The arguments that are ours. One that a user's class could take joins its options instead."""
    given = {name: value for name, value in given.items() if value is not ...}
    theirs = [name for name in given if takes(problem, name, even_unnamed=True)]
    options |= {name: given.pop(name) for name in theirs}
    return given


def settle(problem: str, instance: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Every option of a built-in problem, checked, with the defaults for this instance."""
    module = module_of(problem)
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        choices = module.OPTIONS[one_of(f"option of {problem}", name, module.OPTIONS)]
        if choices and not (name == "heuristic" and is_users(value)):
            one_of(name, value, choices)
    defaults = {name: choices[0] if choices else None for name, choices in module.OPTIONS.items()}
    if hasattr(module, "defaults"):
        defaults |= module.defaults(str(instance))
    return {
        name: value
        for name, value in (defaults | given).items()
        if name not in STATED_ONLY_IF_CHANGED or value != defaults[name]
    }


def load(problem: Any, instance: Any = None, **options: Any) -> list[Instance]:
    """The instances that `instance` names: one, unless it is a file of several RNA puzzles.

    The arguments are those of `solve`, which takes any of the results as its `problem`.
    """
    if not is_built_in(problem):
        heuristic = None if takes(problem, "heuristic") else options.pop("heuristic", None)
        return [with_heuristic(each, heuristic) for each in load_own(problem, instance, options)]
    module, settled = module_of(problem), settle(problem, instance, options)
    if instance is None:
        raise InputError(f"{problem} needs an instance")
    heuristic = settled.get("heuristic")
    if not (is_users(heuristic) or heuristic in getattr(module, "HEURISTICS", ())):
        return module.load(str(instance), **settled)
    del settled["heuristic"]
    return [with_heuristic(each, heuristic) for each in module.load(str(instance), **settled)]


def with_heuristic(instance: Instance, heuristic: Any) -> Instance:
    """The instance, with its moves in the heuristic's order."""
    if heuristic is None:
        return instance
    if is_users(heuristic):
        function = plugins.find(heuristic) if isinstance(heuristic, str) else heuristic
    else:
        known = getattr(module_of(instance.problem), "HEURISTICS", {}) if instance.check else {}
        function = known[one_of("heuristic", heuristic, known)]
    try:
        inspect.signature(function).bind("problem", "state", "move")
    except (TypeError, ValueError):
        name = plugins.name_of(heuristic)
        raise InputError(f"the heuristic {name} must take (problem, state, move)") from None
    if instance.heuristic not in (None, "plain"):
        raise InputError(f"{instance.name} was loaded with a heuristic, and cannot take another")
    if instance.options.get("model") == "transversals" and instance.check:
        raise InputError("the model transversals takes no heuristic: use the model cells")
    return replace(instance, model=partial(model_with, instance, function), heuristic=heuristic)


def model_with(instance: Instance, heuristic: Any, seed: int | None) -> Any:
    from nsearch.engine.heuristics import steered

    return steered(instance.model(seed), heuristic)


def model_of_own(problem: Any, seed: int | None) -> Any:
    return with_own_scratch(problem)


def load_own(problem: Any, instance: Any, options: dict[str, Any]) -> list[Instance]:
    made = plugins.find(problem) if isinstance(problem, str) else problem
    if inspect.isclass(made) or inspect.isfunction(made):
        made = construct(made, instance, options)
    elif instance is not None or options:
        extra = next(iter(options), "instance")
        raise InputError(f"{plugins.name_of(made)} is built already, and takes no {extra!r}")
    if isinstance(made, Instance):
        return [made]
    require_methods(made)
    name = plugins.name_of(problem if isinstance(problem, str) else made)
    title = name if instance is None else str(instance)
    return [Instance(name, title, partial(model_of_own, made), options)]


def construct(maker: Any, instance: Any, options: dict[str, Any]) -> Any:
    """A user's class, with the instance as its first argument and the options as keywords."""
    arguments, signature = [] if instance is None else [instance], inspect.signature(maker)
    try:
        signature.bind(*arguments, **options)
    except TypeError as error:
        for name in options:
            one_of(f"option of {maker.__name__}", name, signature.parameters)
        raise InputError(f"cannot build {maker.__name__}: {error}") from None
    return maker(*arguments, **options)
