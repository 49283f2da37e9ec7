"""Records: their format, the store, the archive, and `nsearch verify`."""

import errno
import json
import os
import platform
from datetime import datetime

import pytest
from click.testing import CliRunner
from filelock import FileLock
from helpers import ROOT

import nsearch
from nsearch.cli import main
from nsearch.errors import InputError, SolutionError, StoreError
from nsearch.experiments import audit, records, store, verification
from nsearch.experiments.code.source import meaning
from nsearch.experiments.corrections import was_corrected
from nsearch.experiments.grids import specs
from nsearch.experiments.runner import checked_runs
from nsearch.experiments.store import Archive, Store
from nsearch.problems.tree import tree

# As version 1.0.0 writes it. Every later version must read this line.
FORMAT_1 = (
    '{"format":1,"problem":"snake","instance":"3","content":"b4d5d5aa92e41e1d",'
    '"options":{},"algorithm":"lds",'
    '"level":1,"time_limit":null,"max_playouts":null,"threads":1,"seed":null,"bias":1.0,'
    '"shortcuts":true,"status":"complete","score":4.0,"playouts":4,"steps":8,"folds":0,'
    '"seconds":0.0001,"solution":[0,1,3,7,6],"code":"0123456789abcdef","provenance":{"commit":null,'
    '"python":"3.11.7","numba":"0.68.1","numpy":"2.4.6","ViennaRNA":"2.8.0","cpu":"any"}}\n'
)
RECORDED = ROOT / "data/recorded"
SMALL = specs("snake", [3, 4], "lds", 1)


@pytest.fixture
def computed(monkeypatch):
    """The specs that the store has had to compute."""
    seen = []
    monkeypatch.setattr(
        store, "compute", lambda spec, _: seen.append(spec) or records.compute(spec)
    )
    return seen


def verify(*words):
    return CliRunner().invoke(main, ["verify", *map(str, words)])


def test_format_1_opens_and_answers_its_cell(tmp_path):
    (tmp_path / "old.jsonl").write_text(FORMAT_1)
    assert Archive(tmp_path).get(SMALL[0]) == json.loads(FORMAT_1)


def test_a_later_format_is_refused_and_left_alone(tmp_path):
    (tmp_path / "new.jsonl").write_text('{"format":2}')
    with pytest.raises(InputError, match="line 1: the record has format 2: upgrade"):
        Archive(tmp_path)


def test_a_finished_run_is_not_repeated(tmp_path, computed):
    assert list(Store(tmp_path).fill(SMALL)) == list(Store(tmp_path).fill(SMALL))
    list(Store(tmp_path).fill(specs("snake", "3..5", "lds", 1, time_limit=60)))
    assert [spec.name for spec in computed] == ["3", "4", "5"]


def test_a_timeout_does_not_answer_a_longer_limit(tmp_path, computed):
    for limit in (0.01, 0.01, 0.02):
        list(Store(tmp_path).fill(specs("snake", 6, "ns", 9, time_limit=limit)))
    assert len(computed) == 2


def test_an_edited_instance_is_another_cell_but_a_moved_one_is_not(tmp_path):
    def cell(name, text):
        (tmp_path / name).write_text(text)
        return specs("rna", tmp_path / name, "ns", 1)[0].cell

    assert cell("a", "(...)") == cell("b", "(...)\r\n") != cell("a", "(....)")


def test_a_comment_is_no_change_of_code():
    assert meaning('def f():\n  "A."\n  return 1') == meaning('def f():\n "B."\n return (1)  # one')
    assert meaning("x = 1") != meaning("x = 2")


def test_code_has_one_meaning_in_every_python():
    assert meaning("import a\nfrom b import c\nx = f'{a!r:>{c}}', 0") == "15d56a60cbb338a3"


def test_a_truncated_record_is_reported_and_recomputed(tmp_path, computed, capsys):
    before = list(Store(tmp_path).fill(SMALL))
    (file,) = Store(tmp_path).home(SMALL[0]).glob("*.json")
    file.write_bytes(file.read_bytes()[:100])
    Store(tmp_path).report_passed_over(SMALL)
    after = list(Store(tmp_path).fill(SMALL))
    (message,) = capsys.readouterr().err.splitlines()
    assert "truncated" in message
    assert computed == [*SMALL, SMALL[0]]
    assert [run["solution"] for run in after] == [run["solution"] for run in before]


def test_a_full_disk_is_a_clear_error_and_damages_no_record(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def files():
        paths = (path for path in tmp_path.rglob("*") if path.is_file())
        return {path: path.read_bytes() for path in paths if path.suffix != ".lock"}

    (first,) = Store(tmp_path).fill(SMALL[:1])
    Archive(tmp_path).add("one", first)
    before = files()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StoreError, match="No space left on device"):
        list(Store(tmp_path).fill(SMALL))
    with pytest.raises(StoreError, match="No space left on device"):
        Archive(tmp_path).add("one", records.compute(SMALL[1]))
    assert files() == before


def test_the_archive_keeps_the_run_that_had_more_time(tmp_path):
    for limit in (0.01, 0.03, 0.02):
        (spec,) = specs("snake", 6, "ns", 9, time_limit=limit)
        Archive(tmp_path).add("deep", records.compute(spec))
    assert [run["time_limit"] for run in Archive(tmp_path).cells.values()] == [0.03]


def test_a_live_run_that_disagrees_with_its_record_is_an_error(tmp_path):
    (tmp_path / "old.jsonl").write_text(FORMAT_1.replace("[0,1,3,7,6]", "[0,2,6,7,5]"))
    with pytest.raises(SolutionError, match=r"snake 3 lds\(1\) disagrees with its record"):
        list(checked_runs(SMALL, Store(tmp_path), Archive(tmp_path)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"score":4.0', '"score":5.0', "the recorded score is 5.0, the checker's 4.0"),
        ("[0,1,3,7,6]", "[0,1,3,2,6]", "touches itself"),
        ("[0,1,3,7,6]", "null", "does not have the form of a solution"),
    ],
)
def test_verify_finds_a_wrong_record(tmp_path, old, new, message):
    (tmp_path / "old.jsonl").write_text(FORMAT_1 + FORMAT_1.replace(old, new))
    done = verify(tmp_path)
    assert done.exit_code == 1
    assert "1 of 2 records are wrong:\n  old.jsonl:2" in done.stderr
    assert message in done.stderr


def test_verify_replays_a_timeout_by_its_playouts(tmp_path):
    run = records.compute(*specs("snake", 6, "ns", 9, time_limit=0.05))
    Archive(tmp_path).add("deep", run)
    assert f"after {run['playouts']:,} playouts" in verify(tmp_path, "--replay", "snake 6").stdout
    (tmp_path / "deep.jsonl").write_text(records.encode(run | {"playouts": 1}))
    assert verify(tmp_path, "--replay", "deep.jsonl:1").exit_code == 1
    assert verify(tmp_path, "--replay", "snake 7").exit_code == 2


def recorded(file, **fields):
    found = (record for _, record in store.read_records(RECORDED / file))
    return next(record for record in found if fields.items() <= record.items())


@pytest.mark.parametrize(
    ("file", "instance"),
    [
        ("table3.jsonl", "11"),
        pytest.param("table1.jsonl", "rc_203.2", marks=pytest.mark.benchmark_files),
    ],
)
def test_verify_counts_the_discrepancies_of_lds(tmp_path, file, instance):
    lds, ns = (recorded(file, instance=instance, algorithm=name, level=3) for name in ("lds", "ns"))
    (tmp_path / "one.jsonl").write_text(records.encode(lds))
    assert verify(tmp_path).exit_code == 0
    (tmp_path / "one.jsonl").write_text(records.encode(ns | {"algorithm": "lds"}))
    assert "LDS(3) makes at most 3" in verify(tmp_path).stderr


@pytest.mark.parametrize("how", [("--sample", 600, "--seed", 1), ("--replay", "b.jsonl")])
def test_an_audit_counts_by_file_and_goes_on_after_a_disagreement(tmp_path, how):
    wrong = FORMAT_1.replace("[0,1,3,7,6]", "[0,2,6,7,5]")
    stopped = json.loads(FORMAT_1) | {"status": "timeout", "time_limit": 1, "threads": 2}
    (tmp_path / "a.jsonl").write_text(FORMAT_1)
    (tmp_path / "b.jsonl").write_text(wrong + FORMAT_1 + records.encode(stopped))
    (tmp_path / "._a.jsonl").write_bytes(b"\0\5")
    done = verify(tmp_path, *how)
    rows = [line.split() for line in done.stdout.splitlines()]
    assert ["b.jsonl", "3", "2", "1"] in rows
    assert (["a.jsonl", "1", "1", "1"] in rows) == ("--sample" in how)
    assert "1 cannot be replayed: each was stopped on several threads" in done.stdout
    assert (done.exit_code, "b.jsonl:1" in done.stderr) == (1, True)


def test_a_seed_fixes_a_sample(monkeypatch):
    def drawn(seed):
        seen = []
        monkeypatch.setattr("nsearch.experiments.audit.replay", seen.append)
        verify(RECORDED / "ties_snake.jsonl", "--sample", 600, "--seed", seed)
        return seen

    assert drawn(1) == drawn(1) != drawn(2)


def test_a_new_record_has_its_date_and_system():
    provenance = records.compute(SMALL[0])["provenance"]
    assert datetime.fromisoformat(provenance["date"]).tzinfo
    assert provenance["system"].startswith(platform.system())


def test_a_file_of_puzzles_is_read_once(tmp_path):
    (tmp_path / "many").write_text("(...)\n(....)\n(.....)\n")
    grid = specs("rna", tmp_path / "many", "playout")
    (tmp_path / "many").unlink()
    assert len({run["content"] for run in Store(tmp_path).fill(grid)}) == 3


def test_the_committed_records_hold_no_path_of_a_machine():
    for file in RECORDED.rglob("*.jsonl"):
        assert "/" not in file.read_text()


def test_a_record_has_the_name_that_was_asked_for(tmp_path, computed):
    for name in ("monday", "tuesday"):
        (tmp_path / name).write_text("(...)")
        (record,) = Store(tmp_path / "store").fill(specs("rna", tmp_path / name, "ns", 1))
        assert record["instance"] == name
    assert len(computed) == 1


def test_a_race_between_threads_is_not_held_to_its_record():
    one = json.loads(FORMAT_1) | {"algorithm": "anneal", "level": None}
    other = one | {"solution": [0, 2, 6, 7, 5]}
    with pytest.raises(SolutionError):
        verification.require_agreement(other, one)
    verification.require_agreement(other | {"threads": 2}, one | {"threads": 2})
    assert "race between threads" in audit.obstacle(one | {"threads": 2})


def test_a_run_that_another_has_in_hand_is_made_last_and_keeps_its_row(tmp_path, monkeypatch):
    theirs, made = FileLock(Store(tmp_path).home(SMALL[0]) / "run.lock"), []

    def compute(spec, _):
        theirs.release()
        made.append(spec.name)
        return records.compute(spec)

    monkeypatch.setattr(store, "compute", compute)
    theirs.acquire()
    runs = nsearch.grid("snake", [3, 4], "lds", 1, store=tmp_path)
    assert (made, list(runs.instance)) == (["4", "3"], ["3", "4"])


def test_a_heuristic_has_room_to_sort_when_a_run_is_judged_for_corrections():
    (spec,) = specs(tree(4, 3), None, "gnrpa", 1, heuristic=lambda problem, state, move: -move)
    assert not was_corrected(spec)
