"""Prepares a notebook for the site: its title, its folded code, and its downloads."""

import ast
import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any
from urllib.parse import quote

from nbformat import v4

from nsearch.report.tables import markdown_text

FOLD, SHOW = "hide-input", "show-input"
FORMATS = {".csv": "CSV", ".tex": "LaTeX", ".md": "Markdown", ".png": "PNG", ".pdf": "PDF"}
HEADING = re.compile(r"^#+ +\S.*$", re.MULTILINE)
PAIR = re.compile(r"(?:(?<=>)|(?<=\| ))[^<>|\n]{1,24} / [^<>|\n]{1,24}(?=<| \|)")
LANGUAGE = {"name": "python", "pygments_lexer": "python"}


def prepared(notebook: Any, name: str, files: Sequence[str]) -> Any:
    """`files` are those that it saved among the figures."""
    cells: list[Any] = []
    for cell in filter(None, map(without_plan, notebook.cells)):
        if cell.cell_type == "code":
            cell.metadata.tags = tags_of(cell)
            if cells and is_hidden(cells[-1]) and is_hidden(cell):
                cells[-1].source += f"\n\n{cell.source}"
                continue
            prepare_outputs(cell)
            offer_downloads(cell, files)
        cells.append(cell)
    give_title(cells, name, notebook.metadata.get("nsearch", {}).get("experiment"))
    notebook.cells, notebook.metadata = cells, {"language_info": LANGUAGE}
    return notebook


def without_plan(cell: Any) -> Any:
    """Of the parameters that the workflow passed, `plan` means nothing to a reader."""
    if "injected-parameters" not in cell.metadata.get("tags", []):
        return cell
    cell.source = re.sub(r"(?m)^plan = .*\n?", "", cell.source)
    return cell if cell.source.partition("\n")[2].strip() else None


def tags_of(cell: Any) -> list[str]:
    tags = [tag for tag in cell.metadata.get("tags", []) if tag != FOLD]
    if not is_folded(cell):
        return tags
    is_listing = re.fullmatch(r"show\(.*\)", cell.source)  # its output is the code to read
    return [*tags, "remove-input" if is_listing else FOLD]


def is_folded(cell: Any) -> bool:
    """Set-up is folded, and so is code whose whole output is prose, unless a tag says otherwise."""
    tags = cell.metadata.get("tags", [])
    if SHOW in tags:
        return False
    if FOLD in tags or "parameters" in tags:
        return True
    try:
        statements = ast.parse(re.sub(r"(?m)^[%!].*", "", cell.source)).body
    except SyntaxError:
        return False
    if any(map(teaches, statements)):
        return False
    if outputs := [each for each in cell.outputs if each.get("name") != "stderr"]:
        return all("text/markdown" in each.get("data", {}) for each in outputs)
    return any(isinstance(each, ast.Import | ast.ImportFrom) for each in statements)


def teaches(statement: ast.stmt) -> bool:
    """A class is a problem, and a decorated function is a compiled heuristic or algorithm."""
    return isinstance(statement, ast.ClassDef) or bool(getattr(statement, "decorator_list", ()))


def is_hidden(cell: Any) -> bool:
    return cell.cell_type == "code" and FOLD in cell.metadata.tags and not cell.outputs


def prepare_outputs(cell: Any) -> None:
    """MyST-NB drops a picture's description, so doctree.py takes it from the cell."""
    cell.metadata.alts = []
    for output in (each for each in cell.outputs if "data" in each):
        if "image/png" in output.data:
            cell.metadata.alts.append(output.metadata.get("image/png", {}).get("alt"))
        if output.data.get("text/html", "").startswith('<p class="caption">'):  # a Table
            output.data["text/html"] = paired(output.data["text/html"])


def paired(table: str) -> str:
    """In HTML or Markdown, a short cell of "ours / the paper's" may break only between the two."""
    return PAIR.sub(lambda cell: cell[0].replace(" ", "\xa0").replace("/\xa0", "/ "), table)


def offer_downloads(cell: Any, files: Sequence[str]) -> None:
    """Under the output of a cell that names a table or a figure of the notebook's."""
    names = set(re.findall(r"""["']([\w-]+)["']""", cell.source))
    stems = dict.fromkeys(PurePath(file).stem for file in files)
    for stem in (stem for stem in stems if stem in names and "save(" in cell.source):
        text = f"Download `{stem}`: {downloads(stem, files)}"
        cell.outputs.append(v4.new_output("display_data", {"text/markdown": text}))


def downloads(stem: str, files: Sequence[str]) -> str:
    """A link to each format of a table or a figure."""
    links = (
        f"[{label}](../figures/{quote(stem + suffix)})"
        for suffix, label in FORMATS.items()
        if stem + suffix in files
    )
    return " · ".join(links)


def give_title(cells: list[Any], name: str, experiment: str | None) -> None:
    """The first heading, with an experiment's name. A notebook that has none gets its own name."""
    for cell in cells:
        if cell.cell_type == "markdown" and (heading := HEADING.search(cell.source)):
            if experiment is not None:
                title = f"{heading[0]}: {markdown_text(' '.join(experiment.split()))}"
                cell.source = cell.source.replace(heading[0], title, 1)
            return
    cells.insert(0, v4.new_markdown_cell(f"# {markdown_text(name)}"))
