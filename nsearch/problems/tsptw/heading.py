"""The heading of a table of customers: which line it is, and what its columns mean."""

import re
import unicodedata

from nsearch.problems.text import Line, split
from nsearch.problems.tsptw.network import count_values

WINDOW = r"\b(tw|(time ?)?window)"
# The first that matches decides, so "latest start" closes a window and "service end" does too.
WORDS = (
    ("", r"penalt|cost|price|\bfee\b|level|(service|duration) (type|name|id|code)"),
    (
        "degrees",
        r"\b(lat|lon|lng|long|gps|breite|lange)\b|latitud|longitud|engrad|широта|[纬经緯]度",
    ),
    ("x", r"\b(x(coord\w*|pos)?|(coord|pos)x|easting)\b"),
    ("y", r"\b(y(coord\w*|pos)?|(coord|pos)y|northing)\b"),
    ("opens", rf"earliest|\bearly|fruhest|plus tot|{WINDOW} ?(lo|lb|left)"),
    ("closes", rf"latest|\blate(time)?\b|spatest|plus tard|{WINDOW} ?(hi|ub|up|right)"),
    ("opens", r"ready|open|start|\b(begin|release|debut|ouvert|ini[cz]io|ap?b?ertura|anfang)"),
    ("closes", r"due|clos(e|ing)|\b(end|twend|deadline|fin\b|fine\b|fim\b|fermet|cierre|chius)"),
    ("service", r"servi[cz]|duration|unload|dwell|handling|(stop|visit) time|dauer|duree|duracion"),
    ("demand", r"demand|bedarf|nachfrage|domanda"),
    ("depot", r"^(is ?)?depot$"),
    ("id", r"\b(id|no|nr|num|number|numero|nummer|index)\b|^(cust\w*|node|stop|cliente?|kunde)$"),
    ("name", r"\b(name|nom|nome|nombre|label|location|cust\w*|node)\b"),
)
# These mean something only as a whole heading, and only if no other column has that meaning.
# A word for a time may stand on either side, as in "tw_min" and "max time".
TIME = r"(time ?window|time|window|tw|t)"
SHORT = {
    "opens": r"a|e|from|von|ab|desde|min|lb|low?|lower( bound)?|tw ?1",
    "closes": r"b|l|to|until|bis|hasta|max|ub|hi(gh)?|upper( bound)?|tw ?2",
    "service": r"s|st|svc",
    "id": r"|i|n",
}
SOLOMON = ["id", "x", "y", "demand", "ready", "due", "service"]
PROSE = re.compile(r"\b(the|for|with|by|and|is|are|this)\b", re.I)


def plain_words(text: str) -> str:
    """In lower case, with no accents, and with one space between words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", " ", "".join(letters)).lower().strip()


def meaning(cell: str) -> str:
    words = plain_words(cell)
    return next((name for name, pattern in WORDS if re.search(pattern, words)), "")


def meanings(cells: list[str]) -> list[str]:
    found = [meaning(cell) for cell in cells]
    for name, words in SHORT.items():
        pattern = words if name == "id" else rf"({TIME} |tw)?({words})( i| {TIME})?"
        for at, cell in enumerate(cells):
            if name not in found and not found[at] and re.fullmatch(pattern, plain_words(cell)):
                found[at] = name
    return found


def meanings_in(line: Line) -> set[str]:
    return {meaning(word) for word in re.findall(r"[^\s,;|]*[^\W\d_][^\s,;|]*", line.text)} - {""}


def names_windows(line: Line) -> bool:
    return {"opens", "closes"} <= meanings_in(line)


def cuts(line: Line, separator: str | None) -> list[list[str]]:
    """The ways to cut a line into headings, the likeliest first."""
    text = re.sub(r"^ *(#+|%+|//) *(\w+: )?", "", line.text)
    if separator and separator in text:
        return [split(line._replace(text=text), separator)]
    words = split(line._replace(text=text), None)
    known = [word for word in words if meaning(word)]
    if len(known) > 1 and {*map(meaning, known[:2])} <= {"id", "name"}:
        del known[1]  # as in CUST NO.
    return [re.split(r"\s*[,;|\t]\s*|\s{2,}", text.strip()), words, known]


def find_heading(
    above: list[Line], separator: str | None, labels: list[str], width: int
) -> tuple[Line, list[str]] | None:
    """The heading among the lines above rows of `width` cells, whose first cells are `labels`."""
    suspects = []
    for line in sorted(above, key=lambda line: (line.is_comment, -line.number)):
        ways = cuts(line, separator)
        for cells in ways:
            if len(cells) == width - 1 and set(labels) <= set(cells):
                cells = ["", *cells]  # a labelled matrix with nothing in its corner
            fits = len(cells) == width or (len(ways) == 1 and len(cells) > width)
            if fits and {"opens", "closes"} <= set(meanings(cells)):
                return line, cells
        if may_be_heading(line, ways, separator, width):
            suspects.append((line, next((way for way in ways if len(way) == width), ways[0])))
    return suspects[0] if suspects else None


def may_be_heading(line: Line, ways: list[list[str]], separator: str | None, width: int) -> bool:
    """Whether a line has the shape of a heading, in whatever language."""
    known, cells = meanings_in(line), [cell for cell in ways[0] if cell]
    if len(known) > 3 or {"x", "y"} <= known or len(cells) >= max(4, width - 2):
        return True
    words = ways[1] if len(ways) > 1 and not separator else []
    is_long = len(words) == width or (len(words) > width and not line.is_comment)
    return is_long and not count_values(words) and not PROSE.search(line.text)
