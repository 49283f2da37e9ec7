"""The public benchmark files: found in a mirror, in the cache or upstream, and always checked."""

import hashlib
import os
import time
import warnings
from collections.abc import Iterable
from pathlib import Path

from nsearch.errors import InputError, MissingDataError, unknown

UPSTREAM = "https://raw.githubusercontent.com/"
FOLDERS = {
    "tsptw/": "xgillard/ijcai_22_DDLNS/0b593fcf7d2f30c37b49a47052464cc18aca18ee/benchmarks/tsptw/",
    "eterna100/eterna100_puzzles.tsv": "eternagame/eterna100-benchmarking/"
    "8ea657eaaa87394413e4498fce1036c0861d86a6/data/eterna100_puzzles.tsv",
    "eterna100/list.e100": "eternagame/nemo/154ada38c33efa4ccb1502f368a790d1b8124381/list.e100",
    "samegame/": "bnegreve/nrpa/8c11001e5dbef0a51ab68fa93d75ac001ff01351/src/",
    "jobshop/": "tamy0612/JSPLIB/eea2b60dd7e2f5c907ff7302662c61812eb7efdf/",
}
CHECKSUMS = {
    name: checksum
    for checksum, name in map(
        str.split, Path(__file__).with_name("checksums.txt").read_text().splitlines()
    )
}
DEFAULT_MIRROR = "../shared/data"
PAUSES = (0, 1, 2)  # seconds before each attempt at a download


def mirrors() -> list[Path]:
    """The folders in NSEARCH_DATA, which is a list like PATH."""
    folders = os.environ.get("NSEARCH_DATA", DEFAULT_MIRROR).split(os.pathsep)
    return [Path(folder).expanduser() for folder in folders if folder]


def address(name: str) -> str:
    prefix = next(prefix for prefix in FOLDERS if name.startswith(prefix))
    return UPSTREAM + FOLDERS[prefix] + name.removeprefix(prefix)


def fetch(name: str, download: bool = True) -> Path:
    """The path of the benchmark file `name`, such as ``eterna100/list.e100``."""
    if name not in CHECKSUMS:
        raise unknown("benchmark file", name, CHECKSUMS)
    for mirror in mirrors():
        if (mirror / name).is_file():
            return checked(mirror / name, name)

    with warnings.catch_warnings(action="ignore"):  # in Jupyter it asks for widgets that we lack
        import pooch  # slow to import, and a mirror makes it needless

    cached = Path(os.environ.get("NSEARCH_CACHE") or pooch.os_cache("nsearch")) / name
    if cached.is_file():
        return checked(cached, name)
    advice = (
        f"save {address(name)} by hand as {cached}, "
        f"or set NSEARCH_DATA to a folder that holds {name}"
    )
    if not download or os.environ.get("NSEARCH_OFFLINE", "0") not in ("", "0"):
        raise MissingDataError(f"a benchmark file is missing and NSEARCH_OFFLINE is set: {advice}")
    pooch.get_logger().setLevel("WARNING")
    get = pooch.HTTPDownloader(timeout=20)
    for pause in PAUSES:
        time.sleep(pause)
        try:
            pooch.retrieve(address(name), CHECKSUMS[name], cached.name, cached.parent, None, get)
            return cached
        except OSError as error:
            cause = error.strerror or type(error).__name__
        except ValueError:  # a transfer that is cut short may show only here
            cause = "wrong SHA-256 checksum"
    raise MissingDataError(f"a download failed {len(PAUSES)} times ({cause}): {advice}")


def missing(names: Iterable[str]) -> list[str]:
    """Those of the files that cannot be had. After one failed download, no other is tried."""
    absent: list[str] = []
    for name in names:
        try:
            fetch(name, download=not absent)
        except MissingDataError:
            absent.append(name)
    return absent


def checked(path: Path, name: str) -> Path:
    found = hashlib.sha256(path.read_bytes()).hexdigest()
    if found != CHECKSUMS[name]:
        raise InputError(
            f"{path}: wrong SHA-256 checksum {found[:12]}…, expected {CHECKSUMS[name][:12]}…: "
            "replace the file, or delete it to have it downloaded"
        )
    return path
