"""A table with a row for each node: its window, and its coordinates or its travel times."""

import re

import numpy as np

from nsearch.errors import notice
from nsearch.problems.text import Line, Row, say_left_out, split
from nsearch.problems.tsptw.depot import check_depot
from nsearch.problems.tsptw.heading import (
    SOLOMON,
    find_heading,
    meaning,
    meanings,
    names_windows,
    plain_words,
)
from nsearch.problems.tsptw.network import (
    CLOCK,
    DEGREES,
    NEVER,
    Nodes,
    Times,
    checked_size,
    count_values,
    euclidean,
)

TIMES = ("opens", "closes", "service")
TOTAL = re.compile(r"(grand )?(totals?|totale|sum|summe|gesamt|somme|suma|итого|合计)")
UNITS = {"minutes": r"min(ute)?s?", "hours": r"h|hrs?|hours?", "seconds": r"s|sec(ond)?s?"}


def read_table(lines: list[Line], rows: list[Row], separator: str | None) -> Nodes:
    """`rows` are those of the `lines` that are not comments."""
    top, heading, body, left_out = take_apart(lines, rows, separator)
    matrix = travel_columns(heading, body)
    columns = meanings(["other" if at in matrix else cell for at, cell in enumerate(heading)])
    needed = [*(() if matrix else "xy"), "opens", "closes", *{"service"} & {*columns}]
    check_columns(top, heading, columns, needed)
    labels = [columns.index(name) for name in ("id", "name") if name in columns]
    used = [*matrix, *map(columns.index, needed)]
    times, ids, places, windows, service = Times(), [], [], [], []
    for row, (line, cells) in enumerate(body):
        is_ragged = not separator and count_values(cells) != count_values(body[0][1])
        is_short = len(cells) <= max(used) or (is_ragged and len(cells) < len(heading))
        if is_short or any(cells[len(heading) :]):
            names = ", ".join(heading[:12])
            raise line.error(f"found {len(cells)} values, expected {len(heading)}: {names}")
        node = dict(zip(columns, cells, strict=False))
        legs = [times.leg(line, cells[at], to == row) for to, at in enumerate(matrix)]
        places.append(legs or [times.bounded(line, node[axis]) for axis in "xy"])
        windows.append(times.window(line, node["opens"], node["closes"]))
        service.append(times.duration(line, node.get("service") or "0"))
        label = next((cells[at] for at in labels if any(cells[at : at + 1])), str(row))
        ids.append(re.sub(r"^(\d+)[.,]0+$", r"\1", label))
    times.close()
    if matrix and not labels:
        ids = [heading[at] for at in matrix]
    if not matrix and may_be_degrees(np.array(places), np.array(windows)):
        raise body[0][0].error(f"the coordinates look like degrees, and {DEGREES}")
    check_units(top, [heading[at] for at in used[-3:] if not is_clock(body, at)], times)
    check_depot(body, columns, ids, windows)
    for at, name in enumerate(heading):
        says_something = any("".join(cells[at : at + 1]).strip("0.,") for _, cells in body)
        if at not in (*used, *labels) and columns[at] != "depot" and says_something:
            left_out.append(f"the column {name!r}" if name else f"column {at + 1}")
    say_left_out(top.file, left_out)
    distances = np.array(places) if matrix else euclidean(places)
    return Nodes(ids, distances, windows, service, not matrix, has_clock=bool(times.clock))


def take_apart(
    lines: list[Line], rows: list[Row], separator: str | None
) -> tuple[Line, list[str], list[Row], list[str]]:
    """The heading's line and cells, the rows of the nodes, and a mention of every other line."""
    full = [row for row in rows if count_values(row[1]) > 2 and not names_windows(row[0])]
    if not full:
        raise rows[0][0].error("found neither a number of nodes nor a table of customers")
    above = [line for line in lines if line.number < full[0][0].number]
    width = max(at + 1 for _, cells in full for at, cell in enumerate(cells) if cell)
    found = find_heading(above, separator, [cells[0] for _, cells in full], width)
    start = found[0].number + 1 if found else full[0][0].number
    body = [(line, cells) for line, cells in rows if line.number >= start]
    while not count_values(body[0][1]):
        del body[0]
    while not count_values(body[-1][1]):
        del body[-1]
    for line, cells in body:
        if names_windows(line) and not count_values(cells):
            raise line.error("found a second heading: put the windows in one table with the rest")
    if any(TOTAL.fullmatch(plain_words(cell)) for cell in body[-1][1]):
        raise body[-1][0].error("this may be a row of totals: remove it, or rename the customer")
    taken = {start - bool(found), *(line.number for line, _ in body)}
    if body[-1][1][:1] == ["999"] and not "".join(body[-1][1][1:]).strip("0.,"):
        body = body[:-1] or body  # the end mark of the Dumas and Gendreau files
    checked_size(body[-1][0], len(body))
    left_out = [
        line.mention()
        for line in lines
        if line.number not in taken
        and (not line.is_comment or not found or count_values(split(line, separator)) > 2)
    ]
    top, heading = found or (body[0][0], solomon_heading(body))
    if not found and above:
        notice(f"{top.file}: with no heading, the columns are taken as {', '.join(SOLOMON)}")
    whole = {line.number: line for line in lines}  # a short row may hold a name like "Shop #2"
    for at, (line, cells) in enumerate(body):
        if separator and len(cells) < len(heading):
            body[at] = line, split(whole[line.number], separator)
    return top, heading, body, left_out


def solomon_heading(body: list[Row]) -> list[str]:
    """The heading for a table that has none: the columns of Solomon's format."""
    filled = sorted({at for _, cells in body for at, cell in enumerate(cells) if cell})
    square = [[cells[at] for at in filled if at < len(cells)] for _, cells in body]
    if all(len(cells) == len(body) for cells in square):
        grid = np.array(square)
        if len(set(grid.diagonal()[1:])) == 1 or (grid == grid.T).all():
            raise body[0][0].error("this is a matrix of travel times, with no time windows")
    if len(filled) != len(SOLOMON):
        raise body[0][0].error(
            f"found {len(filled)} columns and no heading that names the time windows, "
            f"expected one, or the columns {', '.join(SOLOMON)}"
        )
    return [SOLOMON[filled.index(at)] if at in filled else "" for at in range(filled[-1] + 1)]


def travel_columns(heading: list[str], body: list[Row]) -> list[int]:
    """In a labelled matrix, the column that leads to each row's node."""
    if {"x", "y"} <= set(meanings(heading)):
        return []
    names = [cell.casefold() for cell in heading]
    for at in range(len(heading)):
        labels = ["".join(cells[at : at + 1]).casefold() for _, cells in body]
        others = {name: to for to, name in enumerate(names) if name and to != at}
        if len({*labels} & {*others}) == len(body) and meaning(heading[at]) not in TIMES:
            return [others[label] for label in labels]
    for at in range(len(heading) - len(body) - 1):  # the labels differ: look for the diagonal
        block = (cells[at : at + len(body)] for _, cells in body)
        zeros = (
            [to for to, c in enumerate(row) if NEVER.fullmatch(c.strip("0.,"))] for row in block
        )
        is_free = not {*TIMES, "degrees"} & {*map(meaning, heading[at : at + len(body)])}
        if is_free and all(found == [row] for row, found in enumerate(zeros)):
            return list(range(at, at + len(body)))
    return []


def check_columns(top: Line, heading: list[str], columns: list[str], needed: list[str]) -> None:
    if "degrees" in columns and {"x", "y"} & {*needed} - {*columns}:
        raise top.error(DEGREES)
    for name in needed:
        rivals = [repr(cell) for cell, kind in zip(heading, columns, strict=True) if kind == name]
        if len(rivals) > 1:
            raise top.error(f"the columns {' and '.join(rivals)} could both be {name!r}")
    if missing := [name for name in needed if name not in columns]:
        lack = "no time windows" if {*TIMES} & {*missing} else "no coordinates or travel times"
        strange = [repr(cell) for cell, kind in zip(heading, columns, strict=True) if not kind]
        raise top.error(
            f"found {lack} in this heading (not understood: {', '.join(strange[:12]) or 'none'}). "
            "Name each column, as in x, y, ready, due, service, or remove the line if it is a title"
        )


def is_clock(body: list[Row], column: int) -> bool:
    return any(CLOCK.fullmatch(cells[column]) for _, cells in body)


def check_units(top: Line, headings: list[str], times: Times) -> None:
    words = {word for cell in headings for word in plain_words(cell).split()[1:]}
    units = {unit for unit in UNITS for word in words if re.fullmatch(UNITS[unit], word)}
    if len(units := units | ({"minutes"} if times.clock else set())) > 1:
        raise top.error(f"the times are in {' and '.join(sorted(units))}: use one unit")


def may_be_degrees(points: np.ndarray, windows: np.ndarray) -> bool:
    """Degrees have decimals, and their spread is tiny beside their size and beside the windows."""
    spread, reach = np.ptp(points, axis=0).max(), abs(points).max()
    is_huddle = 0 < spread <= 2 and 10 * spread < reach <= 180
    return bool(is_huddle and (points % 1).any() and windows.max() > 20 * spread)
