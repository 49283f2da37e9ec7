"""The table and the plots of any grid of runs."""

from typing import Any

import numpy as np
import pandas as pd

from nsearch.report import look
from nsearch.report.tables import Cell, Table

SETTINGS = ["time_limit", "max_playouts", "threads", "bias", "shortcuts"]
NOT_OPTIONS = [
    *("problem", "instance", "algorithm", "level", "seed", "heuristic", *SETTINGS, "source"),
    *("status", "score", "playouts", "steps", "folds", "seconds", "solution", "history"),
    *("cost", "late", "tour", "tied", "symmetry"),
]
MAX_PANELS = 9


def labelled(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds `case`, the instance with the options that vary; `series`, the algorithm with its
    heuristic and parameters; and `method`, the same with its level and the settings that vary.
    """

    def suffixes(names: list[str], least: int = 2) -> list[str]:
        texts = runs[[name for name in names if name in runs]].astype(object).map(shown)
        texts = texts.loc[:, texts.nunique() >= least]
        return [
            "".join(f", {name}={text}" for name, text in row.items() if text or least > 1)
            for _, row in texts.iterrows()
        ]

    # In a grid's frame the options come before the results, and the parameters after them.
    last = runs.columns.get_loc("solution") if "solution" in runs else len(runs.columns)
    parameters = [name for name in runs.columns[last:] if name not in NOT_OPTIONS]
    options = [name for name in runs if name not in (*NOT_OPTIONS, *parameters)]
    own = suffixes(["heuristic", *parameters], least=1)
    names = map(look.name, runs.algorithm, runs.level)
    return runs.assign(
        case=list(map(str.__add__, runs.instance, suffixes(options))),
        series=list(map(str.__add__, map(look.name, runs.algorithm), own)),
        method=list(map("{}{}{}".format, names, own, suffixes(SETTINGS))),
    )


def shown(value: Any) -> str:
    if value is None or value is pd.NA or value != value:
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def margin(scores: pd.Series) -> float:
    """Half the width of the 95% t interval of their mean."""
    from scipy import stats

    return float(stats.t.ppf(0.975, len(scores) - 1) * scores.sem()) if len(scores) > 1 else np.nan


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """For each case and method: its seeds, their mean score, and its 95% interval."""
    runs = labelled(runs).assign(cut=runs.status.isin(["timeout", "interrupted"]))
    rows = runs.groupby(["case", "method"], sort=False).agg(
        seeds=("score", "size"), mean=("score", "mean"), half=("score", margin), cut=("cut", "sum")
    )
    rows = rows.assign(low=rows["mean"] - rows.half, high=rows["mean"] + rows.half)
    return rows[["seeds", "mean", "low", "high", "cut"]].rename(columns={"cut": "timeouts"})


def table(runs: pd.DataFrame, name: str) -> Table:
    found = summary(runs)
    methods, rows = list(found.index.unique("method")), []
    for case, group in found.groupby("case", sort=False):
        means = group["mean"]
        cells = {
            row.Index[1]: cell(row, row.mean == means.max() > means.min())
            for row in group.itertuples()
        }
        rows.append([Cell(str(case), value=case), *(cells.get(method, "") for method in methods)])
    seeds = found.seeds.max()
    what = f"mean score over {seeds} seeds ± its 95% t interval" if seeds > 1 else "score"
    return Table(f"{name}: the {what}.", ["Instance", *methods], rows)


def cell(row: Any, bold: bool) -> Cell:
    def number(value: float) -> str:
        return f"{value:.{2 if abs(value) >= 100 else 4}f}".rstrip("0").rstrip(".")

    text, more = number(row.mean), {}
    if row.seeds > 1:
        text += f" ± {number(float(f'{row.high - row.mean:.2g}'))}"
        more = {"low": row.low, "high": row.high, "seeds": row.seeds}
    if row.timeouts:
        text += " (timeout)" if row.timeouts == row.seeds else f" ({row.timeouts} timeouts)"
        more["timeouts"] = row.timeouts
    return Cell(text, bold, row.mean, more)


def plot(runs: pd.DataFrame) -> look.Figure:
    """Score against playouts, a panel an instance. For many, how often a method is best."""
    runs = labelled(runs)
    styles = look.styles(runs.series.unique())
    if (count := runs.case.nunique()) > MAX_PANELS:
        best = runs.score == runs.groupby("case").score.transform("max")
        figure, (axes,) = look.panels(1, 1, (7, 4))
        draw(axes, runs.assign(score=100 * best), styles)
        axes.set_ylabel("runs with the instance's best score (%)")
        look.title(axes, f"Means over {count} instances, with 95% intervals")
    else:
        figure, cases = by_case(runs)
        for axes, group in cases:
            draw(axes, group, styles)
    return finished(figure, runs, "The mean score against the playouts, with 95% intervals")


def curves(runs: pd.DataFrame, against: str = "playouts") -> look.Figure:
    """The best score so far against ``playouts`` or ``seconds``, from ``grid(history=True)``.

    A line is the median over the seeds, and its band holds the middle half of them.
    """
    runs = labelled(runs)
    styles = look.styles(runs.method.unique())
    figure, cases = by_case(runs[runs.case.isin(runs.case.unique()[:MAX_PANELS])])
    for axes, group in cases:
        for method, seeds in group.groupby("method", sort=False):
            histories = [pd.DataFrame(points) for points in seeds.history]
            start = max(1e-6, *(history[against].iloc[0] for history in histories))
            x = np.geomspace(start, max(start, seeds[against].min()), 200)
            scores = [
                h.score.to_numpy()[h[against].searchsorted(x, "right") - 1] for h in histories
            ]
            low, middle, high = np.percentile(scores, [25, 50, 75], axis=0)
            axes.plot(x, middle, **styles[method], markevery=[-1])
            axes.fill_between(x, low, high, color=styles[method]["color"], alpha=0.15, linewidth=0)
        look.log_x(axes, against)
        axes.set_ylabel("best score so far")
    return finished(figure, runs, f"The best score so far against the {against}")


def by_case(runs: pd.DataFrame) -> tuple[look.Figure, list[tuple[Any, pd.DataFrame]]]:
    groups = list(runs.groupby("case", sort=False))
    columns = 2 if len(groups) == 4 else min(3, len(groups))
    rows = -(-len(groups) // columns)
    figure, panels = look.panels(rows, columns, (max(6.5, 3.2 * columns), 1 + 2.8 * rows))
    for axes, (case, _) in zip(panels, groups, strict=False):
        case = f"Instance {case}" if case[:1].isdigit() else case
        look.title(axes, case if len(case) < 30 else f"{case[:14]}…{case[-14:]}")
        axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    for axes in panels[len(groups) :]:
        axes.remove()
    return figure, [(axes, group) for axes, (_, group) in zip(panels, groups, strict=False)]


def finished(figure: look.Figure, runs: pd.DataFrame, what: str) -> look.Figure:
    look.legend(figure, max(1, min(6, 70 // (runs.series.str.len().max() + 6))))
    return look.described(figure, f"{what}, for {', '.join(runs.series.unique())}.")


def draw(axes: Any, runs: pd.DataFrame, styles: dict[str, Any]) -> None:
    for series, group in runs.groupby("series", sort=False):
        points = group.groupby("method").agg(
            playouts=("playouts", "mean"), score=("score", "mean"), half=("score", margin)
        )
        points = points.sort_values("playouts")
        axes.plot(points.playouts, points.score, **styles[series])
        bars = {"fmt": "none", "ecolor": styles[series]["color"], "elinewidth": 1, "capsize": 2}
        axes.errorbar(points.playouts, points.score, points.half.fillna(0), **bars)
    look.log_x(axes, "playouts")
    axes.set(xlim=(runs.playouts.min() / 4, runs.playouts.max() * 4), ylabel="score")
