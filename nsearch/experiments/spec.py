"""The specification of one run, and the hashes that tell whether a record answers it."""

import hashlib
import math
import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from nsearch import datasets, plugins, problems
from nsearch.experiments.code import Code
from nsearch.experiments.code.released import pickled
from nsearch.experiments.code.source import digest
from nsearch.experiments.code.users import found
from nsearch.experiments.code.values import hash_of_values
from nsearch.problem import Instance
from nsearch.solving import methods
from nsearch.solving.result import plain
from nsearch.solving.settings import Settings

Record = dict[str, Any]
Placed = dict[str, Record]  # records by their places, such as table3.jsonl:5


@dataclass(frozen=True)
class Spec:
    problem: Any
    instance: Any  # as `nsearch.load` takes it
    name: str  # as a table shows it
    options: dict[str, Any]
    settings: Settings = field(default_factory=Settings)
    labels: dict[int, str] = field(default_factory=dict)  # by `id`, for functions of one name
    shared: dict[Any, Code] = field(default_factory=dict)  # by the specs of one grid
    loaded: Instance | None = None  # kept for one of a file's many, so that the file is read once
    lacks_file: bool = False  # whether a user's problem asked for a benchmark file in vain

    @property
    def algorithm(self) -> Any:
        return self.settings.algorithm or methods.default(self.problem, self.settings.max_playouts)

    @property
    def files(self) -> list[str]:
        return benchmark_files(self.problem, self.instance)

    def load(self) -> Instance:
        return self.loaded or problems.load(self.problem, self.instance, **self.options)[0]

    @property
    def content(self) -> str:
        """A hash of the instance's data. That of a benchmark is known without its files."""
        problem, instance = self.problem, self.instance
        if self.files:
            return digest(instance, *(datasets.CHECKSUMS[name] for name in self.files))
        if data_of := problems.declared(problem, "data_of"):
            return pickled(data_of(self.load()))
        if not problems.is_built_in(problem) and os.path.isfile(str(instance)):
            return hashlib.sha256(Path(instance).read_bytes()).hexdigest()[:16]
        return digest(instance) if isinstance(instance, str | int | None) else pickled(instance)

    @cached_property
    def fields(self) -> Record:
        """The part of a record that says what was run."""
        options, heuristic = self.options, self.options.get("heuristic")
        if problems.is_users(heuristic) and not problems.takes(self.problem, "heuristic"):
            options = options | {"heuristic": self.labels.get(id(heuristic), short(heuristic))}
        return {
            "problem": short(self.problem),
            "instance": self.name,
            "content": self.content,
            "options": plain(options),
            **{name: plain(value) for name, value in vars(self.settings).items()},
            "algorithm": self.labels.get(id(self.algorithm), short(self.algorithm)),
        }

    @cached_property
    def cell(self) -> str:
        return cell_of(self.fields)

    @cached_property
    def key(self) -> str:
        """The hash under which a store files the run. For built-in code it equals `cell`.

        For a user's, it hashes the options' full values, and ``module:name`` counts as its object.
        """
        if not self.source.own:
            return self.cell
        options = dict(self.options)
        if problems.is_users(options.get("heuristic")):  # it is part of the code
            options["heuristic"] = short(found(options["heuristic"]))
        # A record shows an option as text, which may leave out most of a large one.
        values = (sorted(options.items()), sorted(self.settings.parameters.items()))
        given = hash_of_values(values, self.source.own[0].is_users)
        names = {"problem": short(found(self.problem)), "algorithm": short(found(self.algorithm))}
        return cell_of(self.fields | names | {"options": {"given": given}, "parameters": {}})

    @cached_property
    def source(self) -> Code:
        parts = (self.problem, self.algorithm, self.options.get("heuristic"))
        key = tuple(map(key_of, parts))
        return self.shared.get(key) or self.shared.setdefault(key, Code(*parts))

    @property
    def code(self) -> str:
        """A hash of the code that decides the result."""
        return self.source.text

    @cached_property
    def as_released(self) -> "Spec":
        """The request as release 1.0 understood it, whose default method may be another."""
        first = methods.default(self.problem, max_playouts=1)
        if self.settings.algorithm or first == self.algorithm:
            return self
        return replace(self, settings=replace(self.settings, algorithm=first))

    def is_of_other_code(self, record: Record) -> bool:
        """Whether a committed record comes from files that have been edited since."""
        return bool(self.source.edits or self.source.own) and record["code"] != self.code

    def is_answered_by(self, record: Record) -> bool:
        """Whether a record of this cell finished, or had at least this much time."""
        return reach(record) >= (self.settings.time_limit or math.inf)


def key_of(thing: Any) -> Any:
    """A user's object need not be hashable."""
    return thing if isinstance(thing, str) else id(thing)


def short(name: Any) -> str:
    """A name without the folder that a user's file is in."""
    return os.path.basename(plugins.name_of(name))


def cell_of(record: Record) -> str:
    """Runs of one cell are the same search, and differ at most in how long they may go on."""
    what = (record[name] for name in ("problem", "content", "algorithm", "level"))
    options = sorted(record["options"].items())
    parameters = sorted(record.get("parameters", {}).items())
    return digest(options, *what, *defining_settings(record).values(), *parameters)


def defining_settings(record: Record) -> dict[str, Any]:
    """Those that tell two searches of one algorithm and level apart. Stores rely on their order."""
    names = ["max_playouts", "seed", "bias", "shortcuts"]
    if record["level"] is None:  # the budget is then what defines the search
        names += ["time_limit", "threads"]
    names += [name for name in ("max_nodes", "cpu_time") if record.get(name)]
    return {name: record[name] for name in names}


def ran_out_of_time(record: Record) -> bool:
    is_spent = record["playouts"] == record["max_playouts"]
    is_spent |= record.get("nodes", 0) >= (record.get("max_nodes") or math.inf)
    return record["status"] == "timeout" and not is_spent and record["time_limit"] is not None


def reach(record: Record) -> float:
    """The longest time limit that the run stands for: its own, or any if it finished."""
    return record["time_limit"] if ran_out_of_time(record) else math.inf


def was_a_race(record: Record) -> bool:
    """On several threads, a problem's own method gives the answer of whichever is quickest."""
    return record["threads"] > 1 and record["algorithm"] in methods.strategies_of(record["problem"])


def is_settled(record: Record) -> bool:
    """Whether any other run of its cell that ends must have the same answer."""
    return not (ran_out_of_time(record) or was_a_race(record))


def describe(record: Record) -> str:
    level = "" if record["level"] is None else f"({record['level']})"
    extras = {name: value for name, value in record["options"].items() if value}
    for name, value in defining_settings(record).items():
        if value != getattr(Settings, name):  # its default
            extras[name] = value
    extras |= record.get("parameters", {})
    shown = (name if value is True else f"{name}={value}" for name, value in extras.items())
    return " ".join([record["problem"], record["instance"], record["algorithm"] + level, *shown])


def benchmark_files(problem: Any, instance: Any) -> list[str]:
    """The public files that the instance comes from, if any."""
    if isinstance(instance, str) and instance in problems.declared(problem, "BENCHMARK", ()):
        return problems.module_of(problem).benchmark_files(instance)
    return []
