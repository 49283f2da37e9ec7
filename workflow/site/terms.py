"""Links each term of the glossary to its entry, where a page first uses it."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from docutils import nodes
from myst_parser.slugs import github_slugify
from sphinx import addnodes
from sphinx.application import Sphinx

ENTRY = re.compile(r"^### (.+)\n+(.+)", re.MULTILINE)
NOT_PROSE = (nodes.reference, addnodes.download_reference, nodes.literal, nodes.raw, nodes.thead)


class Term(NamedTuple):
    pattern: str
    anchor: str
    meaning: str


class Glossary:
    """An entry is a heading of level 3, such as "Nested Search (NS)", which has two spellings."""

    def __init__(self, file: Path) -> None:
        self.page = file.stem
        entries = ENTRY.findall(file.read_text("utf-8")) if file.is_file() else []
        terms = [
            Term(pattern_of(spelling), github_slugify(heading), plain(meaning))
            for heading, meaning in entries
            for spelling in re.split(r" \(|, ", heading.removesuffix(")"))
        ]
        # The longest first, so that "Graeco-Latin square" is not taken for "Latin square".
        self.terms = sorted(terms, key=lambda term: -len(term.pattern))
        choices = "|".join(f"({term.pattern})" for term in self.terms)
        self.pattern = re.compile(rf"(?<![\w-])(?:{choices})(?![\w-])")

    def link(self, app: Sphinx, page: nodes.document) -> None:
        if app.env.docname == self.page or not self.terms:
            return
        linked: set[str] = set()
        for text in list(filter(is_prose, page.findall(nodes.Text))):
            text.parent.replace(text, list(self.pieces(str(text), linked)))

    def pieces(self, text: str, linked: set[str]) -> Iterator[nodes.Node]:
        done = 0
        for match in self.pattern.finditer(text):
            term = self.terms[(match.lastindex or 0) - 1]
            if term.anchor not in linked:
                linked.add(term.anchor)
                yield nodes.Text(text[done : match.start()])
                address = f"{self.page}.html#{term.anchor}"
                yield nodes.reference(
                    "", match[0], refuri=address, reftitle=term.meaning, classes=["term"]
                )
                done = match.end()
        yield nodes.Text(text[done:])


def pattern_of(spelling: str) -> str:
    """An abbreviation as it is written. A word in any case, and in the plural too."""
    if spelling.isupper():
        return re.escape(spelling)
    if spelling.endswith("y"):
        return f"(?i:{re.escape(spelling[:-1])}(?:y|ies))"
    return f"(?i:{re.escape(spelling)}(?:e?s)?)"


def plain(markdown: str) -> str:
    return re.sub(r"\]\([^)]*\)|[\[*`]", "", markdown)


def is_prose(text: nodes.Text) -> bool:
    above, node = [], text.parent
    while node is not None:
        above.append(node)
        node = node.parent
    is_in_paragraph = any(isinstance(each, nodes.paragraph) for each in above)
    return is_in_paragraph and not any(isinstance(each, NOT_PROSE) for each in above)
