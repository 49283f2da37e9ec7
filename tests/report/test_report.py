import csv
import html
import io
import json
import math
import re
import shutil
import subprocess
from dataclasses import replace

import pandas as pd
import pytest
from helpers import ROOT, Bits
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch.compendium import Compendium
from nsearch.experiments.config import slug
from nsearch.experiments.records import compute
from nsearch.experiments.store import Archive, Store
from nsearch.report import designs, experiment, look, scores
from nsearch.report.tables import Cell, Table, latex_text

NAMES = [
    "=cmd|' /C calc'!A0",
    "-2+3+cmd|' /C calc'!A0",
    "<script>alert(1)</script>",
    r"\input{x} 50% $\x^2$ a_b & #1 ~",
    "[x](y) *z* `w`",
    'Tournée, "lundi"; 日本',
    "../../up; $(rm x)",
]
NAMED = Table(" ".join(NAMES), ["name", "score"], [[name, Cell("-1.5", True)] for name in NAMES])


def test_a_name_stays_text_in_csv():
    rows = list(csv.reader(io.StringIO(NAMED.csv())))[1:]
    assert [row[0].removeprefix("'") for row in rows] == NAMES
    assert not any(row[0].startswith(("=", "-")) for row in rows)
    assert {row[1] for row in rows} == {"-1.5"}


def test_a_name_stays_text_in_html_and_markdown():
    import mistune

    for page in (NAMED._repr_html_(), mistune.html(NAMED.markdown())):
        assert not re.search("<(script|a|em|code)", page)
        cells = re.findall("<td[^>]*>(.*?)</td>", page)[::2]
        assert [html.unescape(re.sub("</?span>", "", cell)) for cell in cells] == NAMES


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_tables_compile_with_any_name(tmp_path):
    tables = [NAMED.latex(), *(file.read_text() for file in ROOT.glob("figures/*.tex"))]
    start = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,graphicx}"
    body = "\\clearpage\n".join(tables)
    (tmp_path / "all.tex").write_text(rf"{start}\begin{{document}}{body}\end{{document}}")
    words = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=nonstopmode", "all"]
    log = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert log.returncode == 0, log.stdout[-2000:]
    assert "Float too large" not in log.stdout


def test_latex_escapes_what_it_would_obey():
    assert r"\textbackslash{}input\{x\} 50\% \$" in NAMED.latex()
    assert NAMED.latex().isascii()


@given(st.text(), st.text())
def test_a_name_is_safe_and_distinct_as_a_file_name(one, other):
    assert re.fullmatch(r"\w[\w-]{0,70}", slug(one), re.ASCII)
    assert (slug(one) == slug(other)) == (one == other)


@pytest.mark.filterwarnings("ignore:Glyph")
def test_the_same_runs_give_the_same_bytes_whatever_their_names(tmp_path):
    runs = nsearch.grid("snake", 4, ["lds", "ns"], 1)
    runs = pd.concat(runs.assign(instance=name) for name in NAMES[2:5])
    for folder in ("a", "b"):
        look.save(experiment.plot(runs), tmp_path / folder, "plot")
    for file in ("plot.png", "plot.pdf"):
        assert (tmp_path / "a" / file).read_bytes() == (tmp_path / "b" / file).read_bytes()


@pytest.mark.parametrize(
    ("problem", "instance"),
    [
        ("tsptw", ROOT / "data/examples/matrix.txt"),
        ("rna", "."),
        ("rna", "......"),
        ("rna", "(...)"),
        ("snake", 1),
        ("graeco-latin", 2),
        ("tree", "3x2"),
    ],
)
def test_a_result_shows_itself_as_a_picture(problem, instance):
    result = nsearch.solve(problem, instance, "playout", compile=False)
    assert result._repr_png_().startswith(b"\x89PNG")


def test_a_cell_is_live_only_if_it_got_as_far_as_the_recorded_one(tmp_path):
    book = Compendium()
    book.store, book.archive = Store(tmp_path / "store"), Archive(tmp_path)

    def spec(limit):
        return book.grids.specs("table3", instances=6, algorithms="ns", levels=9, time_limit=limit)[
            0
        ]

    book.archive.add("deep", compute(spec(0.02)))
    book.archive = Archive(tmp_path)
    sources = []
    for limit in (0.01, 0.02):
        list(book.store.fill([spec(limit)]))
        sources.append(book.best_run(spec(0.01))["source"])
    assert sources == ["recorded", "live"]


def test_a_run_that_confirms_its_record_shows_the_records_times(tmp_path):
    def csv_file():
        book.save(runs := book.runs("table3", instances=8, levels=1), "runs")
        return set(runs.source), (tmp_path / "runs.csv").read_text()

    book = Compendium()
    book.store, book.config = Store(tmp_path / "store"), replace(book.config, figures=tmp_path)
    before = csv_file()
    list(book.store.fill(book.grids.specs("table3", instances=8, levels=1)))
    assert (before[0], csv_file()) == ({"recorded"}, ({"live"}, before[1]))


def test_a_timeout_is_never_shown_as_a_finished_search():
    runs = Compendium().runs("table3", instances=8, levels=1)
    runs.loc[runs.algorithm == "lds", ["status", "seconds"]] = "timeout", 5
    (row,) = scores.table(runs, "").rows
    assert [cell[:2] for cell in row[1:]] == [("84 (timeout, 5 s)", False), ("79", False)]
    assert "same" not in scores.beside_paper(runs, "").rows[0][1].text


def test_searches_cut_short_are_no_count_and_no_lead():
    index = pd.MultiIndex.from_product([[3], ["lds", "ns"]])
    counts = pd.DataFrame({"solved": [0, 1], "cut": [1, 0], "limit": 9.0}, index)
    (row,) = designs.table(counts, "").rows
    assert [cell[:2] for cell in row] == [("0 (1 cut short at 9 s)", False), ("1", False)]


def test_a_grids_csv_has_numbers_and_intervals():
    runs = nsearch.grid("snake", 6, ["lds", "ns"], 1, seeds="1..6", max_playouts=20)
    row = pd.read_csv(io.StringIO(experiment.table(runs, "").csv())).iloc[0]
    own = runs.score[runs.algorithm == "ns"]
    assert own.std() > 0
    assert row["NS(1)"] == pytest.approx(own.mean())
    assert row["NS(1) high"] == pytest.approx(own.mean() + 2.570582 * own.std() / 6**0.5)
    assert (row["NS(1) seeds"], row["NS(1) timeouts"]) == (6, 6)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('The "Better" row ("a", \'b\')', "The ``Better'' row (``a'', `b')"),
        ('"NS\'s" “lead”', "``NS's'' ``lead''"),
        ("-1.5 to -2, rc-1", "$-$1.5 to $-$2, rc-1"),
    ],
)
def test_latex_opens_its_quotes_and_sets_a_minus(text, expected):
    assert latex_text(text) == expected


@pytest.mark.parametrize(
    ("mean", "half", "text"),
    [
        (49912.1234, 6.94, "49912.1 ± 6.9"),
        (49927.0, 7.5, "49927.0 ± 7.5"),
        (-49912.1, 1234.0, "-49900 ± 1200"),
        (5.55, 9.97, "6 ± 10"),
        (-0.001, 0.5, "0.00 ± 0.50"),
        (0.00001234, 0.00000056, "0.00001234 ± 0.00000056"),
        (0.00001234, math.nan, "1.234e-05"),
        (100.0, 0.0, "100 ± 0"),
        (-math.inf, math.nan, "-∞"),
    ],
)
def test_a_mean_has_the_digits_of_its_interval(mean, half, text):
    assert experiment.estimate(mean, half) == text


def made_up(scores, **columns):
    """A grid's frame with one instance. A list of scores has a seed for each."""
    rows = [
        {"algorithm": name, "seed": seed if isinstance(own, list) else None, "score": score}
        for name, own in scores.items()
        for seed, score in enumerate(own if isinstance(own, list) else [own])
    ]
    usual = {"instance": "a", "level": 1, "time_limit": None, "status": "complete", "playouts": 9}
    return pd.DataFrame(rows).assign(**usual | columns, solution=None)


@pytest.mark.parametrize(
    ("scores", "bold"),
    [
        ({"lds": [10, 11, 12], "ns": [20, 21, 22]}, [False, True]),
        ({"lds": [10, 11, 12], "ns": [11, 12, 13]}, [False, False]),
        ({"lds": [1, 1], "ns": [5, 5], "dds": [5, 5]}, [False] * 3),
        ({"lds": [-math.inf, 3], "ns": [1, 1]}, [False, True]),
        ({"lds": [1], "ns": [2]}, [False, False]),
        ({"lds": 1, "ns": 2}, [False, True]),
        ({"lds": 0.3, "ns": 0.1 + 0.2}, [False, False]),
        ({"lds": 1, "nmcs": 2}, [False, False]),
        ({"lds": 1}, [False]),
    ],
)
def test_only_a_real_difference_is_in_bold(scores, bold):
    (row,) = experiment.table(made_up(scores), "").rows
    assert [cell.bold for cell in row[1:]] == bold


@pytest.mark.parametrize(("level", "text"), [(None, "7 ± 0"), (2, "7 ± 0 (timeout)")])
def test_a_budget_that_was_the_design_is_no_timeout(level, text):
    runs = made_up({"ns": [7, 7]}, level=level, status="timeout", max_nodes=5000)
    table = experiment.table(runs, "")
    assert table.rows[0][1].text == text
    assert table.rows[0][1].more["timeouts"] == 2
    assert "5,000 nodes" in table.caption


def test_a_table_names_no_file_unless_it_must_and_its_csv_keeps_them():
    names = ["my.py:dives", "a.py:same", "b.py:same", "lds", "my.py:lds", "best_first"]
    table = experiment.table(made_up(dict.fromkeys(names, 1), level=None), "")
    shown = ["dives", "a.py:same", "b.py:same", "LDS", "my.py:lds", "best-first"]
    assert [cell.text for cell in table.header[1:]] == shown
    assert table.csv().startswith("Instance,my.py:dives,a.py:same,b.py:same,LDS,my.py:lds,")


@pytest.mark.parametrize(("budget", "axis"), [(500, "nodes"), (None, "playouts")])
def test_a_plot_is_against_nodes_if_they_were_the_budget(budget, axis):
    runs = made_up({"uct": [1, 2]}, max_nodes=budget, nodes=[499, 500])
    runs = runs.assign(free_energy=[-1.0, -2.0], gc_share=[0.4, 0.5])
    assert list(experiment.summary(runs).index) == [("a", "UCT(1)")]
    assert experiment.plot(runs).axes[0].get_xlabel() == axis


def test_each_algorithm_heuristic_and_parameter_of_a_users_has_its_own_label_and_colour():
    def lds(root, level, extra=0):
        root.playout()

    heuristics = [None, lambda problem, state, move: -move]
    settings = {"heuristic": heuristics, "parameters": {"extra": [1, 2]}, "history": True}
    runs = nsearch.grid(Bits(), None, ["lds", lds], 1, **settings)
    for figure in (experiment.plot(runs), experiment.curves(runs, "seconds")):
        lines = [line for line in figure.axes[0].lines if not line.get_label().startswith("_")]
        assert len({line.get_label() for line in lines}) == 6
        assert len({line.get_color() for line in lines}) == 6


@pytest.mark.parametrize("file", sorted(ROOT.glob("figures/*.csv")), ids=lambda file: file.stem)
def test_a_column_of_numbers_is_read_as_numbers(file):
    table = pd.read_csv(file)
    if not file.stem.startswith(("table4", "table5")):  # whose cells are pairs
        for name in table.select_dtypes(exclude=["number", "bool"]).columns[1:]:
            if name not in ("Evidence", "instance", "commit", "cpu"):
                assert not table[name].dropna().astype(str).str.match(r"-?\d").any(), name


def test_the_figures_of_release_1_keep_their_names_and_columns():
    released = json.loads((ROOT / "tests/released/figures.json").read_text())
    for name, columns in released.items():
        assert (ROOT / "figures" / name).is_file()
        if columns:
            heading = next(csv.reader((ROOT / "figures" / name).read_text().splitlines()))
            assert heading[: len(columns)] == columns, name


@pytest.mark.parametrize("file", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda file: file.stem)
def test_a_notebook_ends_with_something_to_try_and_prints_no_nan(file):
    """Its outputs are those of a real run: the notebooks are tests too."""
    cells = json.loads(file.read_text())["cells"]
    assert "**Try it.**" in "".join(cells[-2]["source"])
    assert cells[-1]["outputs"]
    for output in (output for cell in cells for output in cell.get("outputs", [])):
        assert not re.search(r"\bnan\b", "".join(output.get("data", {}).get("text/plain", "")))
        assert output.get("name") != "stderr"


def test_curves_ask_for_the_history():
    runs = nsearch.grid("tree", "3x2", "lds", 1)
    with pytest.raises(nsearch.InputError, match="history=True"):
        experiment.curves(runs)


@pytest.mark.parametrize("name", sorted(experiment.NEWER))
def test_an_option_or_a_parameter_may_have_the_name_of_a_newer_column(name):
    scope = {"Bits": Bits}
    exec(f"def make(size, {name}): return Bits(size + {name})", scope)
    exec(f"def mine(node, level, {name}=0): node.child(int({name})).playout()", scope)
    by_option = pd.concat(nsearch.grid(scope["make"], 1, "lds", 9, **{name: n}) for n in (1, 2))
    assert experiment.summary(by_option)["mean"].to_dict() == {
        (f"1, {name}=1", "LDS(9)"): 2,
        (f"1, {name}=2", "LDS(9)"): 3,
    }
    by_parameter = nsearch.grid(Bits, [3, 4], scope["mine"], 1, parameters={name: [0.5, 1.5]})
    assert list(experiment.summary(by_parameter)["mean"]) == [0, 1, 0, 1]
    assert sorted(nsearch.compare(by_parameter).ranks) == [1, 2]
