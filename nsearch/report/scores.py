"""The layout of Tables 1 and 3: a score for each instance, level and algorithm."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from nsearch.report import look
from nsearch.report.tables import Cell, Table, out_of


def printed(scores: Any) -> Any:
    """Scores as the paper prints them: rounded to single precision, and then to two decimals."""
    return scores.astype(np.float32).astype(float).round(2)


def cell(run: Any, bold: bool, after: str = "", **more: Any) -> Cell:
    score = float(printed(np.float64(run.score)))
    if run.status in ("timeout", "interrupted"):
        after, bold, more = f" (timeout, {run.seconds:.0f} s){after}", False, more | {"timeout": 1}
    return Cell(text(run, score) + after, bold, score, more)


def text(run: Any, score: float) -> str:
    return f"{score:.2f}" if run.problem == "tsptw" else f"{score:g}"


def layout(runs: pd.DataFrame, caption: str, show: Callable[[Any], Cell]) -> Table:
    """A row for each instance, and a column for each level and algorithm."""
    columns = sorted(set(zip(runs.level, runs.algorithm, strict=True)))
    cells = {(run.instance, run.level, run.algorithm): show(run) for run in runs.itertuples()}
    rows = [[name, *(cells[name, *each] for each in columns)] for name in runs.instance.unique()]
    first = "Dimension" if "snake" in set(runs.problem) else "Instance"
    return Table(caption, [first, *(look.name(a, level) for level, a in columns)], rows)


def table(runs: pd.DataFrame, caption: str, better: pd.DataFrame | None = None) -> Table:
    """The better of each pair is in bold. `better` has a row of two counts for each level."""
    ended = printed(runs.score).where(runs.status != "timeout")
    rival = ended.groupby([runs.instance, runs.level]).transform("min")
    made = layout(runs, caption, lambda run: cell(run, ended[run.Index] > rival[run.Index]))
    if better is not None:
        last = [Cell(str(count), count > min(pair)) for pair in better.to_numpy() for count in pair]
        made.rows = [*made.rows, ["Better", *last]]
    return made


def beside_paper(runs: pd.DataFrame, caption: str) -> Table:
    def show(run: Any) -> Cell:
        if pd.isna(run.paper):
            return cell(run, False)
        same = run.status != "timeout" and printed(np.float64(run.score)) == run.paper
        return cell(
            run, not same, f" / {'same' if same else text(run, run.paper)}", paper=run.paper
        )

    return layout(runs, f"{caption} Each cell is ours / the paper's, in bold if they differ.", show)


def better_rows(caption: str, rows: dict[str, pd.DataFrame]) -> Table:
    """Several such rows of counts, one under the other."""
    counts = pd.DataFrame({name: each.stack() for name, each in rows.items()}).astype("Int64")
    counts.index = [look.name(algorithm, level) for level, algorithm in counts.index]
    return Table.of(counts.T.rename_axis(""), caption)


def agreement(guesses: pd.DataFrame) -> Table:
    """For each `guess` at the heuristic, the cells in which it `agrees` with the paper."""
    rows = []
    for guess, own in guesses.groupby("guess", sort=False):
        columns = own.groupby(["level", "algorithm"]).agrees.sum()
        rows.append([guess, *columns, out_of(own.agrees.sum(), len(own), own.agrees.all())])
    header = ["Guess", *(look.name(algorithm, level) for level, algorithm in columns.index), "All"]
    return Table("The cells of Table 1 that each guess at the heuristic reproduces.", header, rows)
