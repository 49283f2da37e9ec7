"""Runs Snakemake, with caches of its own if the home folder cannot be written, as on a cluster."""

import os
import runpy
import tempfile
from pathlib import Path

FOLDERS = {
    "XDG_CACHE_HOME": "~/.cache",
    "XDG_CONFIG_HOME": "~/.config",
    "XDG_DATA_HOME": "~/.local/share",
    "IPYTHONDIR": "~/.ipython",
}


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def find_writable_folders() -> None:
    """Beside the results, which a cluster's nodes share."""
    spare = Path(os.environ.get("NSEARCH_RESULTS", "results"), "home").absolute()
    for name, usual in FOLDERS.items():
        if not is_writable(Path(os.path.expanduser(os.environ.get(name) or usual))):
            (spare / name).mkdir(parents=True, exist_ok=True)
            os.environ[name] = str(spare / name)


if __name__ == "__main__":
    find_writable_folders()
    runpy.run_module("snakemake", run_name="__main__", alter_sys=True)
