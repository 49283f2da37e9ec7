"""Methods compared over many instances: mean ranks, and a paired test of every two."""

import base64
import html
from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from nsearch.errors import InputError, unknown
from nsearch.report import diagrams, experiment, look
from nsearch.report.tables import Cell, Table, number

ALPHA = 0.05
MAX_EXACT = 13  # the most gaps whose signs are all tried
PROVENANCE = ("recorded", "record", "commit", "cpu")
LEAST_INSTANCES = 4  # for an experiment to get a comparison without asking


def compare(
    runs: pd.DataFrame, column: str = "score", *, lower_is_better: bool = False
) -> "Comparison":
    """Compare the methods of a grid over its instances, by their means over the seeds.

    `runs` needs only the columns ``instance``, ``algorithm`` and `column`. Each combination of
    an algorithm with a level, heuristic, parameter or budget is a method. There must be two, and
    each needs a value on every instance. See docs/comparing.md.
    """
    if not isinstance(runs, pd.DataFrame):
        raise InputError(f"the runs are a {type(runs).__name__}, expected a DataFrame")
    if runs.empty:
        raise InputError("there are no runs to compare")
    for name in ("instance", "algorithm", column):
        if name not in runs:
            raise InputError(f"the runs have no column {name!r}, only {list(runs)}")
        if runs[name].isna().any():
            row = runs[runs[name].isna()].iloc[0].filter(["algorithm", "instance"])
            raise InputError(f"a run has no {name}: {', '.join(map(str, row))}")
    if not pd.api.types.is_numeric_dtype(runs[column].infer_objects()):
        raise InputError(f"the column {column!r} is of {runs[column].dtype}, expected numbers")
    return Comparison(identified(runs, column), column, lower_is_better)


class Comparison:
    """`scores` has a row for each instance and a column for each method. `ranks` has each
    method's mean rank, the best first. `tests` has a row for each pair.
    """

    def __init__(self, runs: pd.DataFrame, column: str, lower_is_better: bool) -> None:
        self.runs, self.column, self.sign = runs, column, -1 if lower_is_better else 1
        self.has_history = any(isinstance(each, list) and each for each in runs.get("history", ()))
        self.labels = dict(zip(runs.name, runs.method, strict=True))  # as a figure shows a name
        self.styles = experiment.styles_of(runs)
        if len(self.labels) < 2:
            raise InputError(f"a comparison needs two methods, and has {list(self.labels)}")
        means = runs.groupby(["case", "name"]).value.mean().unstack()
        means = means.loc[runs.case.unique(), list(self.labels)]
        for case, name in np.argwhere(means.isna()):
            raise InputError(
                f"{means.columns[name]} has no {column} on the instance {means.index[case]}: "
                "run it, leave out that instance, or drop a column that should not tell runs apart"
            )
        self.scores = means.rename_axis(index="instance", columns="algorithm")
        tests = pd.DataFrame(self.paired(*pair) for pair in combinations(self.labels, 2))
        tests.insert(tests.columns.get_loc("p") + 1, "p_holm", holm(tests.p))
        self.tests = tests
        # A rank is 1, plus 1 for each method that does better, plus a half for each that ties.
        behind = pd.Series(0.0, self.scores.columns, name="rank")
        for row in tests.itertuples():
            behind[row.first] += row.losses + row.ties / 2
            behind[row.second] += row.wins + row.ties / 2
        self.ranks = (1 + behind / len(means)).sort_values(kind="stable")

    def paired(self, first: Any, second: Any) -> dict[str, Any]:
        one, other = self.scores[first], self.scores[second]
        gaps = (one - other).mask(np.isclose(one, other, rtol=experiment.SAME, atol=0), 0.0)
        wins, losses = int((self.sign * gaps > 0).sum()), int((self.sign * gaps < 0).sum())
        mean, half = sum(gaps) / len(gaps), experiment.margin(gaps)
        return {
            **{"first": first, "second": second, "wins": wins, "losses": losses},
            **{"ties": len(gaps) - wins - losses, "p": wilcoxon(gaps)},
            **{"difference": mean, "low": mean - half, "high": mean + half},
        }

    @property
    def groups(self) -> list[list[Any]]:
        """The longest runs of neighbours in rank of which no two differ, by the corrected tests."""
        differ = self.tests[self.tests.p_holm < ALPHA]
        order, groups, reached = list(self.ranks.index), [], 0
        for start in range(len(order)):
            for end in range(len(order), max(reached, start + 1), -1):
                if not differ[["first", "second"]].isin(order[start:end]).all(axis=1).any():
                    groups.append(order[start:end])
                    reached = end
                    break
        return groups

    @property
    def subject(self) -> str:
        count, better = len(self.scores), "highest" if self.sign > 0 else "lowest"
        return f"the {better} {self.column} on {count} instance{'s' * (count > 1)}"

    def name_cell(self, name: Any) -> Cell:
        return Cell(self.labels[name], value=str(name))

    def table(self) -> Table:
        rows = []
        for row in self.tests.itertuples():
            names = [self.name_cell(row.first), self.name_cell(row.second)]
            gap = experiment.estimate(row.difference, row.high - row.difference)
            gap_cell = Cell(gap, False, row.difference, {"low": row.low, "high": row.high})
            tested = [p_cell(row.p), p_cell(row.p_holm)._replace(bold=row.p_holm < ALPHA)]
            rows.append([*names, row.wins, row.losses, row.ties, gap_cell, *tested])
        header = ["First", "Second", "Wins", "Losses", "Ties", "Difference", "p", "p (Holm)"]
        caption = (
            f"Each pair by {self.subject}: the first's wins, the mean of first minus second ± its "
            f"95% t interval, and Wilcoxon's test, bold if under {ALPHA} after Holm's correction."
        )
        few = " With under 6 instances, no test can reach that." * (len(self.scores) < 6)
        return Table(caption + few, header, rows, 2)

    def rank_table(self) -> Table:
        rows = [[self.name_cell(name), number(rank, ".2f")] for name, rank in self.ranks.items()]
        return Table(f"Mean ranks by {self.subject}.", ["Method", "Mean rank"], rows)

    def diagram(self) -> look.Figure:
        """The critical-difference diagram: the mean ranks, with a bar across each of `groups`."""
        groups = [self.ranks[group] for group in self.groups]
        ranks = self.ranks.rename(self.labels)
        return diagrams.critical_difference(ranks, groups, self.styles, self.subject)

    def profile(self) -> look.Figure:
        """The performance profile: on how many instances a method is within a gap of the best."""
        scores = self.sign * self.scores.rename(columns=self.labels)
        return diagrams.profile(scores, self.styles, self.subject)

    def anytime(self, against: str | None = None) -> look.Figure:
        """The mean gap to the best score, as the ``playouts`` or the ``seconds`` pass.

        The default is playouts if they were the budget.
        """
        if not self.has_history:
            raise InputError("anytime curves need the runs of grid(..., history=True)")
        counted = "max_playouts" in self.runs and self.runs.max_playouts.notna().all()
        against = against or ("playouts" if counted else "seconds")
        if against not in ("playouts", "seconds"):
            raise unknown("axis", against, ["playouts", "seconds"])
        return diagrams.anytime(self.runs, self.styles, against)

    def parts(self, stem: str) -> dict[str, Any]:
        """Every table and figure, by the name of its files."""
        parts = {"ranks": self.rank_table(), "tests": self.table(), "diagram": self.diagram()}
        parts["profile"] = self.profile()
        if self.has_history:
            parts["anytime"] = self.anytime()
        return {f"{stem}_{name}": part for name, part in parts.items()}

    def __repr__(self) -> str:
        return f"{self.rank_table()!r}\n\n{self.table()!r}"

    def _repr_html_(self) -> str:
        figure = self.diagram()
        source = f"data:image/png;base64,{base64.b64encode(look.png(figure)).decode()}"
        image = f'<img src="{source}" alt="{html.escape(figure.description)}">'
        return image + self.table()._repr_html_()


def is_worth_comparing(runs: pd.DataFrame) -> bool:
    """Whether every method, of two or more, has run on each of enough instances."""
    cells = experiment.labelled(runs).value_counts(["case", "method"]).unstack()
    return len(cells) >= LEAST_INSTANCES and cells.shape[1] > 1 and cells.notna().all(axis=None)


def identified(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """The runs, labelled, with their method's `name` and the `value` to compare."""
    runs = runs.reset_index(drop=True)
    runs = runs.assign(instance=runs.instance.map(str), level=runs.get("level"))
    if "status" in runs and (runs.status == "interrupted").any():
        raise InputError("a run was interrupted: run it again, or leave it out")
    options = []
    if "problem" in runs:  # a grid's frame, whose options stand before the algorithm
        options = list(runs.loc[:, "instance":"algorithm"].columns[1:-1])
        if runs.problem.nunique() > 1:
            runs["instance"] = runs.problem.map(str) + " " + runs.instance
    asked = ["instance", *options, "algorithm", "level", "heuristic", "seed", *experiment.SETTINGS]
    asked = [name for name in dict.fromkeys(asked) if name in runs and name != column]
    others = [name for name in runs if name not in (*asked, *experiment.our_columns(runs), column)]
    parameters = parameters_among(runs[[*asked, *others]].astype(object).map(str), others)
    # `labelled` takes the columns after `solution` for parameters, as they are in a grid's frame.
    as_grid = runs[asked].assign(solution=None).join(runs[parameters])
    as_grid.attrs["parameters"] = parameters
    found = experiment.labelled(as_grid, short=True)
    if "seed" in runs:
        twice = found.duplicated(["case", "method", "seed"]) & found.seed.notna()
        for run in found[twice].itertuples():
            raise InputError(f"{run.method} has two runs on {run.case} with the seed {run.seed}")
    is_alone = found.groupby("algorithm").method.transform("nunique") == 1
    return runs.assign(
        **found[["case", "series", "method"]],
        name=runs.algorithm.astype(object).where(is_alone, found.method),
        value=runs[column].astype(float),
    )


def parameters_among(texts: pd.DataFrame, others: list[str]) -> list[str]:
    """Which of the other columns are parameters, and not something that was measured.

    A parameter tells runs apart that nothing else does, or it changes with the seed alone.
    """
    kept, distinct = list(texts), len(texts.drop_duplicates())
    seeds = [name for name in ("algorithm", "seed") if name in texts]
    for name in sorted(others, key=lambda name: texts[name].nunique())[::-1]:
        varies = texts.groupby("algorithm")[name].nunique().max() > 1 and name not in PROVENANCE
        by_seed = texts.groupby(seeds)[name].nunique().max() == 1 and texts.instance.nunique() > 1
        rest = [each for each in kept if each != name]
        if not (varies and by_seed) and len(texts.drop_duplicates(rest)) == distinct:
            kept = rest
    return [name for name in others if name in kept]


def wilcoxon(gaps: Iterable[float]) -> float:
    """The two-sided p of the signed-rank test. Gaps of 0 are left out."""
    rounded = np.array([float(f"{gap:.9g}") for gap in gaps if gap])  # so that equal sizes tie
    signed = np.sign(rounded) * stats.rankdata(abs(rounded))
    if len(signed) < 2:
        return 1.0
    if len(signed) <= MAX_EXACT:  # with ties, SciPy's own would take seconds
        return float(stats.permutation_test([signed], np.sum, permutation_type="samples").pvalue)
    return float(stats.wilcoxon(signed).pvalue)


def holm(p_values: Iterable[float]) -> np.ndarray:
    """Holm's correction of a family of p-values, in their order. A NaN is no test, and stays."""
    p = np.array(list(p_values), float)
    if ((p < 0) | (p > 1)).any():
        raise InputError(f"the p-values are {p}, expected numbers from 0 to 1")
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    p[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return p


def p_cell(p: float) -> Cell:
    return Cell("<0.001" if p < 0.001 else f"{p:.3f}", value=p)
