"""LDS against NS at equal effort: each raises its level until the same budget ends."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import stats

from nsearch.report import look
from nsearch.report.tables import Table

TITLES = {"tsptw": "TSPTW", "rna": "RNA", "snake": "Snake", "graeco-latin": "Graeco-Latin"}
MEASURES = {
    "tsptw": "mean score, in millions",
    "rna": "share of puzzles solved",
    "snake": "mean length",
    "graeco-latin": "mean score",
}
BUDGETS = {"playouts": "max_playouts", "seconds": "time_limit"}
Studies = Mapping[str, pd.DataFrame]  # "playouts" and "seconds", each with the runs of all problems


def cases(runs: pd.DataFrame) -> pd.Series:
    """The instance and, for the squares, the variant of the model."""
    if runs.problem.iloc[0] != "graeco-latin":
        return runs.instance
    return runs[["instance", "var", "sym", "mac"]].astype(str).agg(" ".join, axis=1)


def values(runs: pd.DataFrame, unit: str) -> pd.DataFrame:
    """A row for each budget and case, and a column for each algorithm."""
    runs = runs.assign(case=cases(runs), budget=runs[BUDGETS[unit]].astype(float))
    if runs.problem.iloc[0] == "rna":  # one run tells at which budget its puzzle is solved
        solved, budgets = runs.status == "solved", runs.budget.max() * np.logspace(-3, 0, 7)
        runs = pd.concat(runs.assign(budget=b, score=solved & (runs[unit] <= b)) for b in budgets)
    return runs.pivot(index=["budget", "case"], columns="algorithm", values="score").astype(float)


def plot(studies: Studies) -> look.Figure:
    figure, panels = look.panels(len(TITLES), 2, (8, 10), sharey="row")
    for row, problem in zip(panels.reshape(-1, 2), TITLES, strict=True):
        for axes, (unit, runs) in zip(row, studies.items(), strict=True):
            found = values(runs[runs.problem == problem], unit)
            means = found.groupby("budget").mean() / (1e6 if problem == "tsptw" else 1)
            for algorithm in means:
                axes.plot(means.index, means[algorithm], **look.style(algorithm))
            look.log_x(axes, unit)
            look.title(axes, f"{TITLES[problem]}, {len(found) // len(means)} cases")
        row[0].set_ylabel(MEASURES[problem])
    look.legend(figure)
    return figure


def contests(studies: Studies) -> pd.DataFrame:
    """At the largest budget: the cases that each algorithm wins, and a sign test on them."""
    rows = []
    for problem, title in TITLES.items():
        for unit, runs in studies.items():
            found = values(runs[runs.problem == problem], unit).round(2)
            budget = found.index.get_level_values("budget").max()
            last = found.loc[budget]
            ns, lds = int((last.ns > last.lds).sum()), int((last.lds > last.ns).sum())
            p = stats.binomtest(ns, ns + lds).pvalue if ns + lds else 1.0
            leader = "NS" if ns > lds else "LDS"
            answer = "a draw" if ns == lds else f"{leader} wins" if p < 0.05 else f"{leader} leads"
            rows.append((title, f"{budget:,.0f} {unit}", ns, len(last) - ns - lds, lds, p, answer))
    return pd.DataFrame(rows, columns=["problem", "budget", "ns", "tied", "lds", "p", "answer"])


def table(studies: Studies) -> Table:
    found = contests(studies).replace({"1 seconds": "1 second"})
    caption = (
        "The cases that each algorithm wins at the largest budget. An algorithm wins the problem "
        "if a two-sided sign test gives p < 0.05, and otherwise only leads."
    )
    header = ["Problem", "Budget", "NS better", "Tied", "LDS better", "p", "Answer"]
    return Table(caption, header, found.assign(p=found.p.map("{:.2g}".format)).values.tolist(), 2)


def answers(studies: Studies) -> str:
    return "\n".join(
        "- **{}**: {} at equal playouts; {} at equal time.".format(problem, *rows.answer)
        for problem, rows in contests(studies).groupby("problem", sort=False)
    )


def work(runs: pd.DataFrame) -> pd.DataFrame:
    """NS's playouts and seconds as multiples of those of LDS, for each problem and level."""
    totals = runs.groupby(["algorithm", "problem", "level"])[["playouts", "seconds"]].sum()
    return totals.loc["ns"] / totals.loc["lds"]
