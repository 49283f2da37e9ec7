"""A notebook draws in a folder of its own. Its files go to the figures once it has succeeded."""

import json
import shutil
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from nsearch.experiments.spec import Record, cell_of
from nsearch.files import write_atomically

PAGE = """<!DOCTYPE html>
<meta charset="utf-8">
<title>{title}</title>
<style>body {{ font-family: sans-serif }} td, th {{ padding: 2px 10px; text-align: right }}</style>
{table}
"""


class Draft:
    """Beside the files is a journal, in which the notebook notes what it reads and saves."""

    def __init__(self, results: Path, name: str) -> None:
        self.captions, self.folder = results / "captions", results / "drafts" / name
        self.figures, self.journal = self.folder / "figures", self.folder / "journal.jsonl"

    def begin(self, config: dict[str, Any]) -> Path:
        """Empty the folder, and return the file that the notebook takes as its `plan`."""
        shutil.rmtree(self.folder, ignore_errors=True)
        plan = {"config": config | {"figures": str(self.figures)}, "journal": str(self.journal)}
        write_atomically(self.folder / "plan.json", json.dumps(plan))
        return self.folder / "plan.json"

    def noted(self, kind: str) -> list[dict[str, Any]]:
        lines = self.journal.read_text("utf-8").splitlines() if self.journal.exists() else []
        return [entry for entry in map(json.loads, lines) if kind in entry]

    def runs(self, experiments: Sequence[str]) -> list[Record]:
        """Those that the notebook read from these globs of experiments, each once."""
        found = {
            cell_of(run): run
            for entry in self.noted("runs")
            if any(fnmatch(entry["experiment"], glob) for glob in experiments)
            for run in entry["runs"]
        }
        return list(found.values())

    def list_runs(self, lists: Mapping[str, Sequence[str]]) -> None:
        for stem, experiments in lists.items():
            from nsearch.compendium import save_runs, traced  # slow to load, and seldom needed

            runs = traced(self.runs(experiments)).drop(columns="tour", errors="ignore")
            save_runs(runs, self.figures / f"{stem}.csv")

    def write_captions(self, stems: Iterable[str]) -> None:
        """For `snakemake --report`, which reads a caption as a template of reStructuredText."""
        for stem in stems:
            entries = [entry for entry in self.noted("saved") if entry["saved"] == stem]
            caption = entries[0]["caption"] if entries else ""
            escaped = "".join(f"\\{c}" if c in "\\`*_|{%#" else c for c in caption)
            write_atomically(self.captions / f"{stem}.rst", escaped + "\n")
            for table in (entry["html"] for entry in entries if "html" in entry):
                write_atomically(
                    self.captions / f"{stem}.html", PAGE.format(title=stem, table=table)
                )

    def files(self) -> list[str]:
        return sorted(f.relative_to(self.figures).as_posix() for f in self.figures.rglob("*.*"))

    def publish(self, folder: Path, of_others: set[str]) -> None:
        """A copy of a notebook saves under the original's names, and must not replace its files."""
        for name in self.files():
            if name in of_others:
                print(f"{name} is another notebook's. This one's stays in {self.figures}.")
            else:
                write_atomically(folder / name, (self.figures / name).read_bytes())
