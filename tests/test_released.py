"""What each release promised: its programs give the same answers, and its stores are reused."""

import json
import os
import pkgutil
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from nsearch import moved
from nsearch.experiments.audit import replay
from nsearch.experiments.code import ours
from nsearch.experiments.grids import specs
from nsearch.experiments.records import decode
from nsearch.experiments.store import Store
from nsearch.experiments.verification import can_load
from workflow.approve import shipped

RELEASED = Path(__file__).parent / "released"
COUNTING = """
import sys, PROGRAM as program
from nsearch.experiments import store
compute, count = store.compute, []
store.compute = lambda *arguments: count.append(1) or compute(*arguments)
rows = sum(map(len, program.grids("store")))
print(rows, len(count))
"""


@pytest.mark.parametrize(("folder", "program"), [(".", "program"), ("1.1", "program_1_1")])
def test_a_released_program_gives_the_released_answers(monkeypatch, folder, program):
    monkeypatch.syspath_prepend(RELEASED / folder)
    expected = json.loads((RELEASED / folder / "answers.json").read_text())
    for then, now in zip(expected, import_module(program).answers(), strict=True):
        then.pop("folds", None)  # that count may change
        assert {name: now[name] for name in then} == then


@pytest.mark.parametrize("old", moved.MOVED)
def test_a_released_import_path_leads_to_todays_module(old):
    assert import_module(f"nsearch.{old}") is import_module(f"nsearch.{moved.MOVED[old]}")


def test_the_list_of_shipped_sources_is_current():
    """If this fails, run `make approve`."""
    assert shipped() == ours.VERSIONS["sources"]


def test_the_released_records_replay():
    records = [decode(file.read_bytes(), "") for file in RELEASED.glob("store/*/*.json")]
    ours = [record for record in records if can_load(record) and ":" not in record["algorithm"]]
    assert len(ours) == 3
    for record in ours:
        assert replay(record)["playouts"] == record["playouts"]


@pytest.fixture
def project(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "tests/released", copy_function=shutil.copyfile)
    shutil.copytree(RELEASED.parents[1] / "data/examples", tmp_path / "data/examples")
    for file in folder.glob("*.py"):
        os.utime(file, (1e9, 1e9))
    return folder


def searches(folder, program="program"):
    command = [sys.executable, "-B", "-c", COUNTING.replace("PROGRAM", program)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    passed_over = [line for line in done.stderr.splitlines() if "passed over" in line]
    return tuple(map(int, done.stdout.split())), passed_over


def test_a_store_of_release_1_1_is_reused(project):
    assert searches(project / "1.1", "program_1_1") == ((8, 0), [])


def test_what_release_1_1_stored_after_a_correction_is_reused(project, monkeypatch):
    monkeypatch.setattr("nsearch.experiments.store.was_corrected", lambda _: True)
    (spec,) = specs("snake", 5, "lds", 1)
    assert Store(project / "1.1/store").get(spec)
    assert not Store(project / "store").get(spec)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the store's hashes are Python 3.11's")
@pytest.mark.parametrize("used_before_the_edit", [True, False])
def test_a_released_store_is_reused_until_an_imported_constant_changes(
    project, used_before_the_edit
):
    if used_before_the_edit:
        assert searches(project) == ((10, 0), [])
    (project / "sizes.py").write_text("ITEMS = 11")
    os.utime(project / "sizes.py", (1e9, 1e9) if used_before_the_edit else (4e9, 4e9))
    counts, (first, second) = searches(project)
    assert counts == (10, 5)
    assert "1 stored record is passed over: program.py" in first
    assert "4 stored records are passed over: program.py" in second
    (project / "sizes.py").write_text("ITEMS = 11  # a comment is no change")
    os.utime(project / "sizes.py", (4e9, 4e9))
    assert searches(project) == ((10, 0), [])


@pytest.mark.parametrize("name", (RELEASED / "1.1/notebook_names.txt").read_text().split())
def test_a_name_that_the_released_notebooks_use_is_still_there(name):
    assert pkgutil.resolve_name(name) is not None
