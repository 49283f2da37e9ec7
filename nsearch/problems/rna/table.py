"""A table with a row for each puzzle. Its columns are known by their headings or their content."""

import json
import re

from nsearch.problems.rna.entries import (
    BASES,
    ENERGY,
    STRUCTURE,
    WHOLE,
    Outcome,
    is_mixed,
    puzzles_of,
)
from nsearch.problems.text import COMMENT, Line, Row, split

Table = tuple[Row, list[Row], list[Line]]  # the heading, the rows and the titles
IMPOSED = re.compile(r"(?<![bc])lock|impos|constrain|restr|fixed|contrainte|vorgabe|^mask", re.I)
MASK = re.compile(r"[ox]+|[01]+", re.I)  # Eterna's: x or 1 locks the base of a sequence
SEPARATORS = (*"\t;,|", None)  # the last is white space
FREE = str.maketrans("._-*?", "NNNNN")


def is_target(cell: str) -> bool:
    return bool(STRUCTURE.match(cell)) and not re.search(r"[^\W\d]", cell)


def find_table(lines: list[Line]) -> Table | None:
    plain = [line for line in lines if not line.is_comment]
    if re.match(r'\s*\[?\s*{\s*"', "".join(line.text for line in plain[:3])):
        return json_table(plain)
    for separator in SEPARATORS:
        above: list[Row] = []
        for line in lines[:50]:
            cells = split(line._replace(text=line.text.lstrip("# ")), separator)
            if not line.is_comment and any(map(is_target, cells)):
                break
            above.append((line, cells))
        else:
            continue
        for top, heading in sorted(above, key=lambda row: row[0].is_comment):
            if is_heading(top, heading, len(cells), separator):
                rows = [(row, split(row, separator)) for row in plain if row.number > top.number]
                return (top, heading), rows, [row for row in plain if row.number < top.number]
    return named_rows(plain)


def is_heading(line: Line, cells: list[str], width: int, separator: str | None) -> bool:
    """Whether a line heads rows of `width` cells. It might instead be a title, or a bad row."""
    if line.text.strip('" ').lower() in ("structure", "target"):
        return True
    is_wide = sum(map(bool, cells)) > 1 and width > 1 and not cells[0].startswith(">")
    is_named = bool(re.search("stru[ck]tur|target", line.text, re.I))
    is_row = re.search(r"[ACGUT]{5}|[.(]{3}", line.text)
    is_even = len(cells) == width and not (line.is_comment or is_row)
    return is_wide and ((is_named or is_even) if separator else (is_named and is_even))


def named_rows(lines: list[Line]) -> Table | None:
    """A table with no heading, if its rows have names. Other lines are a list of entries."""
    if any(line.text.lstrip()[0] in ">@" or BASES.fullmatch(line.text) for line in lines):
        return None
    bare = [line._replace(text=ENERGY.sub("", COMMENT.sub("", line.text))) for line in lines]
    for separator in SEPARATORS:
        rows = [(line, split(line, separator)) for line in (lines if separator else bare)]
        found = [cells for _, cells in rows if any(map(is_target, cells))]
        if 2 * len(found) < len(rows):
            continue
        for at in range(min(map(len, found))):
            if 2 * sum(is_name(cells, at) for cells in found) >= len(found):
                return (lines[0], [""] * at + ["name"]), rows, []
    return None


def is_name(cells: list[str], at: int) -> bool:
    """Before its target, a name may be a number, or a few letters that are also bases."""
    cell, target = cells[at], next(filter(is_target, cells))
    if at < cells.index(target):
        return bool(cell) and not (BASES.fullmatch(cell) and len(cell) >= min(len(target), 6))
    is_word = re.match(r"[^\W\d]", cell) and not BASES.fullmatch(cell)
    return bool(is_word) and len(cell) != len(target)


def json_table(lines: list[Line]) -> Table:
    """A row for each object: those of a list, or one on each line."""
    objects: list[tuple[Line, dict[str, str]]] = []
    text, at, row = "\n".join(line.text for line in lines), 0, 0
    while (start := text.find("{", at)) >= 0:
        try:
            item, end = json.JSONDecoder().raw_decode(text, start)
        except (ValueError, RecursionError):
            item, end = {}, (text + "\n").index("\n", start)  # a row with no target
        row += text.count("\n", at, start)
        cells = {key: str(value or "") for key, value in item.items()}
        has_objects = any(cell.startswith("[{") for cell in cells.values())
        if has_objects and not any(map(is_target, cells.values())):
            end = start + 1  # the rows are inside it
        else:
            objects.append((lines[row], cells))
        at, row = end, row + text.count("\n", start, end)
    heading = list(dict.fromkeys(key for _, item in objects for key in item))
    rows = [(line, [item.get(key, "") for key in heading]) for line, item in objects]
    return (lines[0], heading), rows, []


def read_table(head: Row, rows: list[Row], titles: list[Line], version: int) -> list[Outcome]:
    top, heading = head
    width = max(len(heading), *(len(cells) for _, cells in rows))
    heading = [name or f"no. {at + 1}" for at, name in enumerate((heading + [""] * width)[:width])]
    columns = list(zip(*((cells + [""] * width)[:width] for _, cells in rows), strict=True))

    def headed(pattern: str, among: list[int]) -> list[int]:
        return [at for at in among if re.search(pattern, heading[at], re.I)]

    def only(found: list[int], what: str) -> list[int]:
        if len(found) > 1:
            names = " and ".join(repr(heading[at]) for at in found)
            raise top.error(f"the columns {names} could each hold {what}: keep one")
        return found

    filled = [at for at in range(width) if any(columns[at])]
    shapes = [at for at in filled if any(map(is_target, columns[at]))]
    shapes = [at for at in shapes if re.search("[()]", "".join(columns[at]))] or shapes
    chosen = headed(f"structure.v{version}", shapes) or headed("target", shapes) or shapes
    if not chosen:
        raise top.error("found no dot-bracket structure")
    (target,) = only(chosen, "the target")
    others = [at for at in filled if at != target]
    name = (headed(r"name|\bnom(e|bre)?\b", others) or headed("puzzle", others))[:1]
    others = [at for at in others if at not in name]
    stated = headed(IMPOSED.pattern, others)
    masks = only([at for at in stated if fits(MASK, columns[at], columns[target])], "the locks")
    if masks:
        locks = [at for at in others if fits(BASES, columns[at], columns[target])]
        locks = headed("start|begin|init", locks) or locks
        if not locks:
            raise top.error(f"found the locks {heading[masks[0]]!r}, expected a sequence as well")
    else:
        locks = [at for at in stated if is_bases(columns[at])]
        locks += [at for at in others if is_pattern(heading[at], columns[at], columns[target])]
    locks = only(sorted({*locks}), "the imposed bases")
    kind = "imposed" if masks or {*locks} & {*stated} else "bases"
    entries = []
    for (line, _), cells in zip(rows, zip(*columns, strict=True), strict=True):
        label, bases, mask = ("".join(cells[at] for at in part) for part in (name, locks, masks))
        problem = ""
        if not cells[target]:
            problem = f"found {line.text[:40]!r}, expected a row with a dot-bracket structure"
        elif mask and not (MASK.fullmatch(mask) and len(mask) == len(bases)):
            problem = f"found the locks {mask[:20]!r}, expected o or x for {len(bases)} bases"
        elif masks:
            pairs = zip(bases, mask, strict=False)
            bases = "".join(base if lock in "xX1" else "N" for base, lock in pairs)
        elif kind == "bases" and is_mixed(bases):
            problem = (
                f"upper case may be free or imposed in the column {heading[locks[0]]!r}: "
                "write N for a free base, and name the column 'imposed'"
            )
        texts = {"name": label, kind: bases.translate(FREE), "target": cells[target]}
        texts["fault"] = problem
        entries.append({key: line._replace(text=text) for key, text in texts.items() if text})
    unused = [f"the column {heading[at]!r}" for at in others if at not in (*locks, *masks)]
    names = [f"puzzle {at + 1}" for at in range(len(rows))]
    return puzzles_of(entries, names, [line.mention() for line in titles] + unused)


def fits(form: re.Pattern[str], column: tuple[str, ...], targets: tuple[str, ...]) -> bool:
    """Whether some cell has this form, with a letter for each base of its target."""
    pairs = zip(column, targets, strict=True)
    return any(form.fullmatch(cell) and len(cell) == len(target) for cell, target in pairs)


def is_bases(column: tuple[str, ...]) -> bool:
    return not all(re.fullmatch(r"[\d.]*|true|false|yes|no", cell, re.I) for cell in column)


def is_pattern(name: str, column: tuple[str, ...], targets: tuple[str, ...]) -> bool:
    """Whether some cell fixes some bases but not all."""
    return any(
        (len(cell) == len(target) or ("seq" in name.lower() and "NN" in cell.upper()))
        and BASES.fullmatch(cell.translate(FREE))
        and re.search("[a-z]", cell, re.I)
        and (is_mixed(cell) or not WHOLE.fullmatch(cell))
        for cell, target in zip(column, targets, strict=True)
    )
