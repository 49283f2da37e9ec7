"""Table 2: the RNA puzzles solved, and what it took."""

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb

from nsearch.report import look
from nsearch.report.tables import Cell, Table

SHADES = {"solved": look.GREEN, "complete": look.PALE, "timeout": "#E69F00"}
MEANINGS = {"solved": "solved", "complete": "ran to its end, unsolved", "timeout": "cut short"}


def counts(runs: pd.DataFrame) -> pd.DataFrame:
    """For each level and algorithm: its puzzles by status, its least time limit, and its effort."""
    cut = runs.status == "timeout"
    return (
        runs.assign(solved=runs.status == "solved", cut=cut, limit=runs.time_limit.where(cut))
        .assign(recorded=runs.source == "recorded")
        .groupby(["level", "algorithm"])
        .agg(
            puzzles=("solved", "size"),
            limit=("limit", "min"),
            **{
                n: (n, "sum") for n in ("solved", "cut", "recorded", "playouts", "folds", "seconds")
            },
        )
    )


def table(runs: pd.DataFrame) -> Table:
    found = counts(runs)
    cells = [
        Cell(
            f"{row.solved}" + (f" ({row.cut} cut short at {row.limit:g} s)" if row.cut else ""),
            row.solved > (found.solved + found.cut)[row.Index[0]].min(),  # sure to be ahead
            row.recorded > 0,
        )
        for row in found.itertuples()
    ]
    caption = f"Table 2. Puzzles solved, of {found.puzzles.max()}."
    if found.cut.any():
        caption += " A count with searches cut short is a lower bound, not that level's count."
    return Table(caption, [look.name(a, level) for level, a in found.index], [cells], 0)


def beside_paper(runs: pd.DataFrame, paper: pd.DataFrame) -> Table:
    found = counts(runs).join(paper.set_index(["level", "algorithm"]).solved.rename("paper"))
    rows = [
        [
            look.name(*row.Index[::-1]),
            Cell(
                f"{'at least ' * (row.cut > 0)}{row.solved} of {row.puzzles}",
                False,
                row.recorded > 0,
            ),
            "" if pd.isna(row.paper) else f"{row.paper:g} of 100",
            f"{row.cut} at {row.limit:g} s" if row.cut else "none",
            *(f"{count:,.0f}" for count in (row.playouts, row.folds, row.seconds)),
            row.puzzles - row.recorded,
        ]
        for row in found.itertuples()
    ]
    header = ["", "Solved", "The paper", "Cut short", "Playouts", "Folds", "Seconds", "Run here"]
    return Table("Table 2 beside the paper's, which gives no time limit.", header, rows)


def progress(runs: pd.DataFrame) -> look.Figure:
    """Puzzles solved within a budget. A line pales where its first search was cut short."""
    figure, panels = look.panels(1, 2, (8.5, 3.9), sharey=True)
    for axes, column, least in zip(panels, ("seconds", "folds"), (0.001, 1), strict=True):
        for (algorithm, level), group in runs.groupby(["algorithm", "level"]):
            efforts = np.sort(group[column][group.status == "solved"].clip(least))
            cut = group[column][group.status == "timeout"]
            end = max(least, group[column].max())
            sure = cut.min() if len(cut) else end
            colour = look.COLOURS.get(algorithm, look.INK)
            dashes = {1: ":", 2: "--"}.get(level, "-")
            x = np.unique([least, *efforts, sure, end])
            y = np.searchsorted(efforts, x, "right")
            line = {"where": "post", "color": colour, "linestyle": dashes}
            axes.step(x[x <= sure], y[x <= sure], label=look.name(algorithm, level), **line)
            axes.step(x[x >= sure], y[x >= sure], alpha=0.35, **line)
        look.log_x(axes, f"{column} allowed for each puzzle")
    panels[0].set(ylabel="puzzles solved", ylim=(0, None))
    look.title(panels[1], "Pale: a lower bound, as searches were cut short")
    look.legend(figure)
    return figure


def grid(runs: pd.DataFrame) -> look.Figure:
    """The status of every search, with the puzzles in order of length."""
    lengths = (
        runs.groupby("instance", sort=False).solution.first().map(len).sort_values(kind="stable")
    )
    statuses = runs.pivot(index=["level", "algorithm"], columns="instance", values="status")
    halves = np.array_split(lengths.index.to_numpy(), 2 if len(lengths) > 50 else 1)
    figure, panels = look.panels(len(halves), 1, (9, 0.5 + 2 * len(halves)))
    for axes, names in zip(panels, halves, strict=True):
        colours = [[to_rgb(SHADES[status]) for status in row] for row in statuses[names].values]
        axes.pcolormesh(colours, edgecolors="white", linewidth=0.6)
        numbers = [look.literal(name.rpartition(":")[2][:12]) for name in names]
        axes.set_xticks(np.arange(len(names)) + 0.5, numbers, size=6.5)
        methods = [look.name(algorithm, level) for level, algorithm in statuses.index]
        axes.set_yticks(np.arange(len(methods)) + 0.5, methods)
        axes.set_xlabel(f"puzzle, from {lengths[names[0]]} to {lengths[names[-1]]} bases")
        axes.invert_yaxis()
        axes.spines[:].set_visible(False)
    for status, colour in SHADES.items():
        panels[0].plot([], [], "s", color=colour, label=MEANINGS[status])
    look.legend(figure)
    return figure
