"""What a page needs on a small screen, or for a reader who cannot see it."""

import html

from docutils import nodes
from sphinx.application import Sphinx


def describe_pictures(app: Sphinx, page: nodes.document) -> None:
    for cell in page.findall(nodes.container):
        if alts := cell.get("cell_metadata", {}).get("alts"):
            pictures = (each for each in cell.findall(nodes.image) if each["uri"].endswith(".png"))
            for picture, alt in zip(pictures, alts, strict=False):
                picture["alt"] = alt or "A figure that the code above draws"


def let_pictures_enlarge(app: Sphinx, page: nodes.document) -> None:
    """Sphinx links a picture that has a scale to its file, which enlarge.js then shows."""
    for picture in page.findall(nodes.image):
        if picture["uri"].endswith(".png"):
            picture.setdefault("scale", 100)


def wrap_pseudo_code(app: Sphinx, page: nodes.document) -> None:
    """Each line of a `text` block tells site.css how far it is indented."""
    for block in list(page.findall(nodes.literal_block)):
        if block.get("language") == "text":
            lines = "".join(
                f'<span style="--indent:{len(line) - len(line.lstrip())}ch">'
                f"{html.escape(line)}\n</span>"
                for line in block.astext().splitlines()
            )
            code = f'<div class="highlight"><pre class="pseudo-code">{lines}</pre></div>'
            block.replace_self(nodes.raw("", code, format="html"))
