"""One call of Snakemake: what happens before its jobs, and the screen that follows them."""

import atexit
import json
import os
import sys
import time
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import Timeout

from nsearch.errors import InputError, StoreError
from nsearch.experiments import costs
from nsearch.experiments.code.source import digest
from nsearch.experiments.spec import Spec
from nsearch.experiments.store import locked
from nsearch.files import write_atomically
from workflow import screen
from workflow.plan import Plan, choose, read_settings

LOCKS = ExitStack()  # held until the process ends


class Session:
    """`workflow` is Snakemake's object. On a cluster, each job reads the Snakefile too."""

    def __init__(self, workflow: Any) -> None:
        self.workflow, self.ran = workflow, set[str]()
        settings = dict(workflow.config)
        try:
            settings |= read_settings(workflow.config_settings.config_args or ())
            self.plan = Plan(choose(settings, workflow.configfiles, Path(workflow.basedir)))
            if workflow.is_main_process:
                self.take_turn()
        except (InputError, StoreError) as error:
            # Bad input gets one message, where Snakemake would add a traceback.
            print(f"Error: {error}", file=sys.stderr, flush=True)
            os._exit(2 if isinstance(error, InputError) else 1)

    def take_turn(self) -> None:
        """Wait for any other workflow on these results, and then see which records are lacking.

        Unlike Snakemake's lock, this one does not outlive a process that is killed.
        """
        plan, lock = self.plan, self.plan.results / "workflow.lock"
        try:
            LOCKS.enter_context(locked(lock, patience=0))
        except Timeout:
            print(f"Waiting for the workflow that is using {plan.results}.", file=sys.stderr)
            LOCKS.enter_context(locked(lock))
        self.lacking = {
            name: [spec for spec in batch.runs.values() if not plan.store.get(spec)]
            for name, batch in plan.batches.items()
        }
        for name in filter(self.lacking.get, self.lacking):
            Path(plan.marker(name)).unlink(missing_ok=True)

    def prepare(self) -> None:
        """Once every rule is known, write what the jobs will read."""
        plan, pages = self.plan, self.plan.pages
        text = json.dumps(
            {
                "config": asdict(plan.config),
                "batches": {n: [b.experiment, list(b.runs)] for n, b in plan.batches.items()},
                "pages": {name: asdict(pages.jobs[name]) for name in pages.outputs},
                "wanted": pages.wanted,
            }
        )
        file = plan.results / "plans" / f"{digest(text)}.json"
        # Not as parameters of the rules: any change of plan would then repeat every job.
        os.environ.update(NSEARCH_PYTHON=sys.executable, NSEARCH_PLAN=str(file))
        folders = (plan.config.root, os.getcwd(), os.environ.get("PYTHONPATH"))
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
        if not self.workflow.is_main_process:
            return
        for path, content in {str(file): text, **pages.stamps}.items():
            if not os.path.isfile(path) or Path(path).read_text() != content:
                write_atomically(Path(path), content)
        made = [*pages.stamps, *map(plan.marker, plan.batches), *pages.wanted_outputs()]
        date_back([*made, *pages.site_outputs()])
        atexit.register(self.end_dry_run)

    def end_dry_run(self) -> None:
        """Snakemake calls no hook in a dry run, and the cost is what a dry run is for."""
        if self.workflow.dryrun and self.workflow.dag:
            self.announce()

    def outputs(self, jobs: Any) -> set[str]:
        return {str(file) for job in jobs for file in job.output}

    def batches(self) -> list[str]:
        """Those that the targets need."""
        needed = self.outputs(self.workflow.dag.jobs)
        return [name for name in self.plan.batches if self.plan.marker(name) in needed]

    def is_forced(self, batch: str) -> bool:
        """By the user. Snakemake also forces a job that was killed, which need only go on."""
        settings = self.workflow.dag_settings
        named = {*settings.forcerun, *(settings.targets if settings.forcetargets else ())}
        return settings.forceall or not named.isdisjoint({"search", self.plan.marker(batch)})

    def announce(self) -> None:
        plan, searches = self.plan, dict[object, Spec]()
        for name in self.batches():
            specs = plan.batches[name].runs.values() if self.is_forced(name) else self.lacking[name]
            searches |= {
                (s.key, s.code, s.settings.time_limit, s.settings.threads): s for s in specs
            }
        if searches:
            plan.store.report_passed_over(searches.values())
            print(f"{costs.announce(list(searches.values()), plan.archive)}.", file=sys.stderr)

    def begin(self) -> None:
        self.announce()
        self.ran = self.outputs(self.workflow.dag.needrun_jobs())
        for name in self.batches():
            order = Path(self.plan.marker(name)).with_suffix(".again")
            if self.is_forced(name):
                write_atomically(order, "")
            else:
                order.unlink(missing_ok=True)

    def succeed(self) -> None:
        print(screen.after_success(self.plan, self.outputs(self.workflow.dag.jobs), self.ran))

    def fail(self) -> None:
        print(screen.after_failure(self.plan), file=sys.stderr)


def date_back(files: list[str]) -> None:
    """A copy from another machine may be dated in the future, which Snakemake refuses."""
    now = time.time()
    for file in files:
        if os.path.isfile(file) and os.path.getmtime(file) > now + 60:
            os.utime(file, (now - 1, now - 1))
