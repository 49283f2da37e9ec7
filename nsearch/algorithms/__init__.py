"""The algorithms, a file each. None knows of any problem."""

from functools import cache
from importlib import import_module
from typing import Any

from nsearch.engine.launch import OnNodes
from nsearch.engine.run import Algorithm
from nsearch.errors import one_of

NAMES = (
    *("playout", "lds", "ns", "blend", "ilds", "dds", "climb"),
    *("nmcs", "gnrpa", "uct", "beam", "best_first"),
)
WITHOUT_LEVELS = ("uct", "best_first")
TRAITS: dict[str, dict[str, Any]] = {
    "playout": {"walks": True},
    "ns": {"commits": True},
    "gnrpa": {"covers_tree": False},
    **dict.fromkeys(("ilds", *WITHOUT_LEVELS), {"is_anytime": True}),
}


@cache
def built_in(name: str) -> Algorithm:
    """The function of that name in the file of that name, and its fast form if it has one."""
    file = import_module(f"nsearch.algorithms.{one_of('algorithm', name, NAMES)}")
    if name == "beam":
        return file.beam
    return OnNodes(getattr(file, name), getattr(file, f"fast_{name}", None), **TRAITS.get(name, {}))
