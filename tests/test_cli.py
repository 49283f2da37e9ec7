import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner
from helpers import EXAMPLES

import nsearch
from nsearch.cli import main

COMMAND = [sys.executable, "-m", "nsearch"]


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_json_is_an_object_a_line_for_each_instance():
    done = run("solve", "rna", EXAMPLES / "puzzles.fa", "--algorithm", "ns", "--json")
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert [each["instance"] for each in results] == ["hairpin", "clover", "bulges"]
    assert results[0].keys() >= {"score", "solution", "playouts", "seconds", "status"}
    assert (done.exit_code, results[0]["status"]) == (0, "solved")


def test_a_free_variable_is_null_and_a_timeout_is_no_error():
    done = run("solve", "graeco-latin", 6, "--algorithm", "lds", "--max-playouts", 5, "--json")
    assert "null" in done.stdout.partition('"solution"')[2]
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (0, "timeout")


def test_a_class_of_your_own_gets_a_number_as_a_number():
    done = run("solve", f"{EXAMPLES / 'knapsack.py'}:Knapsack", 20, "--algorithm", "lds", "--json")
    assert json.loads(done.stdout)["solution"][0] == 20


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve snake 8 --algorithm ns --level -1", "the level is -1"),
        ("solve snake 40", "the dimension is 40"),
        ("solve snak 4", "did you mean 'snake'"),
        ("solve snake", "snake needs an instance"),
        ("solve snake 4 --mac", "unknown option of snake 'mac'"),
        ("solve graeco-latin 33", "the order is 33"),
        ("solve graeco-latin 13 --model transversals", "from 1 to 12"),
        ("solve rna ((...)", "unbalanced structure"),
        ("solve tsptw nowhere.txt", "No such file"),
        ("solve tsptw rc_201.9", "did you mean"),
        (f"solve tsptw {Path(__file__).name}", "line "),
        ("solve nowhere:Thing", "there is no file nowhere.py"),
        ("run nowhere.yaml", "No such file"),
        ("verify nowhere", "no such file"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(words, message, monkeypatch):
    monkeypatch.chdir(Path(__file__).parent)
    done = run(*words.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert done.stderr.count("\n") == 1


def test_a_wrong_checksum_gets_status_2(tmp_path, monkeypatch):
    (tmp_path / "eterna100").mkdir()
    (tmp_path / "eterna100/eterna100_puzzles.tsv").write_text("edited")
    monkeypatch.setenv("NSEARCH_DATA", str(tmp_path))
    done = run("solve", "rna", "eterna100-v1:1")
    assert done.exit_code == 2
    assert "wrong SHA-256" in done.stderr


def test_help_imports_nothing_heavy():
    code = "import sys, nsearch.cli; print({'numba', 'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def heed_ctrl_c():
    """A shell's background job ignores Ctrl-C, and its children would inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_ctrl_c_prints_the_best_so_far_and_exits_with_130(tmp_path):
    (tmp_path / "two.txt").write_text("(((....)))\n" + "(.(...).)" * 6)
    words = ["solve", "rna", tmp_path / "two.txt", "--algorithm", "ns", "--level", "4", "--json"]
    command = [*COMMAND, *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=heed_ctrl_c) as process:
        process.stdout.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert json.loads(process.stdout.readline())["status"] == "interrupted"
    assert process.returncode == 130


def test_an_edit_to_a_problem_never_runs_a_stale_kernel(tmp_path):
    """Cold, warm, and then edited: in a file that is not the kernel's own."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(nsearch.__file__).parent, tmp_path / "nsearch", ignore=ignored)
    environment = os.environ | {"NUMBA_DEBUG_CACHE": "1", "PYTHONPATH": str(tmp_path)}

    def search():
        words = ["solve", "tree", "figure2", "--algorithm", "lds", "--level", "1", "--json"]
        lines = subprocess.check_output(
            [*COMMAND, *words], cwd=tmp_path, env=environment, text=True
        )
        return "data loaded" in lines, json.loads(lines.splitlines()[-1])["solution"]

    assert search() == (False, [0, 1, 0])
    assert search() == (True, [0, 1, 0])
    source = tmp_path / "nsearch/problems/tree.py"
    source.write_text(source.read_text().replace("moves[move] = move", "moves[move] = 1 - move"))
    assert search() == (False, [1, 1, 0])
