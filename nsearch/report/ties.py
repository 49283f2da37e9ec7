"""LDS against NS when ties are broken at random."""

import numpy as np
import pandas as pd
from scipy import stats

from nsearch.report import look
from nsearch.report.effort import TITLES, cases
from nsearch.report.tables import Table


def variant(case: str) -> str:
    _, var, sym, mac = case.split()
    return var + " + sym" * (sym == "True") + " + MAC" * (mac == "True")


def spread(runs: pd.DataFrame) -> look.Figure:
    """A panel for each case, with a dot for each seed."""
    groups = runs.groupby(cases(runs), sort=False)
    figure, panels = look.panels(1, len(groups), (2.4 * len(groups), 3.4))
    for axes, (case, group) in zip(panels, groups, strict=True):
        methods = group.groupby(["level", "algorithm"])
        for x, ((_, algorithm), seeds) in enumerate(methods):
            dots = look.style(algorithm) | {"markersize": 3, "alpha": 0.6, "linewidth": 0}
            axes.plot(x + np.linspace(-0.25, 0.25, len(seeds)), seeds.score, **dots)
            if pd.notna(paper := seeds.paper.iloc[0]):
                axes.plot([x - 0.4, x + 0.4], [paper] * 2, color=look.INK, label="the paper")
        names = [look.name(algorithm, level) for (level, algorithm), _ in methods]
        axes.set_xticks(range(len(names)), names, size=7.5)
        axes.locator_params("y", integer=True)
        look.title(axes, f"Dimension {case}" if case.isdigit() else variant(case))
    panels[0].set_ylabel("score")
    look.legend(figure)
    return figure


def tour_spread(runs: pd.DataFrame) -> look.Figure:
    """A panel for each level. Scores span millions, so the axis is logarithmic."""
    levels, instances = runs.groupby("level"), sorted(set(runs.instance))
    figure, panels = look.panels(len(levels), 1, (9, 1 + 2.8 * len(levels)), sharex=True)
    for axes, (level, group) in zip(panels, levels, strict=True):
        for (instance, algorithm), seeds in group.groupby(["instance", "algorithm"]):
            x = instances.index(instance) + (0.2 if algorithm == "ns" else -0.2)
            dots = look.style(algorithm) | {"markersize": 3.5, "alpha": 0.5, "linewidth": 0}
            axes.plot([x] * len(seeds), -seeds.score, **dots)
            paper = [-seeds.paper.iloc[0]] * 2
            axes.plot([x - 0.2, x + 0.2], paper, color=look.INK, linewidth=1, label="the paper")
        for x in range(0, len(instances), 2):
            axes.axvspan(x - 0.5, x + 0.5, color="#F3F3F3", zorder=0)
        axes.set(yscale="log", ylabel="minus the score (lower is better)")
        look.title(axes, f"Level {level}: a million is one late arrival")
    panels[-1].set_xticks(range(len(instances)), instances, rotation=60, ha="right", size=8)
    look.legend(figure)
    return figure


def tests(runs: pd.DataFrame) -> pd.DataFrame:
    """Each case gives one pair: its mean over the seeds for NS, and for LDS."""
    rows = []
    for (problem, level), group in runs.groupby(["problem", "level"], sort=False):
        scores = group.groupby(["algorithm", cases(group)]).score
        means, lows, highs = scores.mean(), scores.min(), scores.max()
        gaps = (means["ns"] - means["lds"]) / (1e6 if problem == "tsptw" else 1)
        apart = (lows["ns"] > highs["lds"]).sum(), (lows["lds"] > highs["ns"]).sum()
        low, high = stats.ttest_1samp(gaps, 0).confidence_interval()
        p = stats.wilcoxon(gaps).pvalue if gaps.any() else 1.0
        rows.append((TITLES[problem], level, len(gaps), gaps.mean(), low, high, p, *apart))
    names = ["problem", "level", "cases", "gap", "low", "high", "p", "ns", "lds"]
    return pd.DataFrame(rows, columns=names)


def table(runs: pd.DataFrame) -> Table:
    rows = [
        [row.problem, row.level, row.cases, f"{row.gap:.2f}", f"{row.low:.2f} to {row.high:.2f}"]
        + [f"{row.p:.2g}", f"{row.ns} / {row.lds}"]
        for row in tests(runs).itertuples()
    ]
    caption = (
        "NS minus LDS, paired over cases (the TSPTW in millions), with a 95% t interval and "
        "Wilcoxon's signed-rank test. The last column counts the cases in which every seed of "
        "one algorithm beats every seed of the other."
    )
    header = ["Problem", "Level", "Cases", "Mean", "Interval", "p", "NS / LDS always better"]
    return Table(caption, header, rows)


def answers(runs: pd.DataFrame) -> str:
    def answer(low: float, high: float) -> str:
        return "NS is ahead" if low > 0 else "LDS is ahead" if high < 0 else "the interval holds 0"

    lines = (
        f"- **{problem}**, {rows.cases.max()} cases: "
        + "; ".join(f"at level {r.level}, {answer(r.low, r.high)}" for r in rows.itertuples())
        for problem, rows in tests(runs).groupby("problem", sort=False)
    )
    return "By the intervals:\n\n" + ".\n".join(lines) + "."
