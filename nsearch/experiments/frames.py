"""Runs as a pandas DataFrame."""

import inspect
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from nsearch import problems
from nsearch.errors import unknown
from nsearch.experiments import records
from nsearch.experiments.grids import specs
from nsearch.experiments.spec import Record
from nsearch.experiments.store import Store
from nsearch.progress import is_watched

COLUMNS = [name for name in records.ASKED + records.HOW + records.FOUND if name != "content"]


def grid(
    problem: Any,
    instances: Any = None,
    algorithms: Any = None,
    levels: Any = None,
    *,
    seeds: Any = None,
    time_limit: Any = None,
    max_playouts: Any = None,
    threads: Any = 1,
    bias: Any = 1.0,
    shortcuts: Any = True,
    store: Path | str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run every combination, and return a row for each run.

    The arguments are those of `solve`. Each but the problem and its options may be a list, a range
    such as ``"1..20"`` or, for instances, a glob. With a `store` folder, runs are saved there as
    they end and are not repeated. An interrupt returns the runs that have ended.
    """
    if problems.is_built_in(problem):
        known = [*problems.module_of(problem).OPTIONS, *inspect.signature(grid).parameters]
        for name in options.keys() - known[:-1]:
            raise unknown(f"argument for {problem}:", name, known[:-1])
    axes = (algorithms, levels, seeds, time_limit, max_playouts, threads, bias, shortcuts)
    wanted, done = specs(problem, instances, *axes, options), []
    runs = Store(store).fill(wanted) if store else map(records.compute, wanted)
    hidden = not (is_watched() if progress is None else progress)
    try:
        for record in tqdm(runs, total=len(wanted), delay=1, leave=False, disable=hidden):
            done.append(record)
            if record["status"] == "interrupted":
                break
    except KeyboardInterrupt:
        if not done:
            raise
    return frame(done)


def frame(runs: Iterable[Record]) -> pd.DataFrame:
    """Each of the problem's options gets a column, and so does `source` if the records have it."""
    rows = []
    for record in runs:
        row: dict[str, Any] = {}
        for name in (*COLUMNS, "source"):
            if name == "options":
                taken = (*COLUMNS, "source")
                row |= {f"option_{k}" if k in taken else k: v for k, v in record[name].items()}
            elif name in record:
                row[name] = record[name]
        rows.append(row)
    kinds = dict.fromkeys(("level", "seed", "max_playouts"), "Int64")
    return pd.DataFrame(rows).astype(kinds | dict.fromkeys(("score", "time_limit", "bias"), float))
