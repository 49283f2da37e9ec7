"""What runs will cost, judged from the recorded ones."""

import math

from nsearch.experiments.spec import Spec, ran_out_of_time
from nsearch.experiments.store import Archive

UNKNOWN = 10.0  # seconds, for a search with no time limit that was never recorded
PLAYOUT = 0.001  # seconds, for a playout of such a search


def seconds(spec: Spec, archive: Archive) -> float:
    """The recorded time if that run finished, but at most the time limit."""
    record, limit = archive.cells.get(spec.cell), spec.settings.time_limit
    if record and not ran_out_of_time(record):
        return min(record["seconds"], limit or math.inf)
    if not record and spec.settings.max_playouts:
        return min(spec.settings.max_playouts * PLAYOUT, limit or UNKNOWN)
    return limit or max(UNKNOWN, record["seconds"] if record else 0)


def announce(specs: list[Spec], archive: Archive) -> str:
    hours = sum(seconds(spec, archive) * spec.settings.threads for spec in specs) / 3600
    unknown = sum(not (spec.settings.time_limit or archive.get(spec)) for spec in specs)
    text = f"{len(specs):,} searches to run: up to about {hours:.2f} CPU hours"
    if unknown:
        text += f", and {unknown:,} of them have no time limit and no record to judge by"
    return text
