"""What a result says about a tour."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nsearch.problems.tsptw.checker import schedule
from nsearch.problems.tsptw.network import Network


class Stop(NamedTuple):
    stop: int  # its row in the file, as in the solution
    arrival: float
    wait: float
    late_by: float


@dataclass(frozen=True)
class Answer:
    network: Network
    ids: list[str]  # the file's own, by row
    precision: str
    has_clock: bool = False

    def details(self, tour: list[int]) -> dict[str, Any]:
        driven = schedule(self.network, tour, self.precision)
        return {"cost": driven.cost, "late": driven.violations}

    def stops(self, tour: list[int]) -> Iterator[Stop]:
        """Each customer, and the return to the depot."""
        travel, opens, closes = (times.astype(self.precision) for times in self.network)
        here, leaves = 0, opens[0]
        starts = np.array(schedule(self.network, tour, self.precision).starts, self.precision)
        for there, start in zip([*tour, 0], starts, strict=True):
            arrival = leaves + travel[here, there]
            late_by = float(f"{max(0, arrival - closes[there]):.9g}")  # see `deadlines`
            yield Stop(there, float(arrival), float(start - arrival), late_by)
            here, leaves = there, start

    def table(self, tour: list[int]) -> Any:
        import pandas as pd

        stops = list(self.stops(tour))
        return pd.DataFrame(stops, pd.Index([self.ids[each.stop] for each in stops], name="id"))

    def __call__(self, tour: list[int]) -> str:
        """The tour as it is printed."""
        cost, late, _, _ = schedule(self.network, tour, self.precision)
        names = ", ".join(self.ids[customer] for customer in tour)
        lines = [f"[{names}]", f"cost {cost:.10g}, {late} late arrival{'s' * (late != 1)}"]
        return "\n".join([*lines, *(self.delay(each) for each in self.stops(tour) if each.late_by)])

    def delay(self, stop: Stop) -> str:
        who = self.ids[stop.stop] if stop.stop else f"the return to {self.ids[0]}"
        arrival, deadline = self.time(stop.arrival), self.time(self.network.closes[stop.stop])
        by = f"{stop.late_by:.6g}{' min' * self.has_clock}"
        return f"  {who}: late by {by}, at {arrival} for a deadline of {deadline}"

    def time(self, moment: float) -> str:
        if not self.has_clock:
            return f"{moment:.9g}"
        minutes, seconds = divmod(round(60 * moment), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * (seconds > 0)
