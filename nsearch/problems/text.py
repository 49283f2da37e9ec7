"""Text files as people save them: any usual encoding, separator and decimal mark."""

import csv
import math
import re
from pathlib import Path
from typing import NamedTuple

from nsearch.errors import InputError, notice

MAX_BYTES = 64 * 2**20
BYTE_ORDER_MARK = "\ufeff"
INVISIBLE = re.compile("[\ufeff\u200b\x1a]")  # a byte-order mark, a zero-width space, DOS's Ctrl-Z
NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan|inf(inity)?)", re.I | re.A)
COMMENT = re.compile(r"#(?!N/[AV]|[A-ZÉ/0]{3,}[!?]).*")  # but not a spreadsheet's #N/A or #REF!
TALL_CELL = re.compile(r'(?<![^,;\t\n])"[^"\n]*(\n[^"\n]*){1,9}"(?![^,;\t\n]).*')
WIDE_DIGITS = str.maketrans("０１２３４５６７８９．", "0123456789.")
THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


class Line(NamedTuple):
    """A line that is not blank, with its place for error messages."""

    file: str
    number: int
    text: str

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.number}: {message}")

    @property
    def is_comment(self) -> bool:
        return bool(COMMENT.match(self.text.strip().lstrip("\"';, \t")))

    def mention(self) -> str:
        return f"line {self.number} ({self.text.strip()[:40]!r})"


Row = tuple[Line, list[str]]  # a line, and its cells


def say_left_out(file: object, parts: list[str], verb: str = "left out") -> None:
    if parts:
        more = f" and {len(parts) - 20} more" if len(parts) > 20 else ""
        notice(f"{file}: {verb} {', '.join(parts[:20])}{more}")


def read_text(path: Path) -> str:
    """The file's text, with plain line ends and spaces."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_BYTES >> 20} MiB")
    try:
        text = decode(raw)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: broken {error.encoding} text at byte {error.start}") from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file (save a spreadsheet as CSV first)")
    text = INVISIBLE.sub("", text)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def decode(raw: bytes) -> str:
    # UTF-32 is tried first, since its mark begins with that of UTF-16.
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if raw.startswith(BYTE_ORDER_MARK.encode(encoding)):
            return raw.decode(encoding)
    head = raw[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[0::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return raw.decode(encoding)
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        # Numbers and structures are ASCII in every code page, so only a name can come out wrong.
        return raw.decode("cp1252", errors="replace")


def read_lines(path: Path, comments: bool = False) -> list[Line]:
    """The lines that hold something. Comments are among them only on request."""
    whole = TALL_CELL.sub(  # a quoted cell with line breaks: the later lines keep their numbers
        lambda row: row[0].replace("\n", " ") + "\n" * row[0].count("\n"), read_text(path)
    )
    lines = [
        Line(str(path), number, text.rstrip(" "))
        for number, text in enumerate(whole.translate(WIDE_DIGITS).split("\n"), 1)
        if (bare := text.strip().strip("\"';, \t")) and not bare.startswith(("sep=", "```"))
    ]
    if all(line.is_comment for line in lines):
        raise InputError(f"{path}: the file is empty")
    return [line for line in lines if comments or not line.is_comment]


def separator_of(lines: list[Line]) -> str | None:
    """What separates the numbers of a table, judged on its last rows. None is white space."""
    if is_grid(lines, "\t") and not re.search(r"[,;|]\t", lines[-1].text):
        return "\t"
    texts = [COMMENT.sub("", line.text).strip() for line in lines[-50:]]
    rows = [text for text in texts if not re.search(r"[^\W\deE]{2}", text)] or texts
    has_commas = is_grid(lines, ",")
    for separator in ";|":
        if sum(separator in text for text in rows) > has_commas * len(rows) / 2:
            return separator
    spaced = any(re.search(r"[^,\s]\s+[^,\s]", re.sub('"[^"]*"', "0", text)) for text in rows)
    return None if spaced and not has_commas else ","


def is_grid(lines: list[Line], separator: str) -> bool:
    """Whether the rows have equally many cells, which may then be blank or hold spaces."""
    texts = (re.sub('"[^"]*"', "0", line.text) for line in lines)
    rows = [text for text in texts if text.count(separator) >= 3]
    is_even = len(rows) >= 3 and len({text.count(separator) for text in rows}) == 1
    return is_even and not re.search(r"\d\s+[-+.\d]", rows[0].replace(separator, ";"))


def split(line: Line, separator: str | None) -> list[str]:
    """The cells of a line, without quotes or padding."""
    text = line.text
    if separator is None:
        cells = text.split()
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise line.error(str(error)) from None
    return [cell.strip().strip("\"'“”‘’").strip() for cell in cells]


class Numbers:
    """Reads the numbers of one file, which must keep to one decimal mark."""

    def __init__(self) -> None:
        self.marks: dict[str, str] = {}
        self.doubt: InputError | None = None
        self.commas_are_decimal = False

    def read(self, line: Line, cell: str) -> float:
        cell = cell.replace("−", "-")
        if not NUMBER.fullmatch(cell):
            raise line.error(f"found {cell[:30]!r}, expected a number")
        if "." in cell or "," in cell:
            self.note_mark(line, cell)
        value = float(cell.replace(",", "."))
        if not math.isfinite(value):
            raise line.error(f"found {cell[:30]!r}, expected a finite number")
        return value

    def note_mark(self, line: Line, cell: str) -> None:
        self.marks.setdefault("," if "," in cell else ".", cell)
        if len(self.marks) > 1:
            both = " and ".join(map(repr, self.marks.values()))
            raise line.error(f"{both} have different decimal marks: use no thousands separator")
        if "," in cell and not THOUSANDS.fullmatch(cell):
            self.commas_are_decimal = True
        elif "," in cell and not self.doubt:
            self.doubt = line.error(
                f"the comma in {cell!r} may mark decimals or thousands: use a decimal point, "
                "and no thousands separator"
            )

    def close(self) -> None:
        """Raise if nothing in the file told what its commas mean."""
        if self.doubt and not self.commas_are_decimal:
            raise self.doubt
