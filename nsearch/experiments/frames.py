"""Runs as a pandas DataFrame."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from nsearch import problems
from nsearch.engine.run import Point
from nsearch.errors import Interrupted, each_notice_once
from nsearch.experiments import records
from nsearch.experiments.grids import specs
from nsearch.experiments.spec import Record
from nsearch.experiments.store import Store
from nsearch.solving import interrupts
from nsearch.solving.progress import is_watched, new_bar

COLUMNS = [name for name in records.ASKED + records.HOW + records.FOUND if name != "content"]
COUNTS = ["nodes", "max_nodes"]  # which come last, and which an older record lacks


def grid(
    problem: Any,
    instances: Any = None,
    algorithms: Any = None,
    levels: Any = None,
    *,
    seeds: Any = None,
    time_limit: Any = None,
    max_playouts: Any = None,
    max_nodes: Any = ...,
    cpu_time: Any = ...,
    threads: Any = 1,
    bias: Any = 1.0,
    shortcuts: Any = True,
    heuristic: Any = None,
    parameters: Any = None,
    history: bool = False,
    store: Path | str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run every combination, and return a row for each run.

    The arguments are those of `solve`. Each but the problem and its options may be a list, a range
    such as ``"1..20"`` or, for instances, a glob. So may `heuristic`, and each value of
    `parameters`, which goes to the algorithms that have it. `history` adds that column. With a
    `store` folder, runs are saved there as they end and are not repeated.
    An interrupt returns the runs that have ended.
    """
    problems.check_arguments(grid, problem, options)
    axes = (algorithms, levels, seeds, time_limit, max_playouts, threads, bias, shortcuts)
    if problems.takes(problem, "parameters") and parameters is not None:
        options["parameters"], parameters = parameters, None
    if problems.takes(problem, "history") and history is not False:
        options["history"], history = history, False
    more = problems.claim(problem, options, max_nodes=max_nodes, cpu_time=cpu_time)
    more |= {"heuristic": heuristic, "parameters": parameters}
    wanted = specs(problem, instances, *axes, options, **more)
    runs: Iterator[tuple[int, Record]] = enumerate(map(records.compute, wanted))
    if store:
        Store(store).report_passed_over(wanted)
        runs = Store(store).numbered(wanted)
    done: dict[int, Record] = {}
    shown = is_watched() if progress is None else progress
    layout = {"desc": f"search 1 of {len(wanted)}", "bar_format": "{desc} {bar} {elapsed}"}
    bar = new_bar(total=len(wanted), disable=not shown, miniters=0, **layout)
    with suppress(KeyboardInterrupt), each_notice_once(), bar:
        for index, record in runs:
            done[index] = record
            if record["status"] == "interrupted":
                break
            if len(done) < len(wanted):
                bar.desc = f"search {len(done) + 1} of {len(wanted)}"
            bar.update()
    if not done:
        raise Interrupted("stopped before the first search ended")
    if len(done) < len(wanted) or done[len(wanted) - 1]["status"] == "interrupted":
        interrupts.allow_once(f"{len(done)} of {len(wanted)} runs")
    return frame((done[index] for index in sorted(done)), history)


def frame(runs: Iterable[Record], history: bool = False) -> pd.DataFrame:
    """Each option, parameter and detail gets a column, as does `source` if the records have it."""
    rows, options, parameters = [], dict[str, None](), set[str]()
    for record in runs:
        row: dict[str, Any] = {}
        for name in (*COLUMNS, "source"):
            if name == "options":
                row |= (own := columns(record[name], "option", COLUMNS))
                options |= dict.fromkeys(own)
            elif name in record:
                row[name] = record[name]
        row |= columns(record.get("parameters", {}), "parameter", row) | record.get("details", {})
        row |= {name: record.get(name) for name in COUNTS if name not in row}
        parameters.update(record.get("parameters", ()))
        if history:
            row["history"] = [Point(n, t, float(s)) for n, t, s in record.get("history", [])]
        rows.append(row)
    kinds = dict.fromkeys(("level", "seed", "max_playouts"), "Int64")
    kinds |= {name: "Int64" for name in COUNTS if name not in (*options, *parameters)}
    table = pd.DataFrame(rows).astype(kinds | dict.fromkeys(("score", "time_limit", "bias"), float))
    for name in problems.STATED_ONLY_IF_CHANGED:
        if name in table:
            usual = [default_of(problem, name) for problem in table.problem]
            table[name] = table[name].astype(object).fillna(pd.Series(usual, dtype=object))
    if parameters:  # for the reports, which must tell a parameter `nodes` from our count
        table.attrs["parameters"] = sorted(parameters)
    first = ["problem", "instance", *options]
    return table[[*first, *(name for name in table if name not in first)]]


def columns(values: dict[str, Any], kind: str, taken: Iterable[str]) -> dict[str, Any]:
    return {f"{kind}_{k}" if k in (*taken, "source") else k: v for k, v in values.items()}


def default_of(problem: str, option: str) -> Any:
    return problems.declared(problem, "OPTIONS", {}).get(option, ("default",))[0]
