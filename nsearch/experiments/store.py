"""Where records live: this machine's in a `Store`, and the committed ones in an `Archive`."""

import os
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, suppress
from functools import cached_property
from pathlib import Path

from filelock import FileLock, Timeout

from nsearch.errors import StoreError, notice
from nsearch.experiments.code.released import edited_after
from nsearch.experiments.code.source import digest
from nsearch.experiments.corrections import missed_a_deadline_by_rounding, was_corrected
from nsearch.experiments.records import BrokenRecordError, compute, decode, encode
from nsearch.experiments.spec import Record, Spec, cell_of, ran_out_of_time, reach
from nsearch.files import write_atomically

# A stored run takes these from the request, which may name the same things otherwise.
NAMES = ("problem", "instance", "options", "algorithm", "parameters")


class Store:
    """A file for each run, in a folder for each cell and version of the code."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        self.searched: list[Spec] = []  # what this object has had to compute

    def home(self, spec: Spec) -> Path:
        return self.folder / f"{spec.key}-{spec.code}"

    @cached_property
    def earlier(self) -> dict[str, list[Path]]:
        """The folders of each cell, as they were when first asked for."""
        found = defaultdict(list)
        for name in sorted(os.listdir(self.folder)) if self.folder.is_dir() else ():
            found[name.partition("-")[0]].append(self.folder / name)
        return found

    def released_homes(self, spec: Spec) -> Iterator[tuple[Path, Spec]]:
        """Each folder in which a release stored runs that still hold, with that release's spec."""
        for release, old in (("1.1", spec), ("1.0", spec.as_released)):
            for home in self.earlier.get(old.cell, []):
                if old.source.released.get(home.name.partition("-")[2]) != release:
                    continue
                if release == "1.0" and was_corrected(old):
                    continue
                if files_in(home, "*.json") and holds(home, old, release):
                    yield home, old

    def report_passed_over(self, specs: Iterable[Spec]) -> None:
        """Say how many stored runs will be made again, and why."""

        def is_passed_over(spec: Spec) -> bool:
            homes = {*self.earlier.get(spec.cell, []), *self.earlier.get(spec.key, [])}
            homes -= {self.home(spec), *dict(self.released_homes(spec))}
            return any(files_in(home, "*.json") for home in homes) and not self.runs(spec)

        reasons = Counter(
            "their result was corrected" if was_corrected(spec) else spec.source.why_changed
            for spec in filter(is_passed_over, specs)
        )
        if count := reasons.total():
            records = "1 stored record is" if count == 1 else f"{count:,} stored records are"
            notice(f"{records} passed over: {'; '.join(reasons)}")

    def runs(self, spec: Spec) -> list[Record]:
        """Every run of the cell that today's code would repeat. A broken one is set aside."""
        records = []
        for home, asked in [(self.home(spec), spec), *self.released_homes(spec)]:
            for path in files_in(home, "*.json"):
                try:
                    record = decode(path.read_bytes(), str(path))
                except FileNotFoundError:
                    continue  # another process has just set it aside
                except BrokenRecordError as error:
                    print(f"{error}: it will be computed again", file=sys.stderr)
                    path.replace(path.with_suffix(".broken"))
                    continue
                if home != self.home(spec) and missed_a_deadline_by_rounding(asked, record):
                    continue
                names = {name: asked.fields[name] for name in NAMES if name in record}
                records.append(record | names | {"place": f"{home.name}/{path.name}"})
        return records

    def get(self, spec: Spec) -> Record | None:
        """A run on as many threads that had this time limit, or that finished inside it."""
        limit = spec.settings.time_limit
        for record in self.runs(spec):
            finished = not ran_out_of_time(record) and record["seconds"] <= (limit or float("inf"))
            answers = finished or record["time_limit"] == limit
            if answers and record["threads"] == spec.settings.threads:
                del record["place"]
                return record | {"time_limit": limit}
        return None

    def fill(
        self, specs: Iterable[Spec], progress: bool | None = False, again: bool = False
    ) -> Iterator[Record]:
        """Yield a record for each spec, computing and saving those that the store lacks.

        With `again`, every run is computed, and replaces the stored one.
        """
        return (record for _, record in self.numbered(specs, progress, again))

    def numbered(
        self, specs: Iterable[Spec], progress: bool | None = False, again: bool = False
    ) -> Iterator[tuple[int, Record]]:
        """The same records, each with its spec's index, since they may come in another order.

        A run that another process has in hand is left for last, so that two share the work.
        """
        left = dict(enumerate(specs))
        # Everything is hashed now, before a search can change a value.
        sources = {self.home(spec): spec.source for spec in left.values()}.values()
        before = len(self.searched)
        try:
            for patience in (0, -1):
                for index, spec in list(left.items()):
                    with suppress(Timeout):
                        stored = None if again else self.get(spec)
                        yield index, stored or self.compute_once(spec, patience, progress, again)
                        del left[index]
        finally:
            if len(self.searched) > before:
                for source in set(sources):
                    source.searches_ended()

    def compute_once(
        self, spec: Spec, patience: float, progress: bool | None, again: bool
    ) -> Record:
        with locked(self.home(spec) / "run.lock", patience):
            if not again and (record := self.get(spec)):
                return record
            self.searched.append(spec)
            record = compute(spec, progress)
            if record["status"] == "interrupted":
                raise KeyboardInterrupt
            limit, threads = spec.settings.time_limit or "unlimited", spec.settings.threads
            name = f"{limit}.json" if threads == 1 else f"{limit}-on-{threads}-threads.json"
            write_atomically(self.home(spec) / name, encode(record))
        return record


def holds(home: Path, spec: Spec, release: str) -> bool:
    """Whether the runs that an older release stored in `home` still match the user's code.

    That release hashed only part of the code. So the first call writes today's full hash into the
    folder, and later calls compare with it. For 1.0, that first call also checks the files' dates.
    """
    if not spec.source.own:
        return True
    note, now = home / "code", digest(spec.key, spec.code)
    if note.is_file():
        # Release 1.1 left a note too, with the hash of its own.
        if spec.source.released.get(noted := note.read_text()) != "1.1":
            return noted == now
    elif release == "1.0":
        stored = min(map(os.path.getmtime, files_in(home, "*.json")))
        if any(edited_after(own, stored) for own in spec.source.own):
            return False
    with suppress(StoreError):
        write_atomically(note, now)
    return True


def files_in(folder: Path, pattern: str) -> list[Path]:
    """Without the hidden files that editors and some file systems leave."""
    return sorted(path for path in folder.glob(pattern) if not path.name.startswith("."))


class Archive:
    """JSON Lines files with one record for each cell: the run that got furthest."""

    def __init__(self, folder: Path | str | None) -> None:
        self.folder = Path(folder) if folder else None
        self.cells: dict[str, Record] = {}
        self.places: dict[str, str] = {}
        for path in files_in(self.folder, "*.jsonl") if self.folder else ():
            for place, record in read_records(path):
                cell = cell_of(record)
                self.cells[cell], self.places[cell] = record, place

    def get(self, spec: Spec) -> Record | None:
        record = self.cells.get(spec.cell)
        return record if record and spec.is_answered_by(record) else None

    def twin(self, record: Record) -> Record | None:
        """The recorded run of the same cell."""
        return self.cells.get(cell_of(record))

    def add(self, experiment: str, record: Record) -> None:
        """Keep the record, unless its cell has one that had more time."""
        assert self.folder
        if record["level"] is not None or record["time_limit"] is None:  # no anytime search
            record = {name: value for name, value in record.items() if name != "history"}
        cell = cell_of(record)
        path = self.folder / self.places.get(cell, f"{experiment}.jsonl").partition(":")[0]
        with locked(self.folder / "archive.lock"):  # another process may have added to the file
            cells = {cell_of(each): each for _, each in read_records(path)}
            cells[cell] = furthest(record, cells.get(cell))
            write_atomically(path, "".join(map(encode, cells.values())))


def read_records(path: Path) -> Iterator[tuple[str, Record]]:
    """Each record of a JSON Lines file, after its place: ``file:line``."""
    for number, line in enumerate(path.read_bytes().splitlines() if path.exists() else (), 1):
        if line.strip():
            yield f"{path.name}:{number}", decode(line, f"{path}, line {number}")


def furthest(*records: Record | None) -> Record:
    """A run that finished, or else the one that had the most time. Of equals, the first."""
    return max(filter(None, records), key=reach)


def locked(path: Path, patience: float = -1) -> AbstractContextManager[object]:
    """Takes the lock for a `with` block. The system frees it if its holder is killed."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(path).acquire(timeout=patience)
    except Timeout:  # which is an OSError too
        raise
    except OSError as error:
        raise StoreError(path, error) from None
