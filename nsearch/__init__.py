"""Nested Search, Limited Discrepancy Search and their relatives, on four problems or on yours.

>>> import nsearch
>>> nsearch.solve("snake", 8, "lds", level=1).score
84.0
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from nsearch.moved import Forwarder

if TYPE_CHECKING:
    from nsearch.compiling.marks import compiled
    from nsearch.datasets import fetch
    from nsearch.engine.node import Node
    from nsearch.engine.scratch import scratch
    from nsearch.errors import InputError
    from nsearch.experiments.frames import grid
    from nsearch.experiments.survey import survey
    from nsearch.problems import load
    from nsearch.problems.rna.folding.fold import fold
    from nsearch.report.comparison import compare
    from nsearch.solving.diagnosis import check_problem
    from nsearch.solving.result import Result
    from nsearch.solving.solve import solve

__version__ = "1.1.0"
__all__ = [
    "InputError",
    "Node",
    "Result",
    "check_problem",
    "compare",
    "compiled",
    "fetch",
    "fold",
    "grid",
    "load",
    "scratch",
    "solve",
    "survey",
]

# Imported on first use: Numba takes longer to load than `nsearch --help` may.
_HOMES = {
    "InputError": "errors",
    "Node": "engine.node",
    "Result": "solving.result",
    "check_problem": "solving.diagnosis",
    "compare": "report.comparison",
    "compiled": "compiling.marks",
    "fetch": "datasets",
    "fold": "problems.rna.folding.fold",
    "grid": "experiments.frames",
    "load": "problems",
    "scratch": "engine.scratch",
    "solve": "solving.solve",
    "survey": "experiments.survey",
}
sys.meta_path.append(Forwarder())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'nsearch' has no attribute {name!r}")
    return getattr(import_module(f"nsearch.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
