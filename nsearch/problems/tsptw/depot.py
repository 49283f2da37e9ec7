"""The depot is a table's first row. A file that says otherwise is refused."""

import re

from nsearch.errors import notice
from nsearch.problems.text import Row
from nsearch.problems.tsptw.heading import plain_words

DEPOT = re.compile(r"\b(depot?|deposito|warehouse|lager|almacen|entrepot|magazzino|склад|仓库)\b")
YES = ("1", "true", "yes", "y", "x", "ja", "oui", "si", "wahr", "vrai")


def check_depot(
    body: list[Row], columns: list[str], ids: list[str], windows: list[tuple[float, float]]
) -> None:
    def spans(a: int, b: int) -> bool:
        """Whether the window of row `a` contains that of row `b`."""
        return windows[a][0] <= windows[b][0] and windows[a][1] >= windows[b][1]

    marked, named = [], []  # "Home Depot" is named like one, but may be a customer
    for row, (_, cells) in enumerate(body):
        words = [plain_words(cell) for cell in cells if re.search(r"[^\d.]", cell)]
        flag = dict(zip(columns, cells, strict=False)).get("depot", "")
        if flag.lower() in YES or "depot" in words:
            marked.append(row)
        if any(map(DEPOT.search, words)):
            named.append(row)
    numbers = [int(each) for each in ids if re.fullmatch(r"\d{1,18}", each)]
    lowest = numbers.index(min(numbers)) if len(numbers) == len(ids) else 0
    if marked:
        rivals = marked
    elif 0 in named:
        rivals = []
    else:
        rivals = [row for row in named if spans(row, 0) or not spans(0, row)]
        is_wider = spans(lowest, 0) and not spans(0, lowest)
        is_narrower = spans(0, lowest) and not spans(lowest, 0)
        if is_wider or (ids[lowest] == "0" and not is_narrower):
            rivals.append(lowest)
    if rival := next((row for row in rivals if row), 0):
        raise body[rival][0].error(
            f"{ids[rival]!r} seems to be a depot, but the one depot must be the first row: "
            "move it there, or name the first row 'depot' and no other"
        )
    file, widest = body[0][0].file, max(range(len(ids)), key=lambda row: windows[row][1])
    if not (marked or 0 in named or (ids[0] == "0" and "id" in columns) or spans(0, widest)):
        notice(f"{file}: the first row is taken as the depot, though {ids[widest]!r} closes later")
    if len(set(ids)) < len(ids):
        notice(f"{file}: some rows share an id, and each is taken as a customer of its own")
