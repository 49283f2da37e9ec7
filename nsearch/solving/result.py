"""What a search found."""

import base64
import dataclasses
import html
import json
import math
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from nsearch import problems
from nsearch.engine.run import Point
from nsearch.problem import Instance, as_written

MAX_SHOWN = 5000  # characters of a solution, in Jupyter


@dataclass(frozen=True)
class Result:
    """The best solution of one search, which has passed its problem's checker.

    Attributes
    ----------
    status
        ``solved`` (a decision problem), ``complete`` (the search ran to its end), ``timeout``
        (any budget) or ``interrupted``.
    playouts
        Playouts begun, whether finished or abandoned. A beam counts each state that it rates.
    steps
        Moves played inside playouts: the unit of the paper's complexity analysis.
    nodes
        Moves played, inside playouts or not: the measure that is fair to every algorithm.
    moves
        Those from the root to the solution, as a heuristic sees them and as `start` takes them.
    folds
        RNA sequences folded by the search.
    seconds
        The search alone, without start-up or compilation.
    history
        The `playouts`, `seconds` and `score` at each improvement. `pandas.DataFrame` takes it.
    details
        What the problem adds about the solution. Each is an attribute too.
    """

    problem: str
    instance: str
    algorithm: str
    level: int | None
    status: str
    score: float
    solution: Any
    playouts: int
    steps: int
    folds: int
    seconds: float
    _searched: Instance = field(repr=False, compare=False)
    history: tuple[Point, ...] = field(default=(), repr=False, compare=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    nodes: int = field(default=0, compare=False)
    moves: list[Any] = field(default_factory=list, repr=False, compare=False)

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("details", ()):
            return self.details[name]
        if name in getattr(vars(self).get("_searched"), "views", ()):
            return self._searched.views[name](self.solution)
        raise AttributeError(f"'Result' object has no attribute {name!r}")

    def as_dict(self) -> dict[str, Any]:
        """The attributes and details, but not the history or the moves, as values for JSON."""
        names = (part.name for part in dataclasses.fields(self) if part.repr)
        return {name: plain(getattr(self, name)) for name in (*names, *self.details)}

    def _summary(self) -> str:
        title = self.problem if self.instance == self.problem else f"{self.problem} {self.instance}"
        method = self.algorithm if self.level is None else f"{self.algorithm}({self.level})"
        return (
            f"{title}, {method}: {self.status}, score {self.score:.10g}, "
            f"{self.playouts:,} playout{'s' * (self.playouts != 1)}"
        )

    def __str__(self) -> str:
        lines = [f"{self._summary()} in {self.seconds:.3f} s", self._searched.text(self.solution)]
        if "symmetry" in self.details:
            lines.append(f"Assumed symmetry: {self.symmetry}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Result: {self._summary()}>"

    def plot(self) -> Any:
        """A matplotlib figure of the solution. A problem of yours may have `plot(solution)`."""
        from nsearch.report import look

        if self.problem in problems.PICTURED:
            module = import_module(f"{problems.module_of(self.problem).__name__}.picture")
            return module.draw(self._searched, self.solution)
        if callable(own := getattr(as_written(self._searched.model(None)), "plot", None)):
            return own(self.solution)
        return look.text_figure(f"{self.instance}: score {self.score:.10g}", str(self.solution))

    def _repr_mimebundle_(self, **_: Any) -> Any:
        """In Jupyter: the summary, the solution as text that can be copied, and its picture."""
        from nsearch.report.look import bundle

        data, notes = bundle(self.plot())
        text = html.escape(f"{self._summary()}\n{self._searched.text(self.solution)}"[:MAX_SHOWN])
        source, alt = base64.b64encode(data["image/png"]).decode(), notes["image/png"]["alt"]
        page = f'<pre style="white-space:pre-wrap;overflow-wrap:anywhere">{text}</pre>'
        page += f'<img src="data:image/png;base64,{source}" alt="{html.escape(alt)}">'
        return {**data, "text/html": page}, notes

    def _repr_png_(self) -> bytes:
        from nsearch.report.look import png

        return png(self.plot())


def plain(value: Any) -> Any:
    def convert(other: Any) -> Any:
        if hasattr(other, "tolist"):
            return other.tolist()
        return sorted(other, key=repr) if isinstance(other, set | frozenset) else repr(other)

    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    try:
        return json.loads(json.dumps(value, default=convert), parse_constant=str)
    except (TypeError, ValueError, RecursionError):
        return repr(value)
