"""The real workflow: Snakemake, papermill and the report."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from unittest.mock import patch

import nbformat
import pytest
from helpers import ROOT, check_links_and_pictures

from nsearch import InputError
from nsearch.experiments.verification import records_in
from workflow import execution
from workflow.drafts import Draft
from workflow.plan import Plan, choose, read_settings

SLOW_PROBLEM = """
import time
from knapsack import Knapsack

class Slow(Knapsack):
    def __init__(self, size):
        super().__init__(size)
        self.size = size

    def score(self, state):
        time.sleep(0.003)
        return state[2]

def noted(root, level):
    with open("searches.log", "a") as log:
        print("began", file=log)
    root.search("ns", level)
"""


def start(folder, *settings, root=ROOT, dry=False, flags=(), **environment):
    words = [sys.executable, "-m", "snakemake", "--snakefile", root / "Snakefile", "--cores", "2"]
    words += ["--dry-run"] * dry + ["--config", *settings, *flags]
    environment = os.environ | {"NSEARCH_RESULTS": "results", "PYTHONPATH": str(root)} | environment
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(words, cwd=folder, env=environment, start_new_session=True, **pipes)


def finish(process, status=0):
    output = process.communicate()[0]
    assert process.returncode == status, output
    return output


def copied_to(tmp_path):
    """A copy that a test may edit. The package is a link, and so shares its compiled kernels."""
    (tmp_path / "nsearch").symlink_to(ROOT / "nsearch")
    for name in (
        "notebooks",
        "config",
        "data",
        "docs",
        "profiles",
        "workflow",
        "examples",
        "studies",
    ):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    return tmp_path


@pytest.fixture
def project(tmp_path):
    return copied_to(tmp_path)


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    """A copy in which the tiny preset has run every notebook, and what it printed."""
    project = copied_to(tmp_path_factory.mktemp("tiny"))
    return project, finish(start(project, "preset=tiny", root=project))


@pytest.fixture
def execute(monkeypatch):
    """Runs a notebook as Jupyter would: in its own folder, and with no plan."""
    monkeypatch.chdir(ROOT / "notebooks")
    with patch.dict(os.environ):
        yield execution.execute


@pytest.fixture
def mine(tmp_path):
    folder = tmp_path / "mes essais d'été"
    folder.mkdir()
    shutil.copy(ROOT / "data/examples/knapsack.py", folder)
    (folder / "slow.py").write_text(SLOW_PROBLEM)
    grid = "problem: slow:Slow\ninstances: 30..41\nalgorithms: slow:noted\nlevels: 1\n"
    (folder / "$(touch x) & <b>.yaml").write_text(grid)
    return folder


OWN = "preset=$(touch x) & <b>.yaml"
ONLY_SEARCHES = ["--until", "search"]


def searches(folder):
    return len((folder / "searches.log").read_text().split())


def shown(notebook):
    """The text under each cell, but for standard error and what depends on the machine's speed."""
    found = []
    for cell in nbformat.read(notebook, 4).cells:
        tags = {"injected-parameters", "output-varies"}.intersection(cell.metadata.get("tags", ()))
        if cell.cell_type == "code" and not tags:
            printed = "".join(each.text for each in cell.outputs if each.get("name") == "stdout")
            displayed = [each.data for each in cell.outputs if "data" in each]
            texts = [
                data.get(kind) for data in displayed for kind in ("text/plain", "text/markdown")
            ]
            found.append((cell.source, printed, texts))
    return found


NUMBERED = [
    pytest.param(
        file.name, marks=[pytest.mark.benchmark_files] * ("example_or" in file.read_text())
    )
    for file in sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))
]


@pytest.mark.parametrize("name", NUMBERED)
def test_a_notebook_shows_what_is_committed(tiny, name):
    project, _ = tiny
    assert shown(project / "results/tiny/notebooks" / name) == shown(ROOT / "notebooks" / name)


@pytest.mark.benchmark_files
def test_the_tiny_preset_writes_everything_and_reruns_only_what_changes(tiny):
    project, output = tiny

    def jobs(*settings):
        output = finish(start(project, "preset=tiny", *settings, root=project, dry=True))
        return {name: int(n) for name, n in re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE)}

    assert re.search(r"table3 +4 +0 +4 +0 +0\n", output)
    assert re.search(r"Table 1, TSPTW +LDS 75 of 75 +NS 75 of 75\n", output)
    figures, report = project / "results/tiny/figures", project / "results/tiny/report"
    written = {file.name for file in figures.iterdir()}
    assert written == {file.name for file in (ROOT / "figures").iterdir()}
    for name in written:  # a picture's bytes depend on the machine's fonts and libraries
        if not name.endswith((".png", ".pdf")):
            assert (figures / name).read_text() == (ROOT / "figures" / name).read_text(), name
    assert "<h1>The verdict" in (report / "index.html").read_text()
    assert (report / "extending.html").is_file()
    check_links_and_pictures(report)

    finish(start(project, "preset=tiny", root=project, flags=["--report", "report.html"]))
    assert "Table 3: the snake" in (project / "report.html").read_text()

    assert jobs() == {}
    changed = jobs('parameters={"04_snake": {"levels": 1}}')
    assert changed == {"notebook_04_snake": 1, "site": 1, "all": 1, "total": 3}
    (project / "nsearch").unlink()
    shutil.copytree(ROOT / "nsearch", project / "nsearch")
    with (project / "nsearch/problems/snake/model.py").open("a") as source:
        source.write("EDITED = True\n")
    changed = jobs()
    assert changed["search"] == 2
    assert "notebook_04_snake" in changed
    assert "notebook_02_tsptw" not in changed


def test_one_table_is_a_target_that_can_be_forced_and_that_outlives_a_failure(project):
    """The checkout is dated in the future, and has a user's settings and a copy of the notebook."""
    table, picture = (
        project / "figures" / name for name in ("table3_snake.md", "figure_snake.png")
    )
    page = project / "notebooks/04_snake.ipynb"
    shutil.copy(page, project / "notebooks/04_snake (copy).ipynb")
    for path in (*project.glob("notebooks/*"), *project.glob("data/*/*")):
        os.utime(path, (4e9, 4e9))

    def make(*flags, status=0):
        settings = ("preset=tiny", "figures=figures")
        flags = [*flags, "--", "figures/table3_snake.md"]
        return finish(start(project, *settings, root=project, flags=flags), status)

    assert re.search(r"table3 +4 +0 +4 +0 +0\n", make())
    before = table.read_text(), picture.read_bytes()
    (project / "matplotlibrc").write_text("font.size: 30")
    output = make("--forceall")
    assert re.search(r" 4 searched just now\n +0 from this .*\n +20 from our records", output)
    assert "4 searches to run" in output and "The report" not in output
    assert (table.read_text(), picture.read_bytes()) == before

    page.write_text(page.read_text().replace("book = Compendium(plan)", "1 / 0"))
    assert "ZeroDivisionError" in make(status=1)
    assert (table.read_text(), picture.read_bytes()) == before


def test_a_notebook_cannot_replace_the_files_of_another(tmp_path):
    draft = Draft(tmp_path, "10_mine")
    draft.figures.mkdir(parents=True)
    for name in ("mine.md", "table3_snake.md"):
        (draft.figures / name).touch()
    draft.publish(tmp_path / "figures", {"table3_snake.md"})
    assert os.listdir(tmp_path / "figures") == ["mine.md"]


def test_settings_mean_what_they_mean_in_a_file():
    words = ["instances=[20, '30']", "options={mac: true}", "results=2026_12_25", "exclude=*.txt"]
    expected = [[20, "30"], {"mac": True}, "2026_12_25", "*.txt"]
    assert list(read_settings(words).values()) == expected


@pytest.mark.parametrize("budget", ["max_playouts: 100", "time_limit: 10", ""])
def test_thousands_of_searches_make_tens_of_jobs(tmp_path, budget):
    grid = f"problem: snake\ninstances: 4\nalgorithms: lds\nlevels: 1\nseeds: 1..3000\n{budget}"
    (tmp_path / "many.yaml").write_text(grid)
    settings = {"preset": tmp_path / "many.yaml", "recorded": str(tmp_path)}
    assert 2 <= len(Plan(choose(settings, [], ROOT)).batches) <= 64


def test_full_covers_the_recorded_grids_and_quick_has_cells_of_them():
    def cells(preset):
        config = choose({"preset": preset}, [], ROOT)
        return {spec.cell for name in config.experiments for spec in config.specs(name)}

    assert cells("full") >= cells("recorded") >= cells("quick")


def test_make_installs_again_once_the_checkout_has_moved(tmp_path):
    def make(folder):
        command = ["make", "lab", "PYTHON=true", "PIP=echo installing", "RUN=true"]
        return subprocess.check_output(command, cwd=folder, text=True)

    (tmp_path / "old/.venv").mkdir(parents=True)
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path / "old")
    assert "--clear" not in make(tmp_path / "old")
    assert "installing" not in make(tmp_path / "old")
    assert "venv --clear" in make((tmp_path / "old").rename(tmp_path / "new"))


def test_without_the_benchmark_files_the_tables_come_from_the_records(tmp_path):
    only = "experiments={table1: {problem: tsptw, instances: rc_201.1, algorithms: lds, levels: 1}}"
    nowhere = {"NSEARCH_DATA": "nowhere", "NSEARCH_CACHE": "nowhere"}
    output = finish(start(tmp_path, "preset=tiny", only, "notebooks=[02_tsptw, 03_rna]", **nowhere))
    assert output.count("The benchmark files are missing") == 1
    assert (
        "rc_201.1,-1000451.06," in (tmp_path / "results/tiny/figures/table1_tsptw.csv").read_text()
    )
    assert "customers.csv" in (tmp_path / "results/tiny/report/index.html").read_text()


def test_after_kill_9_only_the_searches_in_flight_are_lost(mine):
    process = start(mine, OWN)
    while len(list(mine.glob("results/records/*/*.json"))) < 3 and process.poll() is None:
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert 3 <= searches(mine) < 12
    finish(start(mine, OWN))
    assert searches(mine) <= 12 + 2  # one in flight on each core

    (table,) = mine.glob("results/*/figures/*.csv")
    (page,) = mine.glob("results/*/report/index.html")
    assert "$(touch x) &amp; &lt;b&gt;" in page.read_text()
    assert not (mine / "x").exists()
    resumed = table.read_text()
    shutil.rmtree(mine / "results")
    subprocess.run(
        [sys.executable, "-m", "nsearch", "run", OWN[7:]],
        cwd=mine,
        check=True,
        env=os.environ | {"NSEARCH_RESULTS": "results"},
    )
    assert table.read_text() == resumed


def test_two_workflows_share_one_store_and_a_truncated_record_is_recomputed(mine):
    def start_in(results):
        return start(mine, OWN, "store=shared", f"results={results}", flags=ONLY_SEARCHES)

    for process in [start_in("a"), start_in("b")]:
        finish(process)
    assert searches(mine) == len(list(records_in(mine / "shared"))) == 12

    file = next(mine.glob("shared/*/*.json"))
    whole = json.loads(file.read_text())
    file.write_text(file.read_text()[:50])
    assert "truncated" in finish(start_in("a"))
    assert json.loads(file.read_text())["solution"] == whole["solution"]
    assert searches(mine) == 13


def test_the_workflow_runs_with_a_home_that_cannot_be_written(mine):
    (mine / "file").touch()
    home = {"HOME": str(mine / "file/home"), "XDG_CACHE_HOME": "", "NSEARCH_RESULTS": "results"}
    home["PYTHONPATH"] = str(ROOT)
    words = ["--snakefile", ROOT / "Snakefile", "--cores", "2", "--config", OWN, "instances=30"]
    command = [sys.executable, "-m", "workflow.homeless", *words]
    subprocess.run(command, cwd=mine, env=os.environ | home, check=True, capture_output=True)
    assert list(mine.glob("results/*/report/index.html"))


def test_without_wheels_make_points_to_conda(tmp_path):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    command = ["make", "test", "PYTHON=true", "PIP=false"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert "no wheels" in done.stderr and "environment.yml" in done.stderr


def test_the_template_shows_what_is_committed(execute, tmp_path):
    execute(ROOT / "notebooks/experiment.ipynb", tmp_path / "out.ipynb", {})
    assert shown(tmp_path / "out.ipynb") == shown(ROOT / "notebooks/experiment.ipynb")


def test_a_notebook_fills_in_cells_that_the_paper_lacks(execute, tmp_path):
    parameters = {"dimensions": 12, "levels": 1}
    execute(ROOT / "notebooks/04_snake.ipynb", tmp_path / "out.ipynb", parameters)
    assert "The paper has none of these cells" in (text := (tmp_path / "out.ipynb").read_text())
    assert not re.search(r" nan\b", text)


def test_bad_input_gets_one_message_and_status_2(tmp_path):
    assert finish(start(tmp_path, "preset=quik"), 2).endswith("did you mean 'quick'?\n")


def test_papermill_alone_fails_on_a_misspelt_parameter(execute, tmp_path):
    with pytest.raises(InputError, match="notebook parameter 'level': did you mean 'levels'"):
        execute(ROOT / "notebooks/04_snake.ipynb", tmp_path / "out.ipynb", {"level": 1})
