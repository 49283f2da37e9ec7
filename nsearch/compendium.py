"""What a notebook works with: the records, the published values, and a folder for its figures."""

import ast
import inspect
import json
import os
import sys
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd

from nsearch import datasets, problems
from nsearch.compiling.fingerprint import PACKAGE
from nsearch.errors import InputError, unknown
from nsearch.experiments import config as configs
from nsearch.experiments.frames import frame
from nsearch.experiments.spec import Record, Spec, benchmark_files
from nsearch.experiments.store import Archive, Store, furthest
from nsearch.experiments.survey import trace
from nsearch.experiments.verification import require_agreement
from nsearch.files import write_atomically
from nsearch.report import look
from nsearch.report.tables import Table, spreadsheet_text

__all__ = ["GRIDS", "Compendium", "say", "show", "trace"]
GRIDS = "config/recorded.yaml"
LATER_COLUMNS = (*problems.STATED_ONLY_IF_CHANGED, "cost", "late", "tied")  # last in a CSV file
PAPER_COLUMNS = {
    **{"dimension": "instance", "order": "instance", "score": "paper", "length": "paper"},
    **{"status": "paper_status", "seconds": "paper_seconds"},
}


class Compendium:
    """`plan` is the file that the workflow passes. Without one, figures go to results/figures."""

    def __init__(self, plan: str | None = None) -> None:
        check_parameters()
        self.planned, self.shows_example = bool(plan), False
        if plan:
            self.config = configs.Config(**json.loads(Path(plan).read_text())["config"])
            self.root = Path(self.config.root)
        else:
            places = (Path.cwd(), *Path.cwd().parents, PACKAGE.parent)
            found = (place for place in places if (place / GRIDS).is_file())
            self.root = next(found, Path.cwd())
            results = self.root / os.environ.get("NSEARCH_RESULTS", "results")
            folders: dict[str, Any] = {"results": str(results), "figures": str(results / "figures")}
            if "NSEARCH_DATA" not in os.environ:
                folders["mirrors"] = [str(self.root / datasets.DEFAULT_MIRROR)]
            self.config = configs.load(self.root / GRIDS, self.root, **folders)
        self.grids = configs.load(self.root / GRIDS, self.root, mirrors=self.config.mirrors)
        self.store, self.archive = Store(self.config.store), Archive(self.config.recorded)
        self.config.use_mirrors()

    def runs(self, *experiments: str, **changes: Any) -> pd.DataFrame:
        """The runs of these experiments of config/recorded.yaml, with the paper's values.

        A run comes from this machine if it got as far as the recorded one, as `source` tells.
        One that neither has is computed now. A run that only confirms its record shows the
        record's times, so that the same results make the same files on any machine.
        """
        return self.join(*(self.with_paper(self.rows(name, changes)) for name in experiments))

    def rows(self, experiment: str, changes: dict[str, Any], history: bool = False) -> pd.DataFrame:
        runs, from_records = [], []
        for spec in self.grids.specs(experiment, **changes):
            best, recorded = self.best_run(spec), self.archive.cells.get(spec.cell)
            is_same = recorded is not None and furthest(recorded, best) is recorded
            labels = {name: best[name] for name in ("instance", "source")}
            runs.append(recorded | labels if recorded and is_same else best)
            from_records.append(is_same)
        return frame(runs, history).assign(recorded=from_records)

    def histories(self, *experiments: str, **changes: Any) -> pd.DataFrame:
        """The runs with a `history` column, for those whose records have one."""
        return self.join(*(self.rows(name, changes, history=True) for name in experiments))

    def covered_by(self, preset: str, runs: pd.DataFrame) -> int:
        """How many of these runs of the paper's tables the preset searches again."""
        config = configs.load(self.root / f"config/{preset}.yaml", mirrors=self.config.mirrors)
        specs = (spec for name in config.experiments for spec in config.specs(name))
        searched = {(s.problem, s.name, s.algorithm, s.settings.level) for s in specs}
        asked = runs[["problem", "instance", "algorithm", "level"]].itertuples(index=False)
        return sum(tuple(run) in searched for run in asked)

    def study(self, name: str) -> pd.DataFrame:
        """What studies/why.py recorded."""
        return pd.read_csv(self.root / f"data/recorded/why/{name}.csv", dtype={"instance": str})

    def own_runs(self, experiment: str) -> pd.DataFrame:
        """An experiment of the plan's, from this machine alone. With no plan, a recorded one."""
        specs = self.config.specs(experiment)
        return frame(self.store.fill(specs) if self.planned else map(self.best_run, specs))

    def join(self, *frames: pd.DataFrame) -> pd.DataFrame:
        return pd.concat(frames, ignore_index=True)

    def best_run(self, spec: Spec) -> Record:
        recorded, live = self.archive.cells.get(spec.cell), self.store.runs(spec)
        if not any(spec.is_answered_by(run) for run in (*live, recorded) if run):
            live += self.store.fill([spec], progress=None)
        for run in live:
            require_agreement(run, recorded)
        best = furthest(*live, recorded)
        return best | {"instance": spec.name, "source": "recorded" if best is recorded else "live"}

    def with_paper(self, runs: pd.DataFrame) -> pd.DataFrame:
        if (problem := runs.problem.iloc[0]) == "rna":  # the paper has no value for one puzzle
            return runs
        paper = self.paper(problem).rename(columns=PAPER_COLUMNS).astype({"instance": str})
        keys = [name for name in paper if not name.startswith("paper")]
        return runs.merge(paper.reset_index(names="paper_row"), "left", keys)

    def paper(self, problem: str) -> pd.DataFrame:
        """The paper's table, a row for each cell."""
        file = self.root / f"data/paper/{problem.replace('-', '_')}.csv"
        return pd.read_csv(file, true_values=["yes"], false_values=["no"])

    def best_known(self, problem: str) -> pd.Series:
        file = self.root / f"data/field/{problem}.csv"
        return pd.read_csv(file, dtype={"instance": str}).set_index("instance").best

    def peer(self, name: str) -> pd.DataFrame:
        """What benchmarks/peers.py recorded."""
        lines = (self.root / f"data/recorded/peers/{name}.jsonl").read_text().splitlines()
        return pd.DataFrame(map(json.loads, lines)).astype({"score": float}).set_index("instance")

    def example_or(self, problem: str, instance: str, example: str) -> str:
        """`instance`, unless it needs a benchmark file that cannot be had."""
        if not datasets.missing(benchmark_files(problem, instance)):
            return instance
        self.shows_example = True
        say(f"The benchmark files are missing, so `data/examples/{example}` stands in here.")
        return str(self.root / "data/examples" / example)

    def save(self, thing: Any, name: str, unless_example: bool = False) -> Any:
        """Write a table, a figure or a frame of runs, and return it to be shown."""
        folder = Path(self.config.figures)
        if unless_example and self.shows_example:
            return thing
        if isinstance(thing, Table):
            thing.save(folder, name)
        elif isinstance(thing, pd.DataFrame):
            if {"recorded", "source"} <= set(thing):
                thing = thing.assign(source=thing.source.mask(thing.recorded, "recorded"))
            rows = thing.drop(columns=["solution", "paper_row", "recorded"], errors="ignore")
            rows = rows[sorted(rows, key=LATER_COLUMNS.__contains__)]
            rows = rows.assign(instance=rows.instance.map(spreadsheet_text))
            write_atomically(folder / f"{name}.csv", rows.to_csv(index=False, lineterminator="\n"))
            return None
        else:
            look.save(thing, folder, name)
        return thing


def say(text: str) -> None:
    """Prose with computed numbers in it."""
    from IPython.display import display

    display({"text/markdown": text, "text/plain": text}, raw=True)


def show(*things: Any) -> None:
    """The source of functions or modules, from the package, so that the page cannot drift."""
    code = "\n\n".join(textwrap.dedent(inspect.getsource(thing)) for thing in things)
    say(f"```python\n{code}```")


def check_parameters() -> None:
    """papermill only warns of a parameter that the notebook does not have."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    cells = shell.user_ns.get("In", []) if shell else []
    for before, cell in zip(cells, cells[1:], strict=False):
        if cell.startswith("# Parameters\n") and (known := assigned(before)):
            for name in assigned(cell):
                if name not in known:
                    raise unknown("notebook parameter", name, known)


def assigned(source: str) -> list[str]:
    """The names that a parameters cell sets."""
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(f"a parameters cell is not Python: {error}") from None
    targets = (each.targets[0] for each in statements if isinstance(each, ast.Assign))
    return [target.id for target in targets if isinstance(target, ast.Name)]
