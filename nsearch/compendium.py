"""What a notebook works with: the records, the published values, and a folder for its figures."""

import ast
import inspect
import json
import os
import sys
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from nsearch import datasets, problems
from nsearch.compiling.fingerprint import PACKAGE
from nsearch.errors import InputError, unknown
from nsearch.experiments import config as configs
from nsearch.experiments.code import ours
from nsearch.experiments.config import GRIDS
from nsearch.experiments.frames import COUNTS, frame
from nsearch.experiments.spec import Record, Spec, benchmark_files
from nsearch.experiments.store import Archive, Store, furthest
from nsearch.experiments.survey import trace
from nsearch.experiments.verification import require_agreement
from nsearch.files import write_atomically
from nsearch.report import look
from nsearch.report.experiment import NEWER
from nsearch.report.tables import Table, spreadsheet_text

__all__ = ["GRIDS", "Compendium", "say", "show", "trace"]
# The last columns of a CSV file of runs.
LATER_COLUMNS = (*problems.STATED_ONLY_IF_CHANGED, "cost", "late", "tied")
TRACE = ("record", "commit", "cpu")
PAPER_COLUMNS = {
    **{"dimension": "instance", "order": "instance", "score": "paper", "length": "paper"},
    **{"status": "paper_status", "seconds": "paper_seconds"},
}


class Compendium:
    """`plan` is the file that the workflow passes. Without one, figures go to results/figures."""

    def __init__(self, plan: str | None = None) -> None:
        check_parameters()
        self.planned, self.shows_example = bool(plan), False
        self.outdated: dict[str, set[str]] = {}  # for each experiment, the files edited since
        self.journal: str | None = None  # where the workflow learns what was read and saved
        if plan:
            given = json.loads(Path(plan).read_text())
            self.config, self.journal = configs.Config(**given["config"]), given.get("journal")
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
        runs = [
            self.shown_run(spec, experiment) for spec in self.grids.specs(experiment, **changes)
        ]
        self.note({"experiment": experiment, "runs": list(map(brief, runs))})
        return traced(runs, history)

    def shown_run(self, spec: Spec, experiment: str) -> Record:
        """The recorded run, unless this machine's got further or the code has been edited."""
        before = len(self.store.searched)
        best, recorded = self.best_run(spec), self.archive.cells.get(spec.cell)
        best["searched"] = len(self.store.searched) > before
        if not recorded or furthest(recorded, best) is not recorded:
            return best
        if spec.is_of_other_code(recorded):
            if best["source"] == "live":
                return best
            own = [own.file.name for own in spec.source.own if own.file]
            self.note_outdated(experiment, spec.source.edits or own)
            best["source"] = "other code"
        labels = {name: best[name] for name in ("instance", "source", "searched")}
        return recorded | labels | {"place": self.archive.places[spec.cell], "recorded": True}

    def note(self, entry: dict[str, Any]) -> None:
        if self.journal:
            with open(self.journal, "a", encoding="utf-8") as file:
                print(json.dumps(entry), file=file)

    def note_outdated(self, name: str, edits: Iterable[str]) -> None:
        if new := set(edits) - self.outdated.get(name, set()):
            self.outdated.setdefault(name, set()).update(new)
            self.note({"outdated": name, "edits": sorted(new)})

    @property
    def warning(self) -> str:
        """For whatever is saved after a record of other code has been read."""
        if not self.outdated:
            return ""
        files = sorted(set().union(*self.outdated.values()))
        files = [f"nsearch/{file}" if file in ours.SOURCES else file for file in files]
        return (
            f"FROM OTHER CODE: this may rest on records of {', '.join(self.outdated)}, "
            f"which were made before the edit to {', '.join(files)}."
        )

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
        for problem in problems.NAMES:
            self.note_outdated(
                f"why/{name}", ours.edits(problem, "lds") | ours.edits(problem, "ns")
            )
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
            list(self.store.fill([spec], progress=None))
            live = self.store.runs(spec)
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
        if isinstance(thing, pd.DataFrame):
            save_runs(thing, folder / f"{name}.csv")
            return None
        if isinstance(thing, Table):
            thing = with_warning(thing, self.warning) if self.warning else thing
            thing.save(folder, name)
            self.note({"saved": name, "caption": thing.legend, "html": thing._repr_html_()})
        else:
            if self.warning:
                look.warn(thing, self.warning)
            look.save(thing, folder, name)
            self.note({"saved": name, "caption": look.description_of(thing)})
        return thing


def brief(run: Record) -> Record:
    return {name: value for name, value in run.items() if name not in ("solution", "history")}


def traced(runs: list[Record], history: bool = False) -> pd.DataFrame:
    """The runs, each with the place of its record, and the commit and processor that made it."""
    return frame(runs, history).assign(
        recorded=[run.get("recorded", False) for run in runs],
        record=[run["place"] for run in runs],
        commit=[run["provenance"].get("commit") for run in runs],
        cpu=[run["provenance"].get("cpu") for run in runs],
    )


def save_runs(runs: pd.DataFrame, file: Path) -> None:
    if {"recorded", "source"} <= set(runs):
        confirmed = runs.recorded & (runs.source == "live")
        runs = runs.assign(source=runs.source.mask(confirmed, "recorded"))
    rows = runs.drop(columns=["solution", "paper_row", "recorded"], errors="ignore")
    rows = rows.drop(columns=[name for name in COUNTS if name in rows and rows[name].isna().all()])
    later = (TRACE, NEWER, LATER_COLUMNS)
    rows = rows[sorted(rows, key=lambda name: [name in group for group in later])]
    rows = rows.assign(instance=rows.instance.map(spreadsheet_text))
    write_atomically(file, rows.to_csv(index=False, lineterminator="\n"))


def with_warning(table: Table, warning: str) -> Table:
    """It opens the caption. A CSV file has no caption, and gets a column."""
    _, *rows = table.cells()
    marked = [
        [first._replace(more={**first.more, "warning": warning}), *rest] for first, *rest in rows
    ]
    return replace(table, caption=f"{warning} {table.caption}", rows=marked)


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
