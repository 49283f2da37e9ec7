# config → searches → records → notebooks → figures and the report.
#   snakemake --cores 2 --config preset=quick     (or full, recorded, tiny, or a file of yours)
import sys

from nsearch.workflow.plan import make_plan

plan = make_plan(config, workflow.configfiles, workflow.basedir, workflow.is_main_process)
PYTHON, RESULTS = sys.executable, plan.results


rule all:
    input:
        [plan.marker(name) for name in plan.batches],
        [page.figures for page in plan.pages.values()],
        f"{RESULTS}/report/index.html",
    message: "all done"


rule site:
    """The executed notebooks as HTML, the verdict first."""
    input: [f"{RESULTS}/notebooks/{name}.ipynb" for name in plan.pages]
    output: f"{RESULTS}/report/index.html"
    message: "the report"
    log: f"{RESULTS}/logs/site.log"
    resources: mem_mb=1000, runtime=10
    shell: "{PYTHON:q} -m nsearch.workflow {plan.file:q} site > {log:q} 2>&1"


rule search:
    """A batch of searches. Each record goes to the store as soon as its search ends."""
    output: touch(plan.marker("{batch}"))
    message: "searches {wildcards.batch}"
    log: f"{RESULTS}/logs/{{batch}}.log"
    threads: lambda wildcards: plan.batches[wildcards.batch].threads
    resources: mem_mb=2000, runtime=lambda wildcards: plan.batches[wildcards.batch].minutes
    shell: "{PYTHON:q} -m nsearch.workflow {plan.file:q} search {wildcards.batch} > {log:q} 2>&1"


for page in plan.pages.values():

    rule:
        name: "notebook_" + page.name.replace("-", "__")
        input: page.source, page.batches
        output: f"{RESULTS}/notebooks/{page.name}.ipynb", page.figures
        message: "notebook {params.name}"
        params: name=page.name, stamp=page.stamp
        log: f"{RESULTS}/logs/{page.name}.log"
        resources: mem_mb=2000, runtime=30
        shell: "{PYTHON:q} -m nsearch.workflow {plan.file:q} notebook {params.name} > {log:q} 2>&1"


onsuccess:
    print(plan.closing_message())
