"""The job shop: each job visits the machines in its own order. Minimize the makespan.

The tree is Giffler and Thompson's. It holds every schedule in which no operation could start
sooner without delaying another, and so a best one. A move is the job whose next operation starts.
Try `nsearch solve examples/jobshop.py:shop ft06 --algorithm best_first`.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

import nsearch


@nsearch.compiled
class JobShop(NamedTuple):
    """A state is four rows, end to end: each job's operations done, and when the job is free;
    then when each machine is free, and the work that it has left.
    """

    machine: np.ndarray  # [job, operation]
    duration: np.ndarray
    work: np.ndarray  # [job, operation]: the duration of this and the job's later operations
    max_depth: int
    max_moves: int

    def start(self) -> np.ndarray:
        jobs, machines = self.machine.shape
        loads = np.bincount(self.machine.ravel(), self.duration.ravel())
        return np.concatenate([np.zeros(2 * jobs + machines), loads]).astype(np.int64)

    def rows(self, state: np.ndarray) -> tuple[np.ndarray, ...]:
        jobs, machines = self.machine.shape
        return state[:jobs], state[jobs : 2 * jobs], state[2 * jobs : -machines], state[-machines:]

    def begins(self, state: np.ndarray, job: int) -> int:
        done, job_free, machine_free, _ = self.rows(state)
        return max(job_free[job], machine_free[self.machine[job, done[job]]])

    def moves(self, state: np.ndarray, moves: np.ndarray) -> int:
        """Those that compete with the operation that could end first, the most work left first."""
        done, soonest, wanted, count = self.rows(state)[0], 2**62, -1, 0
        for job in range(len(done)):
            if self.work[job, done[job]]:
                ends = self.begins(state, job) + self.duration[job, done[job]]
                if ends < soonest:
                    soonest, wanted = ends, self.machine[job, done[job]]
        for job in range(len(done)):
            work, at = self.work[job, done[job]], count
            is_rival = work > 0 and self.machine[job, done[job]] == wanted
            if is_rival and self.begins(state, job) < soonest:
                while at and self.work[moves[at - 1], done[moves[at - 1]]] < work:
                    moves[at], at = moves[at - 1], at - 1
                moves[at], count = job, count + 1
        return count

    def play(self, state: np.ndarray, job: int) -> None:
        done, job_free, machine_free, load = self.rows(state)
        machine, duration = self.machine[job, done[job]], self.duration[job, done[job]]
        job_free[job] = machine_free[machine] = self.begins(state, job) + duration
        load[machine] -= duration
        done[job] += 1

    def bound(self, state: np.ndarray) -> float:
        """No job and no machine can end before its work is done."""
        done, job_free, machine_free, load = self.rows(state)
        end = 0
        for job in range(len(done)):
            end = max(end, job_free[job] + self.work[job, done[job]])
        for machine in range(len(load)):
            end = max(end, machine_free[machine] + load[machine])
        return -end

    def score(self, state: np.ndarray) -> float:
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
    work = np.pad(duration[:, ::-1].cumsum(1)[:, ::-1], [(0, 0), (0, 1)])
    return JobShop(machine, duration, work, machine.size, len(rows))


def shop(name: str) -> JobShop:
    """One of Fisher and Thompson's (ft06, ft10, ft20) or of Lawrence's (la01 to la40)."""
    lines = nsearch.fetch(f"jobshop/instances/{name}").read_text().splitlines()
    _, *rows = (line for line in lines if line.strip() and not line.startswith("#"))
    return from_rows(np.loadtxt(rows, int))
