"""A table that reads the same as CSV, Markdown, LaTeX and HTML. Its cells are always plain text."""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from nsearch.experiments.records import write_atomically

RECORDED = "† From data/recorded, not computed again on this machine."
LATEX = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", '"': "''"},
    **{"†": r"\dag{}", "±": r"$\pm$", "×": r"$\times$", "…": r"\dots{}", "`": r"\`{}"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "æ": r"\ae{}", "ł": r"\l{}", "–": "--", "’": "'"},
}
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


class Cell(NamedTuple):
    text: str
    bold: bool = False
    recorded: bool = False


@dataclass(repr=False)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]  # of cells, or of anything that prints
    labels: int = 1  # the columns of text, on the left

    def cells(self) -> Iterator[list[Cell]]:
        for row in (self.header, *self.rows):
            cells = (cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in row)
            yield [cell._replace(text=" ".join(cell.text.split())) for cell in cells]

    def lines(self, escape: Callable[[str], str], bold: str, mark: str) -> list[list[str]]:
        def show(cell: Cell) -> str:
            text = escape(cell.text)
            return (bold.replace("…", text) if cell.bold else text) + (
                mark if cell.recorded else ""
            )

        return [list(map(show, row)) for row in self.cells()]

    @property
    def legend(self) -> str:
        marked = any(cell.recorded for row in self.cells() for cell in row)
        return " ".join([*self.caption.split(), *[RECORDED] * marked])

    def csv(self) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(self.lines(spreadsheet_text, "…", "†"))
        return text.getvalue()

    def markdown(self) -> str:
        header, *rows = self.lines(markdown_text, "**…**", "†")
        rule = [":--" if at < self.labels else "--:" for at in range(len(header))]
        lines = (f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
        return f"{markdown_text(self.legend)}\n\n{''.join(lines)}"

    def latex(self) -> str:
        """A float that needs graphicx alone, and shrinks to the width of the text."""
        lines = self.lines(latex_text, r"\textbf{…}", r"$^\dag$")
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
        def row(tag: str, texts: list[str]) -> str:
            starts = [f'<{tag} style="text-align:left">'] * self.labels + [f"<{tag}>"] * len(texts)
            cells = (f"{start}{text}</{tag}>" for start, text in zip(starts, texts, strict=False))
            return f"<tr>{''.join(cells)}</tr>"

        header, *rows = self.lines(html_text, "<b>…</b>", "<sup>†</sup>")
        body = "\n".join(row("td", texts) for texts in rows)
        table = f"<table><thead>{row('th', header)}</thead><tbody>\n{body}</tbody></table>"
        return f"<p><i>{html_text(self.legend)}</i></p>{table}"

    def __repr__(self) -> str:
        lines = self.lines(str, "…", "†")
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        sides = [str.ljust] * self.labels + [str.rjust] * len(widths)
        padded = (map(lambda side, *cell: side(*cell), sides, row, widths) for row in lines)
        return "\n".join([self.legend, *("  ".join(row).rstrip() for row in padded)])

    def save(self, folder: Path, stem: str) -> None:
        for suffix, text in (("csv", self.csv()), ("md", self.markdown()), ("tex", self.latex())):
            write_atomically(folder / f"{stem}.{suffix}", text)


def spreadsheet_text(text: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    is_result = re.fullmatch(
        r"[-+](inf|[\d.]+)([-+ /,\d.±%]|e[-+]|[a-z ]{3,}|s\b)*(\(.* s\))?", text
    )
    return "'" + text if text.startswith(tuple("=+-@")) and not is_result else text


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

    return "".join(map(show, unicodedata.normalize("NFC", text)))


def outcome(run: Any, text: str, bold: bool = False) -> Cell:
    """A run's cell, which says so if the run was cut short."""
    if run.status in ("timeout", "interrupted"):
        text, bold = f"{text} (timeout, {run.seconds:.0f} s)", False
    return Cell(text, bold, is_recorded(run))


def is_recorded(run: Any) -> bool:
    return getattr(run, "source", None) == "recorded"
