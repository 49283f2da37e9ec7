"""The last screen: what was searched, what was only read, what agrees, and where to look."""

import csv
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from nsearch.experiments.spec import cell_of, is_settled, ran_out_of_time
from workflow.drafts import Draft
from workflow.plan import Plan

NOW, STORE = "searched now", "from the store"
SAME, NEW, CUT = "same as recorded", "no record", "cut short"
COLUMNS = (NOW, STORE, SAME, NEW, CUT)
AGREEMENT = "table_agreement.csv"


def after_success(plan: Plan, needed: set[str], ran: set[str]) -> str:
    """`needed` are the outputs of every job behind the targets, and `ran` of those that ran."""
    pages = plan.pages
    notebooks = [name for name, outputs in pages.outputs.items() if outputs[0] in needed]
    parts = [
        searches(plan, needed, ran, notebooks),
        agreement(plan) if f"{pages.figures}/{AGREEMENT}" in needed else (),
        not_recomputed(plan),
        outdated(plan, notebooks),
        places(plan, needed, notebooks),
    ]
    return "".join(f"\n{text}\n" for text in map("\n".join, parts) if text)


def searches(plan: Plan, needed: set[str], ran: set[str], notebooks: list[str]) -> Iterator[str]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    cells = set()
    for name, batch in plan.batches.items():
        if (marker := plan.marker(name)) not in needed:
            continue
        searched = set(json.loads(Path(marker).read_text()) if marker in ran else ())
        for place, spec in batch.runs.items():
            counts[batch.experiment][NOW if place in searched else STORE] += 1
            if run := plan.store.get(spec):
                twin = plan.archive.twin(run)
                is_compared = twin and is_settled(twin)
                outcome = CUT if ran_out_of_time(run) else SAME if is_compared else NEW
                counts[batch.experiment][outcome] += 1
                cells.add(spec.cell)
    totals = sum(counts.values(), Counter[str]())

    # A notebook takes its other runs from the store or the records, or else searches for itself.
    only_recorded = set()
    for name in notebooks:
        for run in Draft(plan.results, name).runs(["*"]):
            if run["source"] != "live":
                only_recorded.add(cell_of(run))
            elif cell_of(run) not in cells:
                cells.add(cell_of(run))
                is_new = run["searched"] and plan.pages.outputs[name][0] in ran
                totals[NOW if is_new else STORE] += 1

    if counts:
        yield "This machine's searches. Each that ends is compared with its record.\n"
        yield f"  {'':18}" + "".join(f"  {column}" for column in COLUMNS)
    for experiment, count in counts.items():
        numbers = (f"{count[column]:>{2 + len(column)}}" for column in COLUMNS)
        yield f"  {experiment[:18]:18}{''.join(numbers)}"
    yield f"\n  {totals[NOW]:>6,} searched just now"
    yield f"  {totals[STORE]:>6,} from this machine's store: add --forceall to search them again"
    if only_recorded:
        yield f"  {len(only_recorded):>6,} from our records: see `nsearch verify --sample`"
        yield "\nA search that is cut short here shows its longer record. All times are recorded."


def agreement(plan: Plan) -> Iterator[str]:
    yield "Cells with the paper's score, of those that could have differed:\n"
    with open(f"{plan.pages.figures}/{AGREEMENT}", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            lds, ns = (f"{row[f'{a} agrees']} of {row[f'{a} agrees of']}" for a in ("LDS", "NS"))
            yield f"  {next(iter(row.values())):32}LDS {lds:12}NS {ns}"


def not_recomputed(plan: Plan) -> Iterator[str]:
    if plan.skipped:
        counts = ", ".join(f"{count} of {name}" for name, count in plan.skipped.items())
        yield f"The benchmark files are missing, so these were not recomputed: {counts}."
        yield "Allow downloads (unset NSEARCH_OFFLINE) or set NSEARCH_DATA: see docs/data.md."


def outdated(plan: Plan, notebooks: list[str]) -> Iterator[str]:
    entries = [entry for name in notebooks for entry in Draft(plan.results, name).noted("outdated")]
    if entries:
        files = sorted({f"nsearch/{file}" for entry in entries for file in entry["edits"]})
        experiments = dict.fromkeys(entry["outdated"] for entry in entries)
        yield f"WARNING: some records come FROM OTHER CODE. Edited since: {', '.join(files)}."
        yield f"They are of {', '.join(experiments)}. The tables and figures say so too."
        yield "PRESET=recorded searches them again. If no answer has changed, run `make approve`."


def places(plan: Plan, needed: set[str], notebooks: list[str]) -> Iterator[str]:
    report, *index = plan.pages.site_outputs()
    if has_report := report in needed:
        yield f"The report is {report}."
    if notebooks:
        listed = ", and README.md there lists them" if has_report and index else ""
        yield f"Tables and figures are in {plan.pages.figures}{listed}."


def after_failure(plan: Plan) -> str:
    lines = [f"\nThe workflow stopped. What it did not reach in {plan.pages.figures} is as it was."]
    edits = {file for batch in plan.batches.values() for file in batch.first.source.edits}
    if edits:
        files = ", ".join(f"nsearch/{file}" for file in sorted(edits))
        lines.append(f"WARNING: those files may come FROM OTHER CODE. Edited since: {files}.")
    return "\n".join(lines)
