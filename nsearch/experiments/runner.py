"""Runs the experiments of a configuration in this process."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from tqdm import tqdm

from nsearch.experiments import costs
from nsearch.experiments.config import Config, slug
from nsearch.experiments.frames import frame
from nsearch.experiments.spec import Record, Spec, describe
from nsearch.experiments.store import Archive, Store
from nsearch.experiments.verification import require_agreement


def checked_runs(
    specs: Iterable[Spec],
    store: Store,
    archive: Archive,
    progress: bool | None = False,
    again: bool = False,
) -> Iterator[Record]:
    """Fill the store. A run that disagrees with the recorded one is kept, and is an error."""
    for record in store.fill(specs, progress, again):
        require_agreement(record, archive.twin(record))
        yield record


def line(record: Record) -> str:
    return f"{describe(record)}: {record['status']}, {record['score']}, {record['seconds']:.3f} s"


def run(config: Config, names: Iterable[str], record: bool) -> Iterator[str]:
    """Yield a table for each experiment, and save it with its figures. Or add to the archive."""
    store, archive = Store(config.store), Archive(config.recorded)
    grids = {name: config.specs(name) for name in names or config.experiments}
    if record:
        grids = {name: [s for s in specs if not archive.get(s)] for name, specs in grids.items()}
    everything = [spec for specs in grids.values() for spec in specs]
    store.report_passed_over(everything)
    print(costs.announce([s for s in everything if not store.get(s)], archive), file=sys.stderr)
    for name, specs in grids.items():
        runs = checked_runs(specs, store, archive, progress=None)
        for each in tqdm(runs, name, len(specs), leave=False, disable=None):
            if record:
                archive.add(slug(name), each)
                yield line(each)
        if not record:
            yield summarize(name, specs, store, Path(config.figures))


def summarize(name: str, specs: list[Spec], store: Store, folder: Path) -> str:
    from nsearch.report import comparison, experiment, look

    runs, stem = frame(store.fill(specs), history=True), slug(name)
    table = experiment.table(runs, name)
    table.save(folder, stem)
    look.save(experiment.plot(runs), folder, stem)
    text = f"{table!r}\nSaved as {folder / stem}.csv, .md, .tex, .png and .pdf\n"
    if not comparison.is_worth_comparing(runs):
        return text
    found = comparison.compare(runs)
    for file, part in (parts := found.parts(stem)).items():
        if isinstance(part, look.Figure):
            look.save(part, folder, file)
        else:
            part.save(folder, file)
    return f"{text}\n{found!r}\nSaved in {folder} as {', '.join(parts)}\n"
