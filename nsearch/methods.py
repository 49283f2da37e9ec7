"""The algorithms by name, and the method that each problem gets when none is named."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from nsearch import plugins
from nsearch.algorithms.beam import beam
from nsearch.algorithms.gnrpa import CODES, gnrpa
from nsearch.algorithms.lds import lds
from nsearch.algorithms.nmcs import nmcs
from nsearch.algorithms.ns import ns
from nsearch.errors import one_of
from nsearch.nested import Nested
from nsearch.node import run_plugin
from nsearch.parallel import down_the_line, up_the_path
from nsearch.problem import Instance
from nsearch.run import Found

Algorithm = Callable[..., Found]  # (run, model, level, prefix)

ALGORITHMS: dict[str, Algorithm] = {
    "playout": Nested(lds),  # at level 0
    "lds": Nested(lds, up_the_path),
    "ns": Nested(ns, down_the_line, answer_is_end=True),
    "nmcs": Nested(nmcs),
    "gnrpa": Nested(gnrpa, codes=CODES),
    "beam": beam,
}
STRATEGIES = {"tsptw": "polish", "rna": "repair", "snake": "grow", "graeco-latin": "redraw"}


def built_in(name: str) -> Algorithm:
    return ALGORITHMS[one_of("algorithm", name, ALGORITHMS)]


def find(algorithm: Any) -> Algorithm:
    """A built-in algorithm, or a user's: a callable, or its ``module:Class``."""
    if plugins.is_plugin(algorithm):
        return partial(run_plugin, plugins.find(algorithm))
    return built_in(algorithm) if isinstance(algorithm, str) else partial(run_plugin, algorithm)


def default(problem: Any) -> str:
    name = problem.problem if isinstance(problem, Instance) else problem
    return STRATEGIES.get(name, "ns") if isinstance(name, str) else "ns"


def strategy(name: str) -> Callable[..., None]:
    return getattr(import_module(f"nsearch.strategies.{name}"), name)
