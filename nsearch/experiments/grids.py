"""A grid: every combination of instances, options, algorithms, levels, seeds and budgets."""

import fnmatch
import glob
import math
import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from nsearch import plugins, problems
from nsearch.errors import InputError, MissingDataError, one_of
from nsearch.experiments.code.released import pickled
from nsearch.experiments.spec import Spec, benchmark_files, key_of, short
from nsearch.solving import methods
from nsearch.solving.settings import Settings

MAX_RUNS = 10**6
SPAN = r"\d{1,10}(?:\.\.\d{1,10})?"
RANGES = re.compile(rf"(.*:)?(?=.*(?:\.\.|,))({SPAN}(?:, ?{SPAN})*)")


def specs(
    problem: Any,
    instances: Any = None,
    algorithms: Any = None,
    levels: Any = None,
    seeds: Any = None,
    time_limit: Any = None,
    max_playouts: Any = None,
    threads: Any = 1,
    bias: Any = 1.0,
    shortcuts: Any = True,
    options: Any = None,
    exclude: Any = (),
    folder: Path = Path(),
    heuristic: Any = None,
    parameters: Any = None,
    max_nodes: Any = None,
    cpu_time: bool = False,
) -> list[Spec]:
    """Each argument is one value or a list. Files are looked for in `folder`, and then here."""
    problem = located(problem, folder)
    chosen = [None if name == "default" else located(name, folder) for name in listed(algorithms)]
    searches = list(with_parameters(problem, chosen, parameters or {}))
    swept = {"level": levels, "time_limit": time_limit, "max_playouts": max_playouts}
    swept |= {"threads": threads, "seed": seeds, "bias": bias}
    swept |= {"shortcuts": shortcuts, "max_nodes": max_nodes}
    axes = {name: listed(values) for name, values in swept.items()}
    variants = [
        variant
        for given in listed(options or {})
        for variant in with_heuristics(problem, given, heuristic, folder)
    ]
    cases = [
        case
        for given in variants
        for case in named(problem, listed(instances), given, folder)
        if not any(fnmatch.fnmatchcase(case.name, str(pattern)) for pattern in listed(exclude))
    ]
    size = len(cases) * len(searches) * math.prod(map(len, axes.values()))
    if not 0 < size <= MAX_RUNS:
        raise InputError(f"the grid has {size:,} runs, expected 1 to {MAX_RUNS:,}")
    distinct = {}  # a search may ignore an axis, as UCT does the level
    for point, search in product(combinations(axes), searches):
        settings = Settings(**(point | search), cpu_time=cpu_time)
        values = tuple(map(identity, settings.parameters.values()))
        distinct[key_of(settings.algorithm), repr(settings), values] = settings
    if chosen == [None] and axes["level"] != [None]:
        raise InputError("levels need algorithms, such as ns or lds")
    heuristics = [variant.get("heuristic") for variant in variants]
    if problems.is_built_in(problem):
        heuristics += problems.module_of(problem).OPTIONS["heuristic"]
    labels = labels_of(chosen) | labels_of(heuristics)
    shared: dict[Any, Any] = {}
    return [
        replace(case, settings=settings, labels=labels, shared=shared)
        for case, settings in product(cases, distinct.values())
    ]


def identity(value: Any) -> Any:
    """What tells two values apart. Their text may not: that of a long array leaves most out."""
    return repr(value) if isinstance(value, str | int | float | None) else pickled(value)


def combinations(axes: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Every way to take one value from each axis. The last axis varies fastest."""
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def labels_of(things: list[Any]) -> dict[int, str]:
    """A label for each function whose name is also another's, or a built-in's that is here too."""
    seen = Counter(short(thing) for thing in {thing for thing in things if isinstance(thing, str)})
    labels = {}
    for thing in {id(thing): thing for thing in things if callable(thing)}.values():
        seen[short(thing)] += 1
        if seen[short(thing)] > 1:
            labels[id(thing)] = f"{short(thing)} ({seen[short(thing)]})"
    return labels


def with_parameters(problem: Any, algorithms: list[Any], sweep: Any) -> Iterator[dict[str, Any]]:
    """Each algorithm, once with every combination of the values of the parameters that it has."""
    if not isinstance(sweep, Mapping):
        raise InputError(f"the parameters are {sweep!r}, expected names with values")
    general = [each for each in algorithms if each not in (None, *methods.strategies_of(problem))]
    known = {key_of(each): methods.parameters_of(methods.find(each)) for each in general}
    for name in sweep:
        one_of("parameter of these algorithms:", name, sorted(set().union(*known.values())))
    for algorithm in algorithms:
        names = [name for name in sweep if name in known.get(key_of(algorithm), ())]
        for values in combinations({name: listed(sweep[name]) for name in names}):
            if key_of(algorithm) in known:
                methods.find(algorithm, values)  # checks them before any search begins
            if algorithm is None:  # the default method has no level, though others in the grid may
                yield {"algorithm": None, "level": None}
            else:
                yield {"algorithm": algorithm, "parameters": values}


def with_heuristics(problem: Any, options: Any, heuristics: Any, folder: Path) -> list[Any]:
    """The options, once with each heuristic, which they may name themselves."""
    if problems.takes(problem, "heuristic"):
        return [options if heuristics is None else {**options, "heuristic": heuristics}]
    if heuristics is not None and "heuristic" in options:
        raise InputError("the heuristic is given twice: among the options, and by itself")
    others = {name: value for name, value in options.items() if name != "heuristic"}
    return [
        others if each in (None, "default") else others | {"heuristic": located(each, folder)}
        for each in listed(options.get("heuristic", heuristics))
    ]


def listed(value: Any) -> list[Any]:
    """One value or several, with ``1..20`` and ``eterna100-v1:1..20,33`` spelt out."""
    several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    values: list[Any] = []
    for item in value if several and not hasattr(value, "_fields") else [value]:
        if match := isinstance(item, str) and RANGES.fullmatch(item):
            if "," in item and not match[1] and ".." not in item:
                raise InputError(f"{item} is ambiguous: write a list as [1, 5], a number as 1.5")
            for span in match[2].split(","):
                ends = span.split("..")
                numbers = range(int(ends[0]), int(ends[-1]) + 1)
                if not 0 < len(numbers) <= MAX_RUNS - len(values):
                    raise InputError(f"{item} has no values, or more than {MAX_RUNS:,}")
                values += [f"{match[1]}{number}" if match[1] else number for number in numbers]
        else:
            values.append(item)
    return values


def located(name: Any, folder: Path) -> Any:
    """``module:Class`` as ``folder/module.py:Class``, if that file exists."""
    if plugins.is_plugin(name):
        module, _, attribute = name.rpartition(":")
        file = folder / (module.removesuffix(".py") + ".py")
        name = f"{file}:{attribute}" if file.is_file() else name
        plugins.find(name)
    return name


def named(problem: Any, patterns: list[Any], options: dict[str, Any], folder: Path) -> list[Spec]:
    """A spec for each instance that the patterns match, with no settings yet. All are read now."""
    found, lacks_file = [], False
    for instance in (each for pattern in patterns for each in matches(problem, pattern, folder)):
        if not problems.is_built_in(problem):
            name = str(instance)
            try:
                if not lacks_file:  # after one failed download, no other is tried
                    name = problems.load(problem, instance, **options)[0].name
            except MissingDataError:  # its records can still be read
                lacks_file = True
            name = Path(name).name if os.path.isfile(name) else name
            found.append(Spec(problem, instance, name, options, lacks_file=lacks_file))
            continue
        settled = problems.settle(problem, instance, options)
        if benchmark_files(problem, instance):
            found.append(Spec(problem, instance, instance, settled))
        elif len(loaded := problems.load(problem, instance, **settled)) == 1:
            found.append(Spec(problem, str(instance), loaded[0].name, settled))
        else:
            for one in loaded:
                entry = f"{instance}:{one.entry}"
                found.append(Spec(problem, entry, one.name, settled, loaded=one))
    once_each = {identity(case.instance): case for case in found}
    return list(told_apart(once_each.values()))


def told_apart(cases: Collection[Spec]) -> Iterator[Spec]:
    """Instances of one name are numbered."""
    counts = Counter(case.name for case in cases)
    seen = Counter[str]()
    for case in cases:
        seen[case.name] += 1
        if counts[case.name] > 1:
            case = replace(case, name=f"{case.name} ({seen[case.name]})")
        yield case


def matches(problem: Any, pattern: Any, folder: Path) -> list[Any]:
    """The benchmark instances or files that a name or a glob stands for."""
    pattern = str(pattern) if isinstance(pattern, Path) else pattern
    if not isinstance(pattern, str):
        return [pattern]
    built_in = problems.is_built_in(problem)
    benchmark = getattr(problems.module_of(problem), "BENCHMARK", ()) if built_in else ()
    if known := [name for name in benchmark if pattern in (name, name.partition(":")[0])]:
        return known
    path = os.path.join(folder, os.path.expanduser(pattern))
    if os.path.isfile(path) or os.path.isfile(path.rpartition(":")[0]):
        return [os.path.normpath(path)]
    if not set("*?[") & set(pattern) or set(pattern) <= set("(.)[]"):
        return [pattern]
    for base in (folder, Path()):
        found = glob.glob(os.path.expanduser(pattern), root_dir=base, recursive=True)
        if files := sorted(filter(os.path.isfile, (os.path.normpath(base / f) for f in found))):
            return files
    if not (known := fnmatch.filter(benchmark, pattern)):
        raise InputError(f"no file in {folder} and no benchmark instance matches {pattern!r}")
    return known
