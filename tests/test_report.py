import csv
import html
import io
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch.compendium import Compendium
from nsearch.experiments.config import slug
from nsearch.experiments.records import compute
from nsearch.experiments.store import Archive, Store
from nsearch.report import designs, experiment, look, scores, squares, trees, verdict
from nsearch.report.tables import Cell, Table

ROOT = Path(__file__).parent.parent
NAMES = [
    "=cmd|' /C calc'!A0",
    "-2+3+cmd|' /C calc'!A0",
    "<script>alert(1)</script>",
    r"\input{x} 50% $\x^2$ a_b & #1 ~",
    "[x](y) *z* `w`",
    'Tournée, "lundi"; 日本',
    "../../up; $(rm x)",
]
NAMED = Table(
    " ".join(NAMES), ["name", "score"], [[name, Cell("-1.5", True, True)] for name in NAMES]
)


def test_a_name_stays_text_in_csv():
    rows = list(csv.reader(io.StringIO(NAMED.csv())))[1:]
    assert [row[0].removeprefix("'") for row in rows] == NAMES
    assert not any(row[0].startswith(("=", "-")) for row in rows)
    assert {row[1] for row in rows} == {"-1.5†"}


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


@given(st.sampled_from(["lds", "ns"]), st.integers(0, 3), st.integers(0, 7), st.integers(1, 3))
def test_the_recurrences_count_the_steps(algorithm, level, height, branching):
    case = (algorithm, level, height, branching)
    assert trees.counted(*case) == trees.recurrence(*case)


def test_the_figures_show_the_leaves_that_are_visited():
    leaves = trees.FIGURES["figure2"]
    assert trees.visits(leaves, "lds", 1, goal=0) == [0, 1, 2, 4]
    assert trees.visits(leaves, "ns", 1, goal=0) == [0, 4, 0, 2, 2, 3]


def test_a_cell_is_live_only_if_it_got_as_far_as_the_recorded_one(tmp_path):
    book = Compendium()
    book.store, book.archive = Store(tmp_path / "store"), Archive(tmp_path)

    def spec(limit):
        return book.grids.specs("table3", instances=6, algorithms="ns", levels=9, time_limit=limit)[
            0
        ]

    book.archive.add("deep", [compute(spec(0.02))])
    book.archive = Archive(tmp_path)
    sources = []
    for limit in (0.01, 0.02):
        list(book.store.fill([spec(limit)]))
        sources.append(book.best_run(spec(0.01))["source"])
    assert sources == ["recorded", "live"]


def test_a_timeout_is_never_shown_as_a_finished_search():
    runs = Compendium().runs("table3", instances=8, levels=1)
    runs.loc[runs.algorithm == "lds", ["status", "seconds"]] = "timeout", 5
    (row,) = scores.table(runs, "").rows
    assert row[1:] == [Cell("84 (timeout, 5 s)", False, True), Cell("79", False, True)]
    assert scores.agrees(runs).tolist() == [False, True]
    assert scores.better(runs).sum().sum() == 0


def test_the_papers_own_cells_give_7_and_not_8():
    wins = scores.better(scores.in_paper(Compendium().runs("table1")), "paper")
    assert (wins.lds.tolist(), wins.ns.tolist()) == ([7, 5, 2], [15, 17, 17])


def test_a_verdict_follows_the_records():
    runs = Compendium().runs("table3")
    swapped = runs.assign(algorithm=runs.algorithm.map({"lds": "ns", "ns": "lds"}))
    verdicts = [list(verdict.snake(each))[1].verdict for each in (runs, swapped)]
    assert verdicts == [verdict.YES, verdict.NO]


def test_searches_cut_short_settle_no_claim_and_are_no_count():
    runs = pd.DataFrame({"algorithm": ["lds", "ns"], "status": ["timeout", "solved"]})
    runs = runs.assign(level=3, time_limit=9.0, source="live", playouts=1, folds=1, seconds=1)
    assert [claim.verdict for claim in verdict.rna(runs)] == [verdict.UNTESTED] * 2
    assert designs.table(runs).rows[0][0].text == "0 (1 cut short at 9 s)"


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (("solved", 0, 1), ("solved", 0, 2), [1, 0, 0]),
        (("complete", -5, 1), ("complete", -5, 2), [0, 1, 0]),
        (("timeout", -1, 60), ("solved", 0, 2), [0, 0, 1]),
        (("timeout", -1, 1), ("solved", 0, 2), [0, 0, 0]),
        (("timeout", -1, 60), ("complete", -5, 2), [0, 0, 0]),
    ],
)
def test_a_pair_of_squares_counts_only_when_it_is_decided(first, second, expected):
    runs = pd.DataFrame([first, second], columns=["status", "score", "seconds"])
    runs = runs.assign(
        var=["deg", "dom"], instance="8", algorithm="ns", sym=True, mac=True, level=3
    )
    assert squares.duels(runs, "var", "deg", "dom") == expected
