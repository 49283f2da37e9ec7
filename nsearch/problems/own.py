"""What a user brings: a problem of their own, or a heuristic for any problem."""

import inspect
from dataclasses import replace
from functools import partial
from typing import Any

from nsearch import plugins
from nsearch.engine.adapter import Adapter
from nsearch.engine.heuristics import steered
from nsearch.engine.scratch import with_own_scratch
from nsearch.errors import InputError, one_of
from nsearch.problem import Instance, is_model, require_methods, with_defaults
from nsearch.problems import is_users, module_of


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
    return steered(instance.model(seed), heuristic)


def model_of_own(problem: Any, seed: int | None) -> Any:
    if not is_model(problem):
        return Adapter(problem)
    with_defaults(type(problem))  # for a subclass that has no decorator of its own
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
