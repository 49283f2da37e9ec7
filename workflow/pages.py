"""Turns what the Snakefile says that a notebook reads and writes into paths, and into a stamp."""

import fnmatch
import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import report
from snakemake.ioflags import update

from nsearch import datasets, problems
from nsearch.errors import one_of
from nsearch.experiments import config as configs
from nsearch.experiments.code import ours
from nsearch.experiments.code.source import digest
from nsearch.experiments.grids import listed
from nsearch.experiments.spec import benchmark_files
from nsearch.experiments.store import files_in
from nsearch.solving import methods
from workflow.index import PAPERS, TEMPLATE

SUFFIXES = {"table": ("csv", "md", "tex"), "figure": ("png", "pdf"), "runs": ("csv",)}
ARTICLE, APPENDIX = "00_verdict", "10_audit"
# The manual, the site's own code, and the source files that a page may link to.
IN_THE_SITE = ("docs/*.md", "workflow/site/**/*.*", "nsearch/**/*.py", "examples/*.*", "config/*.*")


@dataclass
class Page:
    """One notebook's job."""

    source: str
    parameters: dict[str, Any]
    stems: list[str] = field(default_factory=list)  # as the index lists them
    files: list[str] = field(default_factory=list)  # its own, in the folder of figures
    runs: dict[str, Sequence[str]] = field(default_factory=dict)  # the experiments of each list


class Pages:
    """The compendium's notebooks, and one for each experiment of a user's.

    Any may be a target. Those that are `wanted` make up the report.

    No file of the checkout is a rule's input, since Snakemake fails a job whose input is dated in
    the future. A stamp stands for them: a small file that changes with their content.
    """

    def __init__(self, config: configs.Config, batches: Mapping[str, Any], skipped: Any) -> None:
        self.config, self.batches, self.root = config, batches, Path(config.root)
        self.results, self.figures = map(short_path, (config.results, config.figures))
        self.grids = configs.read_yaml(self.root / configs.GRIDS)["experiments"]
        self.known = {path.stem: path for path in files_in(self.root, "notebooks/[0-9]*.ipynb")}
        self.wanted = list(self.known if config.notebooks == "all" else config.notebooks)
        if ARTICLE in self.wanted and APPENDIX in self.known.keys() - self.wanted:
            self.wanted.append(APPENDIX)  # it draws the article's chart, and writes its tables
        for name in (*self.wanted, *config.parameters):
            one_of("notebook", name, self.known)
        self.jobs: dict[str, Page] = {}
        for name, path in self.known.items():
            for parameter in (given := config.parameters.get(name, {})):
                one_of(f"parameter of {name}", parameter, parameters_of(path))
            self.jobs[name] = Page(os.path.relpath(path), given)
        has_notebooks = bool(self.wanted)
        for experiment in config.experiments:
            is_ours = experiment in self.grids or experiment.startswith("table")
            if not (has_notebooks and is_ours) and experiment not in skipped:
                self.wanted.append(name := f"experiment-{configs.slug(experiment)}")
                template = os.path.relpath(self.root / TEMPLATE)
                self.jobs[name] = Page(template, {"experiment": experiment})
        pictured = benchmark_files("tsptw", "rc_201.4") + benchmark_files("rna", "eterna100-v1:1")
        self.has_benchmarks = has_notebooks and not datasets.missing(pictured)
        self.common = digest(config.store, config.recorded, sorted(skipped), self.has_benchmarks)
        self.stamps: dict[str, str] = {}  # the text of each, by its path
        self.outputs: dict[str, list[str]] = {}

    def reads(self, name: str, *things: str) -> list[str]:
        """The notebook's stamp, and the batches that repeat any of its searches.

        Each thing is a problem, a glob of experiments, or the folder "examples".
        """
        grids = {key: grid for key, grid in self.grids.items() if matches(key, things)}
        searches = {
            (grid["problem"], methods.default(grid["problem"]) if each == "default" else each)
            for grid in grids.values()
            for each in listed(grid.get("algorithms", "default"))
        }

        def is_read(batch: Any) -> bool:
            if batch.experiment in self.grids:
                return batch.experiment in grids
            return (batch.first.problem, batch.first.fields["algorithm"]) in searches

        used = {problem for problem, _ in searches} | set(problems.NAMES).intersection(things)
        recorded = Path(self.config.recorded)
        data = files_in(self.root, "data/[efp]*/*.*") + files_in(recorded, "*/*.*")
        data += files_in(recorded, "*.*") if grids else []
        data += files_in(self.root, "examples/*.*") if "examples" in things else []
        stamp = self.stamp(name, data, grids, ours.hash_of_package(used))
        return [stamp, *(marker for marker, batch in self.batches.items() if is_read(batch))]

    def stamp(self, name: str, files: list[Path], *parts: object) -> str:
        if page := self.jobs.get(name):
            files, parts = [Path(page.source), *files], (page.parameters, *parts)
        files = [*files, *files_in(Path(__file__).parent, "*.*")]
        contents = [content_of(file) for file in files if file.is_file() and file.suffix != ".pyc"]
        path = f"{self.results}/stamps/{name}"
        self.stamps[path] = digest(self.common, contents, parts)
        return path

    def writes(
        self, name: str, *stems: str, from_benchmarks: Sequence[str] = (), **runs: Sequence[str]
    ) -> dict[str, Any]:
        """The executed notebook, and its files. Without the benchmarks, some are not drawn."""
        page = self.jobs.setdefault(name, Page(f"{self.root}/notebooks/{name}.ipynb", {}))
        page.stems, page.runs = [*stems, *runs, *from_benchmarks], runs
        page.files = [
            f"{stem}.{suffix}"
            for stem in (page.stems if self.has_benchmarks else (*stems, *runs))
            for suffix in SUFFIXES[next(filter(stem.startswith, SUFFIXES))]
        ]
        return self.declared(name)

    def declared(self, name: str) -> dict[str, Any]:
        """`update` keeps a committed file in place, should the job fail or be killed."""
        notebook, files = f"{self.results}/notebooks/{name}.ipynb", []
        for file in self.jobs[name].files:
            stem, suffix = os.path.splitext(file)
            output = update(f"{self.figures}/{file}")
            files.append(self.reported(output, name, stem) if suffix == ".png" else output)
            if suffix == ".md":  # the report can show HTML, and not Markdown
                files.append(self.reported(f"{self.results}/captions/{stem}.html", name, stem))
        self.outputs[name] = [notebook, *map(str, files)]
        return {"notebook": notebook, "files": files}

    def reported(self, file: str, name: str, stem: str) -> Any:
        """The file as a result of `snakemake --report`. The job writes its caption."""
        caption = os.path.abspath(f"{self.results}/captions/{stem}.rst")
        category, part = ("The paper", None) if stem in PAPERS else ("Ours", name)
        return report(file, caption, category, part, labels={"name": PAPERS.get(stem, stem)})

    def others(self) -> Iterator[tuple[str, str, list[str], dict[str, Any]]]:
        """The name, rule, inputs and outputs of each job that the Snakefile does not name."""
        named = tuple(self.outputs)
        for name in [name for name in self.jobs if name not in named]:
            if name in self.known and name.startswith(named) and self.config.notebooks == "all":
                self.wanted.remove(name)  # a copy, such as 04_snake-Copy1, is no part of the paper
            if name in self.known and name not in self.wanted:
                continue
            if name in self.known:
                inputs = self.reads(name, "*", "examples", *problems.NAMES)
            else:
                experiment = self.jobs[name].parameters["experiment"]
                ends = SUFFIXES["table"] + SUFFIXES["figure"]
                self.jobs[name].files = [f"{configs.slug(experiment)}.{end}" for end in ends]
                names = [spec.name for spec in self.config.specs(experiment)]
                grid = self.config.experiments[experiment]
                inputs = [self.stamp(name, [], grid, names, ours.hash_of_package(()))]
                inputs += [m for m, batch in self.batches.items() if batch.experiment == experiment]
            rule = "notebook_" + configs.slug(name).replace("-", "__")
            yield name, rule, inputs, self.declared(name)

    def log_of(self, name: str) -> str:
        return f"{self.results}/logs/{name}.log"

    def wanted_outputs(self) -> list[str]:
        return [file for name in self.wanted for file in self.outputs[name]]

    def site_inputs(self) -> list[str]:
        files = [file for pattern in IN_THE_SITE for file in files_in(self.root, pattern)]
        stamp = self.stamp("site", files, self.wanted)
        return [stamp, *self.wanted_outputs()]

    def site_outputs(self) -> list[str]:
        """The index describes the whole folder, so only a run of every notebook writes it."""
        index = [update(f"{self.figures}/README.md")] if self.config.notebooks == "all" else []
        return [f"{self.results}/report/index.html", *index]


def short_path(path: str) -> str:
    """Relative, if it is inside this folder. Snakemake's backups cannot follow a ``..``."""
    return os.path.relpath(path) if Path(path).is_relative_to(Path.cwd()) else path


def matches(experiment: str, globs: Iterable[str]) -> bool:
    return any(fnmatch.fnmatch(experiment, glob) for glob in globs)


@cache
def content_of(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def parameters_of(notebook: Path) -> list[str]:
    from nsearch.compendium import assigned  # it loads pandas and matplotlib, which are slow

    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    tagged = (cell for cell in cells if "parameters" in cell["metadata"].get("tags", []))
    return [name for cell in tagged for name in assigned("".join(cell["source"]))]
