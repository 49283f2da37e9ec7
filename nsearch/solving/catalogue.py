"""What `nsearch list` prints. It is read from the code, so it cannot drift."""

from collections.abc import Iterator
from importlib import import_module

from nsearch import algorithms, problems
from nsearch.solving import methods


def lines() -> Iterator[str]:
    yield "Problems. Of each list, the first is the default."
    for name in problems.NAMES:
        module = problems.module_of(name)
        yield entry(name, module.__name__)
        rows = {**module.OPTIONS, "own method": methods.strategies_of(name)[::-1]}
        for option, choices in rows.items():
            if choices or option in module.OPTIONS:
                yield f"{'':18}{option}: {', '.join(map(str, choices)) or 'any text'}"
    yield "\nAlgorithms, for any problem, with the defaults of their parameters."
    for name in algorithms.NAMES:
        yield entry(name, f"nsearch.algorithms.{name}")
        known = methods.parameters_of(algorithms.built_in(name)).values()
        if known:
            yield f"{'':18}{', '.join(f'{each.name}={each.default}' for each in known)}"


def entry(name: str, module: str) -> str:
    return f"  {name:14}{str(import_module(module).__doc__).splitlines()[0]}"
