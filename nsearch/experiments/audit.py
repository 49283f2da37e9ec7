"""Runs recorded searches again: one, a whole file, or a sample of every file."""

import math
import random
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from tqdm import tqdm

from nsearch.engine.run import NO_LIMIT
from nsearch.errors import InputError, SolutionError
from nsearch.experiments.records import compute
from nsearch.experiments.spec import Placed, Record, Spec, describe, ran_out_of_time, was_a_race
from nsearch.experiments.verification import is_built_in, records_in, require_same, with_files
from nsearch.solving.settings import Settings

NO_FILE = "needs a benchmark file that is missing (see docs/data.md)"
SHARE = 0.05  # of a sample's time: a search that took longer than that is not drawn


def obstacle(record: Record) -> str | None:
    """Why the record cannot be replayed exactly, if it cannot."""
    if not is_built_in(record):
        return "needs a file or code of its author's"
    if was_a_race(record):
        return "was a race between threads, and does not repeat"
    if ran_out_of_time(record) and record["threads"] > 1:
        return "was stopped on several threads, and does not repeat"
    return None


def rerun(record: Record, playouts: int, compile: bool = True) -> Record:
    """The record's search, with a budget of playouts in place of its time limit."""
    settings = {name: record[name] for name in vars(Settings()) if name in record}
    settings |= {"time_limit": None, "max_playouts": playouts}
    name = record["instance"]
    spec = Spec(record["problem"], name, name, record["options"], Settings(**settings))
    return compute(spec, None, compile)


def replay(record: Record, compile: bool = True) -> Record:
    """Run the search again. One that ran out of time gets the playouts that it had made."""
    if why := obstacle(record):
        raise InputError(f"{describe(record)} {why}")
    # A timed run that finished needs a budget still, or it would get the default level.
    if record["status"] != "timeout":
        again = rerun(record, NO_LIMIT, compile)
    elif record.get("max_nodes") and not ran_out_of_time(record):
        again = rerun(record, record["max_playouts"] or NO_LIMIT, compile)
    else:
        again = rerun(record, record["playouts"], compile)
    if again["status"] == "interrupted":
        raise KeyboardInterrupt
    require_same(again, record)
    return again


def find(name: str, records: Placed) -> Record:
    """The record at a place such as ``table3.jsonl:5``, or with the words ``snake 8 ns(2)``."""
    matches = defaultdict(list)  # their places, by how many words describe them
    for place, record in records.items():
        words = set(describe(record).lower().split())
        if place == name or words.issuperset(name.lower().split()):
            matches[len(words)].append(place)
    if not matches:
        raise InputError(f"no record matches {name!r}: name one as in 'snake 8 ns(2)'")
    places = matches[min(matches)]  # the plainest
    if len(places) > 1:
        some = "".join(f"\n  {place}: {describe(records[place])}" for place in places[:8])
        raise InputError(f"{len(places)} records match {name!r}. Add words, or give a place:{some}")
    return records[places[0]]


def replay_named(path: Path, name: str) -> Iterator[str]:
    """`name` is a file of records, in `path` or anywhere, or else one record."""
    for file in (path / name, path / f"{name}.jsonl", Path(name)):
        if file.suffix in (".jsonl", ".json") and file.is_file():
            records = dict(records_in(file))
            ready, notes = replayable(records)
            yield from notes
            yield from replay_all(records, ready)
            return
    record = find(name, dict(records_in(path)))
    again = replay(record)
    yield (
        f"{describe(record)} repeats: the same solution, with the score {again['score']}, "
        f"after {again['playouts']:,} playouts"
    )


def sample(path: Path, seconds: float, seed: int | None) -> Iterator[str]:
    """The files take turns, so a small one is tried as soon as a large one."""
    seed = random.randrange(10**6) if seed is None else seed
    yield f"Replaying for about {seconds:g} s, compilation included, with --seed {seed}."
    records = dict(records_in(path))
    ready, notes = replayable(records)
    yield from notes
    short = [place for place in ready if records[place]["seconds"] <= SHARE * seconds]
    if too_long := len(ready) - len(short):
        yield f"{too_long:,} searches took over {SHARE * seconds:g} s, and need a longer sample."
    chance = random.Random(seed)
    files = defaultdict(list)
    for place in chance.sample(short, len(short)):
        files[file_of(place)].append(place)
    turns = zip_longest(*chance.sample(list(files.values()), len(files)))
    yield from replay_all(records, [place for turn in turns for place in turn if place], seconds)


def replayable(records: Placed) -> tuple[list[str], list[str]]:
    """The places of those that can be replayed, and a line for each reason why others cannot."""
    ready = with_files({place: run for place, run in records.items() if not obstacle(run)})
    counts = Counter(obstacle(records[place]) or NO_FILE for place in records if place not in ready)
    notes = [f"{count:,} cannot be replayed: each {why}." for why, count in counts.items()]
    return list(ready), notes


def replay_all(records: Placed, drawn: list[str], seconds: float = math.inf) -> Iterator[str]:
    """Replay those drawn until the time is up, and count them by file. Raises if any disagrees."""
    tried, agreed = Counter[str](), Counter[str]()
    faults = []
    deadline = time.monotonic() + seconds
    for place in tqdm(drawn, leave=False, disable=None):
        tried[file_of(place)] += 1
        try:
            replay(records[place])
            agreed[file_of(place)] += 1
        except SolutionError as error:
            faults.append(f"\n  {place}: {error}")
        if time.monotonic() > deadline:
            break
    sizes = Counter(map(file_of, records))
    yield f"{'':28}{'records':>9}{'replayed':>10}{'agreed':>8}"
    for file, size in sizes.items():
        yield f"{file:28}{size:>9}{tried[file]:>10}{agreed[file]:>8}"
    yield (
        f"{agreed.total():,} of {tried.total():,} replayed searches agree with their records. "
        f"They come from {len(tried)} of {len(sizes)} files."
    )
    if faults:
        raise SolutionError(f"{len(faults)} records do not repeat:{''.join(faults)}")
    if not tried:
        raise InputError("no record was replayed")


def file_of(place: str) -> str:
    """A store has a file for each record, and so counts as one."""
    return place.rpartition(":")[0] if ".jsonl:" in place else "the store"
