"""Where the benchmarks keep their raw figures."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from nsearch.experiments.records import cpu

MEASURED = Path(__file__).parent / "measured"


def kept(name: str, rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """Write the rows to measured/NAME.csv, with this machine's processor."""
    times = pd.DataFrame(rows).round(6).assign(cpu=cpu())
    MEASURED.mkdir(exist_ok=True)
    times.to_csv(MEASURED / f"{name}.csv", index=False, lineterminator="\n")
    return times
