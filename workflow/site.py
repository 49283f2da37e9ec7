"""The executed notebooks and the manual as a static site, which needs no script and no network."""

import base64
import html
import os
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import nbformat
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from nsearch.experiments.store import files_in
from nsearch.files import write_atomically

PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · nsearch</title>
<link rel="stylesheet" href="style.css">
</head>
<body>
<nav><b>nsearch</b>{links}</nav>
<details><summary><b>nsearch</b> · contents</summary>{links}</details>
<main>{body}<footer>{turns}</footer></main>
</body>
</html>
"""
MANUAL = ["reproducing", "conventions", "extending", "choosing", "reference", "data", "performance"]


class Page(NamedTuple):
    source: Path  # in the checkout, which its links are relative to
    notebook: Any
    file: str
    section: str


def build(files: list[Path], folder: Path, root: Path, figures: Path) -> None:
    """A page for each notebook, of which the first is index.html, and for each of the manual's."""
    pages = [
        Page(
            root / "notebooks" / file.name, nbformat.read(file, 4), f"{file.stem}.html", "Notebooks"
        )
        for file in files
    ] or [
        Page(root, prose("# No notebook\n\nThis configuration ran no notebook."), "", "Notebooks")
    ]
    pages[0] = pages[0]._replace(file="index.html")
    for file in sorted(files_in(root, "docs/*.md"), key=lambda f: [*MANUAL, f.stem].index(f.stem)):
        pages.append(Page(file, prose(file.read_text("utf-8")), f"{file.stem}.html", "The manual"))
    titles = [html.escape(title_of(page.notebook)) for page in pages]
    places = {page.source: page.file for page in pages}

    def link(at: int, label: str = "{}", extra: str = "") -> str:
        return f'<a href="{pages[at].file}"{extra}>{label.format(titles[at])}</a>'

    for at, page in enumerate(pages):
        links = [
            f"<i>{each.section}</i>" * (n == 0 or each.section != pages[n - 1].section)
            + link(n, extra=' aria-current="page"' * (n == at))
            for n, each in enumerate(pages)
        ]
        before = link(at - 1, "← {}") if at else "<span></span>"
        turns = before + (link(at + 1, "{} →") if at + 1 < len(pages) else "")
        body = self_contained(rendered(page.notebook), page.source, places, figures)
        text = PAGE.format(title=titles[at], links="".join(links), body=body, turns=turns)
        write_atomically(folder / page.file, text)
    colours = HtmlFormatter(style="friendly").get_style_defs(".highlight")
    style = colours + Path(__file__).with_name("site.css").read_text()
    write_atomically(folder / "style.css", style)
    for stale in folder.glob("*.html"):
        if stale.name not in places.values() and "· nsearch</title>" in stale.read_text("utf-8"):
            stale.unlink()


def prose(text: str) -> Any:
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])


def rendered(notebook: Any) -> str:
    """Headings get the anchors that GitHub gives them, and each table a box that scrolls."""
    for cell in list(notebook.cells):
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = re.sub(r"(?m)^plan = .*\n?", "", cell.source)
            if not cell.source.partition("\n")[2].strip():
                notebook.cells.remove(cell)
    exporter = HTMLExporter(template_name="basic", exclude_anchor_links=True)
    body = exporter.from_notebook_node(notebook)[0]

    def anchor(match: re.Match[str]) -> str:
        words = html.unescape(re.sub(r"<[^>]*>", "", match[2])).lower().replace(" ", "-")
        name = re.sub(r"[^\w-]", "", words)
        return f'<{match[1]} id="{name}">{match[2]}</{match[1]}>'

    body = re.sub(r"<(h\d)[^>]*>(.*?)</\1>", anchor, body)
    return re.sub(r"<table.*?</table>", r'<div class="scroll">\g<0></div>', body, flags=re.DOTALL)


def self_contained(body: str, source: Path, places: dict[Path, str], figures: Path) -> str:
    """A link goes to a page of the site, or else is plain text. A picture is in the page."""

    def relink(match: re.Match[str]) -> str:
        path, mark, anchor = match[1].partition("#")
        target = places.get(Path(os.path.normpath(source.parent / unquote(path))))
        if not path or "://" in path:
            return match[0]
        return f'<a href="{target}{mark}{anchor}">{match[2]}</a>' if target else match[2]

    def embed(match: re.Match[str]) -> str:
        if not (file := figures / match[2]).is_file():
            return ""
        data = base64.b64encode(file.read_bytes()).decode()
        return f'{match[1]}data:image/png;base64,{data}"{match[3]}'

    body = re.sub(r'<a href="([^"]*)">(.*?)</a>', relink, body, flags=re.DOTALL)
    return re.sub(r'(<img[^>]* src=")\.\./figures/([\w.]+)"([^>]*>)', embed, body)


def title_of(notebook: Any) -> str:
    """Its first heading, and its experiment's name if it has one."""
    heading = notebook.cells[0].source.partition("\n")[0].lstrip("# ")
    experiment = notebook.metadata.get("nsearch", {}).get("experiment")
    return heading if experiment is None else f"{heading}: {experiment}"
