"""The jobs that a configuration asks for: batches of searches, and then notebooks."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml

from nsearch import datasets
from nsearch.errors import InputError, unknown
from nsearch.experiments import config as configs
from nsearch.experiments import costs
from nsearch.experiments.code.source import digest
from nsearch.experiments.spec import Spec
from nsearch.experiments.store import Archive, Store, files_in
from workflow.pages import Pages, short_path

# A batch is long enough to be worth a job's start-up, and short enough to share between cores.
BATCH_SECONDS = (40, 3600)
BATCHES = 64  # at most, for an experiment, unless each would pass the longer of those
NAMES = ("preset", "results", "store", "figures", "recorded")  # settings that are always text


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
        specs = self.runs.values()
        runs = ((s.key, s.code, s.settings.time_limit, s.settings.threads) for s in specs)
        return configs.slug(f"{configs.slug(self.experiment)[:40]}-{digest(*runs)}")


class Plan:
    def __init__(self, config: configs.Config) -> None:
        self.config, self.results = config, Path(short_path(config.results))
        self.store, self.archive = Store(config.store), Archive(config.recorded)
        grids = {name: config.specs(name) for name in config.experiments}
        needs = {name for specs in grids.values() for spec in specs for name in spec.files}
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

    def can_run(self, spec: Spec) -> bool:
        return self.missing.isdisjoint(spec.files) and not spec.lacks_file

    def split(self, experiment: str, specs: list[Spec]) -> Iterator[Batch]:
        """Batches of one algorithm."""
        ready = [(at, spec) for at, spec in enumerate(specs) if self.can_run(spec)]
        ready.sort(key=lambda pair: pair[1].fields["algorithm"])
        shortest, longest = BATCH_SECONDS
        total = sum(costs.seconds(spec, self.archive) for _, spec in ready)
        length = min(max(shortest, total / BATCHES), longest)
        for _, group in groupby(ready, lambda pair: pair[1].fields["algorithm"]):
            waiting = list(group)[::-1]
            while waiting:
                runs, expected, worst = {}, 0.0, 0.0
                while waiting and expected < length:
                    at, spec = waiting.pop()
                    runs[at] = spec
                    expected += costs.seconds(spec, self.archive)
                    worst += seconds_at_worst(spec, self.archive)
                yield Batch(experiment, runs, min(10 + math.ceil(worst / 60), 24 * 60))

    def marker(self, name: str) -> str:
        """A batch's output. Snakemake deletes outputs, so the records must not be among them."""
        return f"{self.results}/batches/{name}.done"


def seconds_at_worst(spec: Spec, archive: Archive) -> float:
    """With room for a machine three times as slow. A search of unknown length gets a day."""
    if archive.get(spec) or spec.settings.time_limit:
        return min(
            3 * costs.seconds(spec, archive) + 1, 1.5 * (spec.settings.time_limit or math.inf) + 1
        )
    return 24 * 3600


def choose(settings: dict[str, Any], files: Sequence[Any], root: Path) -> configs.Config:
    """`preset` is a preset's name or a file. Snakemake's other settings override its keys."""
    changes = dict(settings)
    preset = changes.pop("preset", None)
    if files and preset is None and {"problem", "experiments"} & changes.keys():
        return configs.load(Path(files[-1]), root, **changes)
    presets = {path.stem: path for path in files_in(root / "config", "*.yaml")}
    name = "quick" if preset is None else str(preset)
    if name not in presets and not os.path.isfile(name):
        raise unknown("preset or file", name, sorted(presets))
    config = configs.load(presets.get(name, Path(name)), root, **changes)
    if name == "full" and "experiments" not in changes:  # it covers the recorded grids too
        recorded = configs.load(root / configs.GRIDS, root).experiments
        return replace(config, experiments=recorded | config.experiments)
    return config


def read_settings(words: Sequence[str]) -> dict[str, Any]:
    """The words after --config, read as a YAML file would be.

    Snakemake's own reading leaves the items of a list as text, and takes 2026_12_25 for a number.
    """
    settings = {}
    for key, _, text in (word.partition("=") for word in words):
        try:
            value = text if key in NAMES else yaml.load(text, configs.Loader)
        except yaml.YAMLError as error:
            if text.startswith(("[", "{")):
                problem = getattr(error, "problem", error)
                raise InputError(f"--config {key}={text}: {problem}") from None
            value = text  # such as a glob
        settings[key] = value
    return settings
