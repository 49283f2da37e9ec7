"""The data of an instance, and the reading of times, which all the file formats share."""

import math
import re
from functools import reduce
from typing import NamedTuple

import numpy as np

from nsearch.errors import notice
from nsearch.problems.text import NUMBER, Line, Numbers

MAX_NODES = 2000
MAX_TIME = 1e15
CLOCK = re.compile(r"(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d))?|(?= ?[ap]))\s?(?:([ap])\.?m\.?)?", re.I)
NEVER = re.compile(r"|[-–—]|\+?(∞|inf(inity)?)|none", re.I)
DEGREES = "latitude and longitude give no travel times: supply a matrix of travel times instead"


class Network(NamedTuple):
    """Node 0 is the depot. `travel[a, b]` includes the service time at `a`."""

    travel: np.ndarray
    opens: np.ndarray
    closes: np.ndarray  # infinite where there is no deadline


class Nodes(NamedTuple):
    """What a file says, with the depot first."""

    ids: list[str]
    distances: np.ndarray
    windows: list[tuple[float, float]]
    service: list[float]
    has_roots: bool = False  # whether the distances come from coordinates, with no rounding
    scale: float = 1  # LKH rounds a distance to a multiple of 1 / scale
    has_clock: bool = False  # whether its times are written as 10:30, and so are in minutes

    def network(self, distances: str) -> Network:
        scale = self.scale if distances == "rounded" else 1
        legs = rounded(self.distances, distances, scale)
        if any(self.service):
            legs = legs + np.array(self.service)[:, None]
        return Network(legs, *np.array(self.windows).T.copy())


def rounded(distances: np.ndarray, how: str, scale: float) -> np.ndarray:
    if how == "exact":
        return distances
    hair = 1e-9  # by which a whole distance may have been computed too short or too long
    lift = {"truncated": hair, "rounded": 0.5 + hair, "raised": 1 - hair}[how]
    return np.floor(distances * scale + lift) / scale


def euclidean(points: list[list[float]]) -> np.ndarray:
    return reduce(np.hypot, (axis[:, None] - axis for axis in np.array(points).T))


def checked_size(line: Line, size: float) -> int:
    if size != int(size) or not 2 <= size <= MAX_NODES:
        raise line.error(f"found {size:.12g} nodes, expected a whole number from 2 to {MAX_NODES}")
    return int(size)


def count_values(cells: list[str]) -> int:
    return sum(bool(NUMBER.fullmatch(cell) or CLOCK.fullmatch(cell)) for cell in cells)


class Times(Numbers):
    """Reads the times of one file. A clock time is the minutes since midnight."""

    def __init__(self) -> None:
        super().__init__()
        self.clock = self.plain = self.padded = ""  # an example of each way to write a time

    def bounded(self, line: Line, cell: str) -> float:
        if abs(value := self.read(line, cell)) > MAX_TIME:
            raise line.error(f"found {value:g}, expected at most {MAX_TIME:g}")
        return value

    def duration(self, line: Line, cell: str) -> float:
        if ":" in cell and (clock := CLOCK.fullmatch(cell)):
            self.clock = cell
            return minutes(clock)
        if (value := self.bounded(line, cell)) < 0:
            raise line.error(f"found the negative time {value:g}")
        return value

    def leg(self, line: Line, cell: str, to_itself: bool) -> float:
        is_unused = to_itself and (NEVER.fullmatch(cell) or cell.startswith("-"))
        return 0.0 if is_unused else self.duration(line, cell)

    def moment(self, line: Line, cell: str) -> float:
        if (clock := CLOCK.fullmatch(cell)) and int(clock[1]) <= (12 if clock[4] else 99):
            self.clock, value = cell, minutes(clock)
        elif 0 < (value := self.duration(line, cell)) < 9999:  # 0 and 9999 suit any unit
            self.plain = cell
        if self.clock and self.plain:
            raise line.error(f"{self.clock!r} is a clock time and {self.plain!r} is not: use one")
        if re.fullmatch(r"0[1-9][.,]?[0-5]\d", cell) and not self.padded:
            self.padded = cell
            notice(f"{line.file}: {cell} is read as a number. A clock time needs a colon")
        return value

    def window(self, line: Line, start: str, end: str) -> tuple[float, float]:
        huge = NUMBER.fullmatch(end) and float(end.replace(",", ".")) > MAX_TIME
        opens = self.moment(line, start or "0")
        closes = math.inf if huge or NEVER.fullmatch(end) else self.moment(line, end)
        if closes < opens:
            raise line.error(f"the window closes at {end}, before it opens at {start}")
        return opens, closes


def minutes(clock: re.Match[str]) -> float:
    hours, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if clock[4]:
        hours = hours % 12 + 12 * (clock[4].lower() == "p")
    return 60 * hours + minute + second / 60
