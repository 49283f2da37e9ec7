"""`nsearch.compare`, against computations that share nothing with it."""

import math
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import nsearch
from nsearch.cli import main
from nsearch.compendium import Compendium
from nsearch.report.comparison import holm, wilcoxon

INF = math.inf


def runs_of(**scores):
    rows = [(at, name, score) for name, own in scores.items() for at, score in enumerate(own)]
    return pd.DataFrame(rows, columns=["instance", "algorithm", "score"])


def signed_ranks(gaps):
    sizes = [abs(gap) for gap in gaps if gap]
    ranks = [sum(each < size for each in sizes) + (sizes.count(size) + 1) / 2 for size in sizes]
    return [math.copysign(rank, gap) for rank, gap in zip(ranks, filter(None, gaps), strict=True)]


def exact_p(gaps):
    """The share of all the ways to sign the ranks whose sum is as far from 0."""
    ranks, sums = signed_ranks(gaps), Counter([0])
    for rank in ranks:
        up, down = ({total + step: n for total, n in sums.items()} for step in (rank, -rank))
        sums = Counter(up) + Counter(down)
    return sum(n for total, n in sums.items() if abs(total) >= abs(sum(ranks))) / 2 ** len(ranks)


def drawn(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


@given(st.lists(st.integers(-4, 4) | st.sampled_from([INF, -INF]), max_size=10))
def test_a_few_gaps_get_the_exact_p_with_ties_and_zeros(gaps):
    assert wilcoxon(gaps) == pytest.approx(exact_p(gaps))


@pytest.mark.parametrize("seed", range(5))
def test_many_gaps_get_the_exact_p_or_with_ties_the_normal_one(seed):
    gaps = np.random.default_rng(seed).normal(1, 3, 30)
    assert wilcoxon(gaps) == pytest.approx(exact_p(list(gaps)))
    ranks = np.array(signed_ranks(list(gaps.round())))
    z = abs(ranks.sum()) / math.sqrt((ranks**2).sum())
    assert wilcoxon(gaps.round()) == pytest.approx(math.erfc(z / math.sqrt(2)))


def test_four_wins_among_many_ties_are_no_evidence():
    assert wilcoxon([1] * 4 + [0] * 60) == 0.125


@given(st.lists(st.floats(0, 1) | st.sampled_from([0.01, 0.02]), max_size=6))
def test_holm_is_the_closure_of_bonferronis_test(p):
    families = [each for n in range(len(p)) for each in combinations(range(len(p)), n + 1)]
    closed = [
        max(min(1, len(each) * min(p[i] for i in each)) for each in families if at in each)
        for at in range(len(p))
    ]
    assert holm(p) == pytest.approx(closed)


def test_holm_passes_over_nan_and_refuses_what_is_no_p():
    assert holm([0.04, math.nan, 0.01]) == pytest.approx([0.04, math.nan, 0.02], nan_ok=True)
    with pytest.raises(nsearch.InputError, match="from 0 to 1"):
        holm([5])


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(1, 9), st.integers(2, 4), st.booleans())
def test_ranks_and_tests_are_of_the_means_over_seeds(seed, instances, methods, lower):
    scores = np.random.default_rng(seed).integers(-2, 3, (instances, methods, 3))
    rows = [(i, f"m{m}", s, value / 10) for (i, m, s), value in np.ndenumerate(scores)]
    runs = pd.DataFrame(rows, columns=["instance", "algorithm", "seed", "cost"])
    found = nsearch.compare(runs.sample(frac=1, random_state=1), "cost", lower_is_better=lower)
    totals = pd.DataFrame(scores.sum(axis=2)).add_prefix("m")
    ranks = totals.rank(axis=1, ascending=lower).mean()
    assert found.ranks.to_dict() == pytest.approx(ranks.to_dict())
    assert found.ranks.is_monotonic_increasing
    assert len(found.tests) == math.comb(methods, 2)
    assert list(found.tests.p_holm) == list(holm(found.tests.p))
    for row in found.tests.itertuples():
        gaps = totals[row.first] - totals[row.second]
        counts = [sum(gaps > 0), sum(gaps < 0)][:: -1 if lower else 1]
        assert [row.wins, row.losses, row.ties] == [*counts, sum(gaps == 0)]
        assert (row.p, row.difference) == pytest.approx((exact_p(list(gaps)), gaps.mean() / 30))


def test_the_interval_is_students():
    (row,) = nsearch.compare(runs_of(a=[1, 2, 3], b=[0, 0, 0])).tests.itertuples()
    half = 4.302653 / math.sqrt(3)
    assert (row.low, row.high) == pytest.approx((2 - half, 2 + half))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ([0, 0, 0], [0, 0, 0], (0, 0, 3, 1, 0, 0)),
        ([2], [1], (1, 0, 0, 1, 1, math.nan)),
        ([-INF, 1, 2], [-INF, -INF, 1], (2, 0, 1, 0.5, INF, math.nan)),
        ([-INF, 1], [1, -INF], (1, 1, 0, 1, math.nan, math.nan)),
    ],
    ids=["all ties", "one instance", "no solution", "each fails once"],
)
def test_the_edge_cases_have_an_answer_and_can_be_shown(a, b, expected):
    found = nsearch.compare(runs_of(a=a, b=b))
    row = found.tests.loc[0, ["wins", "losses", "ties", "p", "difference", "low"]]
    assert tuple(row) == pytest.approx(expected, nan_ok=True)
    assert "nan" not in repr(found)
    assert all(np.isfinite(points).all() for points in drawn(found.profile()).values())


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        (runs_of(a=[1, 2], b=[1]), "b has no score on the instance 1"),
        (runs_of(a=[1, 2], b=[1, math.nan]), "a run has no score: b, 1"),
        (runs_of(a=[1, 2]), "needs two methods"),
        (runs_of(), "no runs"),
        (runs_of(a=["x"], b=["y"]), "expected numbers"),
        (runs_of(a=[1], b=[1]).drop(columns="instance"), "no column 'instance'"),
        (runs_of(a=[1], b=[1]).assign(status="interrupted"), "interrupted"),
        (pd.concat([runs_of(a=[1], b=[1]).assign(seed=4)] * 2), "two runs on 0 with the seed 4"),
        ([], "expected a DataFrame"),
    ],
)
def test_what_cannot_be_compared_says_why(runs, message):
    with pytest.raises(nsearch.InputError, match=message):
        nsearch.compare(runs)


@pytest.mark.parametrize("column", ["level", "heuristic", "time_limit", "max_nodes", "width"])
@pytest.mark.parametrize("seeds", [(1, 1), (1, 2)], ids=["same seeds", "other seeds"])
def test_whatever_else_varies_makes_methods_of_its_own(column, seeds):
    parts = [
        runs_of(ns=[n, n]).assign(seed=seed, **{column: n})
        for n, seed in zip((1, 2), seeds, strict=True)
    ]
    runs = pd.concat([*parts, runs_of(lds=[0, 0])]).assign(measured=range(6))
    names = ["NS(2)", "NS(1)"] if column == "level" else [f"NS, {column}={n}" for n in (2, 1)]
    assert nsearch.compare(runs).ranks.to_dict() == {names[0]: 1, names[1]: 2, "lds": 3}


def test_names_that_look_alike_stay_apart_and_stay_text():
    names = ["lds", "LDS", "my.py:lds", "my.py:dives", r"<b>$\x$"]
    found = nsearch.compare(runs_of(**{name: [-at] for at, name in enumerate(names)}))
    assert list(found.ranks.index) == names
    assert list(found.labels.values()) == [*names[:3], "dives", names[4]]
    assert "<b>" not in found._repr_html_()


def test_a_bar_joins_the_methods_that_the_corrected_tests_do_not_part():
    ahead = np.arange(1.0, 10)
    found = nsearch.compare(runs_of(a=ahead + 99, b=ahead, c=ahead[::-1], d=-ahead))
    assert found.groups == [["b", "c"]]
    (bar,) = (line for line in found.diagram().axes[0].lines if line.get_linewidth() > 3)
    assert np.mean(bar.get_xdata()) == pytest.approx(2.5)
    six = nsearch.compare(runs_of(a=ahead[:6], b=[0] * 6, c=-ahead[:6]))
    assert six.tests.p.max() < 0.05 < six.tests.p_holm.min()
    assert six.groups == [["a", "b", "c"]]


def test_a_profile_takes_scores_of_any_sign():
    runs = runs_of(a=[100, -80, 0, 0, 5], b=[90, -100, 0, -3, -INF])
    lines = drawn(nsearch.compare(runs).profile())
    assert lines["a"].tolist() == [[0, 100], [100, 100]]
    assert lines["b"] == pytest.approx(np.array([[0, 20], [10, 40], [20, 60], [100, 100]]))


def test_an_anytime_curve_is_the_mean_gap_for_as_long_as_it_is_known():
    runs = runs_of(a=[100, 10], b=[80, -INF]).assign(seconds=1.0, playouts=[100, 100, 50, 70])
    runs["status"] = ["complete", "complete", "timeout", "timeout"]
    runs["history"] = [[(1, 0, 50), (10, 0, 100)], [(2, 0, 10)], [(1, 0, 80)], []]
    lines = drawn(nsearch.compare(runs).anytime("playouts"))
    assert lines["a"][[0, -1]] == pytest.approx(np.array([[2, 25], [100, 0]]))
    assert lines["b"][[0, -1]] == pytest.approx(np.array([[1, 60], [50, 60]]))
    with pytest.raises(nsearch.InputError, match="history=True"):
        nsearch.compare(runs.drop(columns="history")).anytime()


def test_a_grids_options_are_instances_and_its_algorithms_keep_their_names():
    found = nsearch.compare(Compendium().runs("ties_squares", levels=1, seeds="1..2"))
    assert (set(found.ranks.index), len(found.scores)) == ({"lds", "ns"}, 4)


def test_nsearch_run_writes_the_comparison(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NSEARCH_RESULTS", "results")
    Path("my.yaml").write_text("{problem: snake, instances: 4..7, algorithms: [playout, lds]}")
    done = CliRunner().invoke(main, ["run", "my.yaml"])
    assert "no test can reach" in done.output
    folder = Path("results/my/figures")
    figures = {file.stem for file in folder.glob("*.pdf")}
    assert figures == {"my", "my_diagram", "my_profile", "my_anytime"}
    scores, tests = (pd.read_csv(folder / name) for name in ("my.csv", "my_tests.csv"))
    assert tests.Losses[0] == sum(scores["LDS(1)"] > scores["playout(0)"]) > 0
