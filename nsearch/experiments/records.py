"""A record: what was run, what it found, and where. See docs/data.md for the format."""

import json
import platform
import re
import subprocess
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from nsearch.compiling.fingerprint import PACKAGE
from nsearch.errors import InputError
from nsearch.experiments.spec import Record, Spec
from nsearch.solving.result import plain
from nsearch.solving.solve import execute

FORMAT = 1
ASKED = ("problem", "instance", "content", "options", "algorithm", "level", "time_limit")
HOW = ("max_playouts", "threads", "seed", "bias", "shortcuts")
FOUND = ("status", "score", "playouts", "steps", "folds", "seconds", "solution")
FIELDS = ("format", *ASKED, *HOW, *FOUND, "code", "provenance")
# What these fields must hold for a record to be read.
KINDS: dict[str, Any] = {"problem": str, "instance": str, "algorithm": str, "options": dict}
KINDS |= {"playouts": int, "seconds": int | float, "score": int | float | str}
# These are left out when they are empty, and older records lack some.
OPTIONAL: dict[str, type] = {"parameters": dict, "details": dict, "history": list}
OPTIONAL |= {"nodes": int, "max_nodes": int, "cpu_time": bool}
MAX_POINTS = 100


class BrokenRecordError(InputError):
    """A record is truncated or lacks a field."""


def compute(spec: Spec, progress: bool | None = False, compile: bool = True) -> Record:
    """Run the search. Built-in code on one thread is timed in CPU seconds: see `execute`."""
    result = execute(spec.load(), spec.settings, compile, progress, cpu_time=True)
    found = result.as_dict()
    every = len(result.history) // MAX_POINTS + 1
    points = result.history[::-every][::-1]  # with the last
    found["history"] = [[n, round(seconds, 6), plain(score)] for n, seconds, score in points]
    found["details"] = plain(result.details)
    found["seconds"] = round(found["seconds"], 6)
    record = {
        **found,
        **spec.fields,
        "format": FORMAT,
        "code": spec.code,
        "provenance": provenance() | {"date": datetime.now(UTC).isoformat(timespec="seconds")},
    }
    return {name: record[name] for name in (*FIELDS, *filter(record.get, OPTIONAL))}


@cache
def provenance() -> dict[str, str | None]:
    versions = {name: version(name) for name in ("numba", "numpy", "ViennaRNA")}
    machine = {"cpu": cpu(), "system": f"{platform.system()} {platform.machine()}"}
    return {"commit": commit(), "python": platform.python_version(), **versions, **machine}


def commit() -> str | None:
    """The package's commit, with a + if its source has been edited since."""

    def git(*arguments: str) -> str:
        command = ["git", "-C", str(PACKAGE), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        git("ls-files", "--error-unmatch", "__init__.py")
        mark = "+" if git("status", "--porcelain", ".") else ""
        return git("rev-parse", "--short=10", "HEAD") + mark
    except (OSError, subprocess.CalledProcessError):
        return None


def cpu() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.processor() or platform.machine()


def encode(record: Record) -> str:
    return json.dumps(record, separators=(",", ":")) + "\n"


def decode(text: bytes, place: str) -> Record:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        raise BrokenRecordError(f"{place}: the record is truncated or is not JSON") from None
    record = record if isinstance(record, dict) else {}
    if isinstance(record.get("format"), int) and record["format"] > FORMAT:
        raise InputError(f"{place}: the record has format {record['format']}: upgrade nsearch")
    for name in FIELDS:
        if name not in record:
            raise BrokenRecordError(f"{place}: the record has no {name!r}")
    for name, kind in (KINDS | OPTIONAL).items():
        if name in record and not isinstance(record[name], kind):
            raise BrokenRecordError(f"{place}: the record's {name} is {record[name]!r}")
    return record
