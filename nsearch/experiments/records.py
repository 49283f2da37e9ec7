"""A record: what was run, what it found, and where. See docs/data.md for the format."""

import json
import os
import platform
import re
import subprocess
import uuid
from functools import cache
from importlib.metadata import version
from pathlib import Path

from nsearch.errors import InputError, StoreError
from nsearch.experiments.spec import Record, Spec
from nsearch.fingerprint import PACKAGE
from nsearch.problems import load
from nsearch.search import execute

FORMAT = 1
ASKED = ("problem", "instance", "content", "options", "algorithm", "level", "time_limit")
HOW = ("max_playouts", "threads", "seed", "bias", "shortcuts")
FOUND = ("status", "score", "playouts", "steps", "folds", "seconds", "solution")
FIELDS = ("format", *ASKED, *HOW, *FOUND, "code", "provenance")


class BrokenRecordError(InputError):
    """A record is truncated or lacks a field."""


def compute(spec: Spec, progress: bool | None = False) -> Record:
    """Run the search. On one thread it is timed in CPU seconds, which other jobs cannot eat."""
    (instance,) = load(spec.problem, spec.instance, **spec.options)
    found = execute(instance, spec.settings, progress=progress, cpu_time=True).as_dict()
    found["seconds"] = round(found["seconds"], 6)
    record = {
        **found,
        **spec.fields,
        "format": FORMAT,
        "code": spec.code,
        "provenance": provenance(),
    }
    return {name: record[name] for name in FIELDS}


@cache
def provenance() -> dict[str, str | None]:
    versions = {name: version(name) for name in ("numba", "numpy", "ViennaRNA")}
    return {"commit": commit(), "python": platform.python_version(), **versions, "cpu": cpu()}


def commit() -> str | None:
    """The package's commit, with a + if its source has been edited since."""

    def git(*arguments: str) -> str:
        command = ["git", "-C", str(PACKAGE), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        git("ls-files", "--error-unmatch", "__init__.py")
        return git("rev-parse", "--short=10", "HEAD") + "+" * bool(
            git("status", "--porcelain", ".")
        )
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
    kinds = {"options": dict, "playouts": int, "seconds": int | float, "score": int | float | str}
    for name, kind in (kinds | dict.fromkeys(("problem", "instance", "algorithm"), str)).items():
        if not isinstance(record[name], kind):  # type: ignore[arg-type]
            raise BrokenRecordError(f"{place}: the record's {name} is {record[name]!r}")
    return record


def write_atomically(path: Path, text: str | bytes) -> None:
    """The file holds its old text or all of the new, whatever happens meanwhile."""
    draft = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(text.encode(errors="replace") if isinstance(text, str) else text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if os.path.exists(draft):
            draft.unlink()
        raise StoreError(path, error) from None
