"""The keywords and sections of TSPLIB, in which VRPLIB's and LKH's instances are written."""

import re

import numpy as np

from nsearch.errors import notice
from nsearch.problems.text import Line, Row, say_left_out
from nsearch.problems.tsptw.network import DEGREES, Nodes, Times, checked_size, euclidean, rounded

SECTION = re.compile(r"\s*([A-Z_]+_SECTION)\b", re.I)
KEYWORD = re.compile(r"\s*([A-Z_]+_SECTION\b|EOF\b|[A-Z_]+(?=\s*[:=])|[A-Z_]{4,}\s)[\s:=]*", re.I)
ROUNDINGS = {"EUC": "exact", "EXACT": "exact", "FLOOR": "truncated", "CEIL": "raised"}
METRIC = re.compile(rf"({'|'.join(ROUNDINGS)})_([23])D")
Parts = dict[str, list[Line]]  # each keyword's own line, less the keyword, and those below it


def read_tsplib(lines: list[Line]) -> Nodes:
    parts, times = Parts(), Times()
    key = "the title"
    for line in lines:
        if match := KEYWORD.match(line.text):
            key, line = match[1].strip().upper(), line._replace(text=line.text[match.end() :])
            key = key.replace("WINDOWS", "WINDOW").replace("TIMES", "TIME")
            if key in parts and key != "COMMENT":
                raise line.error(f"found {key} a second time, expected one instance")
        parts.setdefault(key, []).append(line)

    def take(key: str, default: str = "") -> list[tuple[Line, str]]:
        """The words of a part, which is then used up."""
        part = parts.pop(key, [lines[-1]._replace(text=default)])
        found = [(line, word) for line in part for word in line.text.split()]
        if not found:
            lack = "time windows" if "WINDOW" in key else "value"
            raise lines[-1].error(f"the file ends with no {lack} for {key}")
        return found

    def value(key: str, default: str = "") -> tuple[Line, str]:
        found, *others = take(key, default)
        if others:
            raise others[0][0].error(f"found {others[0][1]!r}, expected one value for {key}")
        return found

    def by_node(key: str, width: int) -> list[Row]:
        rows = [(line, line.text.split()) for line in parts.get(key, []) if line.text.strip()]
        last = take(key)[-1][0]
        for line, cells in rows:
            if len(cells) != 1 + width:
                raise line.error(f"found {len(cells)} values in {key}, expected {1 + width}")
        rows.sort(key=lambda row: times.read(row[0], row[1][0]))
        if [times.read(line, cells[0]) for line, cells in rows] != [*range(first, first + size)]:
            raise last.error(f"{key} does not list the nodes {first} to {first + size - 1} once")
        return [(line, cells[1:]) for line, cells in rows]

    line, word = value("DIMENSION")
    size = checked_size(line, times.read(line, word))
    first = int(all(row.text.split()[:1] != ["0"] for row in parts.get("TIME_WINDOW_SECTION", [])))
    windows = [times.window(line, *cells) for line, cells in by_node("TIME_WINDOW_SECTION", 2)]
    line, kind = value("EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT_SECTION" in parts else "")
    kind, has_roots = kind.upper(), False
    scale = times.duration(*value("SCALE", "1000" if kind.startswith("EXACT") else "1")) or 1
    if kind == "EXPLICIT":
        form = value("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
        distances = explicit(*form, take("EDGE_WEIGHT_SECTION"), size, times)
    elif metric := METRIC.fullmatch(kind):
        rows = by_node("NODE_COORD_SECTION", int(metric[2]))
        points = [[times.bounded(line, cell) for cell in cells] for line, cells in rows]
        distances = rounded(euclidean(points), ROUNDINGS[metric[1]], scale)
        has_roots = ROUNDINGS[metric[1]] == "exact"
        if metric[1] == "EUC" and (distances % 1).any():
            notice(f"{line.file}: LKH rounds {kind}, which only --distances rounded does here")
    else:
        expected = f"found {kind}, expected EXPLICIT, {'_2D, '.join(ROUNDINGS)}_2D, or one in 3D"
        raise line.error(DEGREES if kind.startswith("GEO") else expected)
    service = [0.0] + [times.duration(*value("SERVICE_TIME", "0"))] * (size - 1)
    if "SERVICE_TIME_SECTION" in parts and not any(service):  # as in LKH, the one time prevails
        rows = by_node("SERVICE_TIME_SECTION", 1)
        service = [times.duration(line, *cells) for line, cells in rows]
    for line, word in take("DEPOT_SECTION", "-1"):
        if times.read(line, word) not in (first, -1):
            raise line.error(f"node {word} is a depot, but the one depot must be node {first}")
    times.close()
    left_out = [key for key in parts if key not in ("NAME", "COMMENT", "TYPE", "EOF")]
    say_left_out(line.file, left_out + [line.mention() for line in parts.get("EOF", [])[1:]])
    ids = [str(first + node) for node in range(size)]
    return Nodes(ids, distances, windows, service, has_roots, scale)


def explicit(
    line: Line, form: str, words: list[tuple[Line, str]], size: int, times: Times
) -> np.ndarray:
    """The matrix, whose numbers may be wrapped in any way."""
    given = np.ones((size, size), bool)
    if triangle := re.fullmatch(r"(LOWER|UPPER)(_DIAG)?_(ROW|COL)", form.upper()):
        given = np.tril(given, 0 if triangle[2] else -1)
        given = given if (triangle[1] == "LOWER") == (triangle[3] == "ROW") else given.T
    elif form.upper() != "FULL_MATRIX":
        raise line.error(f"found {form}, expected FULL_MATRIX or a triangle such as LOWER_ROW")
    if len(words) != given.sum():
        raise words[-1][0].error(f"the matrix has {len(words)} numbers, expected {given.sum()}")
    matrix, to_itself = np.zeros((size, size)), np.eye(size, dtype=bool)[given]
    matrix[given] = [times.leg(*word, own) for word, own in zip(words, to_itself, strict=True)]
    return np.where(given, matrix, matrix.T)
