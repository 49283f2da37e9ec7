"""One job of the Snakefile: ``python -m workflow PLAN search|notebook|site [NAME...]``."""

import json
import sys
from pathlib import Path

from nsearch.cli import plain_errors
from nsearch.experiments.config import Config
from nsearch.experiments.runner import checked_runs, line
from nsearch.experiments.store import Archive, Store
from nsearch.files import write_atomically
from workflow.index import index


def main(file: str, job: str, *names: str) -> None:
    plan = json.loads(Path(file).read_text())
    config = Config(**plan["config"])
    notebooks = Path(config.results, "notebooks")
    if job == "search":
        experiment, places = plan["batches"][names[0]]
        specs = config.specs(experiment)
        runs = [specs[place] for place in places]
        for record in checked_runs(runs, Store(config.store), Archive(config.recorded)):
            print(line(record), flush=True)
    elif job == "notebook":
        from workflow.execution import execute

        source, parameters = plan["pages"][Path(names[0]).stem]
        execute(Path(source), Path(names[0]), {"plan": file, **parameters})
    else:
        from workflow.site import build

        executed = [notebooks / f"{page}.ipynb" for page in plan["pages"]]
        build(executed, Path(config.results, "report"), Path(config.root), Path(config.figures))
        if config.notebooks == "all":
            write_atomically(Path(config.figures, "README.md"), index(filter(None, names)))


if __name__ == "__main__":
    with plain_errors():
        main(*sys.argv[1:])
