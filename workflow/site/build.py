"""Gathers the pages in a temporary folder, runs Sphinx there, and publishes what it wrote."""

import json
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import jinja2
import nbformat
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from nsearch.experiments.config import slug
from nsearch.experiments.store import files_in
from nsearch.files import write_atomically
from nsearch.report.tables import markdown_text
from workflow.index import PAPERS
from workflow.site import cells, doctree
from workflow.site.links import Links
from workflow.site.terms import Glossary

HERE = Path(__file__).parent
MANUAL = ["reproducing", "conventions", "extending", "choosing", "reference", "data", "performance"]
TABLES = "tables"
MANIFEST = ".written"  # lists the site's own files, so that the next build removes no other
BEFORE_SPHINX_COLLECTS = 400  # the pictures and downloads of a page, at its priority of 500


class Chapter(NamedTuple):
    executed: Path  # named as in notebooks/, which its links are relative to
    files: Sequence[str] = ()  # that it saved among the figures


def build(chapters: Sequence[Chapter], folder: Path, root: Path, figures: Path) -> None:
    """The first chapter is index.html."""
    root, figures = root.resolve(), figures.resolve()
    with tempfile.TemporaryDirectory() as temporary:
        sources, site = Path(temporary, "sources"), Path(temporary, "site")
        links = Links(root, figures, gather(chapters, sources, root, figures))
        glossary = Glossary(root / "docs/glossary.md")
        with patch_docutils(HERE), docutils_namespace():
            trees = Path(temporary, "trees")
            app = Sphinx(sources, HERE, site, trees, "html", status=None, warning=sys.stderr)
            for step in (
                doctree.describe_pictures,
                links.resolve,
                glossary.link,
                doctree.let_pictures_enlarge,
                doctree.wrap_pseudo_code,
            ):
                app.connect("doctree-read", step, BEFORE_SPHINX_COLLECTS)
            app.connect("html-collect-pages", links.listing_pages)
            app.build()
        write_download_scripts(site)
        publish(site, folder)


def gather(
    chapters: Sequence[Chapter], sources: Path, root: Path, figures: Path
) -> dict[str, Path]:
    """Write each page's source, and return the file of the checkout that each stands for."""
    named = {slug(each.executed.stem) if at else "index": each for at, each in enumerate(chapters)}
    docs = files_in(root, "docs/*.md")
    docs.sort(key=lambda file: [*MANUAL, file.stem].index(file.stem))
    manual = {slug(file.stem): file for file in docs}
    tables = [TABLES] if any(chapter.files for chapter in chapters) else []
    parts = {"Notebooks": ["self", *list(named)[1:]], "Downloads": tables, "The manual": [*manual]}
    contents = "\n".join(toctree(caption, names) for caption, names in parts.items() if names)

    for name, chapter in named.items():
        notebook = nbformat.read(chapter.executed, 4)
        notebook = cells.prepared(notebook, chapter.executed.stem, chapter.files)
        if name == "index":
            notebook.cells.append(nbformat.v4.new_markdown_cell(contents))
        write_atomically(sources / f"{name}.ipynb", nbformat.writes(notebook))
    if not chapters:
        text = f"# No notebook\n\nThis configuration ran no notebook.\n\n{contents}"
        write_atomically(sources / "index.md", text)
    for name, file in manual.items():
        write_atomically(sources / f"{name}.md", file.read_bytes())
    if tables:
        write_atomically(sources / f"{TABLES}.md", tables_page(named, figures))

    places = {name: root / "notebooks" / each.executed.name for name, each in named.items()}
    return {"index": root} | places | manual | dict.fromkeys(tables, root / "figures/README.md")


def toctree(caption: str, names: Sequence[str]) -> str:
    return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *names, "```"])


def tables_page(chapters: Mapping[str, Chapter], figures: Path) -> str:
    """The paper's tables and figures, and then the others, of those that the chapters saved."""
    makers = {
        file: name
        for name, chapter in chapters.items()
        for file in chapter.files
        if Path(file).suffix in cells.FORMATS and (figures / file).is_file()
    }
    stems = {Path(file).stem: name for file, name in makers.items()}

    def notebook(stem: str) -> str:
        name = chapters[stems[stem]].executed.name
        return f"[{markdown_text(Path(name).stem)}](../notebooks/{quote(name)})"

    template = jinja2.Template((HERE / "tables.md.jinja").read_text("utf-8"), trim_blocks=True)
    return template.render(
        stems=stems,
        titles=PAPERS,
        notebook=notebook,
        escaped=markdown_text,
        downloads=lambda stem: cells.downloads(stem, list(makers)),
        table=lambda stem: cells.paired((figures / f"{stem}.md").read_text("utf-8")),
    )


def write_download_scripts(site: Path) -> None:
    """For download.js."""
    for file in list(site.glob("_downloads/*/*")):
        with suppress(UnicodeDecodeError):
            words = map(json.dumps, (file.name, file.read_bytes().decode()))
            write_atomically(file.with_name(f"{file.name}.js"), f"saveText({', '.join(words)});")


def publish(site: Path, folder: Path) -> None:
    """index.html comes last, since the workflow takes it for the whole site."""
    manifest = folder / MANIFEST
    before = manifest.read_text("utf-8").splitlines() if manifest.is_file() else []
    names = {file.relative_to(site).as_posix() for file in site.rglob("*") if file.is_file()}
    for name in set(before) - names:
        (folder / name).unlink(missing_ok=True)
    write_atomically(manifest, "\n".join(sorted(names)))
    for name in sorted(names, key=lambda name: name == "index.html"):
        write_atomically(folder / name, (site / name).read_bytes())
