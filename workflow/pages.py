"""Turns what the Snakefile says that a notebook reads and writes into paths, and into a stamp."""

import fnmatch
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from nsearch import datasets, problems
from nsearch.compendium import GRIDS, assigned
from nsearch.engine.fingerprint import PACKAGE, digest, meaning, text_of
from nsearch.errors import one_of
from nsearch.experiments import config as configs
from nsearch.experiments.grids import listed
from nsearch.experiments.spec import benchmark_files
from nsearch.solving import methods

SUFFIXES = {"table": ("csv", "md", "tex"), "figure": ("png", "pdf"), "runs": ("csv",)}
TEMPLATE = "notebooks/experiment.ipynb"


class Pages:
    """The compendium's notebooks that are asked for, and one for each experiment of a user's."""

    def __init__(self, config: configs.Config, batches: Mapping[str, Any], skipped: Any) -> None:
        self.config, self.batches, self.root = config, batches, Path(config.root)
        self.results, self.figures = map(os.path.relpath, (config.results, config.figures))
        self.known = {path.stem: path for path in sorted(self.root.glob("notebooks/[0-9]*.ipynb"))}
        self.grids = configs.read_yaml(self.root / GRIDS)["experiments"]
        wanted = list(self.known) if config.notebooks == "all" else config.notebooks
        for name in (*wanted, *config.parameters):
            one_of("notebook", name, self.known)
        self.jobs: dict[str, tuple[str, dict[str, Any]]] = {}  # the source and the parameters
        for name in wanted:
            for parameter in (given := config.parameters.get(name, {})):
                one_of(f"parameter of {name}", parameter, parameters_of(self.known[name]))
            self.jobs[name] = (os.path.relpath(self.known[name]), given)
        for experiment in config.experiments:
            feeds_a_notebook = wanted and (
                experiment in self.grids or experiment.startswith("table")
            )
            if not feeds_a_notebook and experiment not in skipped:
                job = (os.path.relpath(self.root / TEMPLATE), {"experiment": experiment})
                self.jobs[f"experiment-{configs.slug(experiment)}"] = job
        pictured = benchmark_files("tsptw", "rc_201.4") + benchmark_files("rna", "eterna100-v1:1")
        self.has_benchmarks = bool(wanted) and not datasets.missing(pictured)
        self.common = digest(config.store, config.recorded, sorted(skipped), self.has_benchmarks)
        self.stamps: dict[str, str] = {}
        self.outputs: dict[str, list[str]] = {}
        self.stems: dict[str, list[str]] = {}

    def reads(self, name: str, *things: str) -> list[str]:
        """The notebook, its records, and the batches that repeat any of its searches.

        Each thing is a problem, or a glob of experiments.
        """
        grids = [g for key, g in self.grids.items() if any(fnmatch.fnmatch(key, t) for t in things)]
        searches = {
            (grid["problem"], methods.default(grid["problem"]) if each == "default" else each)
            for grid in grids
            for each in listed(grid.get("algorithms", "default"))
        }
        used = {problem for problem, _ in searches} | set(problems.NAMES).intersection(things)
        self.stamps[name] = digest(grids, code_without(set(problems.NAMES) - used))
        data = [*self.root.glob("data/[efp]*/*.*"), *Path(self.config.recorded).glob("*/*.*")]
        data += Path(self.config.recorded).glob("*.jsonl") if grids else []
        markers = [
            marker
            for marker, batch in self.batches.items()
            if (batch.first.problem, batch.first.fields["algorithm"]) in searches
        ]
        source = self.root / "notebooks" / f"{name}.ipynb"
        files = (path for path in sorted(data) if path.is_file() and path.suffix != ".pyc")
        return [*map(os.path.relpath, (source, *files)), *markers]

    def writes(self, name: str, *stems: str, from_benchmarks: Sequence[str] = ()) -> list[str]:
        """The executed notebook, and then its files. Without the benchmarks, some are not drawn."""
        self.stems[name] = [*stems, *from_benchmarks]
        files = [
            f"{self.figures}/{stem}.{suffix}"
            for stem in (self.stems[name] if self.has_benchmarks else stems)
            for kind, suffixes in SUFFIXES.items()
            if stem.startswith(kind)
            for suffix in suffixes
        ]
        self.outputs[name] = [f"{self.results}/notebooks/{name}.ipynb", *files]
        return self.outputs[name]

    def others(self) -> dict[str, tuple[list[str], list[str]]]:
        """The inputs and outputs of the jobs that the Snakefile does not name."""
        found = {}
        for name, (source, parameters) in self.jobs.items():
            if name in self.known and name not in self.outputs:
                found[name] = (self.reads(name, "*", *problems.NAMES), self.writes(name))
            elif name not in self.known:
                experiment, outputs = parameters["experiment"], self.writes(name)
                stem = f"{self.figures}/{configs.slug(experiment)}"
                outputs += [f"{stem}.{end}" for end in SUFFIXES["table"] + SUFFIXES["figure"]]
                markers = [m for m, batch in self.batches.items() if batch.experiment == experiment]
                names = [spec.name for spec in self.config.specs(experiment)]
                grid = self.config.experiments[experiment]
                self.stamps[name] = digest(grid, names, code_without(set(problems.NAMES)))
                found[name] = ([source, *markers], outputs)
        return found

    def stamp_of(self, name: str) -> str:
        """It changes with anything that the notebook depends on, but for its input files."""
        return digest(self.common, self.stamps[name], self.jobs.get(name))

    def log_of(self, name: str) -> str:
        return f"{self.results}/logs/{name}.log"

    def wanted_outputs(self) -> list[str]:
        return [file for name in self.jobs for file in self.outputs[name]]

    def manual(self) -> list[str]:
        return [os.path.relpath(page) for page in sorted(self.root.glob("docs/*.md"))]

    def index_file(self) -> list[str]:
        """The index describes the whole folder, so only a run of every notebook writes it."""
        return [f"{self.figures}/README.md"] if self.config.notebooks == "all" else []

    def index_entries(self) -> list[str]:
        wanted = self.jobs if self.index_file() else ()
        return [f"{name}/{stem}" for name in wanted for stem in self.stems[name]]


def code_without(unused: set[str]) -> str:
    """A hash of the package, less the files of these problems."""
    starts = tuple(
        f"{folder}/{problem.replace('-', '_')}"
        for problem in unused
        for folder in ("problems", "beyond")
    )
    files = sorted(PACKAGE.rglob("*.py"))
    used = (file for file in files if not file.relative_to(PACKAGE).as_posix().startswith(starts))
    return digest(*(meaning(text_of(file)) for file in used))


def parameters_of(notebook: Path) -> list[str]:
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    tagged = (cell for cell in cells if "parameters" in cell["metadata"].get("tags", []))
    return [name for cell in tagged for name in assigned("".join(cell["source"]))]
