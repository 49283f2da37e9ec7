"""The job shop: each job visits the machines in its own order. Minimize the makespan.

The tree is Giffler and Thompson's. It holds every schedule in which no operation could start
sooner without delaying another, and so a best one. A move is the job whose next operation starts.
Try `nsearch solve examples/jobshop.py:shop ft06 --algorithm best_first`.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

import nsearch

JOBS, MACHINES = 100, 20  # at most
# Each job's operations done, and when it is free; when each machine is free, and its work left.
OF_JOBS = [("done", "i4", JOBS), ("job_free", "i4", JOBS)]
STATE = np.dtype([*OF_JOBS, ("machine_free", "i4", MACHINES), ("load", "i4", MACHINES)])


@nsearch.compiled
class JobShop(NamedTuple):
    machine: np.ndarray  # [job, operation]
    duration: np.ndarray
    work: np.ndarray  # [job, operation]: the duration of this and the job's later operations
    max_depth: int
    max_moves: int

    def start(self) -> Any:
        state = np.zeros(1, STATE)[0]
        np.add.at(state["load"], self.machine, self.duration)
        return state

    def begins(self, state: Any, job: int) -> int:
        machine = self.machine[job, state["done"][job]]
        return max(state["job_free"][job], state["machine_free"][machine])

    def moves(self, state: Any, moves: np.ndarray) -> int:
        """Those that compete with the operation that could end first, the most work left first."""
        done, soonest, wanted, count = state["done"], 2**31, -1, 0
        for job in range(len(self.work)):
            if self.work[job, done[job]]:
                ends = self.begins(state, job) + self.duration[job, done[job]]
                if ends < soonest:
                    soonest, wanted = ends, self.machine[job, done[job]]
        for job in range(len(self.work)):
            work, at = self.work[job, done[job]], count
            is_rival = work > 0 and self.machine[job, done[job]] == wanted
            if is_rival and self.begins(state, job) < soonest:
                while at and self.work[moves[at - 1], done[moves[at - 1]]] < work:
                    moves[at], at = moves[at - 1], at - 1
                moves[at], count = job, count + 1
        return count

    def play(self, state: Any, job: int) -> None:
        operation = state["done"][job]
        machine, duration = self.machine[job, operation], self.duration[job, operation]
        state["job_free"][job] = state["machine_free"][machine] = self.begins(state, job) + duration
        state["load"][machine] -= duration
        state["done"][job] += 1

    def bound(self, state: Any) -> float:
        """No job and no machine can end before its work is done."""
        end = 0
        for job in range(len(self.work)):
            end = max(end, state["job_free"][job] + self.work[job, state["done"][job]])
        for machine in range(MACHINES):
            end = max(end, state["machine_free"][machine] + state["load"][machine])
        return -end

    def score(self, state: Any) -> float:
        return self.bound(state)

    def report(self, path: list[int]) -> list[list[int]]:
        """When each operation of each job starts."""
        state, starts = self.start(), [list[int]() for _ in self.machine]
        for job in path:
            starts[job].append(int(self.begins(state, job)))
            self.play(state, job)
        return starts

    def checked_score(self, starts: list[list[int]]) -> int:
        begin = np.array(starts).reshape(self.duration.shape)
        end = begin + self.duration
        if begin.min() < 0 or (begin[:, 1:] < end[:, :-1]).any():
            raise ValueError("an operation starts before its job is ready")
        for machine in np.unique(self.machine):
            spans = zip(begin[self.machine == machine], end[self.machine == machine], strict=True)
            if any(later[0] < earlier[1] for earlier, later in pairwise(sorted(spans))):
                raise ValueError(f"machine {machine} does two things at once")
        return -end.max()


def from_rows(rows: np.ndarray) -> JobShop:
    """A row for each job: a machine from 0 and a duration from 1, for each machine in turn."""
    machine, duration = rows[:, ::2].copy(), rows[:, 1::2].copy()
    if duration.min() < 1 or (np.sort(machine) != np.arange(machine.shape[1])).any():
        raise nsearch.InputError("expected each job on each machine once, for a duration from 1")
    if len(rows) > JOBS or machine.shape[1] > MACHINES or duration.sum() >= 2**31:
        raise nsearch.InputError(f"expected up to {JOBS} jobs, {MACHINES} machines and 2e9 of work")
    work = np.pad(duration[:, ::-1].cumsum(1)[:, ::-1], [(0, 0), (0, 1)])
    return JobShop(machine, duration, work, machine.size, len(rows))


def shop(name: str) -> JobShop:
    """One of Fisher and Thompson's (ft06, ft10, ft20) or of Lawrence's (la01 to la40)."""
    lines = nsearch.fetch(f"jobshop/instances/{name}").read_text().splitlines()
    _, *rows = (line for line in lines if line.strip() and not line.startswith("#"))
    return from_rows(np.loadtxt(rows, int))
