"""What a search found."""

import dataclasses
import json
import math
from dataclasses import dataclass, field
from typing import Any

from nsearch.problem import Instance


@dataclass(frozen=True)
class Result:
    """The best solution of one search, which has passed its problem's checker.

    Attributes
    ----------
    status
        ``solved`` (a decision problem), ``complete`` (the search ran to its end), ``timeout``
        (either budget) or ``interrupted``.
    playouts
        Playouts begun, whether finished or abandoned. A beam counts each state that it rates.
    steps
        Moves played inside playouts: the unit of the paper's complexity analysis.
    folds
        Sequences that ViennaRNA folded.
    seconds
        The search alone, without start-up or compilation.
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

    def as_dict(self) -> dict[str, Any]:
        """The attributes as plain values that JSON can hold."""
        names = (part.name for part in dataclasses.fields(self) if part.repr)
        return {name: plain(getattr(self, name)) for name in names}

    def _summary(self) -> str:
        title = self.problem if self.instance == self.problem else f"{self.problem} {self.instance}"
        method = self.algorithm if self.level is None else f"{self.algorithm}({self.level})"
        return (
            f"{title}, {method}: {self.status}, score {self.score:.10g}, "
            f"{self.playouts:,} playout{'s' * (self.playouts != 1)}"
        )

    def __str__(self) -> str:
        summary = f"{self._summary()} in {self.seconds:.3f} s"
        if self.problem == "graeco-latin":
            pairs = [[",".join(map(str, pair)) for pair in row] for row in self.solution]
            rows = (" ".join(f"{pair.replace('None', '.'):>5}" for pair in row) for row in pairs)
            return "\n".join([summary, *rows])
        return f"{summary}\n{self.solution}"

    def __repr__(self) -> str:
        return f"<Result: {self._summary()}>"

    def plot(self) -> Any:
        """A matplotlib figure of the solution. A problem of yours may have `plot(solution)`."""
        from nsearch.report.pictures import picture

        return picture(self._searched, self.solution, self.score)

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
