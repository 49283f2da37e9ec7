"""The problems by name. None imports an algorithm.

Each is a module that declares itself. Besides `OPTIONS` and `load`, it may have:

    HEURISTICS        by name, those that reorder its moves
    METHODS           its own, in `nsearch.beyond`. The last is the default
    GOAL              the score of a solution, if it is a decision problem
    BENCHMARK         the names of its public instances, with `benchmark_files(name)`
    LIBRARY           a package whose version its answers depend on
    SHOWS_MOVES       True if a solution lists the moves in order, so discrepancies can be counted
    data_of(instance) what makes two instances from files the same
"""

import inspect
from importlib import import_module
from typing import Any

from nsearch import plugins
from nsearch.errors import InputError, one_of
from nsearch.problem import Instance

PICTURED = ("tsptw", "rna", "snake", "graeco-latin")
NAMES = (*PICTURED, "tree")
# These are left out of a run's options while they have their default. A record made before one of
# them existed then has the same options as that run made today, and is reused.
STATED_ONLY_IF_CHANGED = ("heuristic", "propagation", "unique", "distances")


def module_of(problem: str) -> Any:
    return import_module(f"nsearch.problems.{one_of('problem', problem, NAMES).replace('-', '_')}")


def declared(problem: Any, name: str, default: Any = None) -> Any:
    """One of the names above, or the default if the problem lacks it or is a user's."""
    is_ours = isinstance(problem, str) and problem in NAMES
    return getattr(module_of(problem), name, default) if is_ours else default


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


def check_arguments(function: Any, problem: Any, options: dict[str, Any]) -> None:
    """Refuse a name that is no option of a built-in problem. It may be a misspelt argument."""
    if options and is_built_in(problem):
        arguments = [name for name in inspect.signature(function).parameters if name != "options"]
        for name in options:
            one_of(f"argument for {problem}:", name, [*module_of(problem).OPTIONS, *arguments])


def claim(problem: Any, options: dict[str, Any], **given: Any) -> dict[str, Any]:
    """Return the given arguments that are ours, and move those of a user's class to `options`.

    The value ``...`` stands for an argument that was not given.
    """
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
        from nsearch.problems.own import load_own, with_heuristic

        heuristic = None if takes(problem, "heuristic") else options.pop("heuristic", None)
        return [with_heuristic(each, heuristic) for each in load_own(problem, instance, options)]
    module, settled = module_of(problem), settle(problem, instance, options)
    if instance is None:
        raise InputError(f"{problem} needs an instance")
    heuristic = settled.get("heuristic")
    if not (is_users(heuristic) or heuristic in declared(problem, "HEURISTICS", ())):
        return module.load(str(instance), **settled)

    from nsearch.problems.own import with_heuristic

    del settled["heuristic"]
    return [with_heuristic(each, heuristic) for each in module.load(str(instance), **settled)]
