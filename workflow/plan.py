"""The jobs that a configuration asks for: batches of searches, and then notebooks."""

import csv
import json
import math
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from filelock import Timeout

from nsearch import datasets
from nsearch.engine.fingerprint import digest
from nsearch.errors import InputError, StoreError, unknown
from nsearch.experiments import config as configs
from nsearch.experiments import costs
from nsearch.experiments.spec import Spec, benchmark_files, ran_out_of_time
from nsearch.experiments.store import Archive, Store, locked
from nsearch.files import write_atomically
from workflow.pages import Pages

BATCH_SECONDS = 40
HELD: list[Any] = []  # locks, until the process ends


@dataclass
class Batch:
    experiment: str
    runs: dict[int, Spec]  # by their place in the experiment
    minutes: int  # to ask a cluster for

    @property
    def first(self) -> Spec:
        return next(iter(self.runs.values()))

    @property
    def threads(self) -> int:
        return max(spec.settings.threads for spec in self.runs.values())

    @property
    def name(self) -> str:
        """It changes with any of the runs, or with the code that decides one."""
        runs = ((spec.cell, spec.code, spec.settings.time_limit) for spec in self.runs.values())
        return configs.slug(f"{configs.slug(self.experiment)[:40]}-{digest(*runs)}")


class Plan:
    def __init__(self, config: configs.Config) -> None:
        self.config, self.results = config, Path(os.path.relpath(config.results))
        self.store, self.archive = Store(config.store), Archive(config.recorded)
        grids = {name: config.specs(name) for name in config.experiments}
        needs = {name for specs in grids.values() for spec in specs for name in files_of(spec)}
        config.use_mirrors()
        self.missing = set(datasets.missing(sorted(needs)))
        self.skipped = {
            name: count
            for name, specs in grids.items()
            if (count := sum(not self.can_run(spec) for spec in specs))
        }
        batches = (batch for name, specs in grids.items() for batch in self.split(name, specs))
        self.batches = {batch.name: batch for batch in batches}
        markers = {self.marker(name): batch for name, batch in self.batches.items()}
        self.pages = Pages(config, markers, self.skipped)
        text = json.dumps(
            {
                "config": asdict(config),
                "batches": {n: [b.experiment, list(b.runs)] for n, b in self.batches.items()},
                "pages": self.pages.jobs,
            }
        )
        self.file = self.results / "plans" / f"{digest(text)}.json"
        if not self.file.exists():
            write_atomically(self.file, text)

    def can_run(self, spec: Spec) -> bool:
        return self.missing.isdisjoint(files_of(spec))

    def split(self, experiment: str, specs: list[Spec]) -> Iterator[Batch]:
        """Batches of one algorithm, each long enough to be worth a job's start-up."""
        ready = [(at, spec) for at, spec in enumerate(specs) if self.can_run(spec)]
        ready.sort(key=lambda pair: pair[1].fields["algorithm"])
        for _, group in groupby(ready, lambda pair: pair[1].fields["algorithm"]):
            waiting = list(group)[::-1]
            while waiting:
                runs, expected, worst = {}, 0.0, 0.0
                while waiting and expected < BATCH_SECONDS:
                    at, spec = waiting.pop()
                    runs[at] = spec
                    expected += costs.seconds(spec, self.archive)
                    worst += costs.seconds_at_worst(spec, self.archive)
                yield Batch(experiment, runs, min(10 + math.ceil(worst / 60), 24 * 60))

    def marker(self, name: str) -> str:
        """A batch's output. Snakemake deletes outputs, so the records must not be among them."""
        return f"{self.results}/batches/{name}.done"

    def take_turn(self) -> None:
        """Wait for any other workflow on these results, and then see which records are lacking.

        Unlike Snakemake's lock, this one does not outlive a process that is killed.
        """
        for patience in (0, -1):
            try:
                lock = locked(self.results / "workflow.lock", patience)
                lock.__enter__()
                HELD.append(lock)
                break
            except Timeout:
                print(f"Waiting for the workflow that is using {self.results}.", file=sys.stderr)
        lacking = {}
        for name, batch in self.batches.items():
            for spec in batch.runs.values():
                if not self.store.get(spec):
                    lacking[spec.cell, spec.settings.time_limit] = spec
                    Path(self.marker(name)).unlink(missing_ok=True)
        if lacking:
            self.store.report_passed_over(lacking.values())
            print(f"{costs.announce(list(lacking.values()), self.archive)}.", file=sys.stderr)

    def closing_message(self) -> str:
        """One screen: what ran here, what came from records, what agrees, and where to look."""
        lines = ["", "Searches on this machine. Each that ends is compared with its record.", ""]
        lines.append(
            f"  {'':18}{'run':>6}{'same as recorded':>18}{'no record':>11}{'cut short':>11}"
        )
        for name in self.config.experiments:
            batches = (batch for batch in self.batches.values() if batch.experiment == name)
            runs = [self.store.get(spec) for batch in batches for spec in batch.runs.values()]
            ended = [self.archive.twin(run) for run in runs if run and not ran_out_of_time(run)]
            same = sum(bool(twin and not ran_out_of_time(twin)) for twin in ended)
            counts = f"{len(runs):>6}{same:>18}{len(ended) - same:>11}{len(runs) - len(ended):>11}"
            lines.append(f"  {name[:18]:18}{counts}")
        figures = os.path.relpath(self.config.figures)
        if self.config.notebooks:
            lines += [
                "",
                "Those cut short, every other cell, and all times are from data/recorded.",
            ]
        if "00_verdict" in self.pages.jobs:
            lines += ["", "Cells with the paper's score, of those that could have differed:", ""]
            with open(f"{figures}/table_agreement.csv", encoding="utf-8") as file:
                for row in csv.DictReader(file):
                    lds, ns = (
                        f"{row[f'{a} agrees']} of {row[f'{a} agrees of']}" for a in ("LDS", "NS")
                    )
                    lines.append(f"  {next(iter(row.values())):32}LDS {lds:12}NS {ns}")
        if self.skipped:
            counts = ", ".join(f"{count} of {name}" for name, count in self.skipped.items())
            lines += [
                "",
                f"The benchmark files are missing, so these were not recomputed: {counts}.",
                "Allow downloads (unset NSEARCH_OFFLINE) or set NSEARCH_DATA: see docs/data.md.",
            ]
        lines += ["", f"The report is {self.results / 'report/index.html'}."]
        index = ", and README.md there lists them" if self.pages.index_file() else ""
        return "\n".join([*lines, f"Tables and figures are in {figures}{index}."])


def files_of(spec: Spec) -> list[str]:
    return benchmark_files(spec.problem, spec.instance)


def choose(settings: dict[str, Any], files: Sequence[Any], root: Path) -> configs.Config:
    """`preset` is a preset's name or a file. Snakemake's other settings override its keys."""
    changes = dict(settings)
    preset = changes.pop("preset", None)
    if files and preset is None and {"problem", "experiments"} & changes.keys():
        return configs.load(Path(files[-1]), root, **changes)
    presets = {path.stem: path for path in (root / "config").glob("*.yaml")}
    name = "quick" if preset is None else str(preset)
    if name not in presets and not os.path.isfile(name):
        raise unknown("preset or file", name, sorted(presets))
    return configs.load(presets.get(name, Path(name)), root, **changes)


def make_plan(settings: dict[str, Any], files: Sequence[Any], root: str, leads: bool) -> Plan:
    """Bad input ends the process with one message, where Snakemake would add a traceback."""
    try:
        plan = Plan(choose(settings, files, Path(root)))
        if leads:
            plan.take_turn()
        return plan
    except (InputError, StoreError) as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        os._exit(2 if isinstance(error, InputError) else 1)
