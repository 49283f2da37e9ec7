"""When a stored run is reused, and when the code behind it counts as changed."""

import json
import os
import pickle
import random
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import nsearch
from nsearch.compendium import Compendium
from nsearch.errors import SolutionError
from nsearch.experiments import store
from nsearch.experiments.code import ours
from nsearch.experiments.code.users import UsersCode
from nsearch.experiments.grids import specs
from nsearch.report import look
from nsearch.report.tables import Table
from nsearch.solving import methods
from workflow import approve, screen
from workflow.drafts import Draft

SHOP = """
import functools, threading, types
import numpy as np
import tariffs

PRICES, EXTRAS, NAMES = np.array([1.0, 2.0, 3.0]), {"bag": [0]}, {"a", "b", "c"}
SETTINGS, LOCK, CALLS, UNREAD = types.SimpleNamespace(tip=0), threading.Lock(), [], [0]

def rebate(amount=0):
    return amount

def twice(price):
    return 2 * price

class Pick:
    fee = _model = 0
    def __init__(self, bonus=0): self.bonus = bonus
    def start(self): return ()
    def moves(self, state): return [] if state else [0, 1, 2]
    def play(self, state, move): return (move,)
    def score(self, state):
        with LOCK:
            CALLS.append(state)
        extras = EXTRAS["bag"][0] + SETTINGS.tip + len(NAMES) + tariffs.DUTY[0] + rebate()
        return PRICES[state[0]] + extras + self.fee + self._model + np.sum(self.bonus)

READY = Pick()
"""


@pytest.fixture
def shop(tmp_path, monkeypatch):
    (tmp_path / "shop.py").write_text(SHOP)
    (tmp_path / "tariffs.py").write_text("DUTY = [0]")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    yield import_module("shop")
    del sys.modules["shop"], sys.modules["tariffs"]


@pytest.fixture
def searched(monkeypatch):
    seen, compute = [], store.compute
    monkeypatch.setattr(store, "compute", lambda spec, _: seen.append(spec) or compute(spec))
    return seen


def score(problem, **options):
    return nsearch.grid(problem, None, "lds", 1, store="store", **options).score[0]


@pytest.mark.parametrize(
    "change",
    [
        "PRICES = PRICES + 10",
        "PRICES[2] += 10",
        "EXTRAS['bag'][0] = 10",
        "NAMES.update(range(10))",
        "SETTINGS.tip = 10",
        "tariffs.DUTY[0] = 10",
        "Pick.fee = 10",
        "Pick._model = 10",
        "READY.bonus = 10",
        "rebate.__defaults__ = (10,)",
        "rebate = lambda: 10",
        "rebate = functools.partial(twice, 5)",
    ],
)
def test_a_changed_value_runs_the_search_again(shop, change):
    before = score("shop:READY")
    exec(change, vars(shop))
    assert score("shop:READY") == before + 10


def test_a_value_that_is_not_read_or_that_the_search_fills_costs_no_run(shop, searched):
    for _ in range(2):
        nsearch.grid("shop:Pick", None, ["lds", "ns"], 1, store="store")
        shop.UNREAD.append(1)
    assert shop.CALLS
    assert len(searched) == 2


def test_a_name_and_its_object_share_their_records(shop, searched):
    pairs = ("shop:Pick", shop.Pick, "shop.py:READY", shop.READY)
    names = [nsearch.grid(each, None, "lds", 1, store="store").problem[0] for each in pairs]
    assert names == ["shop.py:Pick", "Pick", "shop.py:READY", "Pick"]
    assert len(searched) == 2


def test_an_option_counts_in_full_though_its_text_is_cut(shop):
    class Cut(np.ndarray):
        def tolist(self):
            return "an array"

    scores = [score("shop:Pick", bonus=np.full(2, each).view(Cut)) for each in (0, 5)]
    assert scores[1] == scores[0] + 10


def hash_in_a_new_process(**environment):
    code = "from nsearch.experiments.code import Code; print(Code('shop:READY', 'lds').text)"
    command = [sys.executable, "-B", "-c", code]
    return subprocess.check_output(command, env=os.environ | environment, text=True).strip()


def test_a_hash_outlives_its_process_but_not_an_edit_after_the_import(shop):
    assert specs("shop:READY", None, "lds")[0].code == hash_in_a_new_process(PYTHONHASHSEED="1")
    Path("shop.py").write_text(SHOP.replace("return amount", "return amount + 1"))
    assert specs("shop:READY", None, "lds")[0].code != hash_in_a_new_process()


@pytest.mark.parametrize("seed", range(4))
def test_a_grid_has_the_same_rows_with_a_store_as_without(shop, seed):
    chance = random.Random(seed)

    def some(*values):
        return chance.sample(values, chance.randint(1, 2))

    for _ in range(8):
        problem = chance.choice(["snake", "snake", "shop:Pick", shop.Pick])
        grid = {
            "instances": some(3, 4),
            "algorithms": some("lds", "ns"),
            "levels": some(1, 2),
            "seeds": some(None, 1),
            "time_limit": some(None, 50, 90),
            "max_playouts": some(None, 2),
            "threads": some(1, 2) if problem == "snake" else 1,
        }
        shop.PRICES[0] = chance.choice([1, 9])
        plain, stored = (nsearch.grid(problem, **grid, store=each) for each in (None, "store"))
        for runs in (plain, stored):  # on two threads, the work depends on which guesses were made
            runs.loc[runs.threads > 1, ["playouts", "steps", "nodes"]] = 0
        pd.testing.assert_frame_equal(plain.drop(columns="seconds"), stored.drop(columns="seconds"))


def test_each_count_of_threads_is_a_run_of_its_own(tmp_path, searched):
    for _ in range(2):
        nsearch.grid("snake", 4, "lds", 1, threads=[1, 2], store=tmp_path)
    assert [spec.settings.threads for spec in searched] == [1, 2]


@pytest.fixture
def edit(monkeypatch):
    """Makes it look as if a file of the package had been edited."""

    def append(file):
        monkeypatch.setitem(ours.SOURCES, file, ours.SOURCES[file] + b"\nEDITED = True\n")
        ours.edits.cache_clear()

    yield append
    ours.edits.cache_clear()


def file_of_anneal():
    return ours.file_of(methods.strategy("snake", "anneal").__module__)


def test_an_edit_to_our_files_touches_only_the_searches_that_run_them(edit):
    searches = [("snake", "lds"), ("snake", "ns"), ("snake", "anneal"), ("tsptw", "ns")]

    def touched():
        return [search for search in searches if ours.edits(*search)]

    edit(file_of_anneal())
    assert touched() == [("snake", "anneal")]
    edit("problems/snake/heuristic.py")
    assert touched() == searches[:3]
    edit("algorithms/ns.py")
    assert touched() == searches


def test_what_is_drawn_from_records_of_edited_code_says_so(edit, tmp_path):
    edit(file_of_anneal())
    book = Compendium()
    book.store = store.Store(tmp_path / "store")
    book.config = replace(book.config, figures=tmp_path)
    book.journal = Draft(tmp_path, "page").journal
    book.journal.parent.mkdir(parents=True)
    book.runs("table3")
    assert book.save(Table("Before.", ["a"], [[1]]), "before").caption == "Before."
    book.save(book.runs("beyond_snake"), "runs")
    book.save(Table("After.", ["a"], [[1]]), "after")
    for name in ("after.md", "after.csv", "after.tex"):
        assert "FROM OTHER CODE" in (tmp_path / name).read_text()
    assert set(pd.read_csv(tmp_path / "runs.csv").source) == {"other code"}
    assert "FROM OTHER CODE" in book.save(look.text_figure("", ""), "figure").get_suptitle()
    files, experiments, _ = screen.outdated(SimpleNamespace(results=tmp_path), ["page"])
    assert file_of_anneal() in files and "of beyond_snake." in experiments


@pytest.mark.benchmark_files
def test_the_known_answers_hold():
    """`make approve` checks them too. This test also stops an edit of its list by hand."""
    for answer, compile in approve.known_answers(approve.RECORDED):
        approve.check(answer, compile)


@pytest.mark.benchmark_files
def test_a_change_that_alters_a_known_answer_is_not_approved(edit, tmp_path, monkeypatch):
    monkeypatch.setattr(ours, "FILE", Path(shutil.copy(ours.FILE, tmp_path)))
    before = ours.FILE.read_text()
    record = json.loads((approve.RECORDED / "table3.jsonl").read_text().splitlines()[0])
    edit("problems/snake/heuristic.py")
    (tmp_path / "one.jsonl").write_text(json.dumps(record | {"score": 85}))
    with pytest.raises(SolutionError, match="disagrees with its record"):
        approve.approve(tmp_path)
    assert ours.FILE.read_text() == before
    (tmp_path / "one.jsonl").write_text(json.dumps(record))
    approve.approve(tmp_path)
    assert ours.FILE.read_text() != before


@pytest.mark.benchmark_files
def test_a_change_that_alters_a_users_answer_is_not_approved(edit, tmp_path, monkeypatch):
    (tmp_path / "test_answer.py").write_text("def test_answer():\n    assert 43 == 45\n")
    monkeypatch.setattr(approve, "USERS_ANSWERS", [tmp_path / "test_answer.py"])
    monkeypatch.setattr(ours, "FILE", tmp_path / "versions.json")
    edit("engine/inner.py")
    with pytest.raises(SolutionError, match="(?s)no longer gives its known answers.*43 == 45"):
        approve.approve(tmp_path)
    assert not ours.FILE.exists()


def test_a_number_too_long_to_print_is_watched(shop, searched):
    for bonus in (1, 1, 2):
        shop.Pick.mask = bonus << 20_000
        score("shop:READY")
    assert len(searched) == 2


def test_a_partial_keeps_the_pickle_by_which_release_1_1_knew_it(shop):
    heuristic = partial(shop.rebate, amount=1)
    before = pickle.dumps(heuristic)
    assert UsersCode(heuristic).text != UsersCode(partial(shop.rebate, amount=2)).text
    assert pickle.dumps(heuristic) == before
