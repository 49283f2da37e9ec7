"""One job of the Snakefile: ``python -m workflow search|notebook|site [NAME]``.

NSEARCH_PLAN names the file that describes the jobs.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

from nsearch.cli import plain_errors
from nsearch.experiments.config import Config
from nsearch.experiments.runner import checked_runs, line
from nsearch.experiments.store import Archive, Store
from nsearch.files import write_atomically
from workflow.index import index


def search(plan: dict[str, Any], config: Config, batch: str) -> None:
    """The batch's marker lists the runs that were searched, and not found in the store."""
    experiment, places = plan["batches"][batch]
    specs, store = config.specs(experiment), Store(config.store)
    marker = Path(config.results, "batches", f"{batch}.done")
    is_forced = marker.with_suffix(".again").exists()
    runs = [specs[place] for place in places]
    for record in checked_runs(runs, store, Archive(config.recorded), again=is_forced):
        print(line(record), flush=True)
    searched = set(map(id, store.searched))
    write_atomically(marker, json.dumps([at for at in places if id(specs[at]) in searched]))
    marker.with_suffix(".again").unlink(missing_ok=True)


def notebook(plan: dict[str, Any], config: Config, target: str) -> None:
    from workflow.drafts import Draft
    from workflow.execution import execute

    name = Path(target).stem
    page, draft = plan["pages"][name], Draft(Path(config.results), name)
    parameters = {"plan": os.path.relpath(draft.begin(plan["config"])), **page["parameters"]}
    execute(Path(page["source"]), Path(target), parameters)
    draft.list_runs(page["runs"])
    draft.write_captions({Path(file).stem for file in page["files"]})
    declared = {file for other in plan["pages"].values() for file in other["files"]}
    draft.publish(Path(config.figures), declared - set(page["files"]))


def site(plan: dict[str, Any], config: Config) -> None:
    from workflow.drafts import Draft
    from workflow.site.build import Chapter, build

    results, chapters = Path(config.results), []
    declared = {file for page in plan["pages"].values() for file in page["files"]}
    for name in plan["wanted"]:  # a notebook of a user's declares no files
        undeclared = [file for file in Draft(results, name).files() if file not in declared]
        files = plan["pages"][name]["files"] + undeclared
        chapters.append(Chapter(results / "notebooks" / f"{name}.ipynb", files))
    build(chapters, results / "report", Path(config.root), Path(config.figures))
    if config.notebooks == "all":
        stems = {name: plan["pages"][name]["stems"] for name in plan["wanted"]}
        entries = (f"{name}/{stem}" for name in stems for stem in stems[name])
        write_atomically(Path(config.figures, "README.md"), index(entries))


def main(job: str, *names: str) -> None:
    plan = json.loads(Path(os.environ["NSEARCH_PLAN"]).read_text())
    jobs: dict[str, Any] = {"search": search, "notebook": notebook, "site": site}
    jobs[job](plan, Config(**plan["config"]), *names)


if __name__ == "__main__":
    with plain_errors():
        main(*sys.argv[1:])
