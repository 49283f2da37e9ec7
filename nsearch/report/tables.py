"""A table as Markdown, LaTeX and HTML for people, and as CSV, with bare numbers, for programs."""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from nsearch.files import write_atomically

PLAIN_NUMBER = re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d+)?(e[-+]?\d+)?")
LATEX = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", '"': "''"},
    **{"†": r"\dag{}", "±": r"$\pm$", "×": r"$\times$", "…": r"\dots{}", "`": r"\`{}"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "æ": r"\ae{}", "ł": r"\l{}", "–": "--", "’": "'"},
    **{"“": "``", "”": "''", "‘": "`", "−": "$-$", "∞": r"$\infty$"},
}
OPENING = r"(?<![^\s(\[{=“‘])"  # where a quotation mark opens, and a hyphen may be a minus
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


class Cell(NamedTuple):
    text: str
    bold: bool = False
    value: Any = None  # what a CSV file holds, if not the text
    more: Mapping[str, Any] = {}  # the rest of what the text says: each gets a column there


@dataclass(repr=False)
class Table:
    caption: str
    header: Sequence[str | Cell]
    rows: Sequence[Sequence[Any]]  # of cells, or of anything that prints
    labels: int = 1  # the columns of text, on the left

    def cells(self) -> Iterator[list[Cell]]:
        for row in (self.header, *self.rows):
            cells = (cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in row)
            yield [cell._replace(text=" ".join(cell.text.split())) for cell in cells]

    @classmethod
    def of(cls, frame: Any, caption: str, labels: int | None = None) -> "Table":
        """A DataFrame of cells, texts or numbers. A named index gives the columns on the left."""
        named = sum(name is not None for name in frame.index.names)
        frame = frame.reset_index() if named else frame
        rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
        return cls(
            caption, list(map(str, frame.columns)), rows, named if labels is None else labels
        )

    def lines(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        def show(cell: Cell) -> str:
            return bold.replace("…", escape(cell.text)) if cell.bold else escape(cell.text)

        return [list(map(show, row)) for row in self.cells()]

    @property
    def legend(self) -> str:
        return " ".join(self.caption.split())

    def csv(self) -> str:
        """Each column holds its cells' values. Whatever else they say follows, in more columns."""
        header, *rows = self.cells()
        extras = [
            (at, key)
            for at in range(len(header))
            for key in dict.fromkeys(key for row in rows for key in row[at].more)
        ]
        names = [cell.text if cell.value is None else cell.value for cell in header]
        names += [f"{names[at]} {key}" for at, key in extras]
        lines = [names] + [
            [*map(value_of, row), *(row[at].more.get(key) for at, key in extras)] for row in rows
        ]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(csv_text, line) for line in lines)
        return text.getvalue()

    def markdown(self) -> str:
        header, *rows = self.lines(markdown_text, "**…**")
        rule = [":--" if at < self.labels else "--:" for at in range(len(header))]
        lines = (f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
        return f"{markdown_text(self.legend)}\n\n{''.join(lines)}"

    def latex(self) -> str:
        """A float that needs graphicx alone, and shrinks to the width of the text."""
        lines = self.lines(latex_text, r"\textbf{…}")
        widths = [
            max(len(cell.text) for cell in column) for column in zip(*self.cells(), strict=True)
        ]
        columns = "".join(
            f"p{{{min(width // 8, 9)}cm}}" if width > 48 else "l" if at < self.labels else "r"
            for at, width in enumerate(widths)
        )
        header, *rows = (" & ".join(row) + r" \\" for row in lines)
        return "\n".join(
            [
                r"\begin{table}[htp]\centering\footnotesize",
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                rf"\begin{{tabular}}{{{columns}}}",
                *(header + r" \hline", *rows),
                r"\end{tabular}}",
                rf"\caption{{{latex_text(self.legend)}}}",
                r"\end{table}" + "\n",
            ]
        )

    def _repr_html_(self) -> str:
        header, *rows = self.lines(html_text, "<b>…</b>")
        labels = [html.escape(cell.text) for cell in next(self.cells())]
        wordy = any(len(cell.text) > 48 for row in self.cells() for cell in row)

        def row(tag: str, texts: list[str]) -> str:
            cells = (
                f"<{tag}"
                + ' style="text-align:left"' * (at < self.labels)
                + f' data-label="{labels[at]}"' * wordy
                + f">{text}</{tag}>"
                for at, text in enumerate(texts)
            )
            return f"<tr>{''.join(cells)}</tr>"

        body = "\n".join(row("td", texts) for texts in rows)
        start = '<table class="prose">' if wordy else "<table>"
        table = f"{start}<thead>{row('th', header)}</thead><tbody>\n{body}</tbody></table>"
        return f'<p class="caption"><i>{html_text(self.legend)}</i></p>{table}'

    def __repr__(self) -> str:
        lines = self.lines(str, "…")
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        for row in lines:
            for at, width in enumerate(widths):
                row[at] = row[at].ljust(width) if at < self.labels else row[at].rjust(width)
        return "\n".join([self.legend, *("  ".join(row).rstrip() for row in lines)])

    def save(self, folder: Path, stem: str) -> None:
        for suffix, text in (("csv", self.csv()), ("md", self.markdown()), ("tex", self.latex())):
            write_atomically(folder / f"{stem}.{suffix}", text)


def value_of(cell: Cell) -> Any:
    if cell.value is not None:
        return cell.value
    return cell.text.replace(",", "") if PLAIN_NUMBER.fullmatch(cell.text) else cell.text


def csv_text(value: Any) -> str:
    if isinstance(value, str):
        return spreadsheet_text(value)
    return "" if value is None or value != value else f"{value:.15g}"


def spreadsheet_text(text: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    is_formula = text.startswith(tuple("=+-@")) and not PLAIN_NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def html_text(text: str) -> str:
    return html.escape(text).replace("$", "<span>$</span>")  # or Jupyter would see mathematics


def latex_text(text: str) -> str:
    """What pdflatex cannot set shows as its code point."""

    def show(symbol: str) -> str:
        if symbol in LATEX or (symbol.isascii() and symbol.isprintable()):
            return LATEX.get(symbol, symbol)
        letter, *accents = list(unicodedata.normalize("NFD", symbol))
        if letter.isascii() and len(accents) == 1 and accents[0] in ACCENTS:
            return f"\\{ACCENTS[accents[0]]}{{{letter}}}"
        return f"(U+{ord(symbol):04X})"

    for plain, typeset in ((r'"(?=\S)', "“"), (r"'(?=\S)", "‘"), (r"-(?=[\d∞])", "−")):
        text = re.sub(OPENING + plain, typeset, text)
    return "".join(map(show, unicodedata.normalize("NFC", text)))


def out_of(part: Any, whole: Any, bold: bool = False) -> Cell:
    return Cell(f"{part} of {whole}", bold, int(part), {"of": int(whole)})


def number(value: float, form: str = "g", unit: str = "", bold: bool = False) -> Cell:
    """A number as it is to be printed. NaN is an empty cell."""
    if value != value:
        return Cell("")
    text = format(value, form)
    return Cell(text + unit, bold, float(text.replace(",", "").rstrip("%")))
