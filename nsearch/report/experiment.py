"""The table and the plot of any grid of runs."""

from typing import Any

import pandas as pd

from nsearch.experiments.frames import COLUMNS
from nsearch.report import look
from nsearch.report.tables import Cell, Table

SETTINGS = ["time_limit", "max_playouts", "threads", "bias", "shortcuts"]
MAX_PANELS = 9


def labelled(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds `case`, the instance with the options that vary, and `method`, with the settings."""

    def varying(names: list[str]) -> list[str]:
        texts = runs[names].map(lambda value: "none" if value is pd.NA else str(value))
        texts = texts.loc[:, texts.nunique() > 1]
        return ["".join(f", {k}={v}" for k, v in row.items()) for _, row in texts.iterrows()]

    options = [name for name in runs if name not in (*COLUMNS, "source")]
    methods = map(look.name, runs.algorithm, runs.level)
    return runs.assign(
        case=list(map(str.__add__, runs.instance, varying(options))),
        method=list(map(str.__add__, methods, varying(SETTINGS))),
    )


def table(runs: pd.DataFrame, name: str) -> Table:
    runs = labelled(runs)
    rows = []
    for case, group in runs.groupby("case", sort=False):
        best = group.groupby("method").score.mean()
        cells = [
            cell(seeds, best[method] == best.max() > best.min())
            for method, seeds in group.groupby("method", sort=False)
        ]
        rows.append([case, *cells])
    seeds = runs.groupby(["case", "method"]).size().max()
    what = f"mean score ± standard deviation over {seeds} seeds" if seeds > 1 else "score"
    return Table(f"{name}: the {what}.", ["Instance", *runs.method.unique()], rows)


def cell(runs: pd.DataFrame, bold: bool) -> Cell:
    def number(value: float) -> str:
        return f"{value:.{2 if abs(value) >= 100 else 4}f}".rstrip("0").rstrip(".")

    spread = float(f"{runs.score.std():.2g}")
    text = number(runs.score.mean()) + (f" ± {number(spread)}" if len(runs) > 1 else "")
    if cut := runs.status.isin(["timeout", "interrupted"]).sum():
        text += " (timeout)" if cut == len(runs) else f" ({cut} timeouts)"
    return Cell(text, bold)


def plot(runs: pd.DataFrame) -> look.Figure:
    """Score against playouts, a panel an instance. For many, how often a method is best."""
    runs = labelled(runs)
    cases = runs.case.unique()
    if len(cases) > MAX_PANELS:
        best = runs.score == runs.groupby("case").score.transform("max")
        figure, (axes,) = look.panels(1, 1, (7, 4))
        draw(axes, runs.assign(score=100 * best), "runs with the instance's best score (%)", False)
        look.title(axes, f"Means over {len(cases)} instances")
    else:
        columns = 2 if len(cases) == 4 else min(3, len(cases))
        rows = -(-len(cases) // columns)
        figure, panels = look.panels(rows, columns, (max(6, 3.2 * columns), 0.6 + 2.8 * rows))
        for axes, case in zip(panels, cases, strict=False):
            draw(axes, runs[runs.case == case], "score", True)
            case = f"Instance {case}" if case[:1].isdigit() else case
            look.title(axes, case if len(case) < 30 else f"{case[:14]}…{case[-14:]}")
        for axes in panels[len(cases) :]:
            axes.remove()
    look.legend(figure, 6 if runs.algorithm.str.len().max() < 8 else 3)
    return figure


def draw(axes: Any, runs: pd.DataFrame, label: str, each_run: bool) -> None:
    for at, (algorithm, group) in enumerate(runs.groupby("algorithm", sort=False)):
        style = look.style(algorithm)
        if algorithm not in look.MARKERS:
            style |= {"marker": "*PXph"[at % 5], "markersize": 7}
        means = group.groupby("method")[["playouts", "score"]].mean().sort_values("playouts")
        axes.plot(means.playouts, means.score, **style)
        if each_run:
            axes.plot(group.playouts, group.score, ".", color=style["color"], alpha=0.3)
    look.log_x(axes, "playouts")
    axes.set_xlim(runs.playouts.min() / 4, runs.playouts.max() * 4)
    axes.set_ylabel(label)
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
