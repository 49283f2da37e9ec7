"""How to search: the algorithm, its level and its budget."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from nsearch.algorithms import WITHOUT_LEVELS
from nsearch.engine.run import NO_LIMIT
from nsearch.engine.steps import MAX_LEVEL
from nsearch.errors import InputError, one_of, whole_number
from nsearch.plugins import is_plugin

DEFAULT_SECONDS = 10.0
BY_LEVEL = ("playout", "lds", "ns", "blend", "ilds", "dds", "climb")  # the others get those seconds
RANGES = {
    "level": (0, MAX_LEVEL),
    "max_playouts": (1, NO_LIMIT),
    "max_nodes": (1, NO_LIMIT),
    "threads": (1, 256),
    "seed": (0, 2**32 - 1),
}


@dataclass(frozen=True)
class Settings:
    """See `nsearch.solve`. Once made, the settings are checked and the defaults are filled in."""

    algorithm: Any = None
    level: int | None = None
    time_limit: float | None = None
    max_playouts: int | None = None
    threads: int = 1
    seed: int | None = None
    bias: float = 1.0
    shortcuts: bool = True
    parameters: dict[str, Any] = field(default_factory=dict)
    max_nodes: int | None = None
    cpu_time: bool = False

    def __post_init__(self) -> None:
        values = vars(self)
        for name, (low, high) in RANGES.items():
            if values[name] is not None or name == "threads":
                what = f"the {name.replace('_', ' ')}"
                values[name] = whole_number(what, values[name], low, high)
        if self.time_limit is not None:
            if not 0 < (seconds := number(self.time_limit)) < math.inf:
                raise InputError(f"the time limit is {self.time_limit}, expected seconds above 0")
            values["time_limit"] = seconds
        if not (0 <= (bias := number(self.bias)) <= 1e6 or bias == math.inf):
            raise InputError(f"the bias is {self.bias}, expected 0 to 1,000,000, or inf")
        values["bias"] = bias
        for name in ("shortcuts", "cpu_time"):
            values[name] = bool(one_of(name, values[name], (True, False)))
        if not isinstance(self.parameters or {}, Mapping):
            raise InputError(f"the parameters are {self.parameters!r}, expected names with values")
        values["parameters"] = dict(self.parameters or {})
        if self.algorithm is None and self.level is not None:
            raise InputError("a level needs an algorithm, such as ns or lds")
        if self.algorithm is None and self.max_nodes:
            values["algorithm"] = "ns"  # a problem's own methods do not walk its tree
        if self.algorithm in WITHOUT_LEVELS:
            values["level"] = None
        is_counted = self.max_playouts is not None or self.max_nodes is not None
        if self.level is None and self.time_limit is None and not is_counted:
            is_ours = isinstance(self.algorithm, str | None) and not is_plugin(self.algorithm)
            if is_ours and self.algorithm not in BY_LEVEL:
                values["time_limit"] = DEFAULT_SECONDS
            else:
                values["level"] = 1
        if self.algorithm == "playout":
            values["level"] = 0
        if is_counted or self.cpu_time:
            values["threads"] = 1  # threads would race for the last playouts, and not repeat


def number(value: Any) -> float:
    """A number, also one in quotes. Anything else is NaN, which is in no range."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
