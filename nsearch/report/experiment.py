"""The table and the plots of any grid of runs."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from nsearch.errors import InputError
from nsearch.report import look
from nsearch.report.tables import Cell, Table

SETTINGS = ["time_limit", "max_playouts", "max_nodes", "threads", "bias", "shortcuts"]
NOT_OPTIONS = [
    *("problem", "instance", "algorithm", "level", "seed", "heuristic", *SETTINGS, "source"),
    *("status", "score", "playouts", "nodes", "steps", "folds", "seconds", "solution", "history"),
    *("cost", "late", "tour", "tied", "symmetry", "free_energy", "gc_share"),
]
# Release 1.1 had no such columns, so a user's option or parameter may have one of these names.
NEWER = ("free_energy", "gc_share", "nodes", "max_nodes")
BUDGETS = {"time_limit": "s", "max_playouts": "playouts", "max_nodes": "nodes"}
# Without a seed these draw no lots, so one run says all that there is to say.
DETERMINISTIC = ("playout", "lds", "ns", "dds", "ilds", "blend", "beam", "best_first")
FILE = re.compile(r".+:(?=[^\W\d]\w*$)")  # the start of module:name
SAME = 1e-12  # two scores that are this close, relatively, differ by rounding alone
MAX_PANELS = 9


def our_columns(runs: pd.DataFrame) -> set[str]:
    """The columns that are no option or parameter. A grid's options stand before its algorithm."""
    theirs = {*runs.loc[:, :"algorithm"], *runs.attrs.get("parameters", ())}
    return {name for name in NOT_OPTIONS if name in runs and name not in theirs.intersection(NEWER)}


def labelled(runs: pd.DataFrame, short: bool = False) -> pd.DataFrame:
    """Adds `case`, the instance with the options that vary; `series`, the algorithm with its
    heuristic and parameters; and `method`, the same with its level and the settings that vary.
    `short` leaves out the file that a user's algorithm or heuristic is in.
    """
    for name in {"algorithm", "heuristic"} & set(runs) if short else ():
        runs = runs.assign(**{name: renamed(runs[name], lambda text: FILE.sub("", text))})

    def suffixes(names: list[str], least: int = 2) -> list[str]:
        """For each run, ", name=value" for each of these columns that has `least` values."""
        texts = runs[[name for name in names if name in runs]].astype(object).map(shown)
        texts = texts.loc[:, texts.nunique() >= least]
        return [
            "".join(f", {name}={text}" for name, text in row.items() if text or least > 1)
            for _, row in texts.iterrows()
        ]

    # In a grid's frame the options come before the results, and the parameters after them.
    last = runs.columns.get_loc("solution") if "solution" in runs else len(runs.columns)
    ours = our_columns(runs)
    parameters = [name for name in runs.columns[last:] if name not in ours]
    options = [name for name in runs if name not in (*ours, *parameters)]
    settings = [name for name in SETTINGS if name in ours]
    own = suffixes(["heuristic", *parameters], least=1)
    algorithms = renamed(runs.algorithm, look.name)
    levels = [f"({level})" if level else "" for level in map(shown, runs.level)]
    return runs.assign(
        case=list(map(str.__add__, runs.instance, suffixes(options))),
        series=list(map(str.__add__, algorithms, own)),
        method=list(map("{}{}{}{}".format, algorithms, levels, own, suffixes(settings))),
    )


def renamed(names: pd.Series, change: Callable[[str], str]) -> list[str]:
    """Each name changed, unless it would then look like another."""
    texts = list(map(shown, names))
    looks = Counter(look.name(change(text)) for text in set(texts))
    return [change(text) if looks[look.name(change(text))] == 1 else text for text in texts]


def styles_of(runs: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """For each method of labelled runs: the colour of its series, and dashes of its own."""
    colours, styles = look.styles(runs.series.unique()), {}
    for series, methods in runs.groupby("series", sort=False).method:
        for at, method in enumerate(methods.unique()):
            dashes = (0, (4, 1.5, *(1, 1.5) * (at - 1))) if at else "-"
            styles[method] = colours[series] | {"label": method, "linestyle": dashes}
    return styles


def shown(value: Any) -> str:
    if value is None or value is pd.NA or value != value:
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def margin(scores: pd.Series) -> float:
    """Half the width of the 95% t interval of their mean."""
    from scipy import stats

    if len(scores) < 2 or not np.isfinite(scores).all():
        return np.nan
    spread = (scores - scores.iloc[0]).sem()  # exactly 0 if they are equal
    return float(stats.t.ppf(0.975, len(scores) - 1) * spread)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """For each case and method: its seeds, their mean score, and its 95% interval."""
    runs = labelled(runs).assign(cut=runs.status.isin(["timeout", "interrupted"]))
    rows = runs.groupby(["case", "method"], sort=False).agg(
        seeds=("score", "size"), mean=("score", "mean"), half=("score", margin), cut=("cut", "sum")
    )
    rows = rows.assign(low=rows["mean"] - rows.half, high=rows["mean"] + rows.half)
    return rows[["seeds", "mean", "low", "high", "cut"]].rename(columns={"cut": "timeouts"})


def table(runs: pd.DataFrame, name: str) -> Table:
    """A score is in bold if all of its interval lies above every other's in its row."""
    found, named = summary(runs), labelled(runs)
    labels = dict(zip(named.method, labelled(runs, short=True).method, strict=True))
    # With no level, a search is meant to run until its budget ends.
    timeout = named.status == "timeout"
    named["early"] = (timeout & named.level.notna()) | (named.status == "interrupted")
    by_chance = named.seed.notna() | (timeout & named.time_limit.notna())
    named["exact"] = named.algorithm.isin(DETERMINISTIC) & ~by_chance
    found = found.join(named.groupby(["case", "method"]).agg({"early": "sum", "exact": "all"}))
    is_point = found.exact | np.isinf(found["mean"])
    found["least"] = found.low.mask(is_point, found["mean"])
    found["most"] = found.high.mask(is_point, found["mean"])
    rows = []
    for case, group in found.groupby("case", sort=False):
        cells = {
            row.Index[1]: cell(row, is_above(row.least, group.most.drop(row.Index)))
            for row in group.itertuples()
        }
        rows.append([Cell(str(case), value=case), *(cells.get(method, "") for method in labels)])
    header = [Cell(label, value=method) for method, label in labels.items()]
    is_bold = any(getattr(each, "bold", False) for row in rows for each in row)
    return Table(f"{name}: {caption(runs, found.seeds, is_bold)}", ["Instance", *header], rows)


def is_above(score: float, others: pd.Series) -> bool:
    beaten = (others < score) & ~np.isclose(others, score, rtol=SAME, atol=0)
    return bool(len(others) and beaten.all())


def caption(runs: pd.DataFrame, seeds: pd.Series, is_bold: bool) -> str:
    text, bold = "the score", "the highest score of its row"
    if seeds.max() > 1:
        count = f"{'up to ' * (seeds.nunique() > 1)}{seeds.max()}"
        text = f"the mean score over {count} seeds ± its 95% t interval"
        bold = "an interval that lies above all others in its row"
    budgets = [
        f"{runs[name].iloc[0]:,.12g} {unit}"
        for name, unit in BUDGETS.items()
        if name in runs and runs[name].notna().all() and runs[name].nunique() == 1
    ]
    text += f", with a budget of {' and '.join(budgets)}." if budgets else "."
    return f"{text} Bold marks {bold}." if is_bold else text


def cell(row: Any, bold: bool) -> Cell:
    text = estimate(row.mean, row.high - row.mean)
    more = {"low": row.low, "high": row.high, "seeds": row.seeds} if row.seeds > 1 else {}
    if row.early:
        text += " (timeout)" if row.early == row.seeds else f" ({row.early} timeouts)"
    if row.timeouts:
        more["timeouts"] = row.timeouts
    return Cell(text.replace("(1 timeouts", "(1 timeout"), bold, row.mean, more)


def estimate(mean: float, half: float) -> str:
    """Two digits of the margin, and the mean to the same place."""
    if not math.isfinite(mean):
        return {"inf": "∞", "-inf": "-∞"}.get(str(mean), "")
    if half > 0:
        places = 1 - math.floor(math.log10(float(f"{half:.2g}")))
        return " ± ".join(f"{round(x, places):z.{max(places, 0)}f}" for x in (mean, half))
    text = f"{mean:.{2 if abs(mean) >= 100 else 4}f}".rstrip("0").rstrip(".")
    return (text if abs(mean) >= 0.1 else f"{mean:z.4g}") + " ± 0" * bool(half == 0)


def plot(runs: pd.DataFrame) -> look.Figure:
    """Score against effort, a panel an instance. For many, how often a method is best.

    The effort is in playouts, or in nodes if they were the budget.
    """
    runs = labelled(runs, short=True)
    styles = look.styles(runs.series.unique())
    by_nodes = {"nodes", "max_nodes"} <= our_columns(runs) and runs.max_nodes.notna().any()
    unit = "nodes" if by_nodes and runs.nodes.notna().all() else "playouts"
    if (count := runs.case.nunique()) > MAX_PANELS:
        best = np.isclose(runs.score, runs.groupby("case").score.transform("max"), SAME, atol=0)
        figure, (axes,) = look.panels(1, 1, (7, 4))
        draw(axes, runs.assign(score=100 * best), styles, unit)
        axes.set_ylabel("runs with the instance's best score (%)")
        look.title(axes, f"Means over {count} instances, with 95% intervals")
    else:
        figure, cases = by_case(runs)
        for axes, group in cases:
            draw(axes, group, styles, unit)
    return finished(figure, list(styles), f"The mean score against the {unit}, with 95% intervals")


def curves(runs: pd.DataFrame, against: str = "playouts") -> look.Figure:
    """The best score so far against ``playouts`` or ``seconds``, from ``grid(history=True)``.

    A line is the median over the seeds, and its band holds the middle half of them.
    """
    if "history" not in runs or not runs.history.map(bool).all():
        raise InputError("curves need a history for every run, as from grid(..., history=True)")
    runs = labelled(runs, short=True)
    styles = styles_of(runs)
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
    return finished(figure, list(styles), f"The best score so far against the {against}")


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


def finished(figure: look.Figure, labels: list[str], what: str) -> look.Figure:
    look.legend(figure, max(1, min(6, 70 // (max(map(len, labels)) + 7))), handlelength=3)
    return look.described(figure, f"{what}, for {', '.join(labels)}.")


def draw(axes: Any, runs: pd.DataFrame, styles: dict[str, Any], unit: str = "playouts") -> None:
    runs = runs.assign(effort=runs[unit].astype(float).clip(lower=1))  # the axis has no 0
    for series, group in runs.groupby("series", sort=False):
        points = group.groupby("method").agg(
            effort=("effort", "mean"), score=("score", "mean"), half=("score", margin)
        )
        points = points.sort_values("effort")
        axes.plot(points.effort, points.score, **styles[series])
        bars = {"fmt": "none", "ecolor": styles[series]["color"], "elinewidth": 1, "capsize": 2}
        axes.errorbar(points.effort, points.score, points.half.fillna(0), **bars)
    look.log_x(axes, unit)
    axes.set(xlim=(runs.effort.min() / 4, runs.effort.max() * 4), ylabel="score")
