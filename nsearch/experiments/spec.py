"""The specification of one run, and the hashes that tell whether a record answers it."""

import hashlib
import inspect
import os
import pickle
import sys
import uuid
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from nsearch import datasets, methods, plugins, problems
from nsearch.fingerprint import digest, meaning, sources, text_of
from nsearch.result import plain
from nsearch.settings import Settings

Record = dict[str, Any]


@dataclass(frozen=True)
class Spec:
    problem: Any
    instance: Any  # as `nsearch.load` takes it
    name: str  # as a table shows it
    options: dict[str, Any]
    settings: Settings

    @cached_property
    def fields(self) -> Record:
        """The part of a record that says what was run."""
        algorithm = self.settings.algorithm or methods.default(self.problem)
        return {
            "problem": short(self.problem),
            "instance": self.name,
            "content": content(self.problem, self.instance, self.options),
            "options": plain(self.options),
            **{name: plain(value) for name, value in vars(self.settings).items()},
            "algorithm": short(algorithm),
        }

    @cached_property
    def cell(self) -> str:
        return cell_of(self.fields)

    @cached_property
    def code(self) -> str:
        """A hash of the code that decides the result."""
        return code(self.problem, self.settings.algorithm or methods.default(self.problem))

    def is_answered_by(self, record: Record) -> bool:
        """Whether a record of this cell finished, or had at least this much time."""
        asked, had = self.settings.time_limit, record["time_limit"]
        return not ran_out_of_time(record) or (asked is not None and had >= asked)


def short(name: Any) -> str:
    """A name without the folder that a user's file is in."""
    return os.path.basename(plugins.name_of(name))


def cell_of(record: Record) -> str:
    """Runs of one cell are the same search, and differ at most in how long they may go on."""
    names = [
        "problem",
        "content",
        "algorithm",
        "level",
        "max_playouts",
        "seed",
        "bias",
        "shortcuts",
    ]
    if record["level"] is None:  # the budget is then what defines the search
        names += ["time_limit", "threads"]
    return digest(sorted(record["options"].items()), *(record[name] for name in names))


def ran_out_of_time(record: Record) -> bool:
    out_of_playouts = record["playouts"] == record["max_playouts"]
    return (
        record["status"] == "timeout" and not out_of_playouts and record["time_limit"] is not None
    )


def describe(record: Record) -> str:
    level = "" if record["level"] is None else f"({record['level']})"
    extras = {name: value for name, value in record["options"].items() if value}
    usual = {"seed": None, "max_playouts": None, "bias": 1, "shortcuts": True}
    usual |= {"time_limit": None, "threads": 1} if record["level"] is None else {}
    extras |= {name: record[name] for name in usual if record[name] != usual[name]}
    shown = (name if value is True else f"{name}={value}" for name, value in extras.items())
    return " ".join([record["problem"], record["instance"], record["algorithm"] + level, *shown])


def benchmark_files(problem: Any, instance: Any) -> list[str]:
    """The public files that the instance comes from, if any."""
    if problem not in ("tsptw", "rna") or instance not in problems.module_of(problem).BENCHMARK:
        return []
    if problem == "tsptw":
        return [problems.module_of(problem).BENCHMARK[instance]]
    return [name for name in datasets.CHECKSUMS if name.startswith("eterna100/")]


def content(problem: Any, instance: Any, options: dict[str, Any]) -> str:
    """A hash of the instance's data. That of a benchmark is known without its files."""
    if files := benchmark_files(problem, instance):
        return digest(instance, *(datasets.CHECKSUMS[name] for name in files))
    if problem in ("tsptw", "rna"):
        subject = problems.load(problem, instance, **options)[0].subject
        parts = subject[1:] if problem == "rna" else [part.tobytes() for part in subject]
        return pickled(list(parts))
    if not problems.is_built_in(problem) and os.path.isfile(str(instance)):
        return hashlib.sha256(Path(instance).read_bytes()).hexdigest()[:16]
    return digest(instance) if isinstance(instance, str | int | None) else pickled(instance)


def code(problem: Any, algorithm: Any) -> str:
    parts = [own_code(name) for name in (problem, algorithm) if not problems.is_built_in(name)]
    modules = ["nsearch.nested"]
    if problems.is_built_in(problem):
        modules.append(problems.module_of(problem).__name__)
    if not problems.is_built_in(algorithm):
        modules.append("nsearch.methods")
    elif algorithm in methods.STRATEGIES.values():
        modules.append(f"nsearch.strategies.{algorithm}")
    else:
        modules.append(f"nsearch.algorithms.{algorithm}")
    return digest(package_code(*modules), *parts, version("ViennaRNA") if problem == "rna" else "")


@cache
def package_code(*modules: str) -> str:
    return digest(*(meaning(text_of(path)) for path in sources(modules)))


def own_code(thing: Any) -> str:
    """A user's problem or algorithm: its file, those beside it that it imports, and its data."""
    module = plugins.module_of(thing) if isinstance(thing, str) else inspect.getmodule(thing)
    if not (file := getattr(module, "__file__", None)):
        return uuid.uuid4().hex  # no source to compare, so no record is reused
    found, waiting = {}, [module]
    while waiting:
        module = waiting.pop()
        path = Path(getattr(module, "__file__", None) or "")
        if path not in found and is_beside(path, Path(file)):
            found[path] = meaning(path.read_bytes())
            for value in vars(module).values():
                home = getattr(value, "__module__", None)
                waiting.append(value if inspect.ismodule(value) else sys.modules.get(str(home)))
    return digest(*sorted(found.values()), "" if isinstance(thing, str) else pickled(thing))


def is_beside(path: Path, file: Path) -> bool:
    if path.suffix != ".py" or not path.is_relative_to(file.parent):
        return False
    return {"site-packages", "nsearch"}.isdisjoint(path.relative_to(file.parent).parts)


def pickled(thing: Any) -> str:
    """A hash of an object's data or, if it has none that can be saved, one that never recurs."""
    try:
        return hashlib.sha256(pickle.dumps(thing, 4)).hexdigest()[:16]
    except (pickle.PicklingError, TypeError, AttributeError):
        return uuid.uuid4().hex
