"""The kinds of chart that several notebooks use."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nsearch.report import look


def parting(traces: Mapping[str, pd.DataFrame], label: str, title: str) -> look.Figure:
    """Along each algorithm's answer, what a playout would score. A mark is a discrepancy."""
    figure, (axes,) = look.panels(1, 1, (7.5, 3.3))
    for (algorithm, steps), width in zip(traces.items(), (3.5, 1.8), strict=False):
        style, left = look.style(algorithm), steps[steps["rank"] > 0]
        axes.step(steps.index, steps.playout, where="post", color=style["color"], linewidth=width)
        style |= {"markersize": 3.4 * width, "label": f"{style['label']} leaves the heuristic"}
        axes.plot(left.index, left.playout, linewidth=0, markeredgecolor="white", **style)
    axes.set(xlabel="step of the answer", ylabel=label)
    axes.locator_params(integer=True, min_n_ticks=3)
    look.title(axes, title)
    look.legend(figure)
    return figure


def duels(counts: pd.DataFrame, label: str) -> look.Figure:
    """A bar for each row, split into its `ns`, `tied` and `lds` counts, and any `undecided`."""
    figure, (axes,) = look.panels(1, 1, (7.2, 1.35 + 0.45 * len(counts)))
    parts = {"ns": "NS is better", "tied": "tied", "lds": "LDS is better"}
    parts |= {"undecided": "undecided: we stopped a search"} if "undecided" in counts else {}
    start = np.zeros(len(counts))
    for column, name in parts.items():
        fill: dict[str, Any] = {"color": look.COLOURS.get(column, look.PALE)}
        if column == "undecided":
            fill = {"color": "white", "hatch": "////", "edgecolor": look.GREY, "linewidth": 0}
        bars = axes.barh(counts.index, counts[column], 0.68, start, label=name, **fill)
        start += counts[column].to_numpy()
    tallies = [f"NS {row.ns}, LDS {row.lds}" for row in counts.itertuples()]
    axes.bar_label(bars, tallies, padding=5, size=10)
    axes.set(xlabel="cases", xlim=(0, 1.3 * start.max()))
    axes.spines["bottom"].set_bounds(0, start.max())
    axes.set_xticks([tick for tick in axes.get_xticks() if tick <= start.max()])
    axes.tick_params("y", labelsize=10.5, length=0)
    axes.invert_yaxis()
    axes.spines["left"].set_visible(False)
    look.title(axes, label)
    look.legend(figure)
    rows = (f"{name}: {tally}" for name, tally in zip(counts.index, tallies, strict=True))
    return look.described(figure, f"{label}. {'; '.join(rows)}.")


def lines(axes: Any, means: pd.DataFrame) -> None:
    """A line for each column, which is an algorithm."""
    for algorithm in means:
        axes.plot(means.index, means[algorithm], **look.style(algorithm))


def seeds(groups: Mapping[str, pd.DataFrame], label: str) -> look.Figure:
    """A panel for each group of runs, with a dot for each seed's score."""
    figure, panels = look.panels(1, len(groups), (2.4 * len(groups), 3.4))
    for axes, (title, runs) in zip(panels, groups.items(), strict=True):
        methods = runs.groupby(["level", "algorithm"])
        for x, ((_, algorithm), own) in enumerate(methods):
            dots = look.style(algorithm) | {"markersize": 3, "alpha": 0.6, "linewidth": 0}
            axes.plot(x + np.linspace(-0.25, 0.25, len(own)), own.score, **dots)
            if pd.notna(paper := own.paper.iloc[0]):
                axes.plot([x - 0.4, x + 0.4], [paper] * 2, color=look.INK, label="the paper")
        names = [look.name(algorithm, level) for (level, algorithm), _ in methods]
        axes.set_xticks(range(len(names)), names, size=7.5)
        axes.locator_params("y", integer=True)
        look.title(axes, title)
    panels[0].set_ylabel(label)
    look.legend(figure)
    return look.described(figure, f"The {label} of LDS and NS for each seed: {'; '.join(groups)}.")


def ranges(groups: Mapping[str, pd.DataFrame], label: str) -> look.Figure:
    """A panel for each frame, whose index is (row, algorithm), with a `mean`, `low` and `high`."""
    rows = list(next(iter(groups.values())).index.unique(0))
    size = (1.6 + 3.4 * len(groups), 1.4 + 0.24 * len(rows))
    figure, panels = look.panels(1, len(groups), size, sharey=True, sharex=True)
    for axes, (title, found) in zip(panels, groups.items(), strict=True):
        for y in range(0, len(rows), 2):
            axes.axhspan(y - 0.5, y + 0.5, color="#F3F3F3", zorder=0)
        for (algorithm, own), shift in zip(found.groupby(level=1), (-0.17, 0.17), strict=True):
            at = [rows.index(row) + shift for row in own.index.get_level_values(0)]
            axes.hlines(at, own.low, own.high, look.COLOURS[algorithm], linewidth=2, alpha=0.6)
            axes.plot(own["mean"], at, linewidth=0, **look.style(algorithm))
        axes.set(
            yticks=range(len(rows)), yticklabels=rows, xlabel=label, ylim=(len(rows) - 0.5, -0.5)
        )
        look.title(axes, title)
    look.legend(figure)
    return look.described(figure, f"For each instance, the {label}: {'; '.join(groups)}.")


def stars(axes: Any, x: Any, y: Any, names: Any) -> None:
    """Points with their names."""
    for across, up, name in zip(x, y, names, strict=True):
        axes.plot(across, up, "*", color=look.INK, markersize=13)
        axes.annotate(name, (across, up), (4, -16), textcoords="offset points", size=9)
