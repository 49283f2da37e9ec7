"""Finds out which format a TSPTW file has, and reads it. Also lists the benchmark's files."""

import re
from pathlib import Path

from nsearch import datasets
from nsearch.problems.text import COMMENT, NUMBER, Numbers, read_lines, separator_of, split
from nsearch.problems.tsptw.heading import names_windows
from nsearch.problems.tsptw.matrix import read_matrix, trimmed
from nsearch.problems.tsptw.network import Network, Nodes, checked_size, count_values
from nsearch.problems.tsptw.table import read_table
from nsearch.problems.tsptw.tsplib import SECTION, read_tsplib

BENCHMARK = {
    re.sub(r"\.(txt|tw|dat)$", "", Path(name).name): name
    for name in datasets.CHECKSUMS
    if name.startswith("tsptw/instances/")
}


def read(path: Path, distances: str = "exact") -> Network:
    """The instance in a file of any of the formats."""
    return read_nodes(path).network(distances)


def read_nodes(path: Path) -> Nodes:
    lines = read_lines(path, comments=True)
    plain = [
        line._replace(text=COMMENT.sub("", line.text)) for line in lines if not line.is_comment
    ]
    if any(SECTION.match(line.text) for line in plain):
        return read_tsplib(plain)
    separator = separator_of(plain)
    rows = [(line, split(line, separator)) for line in plain]
    ends_wide = any(count_values(cells) > 2 for _, cells in rows[-2:])  # a matrix ends in windows
    for at, (line, cells) in enumerate(rows):
        filled = trimmed(cells)
        if len(filled) == 1 and NUMBER.fullmatch(filled[0]):
            top = [each for each in lines if each.number <= rows[: at + 6][-1][0].number]
            if not (ends_wide and any(names_windows(each) for each in top)):
                return read_matrix(rows, at + 1, checked_size(line, Numbers().read(line, *filled)))
        elif count_values(cells) > 2:
            if not ends_wide and len(rows) - at == 2 * len(filled) == 2 * count_values(cells):
                return read_matrix(rows, at, checked_size(line, len(filled)))
            break
    return read_table(lines, rows, separator)
