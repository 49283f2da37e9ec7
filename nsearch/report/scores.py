"""Tables 1 and 3: a score for each instance, level and algorithm."""

from typing import Any

import pandas as pd

from nsearch.report import look
from nsearch.report.tables import Cell, Table, is_recorded, outcome


def text(problem: str, score: float) -> str:
    return f"{score:.2f}" if problem == "tsptw" else f"{score:g}"


def in_paper(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the instances that the paper has, in its order."""
    ranks = runs.groupby("instance")["paper_row"].transform("min")
    return runs.loc[ranks.dropna().sort_values(kind="stable").index]


def not_in_paper(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.drop(in_paper(runs).index)


def agrees(runs: pd.DataFrame) -> pd.Series:
    """Whether each run finished with the paper's score, as far as the paper prints it."""
    return (runs.status != "timeout") & ((runs.score - runs.paper).abs() < 0.0051)


def better(runs: pd.DataFrame, column: str = "score") -> pd.DataFrame:
    """For each level and algorithm, the instances on which it is strictly the better one."""
    finished = runs if column == "paper" else runs[runs.status != "timeout"]
    scores = finished.pivot(index=["level", "instance"], columns="algorithm", values=column)
    scores = scores.reindex(columns=["lds", "ns"]).round(2)
    wins = pd.DataFrame({"lds": scores.lds > scores.ns, "ns": scores.ns > scores.lds})
    return wins.groupby("level").sum().reindex(sorted(set(runs.level)), fill_value=0)


def layout(runs: pd.DataFrame, caption: str, show: Any) -> Table:
    """A row for each instance. `show` gets a run, and whether it beats its rival."""
    columns = sorted(set(zip(runs.level, runs.algorithm, strict=True)))
    rows = []
    for instance, group in runs.groupby("instance", sort=False):
        found = {(run.level, run.algorithm): run for run in group.itertuples()}
        row = [instance]
        for level, algorithm in columns:
            run = found[level, algorithm]
            rivals = group[(group.level == level) & (group.algorithm != algorithm)]
            beaten = (rivals.score.round(2) < round(run.score, 2)) & (rivals.status != "timeout")
            row.append(show(run, bool(len(beaten) and beaten.all())))
        rows.append(row)
    first = "Dimension" if "snake" in set(runs.problem) else "Instance"
    return Table(caption, [first, *(look.name(a, level) for level, a in columns)], rows)


def table(runs: pd.DataFrame, caption: str) -> Table:
    """The paper's layout, with the better of each pair in bold."""
    made = layout(runs, caption, lambda run, wins: outcome(run, text(run.problem, run.score), wins))
    if "tsptw" in set(runs.problem):
        pairs = better(runs).itertuples(index=False)
        last = [Cell(str(count), count > min(pair)) for pair in pairs for count in pair]
        made.rows = [*made.rows, ["Better", *last]]
    return made


def beside_paper(runs: pd.DataFrame, caption: str) -> Table:
    def show(run: Any, _: bool) -> Cell:
        ours, theirs = (text(run.problem, score) for score in (run.score, run.paper))
        if run.status == "timeout" or pd.isna(run.paper):
            return outcome(run, ours + ("" if pd.isna(run.paper) else f" / {theirs}"))
        if ours == theirs:
            return Cell(f"{ours} / same", False, is_recorded(run))
        return Cell(f"{ours} / {theirs}", True, is_recorded(run))

    return layout(runs, f"{caption} Each cell is ours / the paper's, in bold if they differ.", show)


def better_rows(caption: str, rows: dict[str, pd.DataFrame]) -> Table:
    """Several results of `better`, one under the other."""
    levels = sorted({level for counts in rows.values() for level in counts.index})
    columns = [(level, algorithm) for level in levels for algorithm in ("lds", "ns")]
    lines = [
        [name, *(counts[algorithm].get(level, "") for level, algorithm in columns)]
        for name, counts in rows.items()
    ]
    return Table(caption, ["", *(look.name(a, level) for level, a in columns)], lines)
