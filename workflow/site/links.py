"""A page's links are written for the checkout. Here each gets its place in the site."""

import html
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from nsearch.experiments.config import slug
from workflow.index import TEMPLATE

SOURCES = {".py": "python", ".yaml": "yaml", ".toml": "toml", ".md": "markdown", "": "none"}


class Links:
    """`pages` gives each page's file in the checkout, and `figures` stands for `figures/` there."""

    def __init__(self, root: Path, figures: Path, pages: Mapping[str, Path]) -> None:
        self.root, self.figures, self.pages = root, figures, pages
        self.names = {file: name for name, file in pages.items()}
        self.listings: dict[str, Path] = {}  # the source files that get a page

    def resolve(self, app: Sphinx, page: nodes.document) -> None:
        source = self.pages[app.env.docname]
        for link in list(page.findall(nodes.reference)):
            if path := local_path(link.get("refuri", "")):
                self.redirect(app, link, normal(source.parent / path))
        for picture in list(page.findall(nodes.image)):
            # A cell's picture is already in Sphinx's hands, and its path starts with a slash.
            if (path := local_path(picture["uri"])) and not path.startswith("/"):
                if file := self.find(normal(source.parent / path)):
                    picture["uri"] = for_sphinx(app, file)
                else:
                    picture.parent.remove(picture)
        for words in list(page.findall(nodes.strong)):
            if words.astext().rstrip(".:") == "Try it" and source.suffix == ".ipynb":
                self.offer_notebook(app, words, source)

    def redirect(self, app: Sphinx, link: nodes.reference, target: Path) -> None:
        """To a page, a listing or a download. If the site has none of them, only its words stay."""
        if target in self.names:
            _, mark, anchor = link["refuri"].partition("#")
            link["refuri"] = f"{self.names[target]}.html{mark}{anchor}"
        elif not (file := self.find(target)) or file.suffix == ".ipynb":
            link.replace_self(nodes.inline("", "", *link.children))
        elif file.suffix in SOURCES and file.parent != self.figures:
            name = f"source-{slug(target.relative_to(self.root).as_posix())}"
            self.listings[name], link["refuri"] = target, f"{name}.html"
        else:
            link.replace_self(download(app, file, *link.children))

    def find(self, target: Path) -> Path | None:
        """No file from outside the checkout and its figures gets into the site."""
        if target.parent == self.root / "figures":
            file = self.figures / target.name
            return file if file.is_file() else None
        return target if target.is_relative_to(self.root) and target.is_file() else None

    def offer_notebook(self, app: Sphinx, words: nodes.strong, notebook: Path) -> None:
        if not notebook.is_file():  # the page of an experiment
            notebook = self.root / TEMPLATE
        if notebook.is_file():
            path = notebook.relative_to(self.root).as_posix()
            hint = nodes.inline("", " To run it, open ")
            hint += download(app, notebook, nodes.literal("", path))
            hint += [nodes.Text(" with "), nodes.literal("", "make lab"), nodes.Text(".")]
            words.parent.append(hint)
            words.replace_self(download(app, notebook, words.deepcopy()))

    def listing_pages(self, app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
        builder: Any = app.builder
        for name, file in self.listings.items():
            title = html.escape(file.relative_to(self.root).as_posix())
            text = file.read_text("utf-8", errors="replace")
            code = builder.highlighter.highlight_block(text, SOURCES[file.suffix], force=True)
            yield name, {"title": title, "body": f"<h1>{title}</h1>{code}"}, "page.html"


def local_path(address: str) -> str:
    parts = urlsplit(address)
    return "" if parts.scheme or parts.netloc else unquote(parts.path)


def normal(path: Path) -> Path:
    return Path(os.path.normpath(path))


def for_sphinx(app: Sphinx, file: Path) -> str:
    return os.path.relpath(file, app.srcdir)


def download(app: Sphinx, file: Path, *words: nodes.Node) -> nodes.Element:
    return addnodes.download_reference("", "", *words, reftarget=for_sphinx(app, file))
