"""The layout of Table 2, and the figures of the RNA puzzles solved."""

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb

from nsearch.report import look
from nsearch.report.tables import Cell, Table

SHADES = {"solved": look.GREEN, "complete": look.PALE, "timeout": "#E69F00"}
MEANINGS = {"solved": "solved", "complete": "ran to its end, unsolved", "timeout": "cut short"}


def table(counts: pd.DataFrame, caption: str) -> Table:
    """`counts` has, for each level and algorithm, those `solved`, those `cut` and their `limit`."""
    cells = [
        Cell(
            f"{row.solved}" + (f" ({row.cut} cut short at {row.limit:g} s)" if row.cut else ""),
            row.solved > (counts.solved + counts.cut)[row.Index[0]].min(),  # sure to be ahead
            row.solved,
            {"cut short": row.cut, "limit": row.limit} if row.cut else {},
        )
        for row in counts.itertuples()
    ]
    if counts.cut.any():
        caption += " A count with searches cut short is a lower bound, not that level's count."
    return Table(caption, [look.name(a, level) for level, a in counts.index], [cells], 0)


EFFORTS = {  # a column of the runs: its least value on the axis, and its label
    "seconds": (0.001, "seconds allowed for each puzzle"),
    "playouts": (1, "folds a puzzle, without shortcuts"),
}


def progress(runs: pd.DataFrame, paper: pd.Series, effort: str = "seconds") -> look.Figure:
    """A panel for each level: the puzzles solved within an effort.

    Past the earliest cut of a search, a line is only a lower bound, and is pale.
    """
    levels, (least, label) = runs.groupby("level"), EFFORTS[effort]
    figure, panels = look.panels(1, len(levels), (1 + 2.8 * len(levels), 3.6), sharey=True)
    for axes, (level, group) in zip(panels, levels, strict=True):
        for algorithm, own in group.groupby("algorithm"):
            colour, name = look.COLOURS[algorithm], look.name(algorithm)
            needed = np.sort(own[effort][own.status == "solved"].clip(least))
            end = max(2 * least, own[effort].max())
            sure = min([end, *own[effort][own.status == "timeout"]])
            x = np.unique([least, *needed, sure, end])
            solved = np.searchsorted(needed, x, "right")
            line = {"where": "post", "color": colour, "linewidth": 2}
            axes.step(x[x <= sure], solved[x <= sure], label=name, **line)
            axes.step(x[x >= sure], solved[x >= sure], alpha=0.4, **line)
            if (level, algorithm) in paper.index:
                count, text = paper[level, algorithm], f"the paper's count for {name}"
                axes.axhline(count, color=colour, linestyle=":", linewidth=1.2, label=text)
        look.log_x(axes, label)
        look.title(axes, f"Level {level}")
    panels[0].set(ylabel="puzzles solved", ylim=(0, None))
    look.legend(figure)
    return look.described(figure, f"The puzzles that LDS and NS solve, by the {label}.")


def grid(runs: pd.DataFrame) -> look.Figure:
    """The status of every search, with the puzzles in order of length."""
    lengths = (
        runs.groupby("instance", sort=False).solution.first().map(len).sort_values(kind="stable")
    )
    statuses = runs.pivot(index=["level", "algorithm"], columns="instance", values="status")
    halves = np.array_split(lengths.index.to_numpy(), 2 if len(lengths) > 50 else 1)
    figure, panels = look.panels(len(halves), 1, (9, 0.5 + 2.2 * len(halves)))
    for axes, names in zip(panels, halves, strict=True):
        colours = [[to_rgb(SHADES[status]) for status in row] for row in statuses[names].values]
        axes.pcolormesh(colours, edgecolors="white", linewidth=0.6)
        numbers = [look.literal(name.rpartition(":")[2][:12]) for name in names]
        axes.set_xticks(np.arange(len(names)) + 0.5, numbers, size=8, rotation=90)
        methods = [look.name(algorithm, level) for level, algorithm in statuses.index]
        axes.set_yticks(np.arange(len(methods)) + 0.5, methods)
        axes.set_xlabel(f"puzzle, from {lengths[names[0]]} to {lengths[names[-1]]} bases")
        axes.invert_yaxis()
        axes.spines[:].set_visible(False)
    for status, colour in SHADES.items():
        panels[0].plot([], [], "s", color=colour, label=MEANINGS[status])
    look.legend(figure)
    return look.described(figure, "Whether each search solves each puzzle, from short to long.")
