"""Tables as spreadsheets save them, and CSV that a spreadsheet will not take for formulas."""

import csv
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from kumitate.formats.common.text import read_text
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice

_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUP_SPACE = re.compile(r"(?<=\d)[\s'](?=\d{3}(?!\d))")
_DECIMAL_COMMA = re.compile(r"[+-]?((0|\d{4,}|\d+([.\s]\d{3})+),\d+|\d+,(\d{1,2}|\d{4,}))")
# The units of Kumitate's tables, which a heading or a row below it may spell out.
UNIT = re.compile(r"\s*[\[(](mm|deg|degrees?|°|s)[\])]$", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """`header` is empty if there is none. Cells are trimmed, and rows padded to the header."""

    source: Path
    header: tuple[str, ...]
    rows: tuple[Row, ...]
    decimal_comma: bool = False
    notices: tuple[Notice, ...] = ()

    def column(self, *names: str) -> int | None:
        """The first column with one of the names, in any letter case."""
        folded = [title.casefold() for title in self.header]
        return next((folded.index(n.casefold()) for n in names if n.casefold() in folded), None)

    def number(self, row: Row, column: int) -> float:
        cell = row.cells[column] if column < len(row.cells) else ""
        text = unicodedata.normalize("NFKC", cell).replace("−", "-")
        where = f' under "{self.header[column]}"' if column < len(self.header) else ""
        mark, name = (".", "point") if self.decimal_comma else (",", "comma")
        if (grouped := _THOUSANDS.fullmatch(text)) and grouped[1] == mark:
            cause = f'"{cell}"{where} may be a decimal or thousands; write it without the {name}'
            raise InputError.at(self.source, cause, row.line)
        value = _as_number(text)
        if value is None:
            raise InputError.at(self.source, f'"{cell}"{where} is not a number', row.line)
        return value


def read_table(path: Path, headings: Collection[str] = (), encoding: str | None = None) -> Table:
    """Read a CSV with any usual separator, passing over title rows, empty rows and # comments.

    The header is the first row that has one of `headings`, or if none are given, the last row
    above the first row of numbers.
    """
    decoded = read_text(path, encoding)
    text, separators = decoded.text, ";\t,|"
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text, separators = text[declared.end() - 1 :], declared[1]
    rows = max((_rows(text, separator, path) for separator in separators), key=_regularity)
    if not rows:
        raise InputError.at(path, "the file has no rows")
    margin = min(next(k for k, cell in enumerate(row.cells) if cell) for row in rows)
    rows = [Row(row.line, row.cells[margin:]) for row in rows]
    rows = rows if headings else _without_units(rows)
    at = _header_at(rows, {heading.casefold() for heading in headings})
    header = () if at is None else rows[at].cells
    body = [
        Row(row.line, row.cells + ("",) * (len(header) - len(row.cells)))
        for row in rows[0 if at is None else at + 1 :]
    ]
    commas = any(_DECIMAL_COMMA.fullmatch(cell) for row in body for cell in row.cells)
    return Table(path, header, tuple(body), commas, decoded.notices)


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that would run as a formula gets an apostrophe."""
    stream = io.StringIO()
    csv.writer(stream).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA) else cell
            for cell in row
        ]
        for row in rows
    )
    return stream.getvalue().encode("utf-8-sig", errors="replace")


def _rows(text: str, separator: str, path: Path) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for raw in reader:
            cells = [cell.strip().replace("\n", " ") for cell in raw]
            cells = [c[1:] if c[:1] == "'" and c[1:].startswith(_FORMULA) else c for c in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith("# "):
                rows.append(Row(reader.line_num, tuple(cells)))
    except csv.Error as error:
        raise InputError.at(path, f"not a table: {error}", reader.line_num) from None
    return rows


def _regularity(rows: list[Row]) -> int:
    """How many rows share the commonest width above one. Ties go to the semicolon."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(widths.values(), default=0)


def _without_units(rows: list[Row]) -> list[Row]:
    """Drops a row of our own units, or of dashes, between the heading and the numbers."""
    for k, row in enumerate(rows):
        words = (cell.strip("[]()-") for cell in row.cells)
        if k and all(not word or UNIT.match(f"({word})") for word in words):
            return rows[:k] + rows[k + 1 :]
        if 2 * sum(_as_number(cell) is not None for cell in row.cells) > len(row.cells):
            break
    return rows


def _header_at(rows: list[Row], headings: set[str]) -> int | None:
    if headings:
        named = (k for k, row in enumerate(rows) if headings & {c.casefold() for c in row.cells})
        return next(named, None)
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    for k, row in enumerate(rows):
        numbers = sum(_as_number(cell) is not None for cell in row.cells)
        if 2 * numbers >= width and len(row.cells) >= width:
            return k - 1 if k else None
    return next(k for k, row in enumerate(rows) if len(row.cells) >= width)


def _as_number(text: str) -> float | None:
    text = _GROUP_SPACE.sub("", text)
    if "," in text and "." in text:  # the later one is the decimal mark
        text = text.replace("," if text.rfind(",") < text.rfind(".") else ".", "")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
