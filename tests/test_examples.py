"""The three classic problems, against their rules and against published results."""

import itertools
import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch import plugins
from nsearch.compendium import Compendium
from nsearch.errors import MissingDataError

RECORDED = ("samegame_published", "samegame_rivals", "jobshop_rivals")


def example(name):
    return plugins.find(f"{ROOT / 'examples' / name}")


@given(st.lists(st.integers(0, 60), min_size=1, max_size=8))
def test_the_tree_of_partitions_holds_the_best_one(numbers):
    signs = itertools.product((1, -1), repeat=len(numbers))
    best = min(abs(np.dot(each, numbers)) for each in signs)
    assert nsearch.solve(example("partition.py:of")(numbers), None, "ilds", 8).score == -best


def test_a_playout_is_karmarkar_and_karps_heuristic():
    numbers = example("partition.py:of")([8, 7, 6, 5, 4])
    assert [nsearch.solve(numbers, None, "ilds", level).score for level in (0, 1)] == [-2, 0]


def test_samegame_scores_groups_the_empty_board_and_what_is_left():
    def best(rows):
        game = example("samegame.py:game")(rows)
        return nsearch.solve(game, None, "ilds", 9, compile=False).score

    assert best([[0, 1, 0], [0, 1, 0]]) == 0 + 4 + 1000  # the columns close up
    assert best([[0], [1], [1], [1], [0]]) == 1 + 0 + 1000  # the tile falls
    assert best([[0, 1, 0, 1, 0, 1, 0, 2, 2, 2, 2]]) == 4 - 4 - 1


@pytest.mark.parametrize("side", [2, 7, 15])
def test_random_games_of_samegame_get_the_checkers_score(side):
    rng = np.random.default_rng(side)
    for colours in (2, 3, 5):
        game = example("samegame.py:game")(rng.integers(colours, size=(side, side)))
        state, moves, path = game.start(), np.zeros(game.max_moves, int), []
        while count := game.moves(state, moves):
            path.append(rng.choice(moves[:count]))
            game.play(state, path[-1])
        assert game.checked_score(game.report(path)) == game.score(state)


def test_the_tree_of_a_job_shop_holds_the_best_schedule():
    def makespan(rows, order):
        done, job_free, machine_free = [0] * 3, [0] * 3, [0] * 3
        for job in order:
            machine, duration = rows[job][done[job]]
            end = max(job_free[job], machine_free[machine]) + duration
            job_free[job], machine_free[machine], done[job] = end, end, done[job] + 1
        return max(job_free)

    rng, orders = np.random.default_rng(0), set(itertools.permutations([0, 1, 2] * 3))
    for _ in range(20):
        rows = [[(machine, rng.integers(1, 10)) for machine in rng.permutation(3)] for _ in "abc"]
        shop = example("jobshop.py:from_rows")(np.reshape(rows, (3, 6)))
        result = nsearch.solve(shop, None, "best_first", compile=False)
        assert -result.score == min(makespan(rows, order) for order in orders)


def test_the_checkers_refuse_what_breaks_the_rules():
    with pytest.raises(ValueError, match="no group"):
        example("samegame.py:game")([[0, 1, 1]]).checked_score([(0, 0)])
    shop = example("jobshop.py:from_rows")(np.array([[0, 3, 1, 2], [0, 2, 1, 1]]))
    assert shop.checked_score([[2, 5], [0, 2]]) == -7
    with pytest.raises(ValueError, match="two things at once"):
        shop.checked_score([[1, 5], [0, 2]])
    with pytest.raises(ValueError, match="before its job is ready"):
        shop.checked_score([[2, 4], [0, 2]])


@pytest.mark.parametrize(
    "maker, data",
    [
        ("samegame.py:game", [[0, 5]]),
        ("samegame.py:board", 21),
        ("jobshop.py:from_rows", np.array([[0, 3, 1, 0]])),
        ("jobshop.py:from_rows", np.array([[1, 3, 2, 1]])),
        ("partition.py:of", [3, -1]),
    ],
)
def test_bad_data_is_refused(maker, data):
    with pytest.raises(nsearch.InputError, match="expected"):
        example(maker)(data)


@pytest.mark.benchmark_files
def test_best_first_proves_the_optimum_of_ft06():
    result = nsearch.solve(example("jobshop.py:shop"), "ft06", "best_first", max_nodes=10**8)
    assert (result.status, result.score) == ("complete", -55)


@pytest.fixture(scope="module")
def book():
    return Compendium()


def recorded(book, experiment):
    """Each run of the experiment, with its committed record."""
    return [(spec, book.archive.cells[spec.cell]) for spec in book.grids.specs(experiment)]


def nmcs_scores(book, memory):
    runs = [run for _, run in recorded(book, "samegame_published")]
    return [run["score"] for run in runs if run["parameters"]["memory"] is memory]


def test_nmcs_with_memory_is_within_5_percent_of_its_published_total(book):
    assert sum(nmcs_scores(book, True)) == pytest.approx(65_937, rel=0.05)


def test_the_study_of_last_games_is_of_the_recorded_searches(book):
    games = pd.read_csv(ROOT / "data/recorded/last_game.csv")
    assert list(games.best) == nmcs_scores(book, False)
    assert (games["last"] <= games.best).all()


def test_no_recorded_makespan_is_under_its_optimum(book):
    optima = book.best_known("jobshop")
    excess = [-run["score"] - optima[spec.name] for spec, run in recorded(book, "jobshop_rivals")]
    assert min(excess) == 0
    proved = [pair for pair in recorded(book, "jobshop_rivals") if pair[1]["status"] == "complete"]
    assert proved and all(-run["score"] == optima[spec.name] for spec, run in proved)


@pytest.mark.benchmark_files
def test_the_optima_are_those_of_the_collection(book):
    known = json.loads(nsearch.fetch("jobshop/instances.json").read_text())
    optima = {each["name"]: each["optimum"] for each in known}
    assert book.best_known("jobshop").to_dict().items() <= optima.items()


@pytest.mark.benchmark_files
@pytest.mark.parametrize("experiment", RECORDED)
def test_every_recorded_answer_passes_its_checker(book, experiment):
    for spec, run in recorded(book, experiment):
        problem = plugins.find(spec.problem)(spec.instance)
        assert problem.checked_score(run["solution"]) == run["score"]


@pytest.mark.benchmark_files
@pytest.mark.parametrize("experiment", RECORDED[1:])
def test_a_recorded_search_repeats(book, experiment):
    spec, run = next(pair for pair in recorded(book, experiment) if pair[0].algorithm == "nmcs")
    budget = {"seed": run["seed"], "max_nodes": run["max_nodes"]}
    result = nsearch.solve(spec.problem, spec.instance, "nmcs", **budget)
    assert (result.score, result.nodes) == (run["score"], run["nodes"])


def test_the_records_hold_in_another_folder_and_without_the_benchmark_files(tmp_path, monkeypatch):
    for folder in ("config", "examples", "data/recorded"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.setenv("NSEARCH_DATA", "")
    monkeypatch.setenv("NSEARCH_CACHE", str(tmp_path))
    with pytest.raises(MissingDataError):
        example("samegame.py:board")(1)

    def sources():
        code = "from nsearch.compendium import Compendium\n"
        code += f"print(*sorted(set(Compendium().histories(*{RECORDED}).source)), sep=', ')"
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)

    assert sources() == "recorded\n"
    file = tmp_path / "examples/samegame.py"
    file.write_text(file.read_text().replace("1000", "500"))
    assert sources() == "other code, recorded\n"
