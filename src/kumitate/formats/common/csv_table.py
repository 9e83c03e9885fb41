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

from kumitate.formats.common.names import listed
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
        if not cell:
            raise InputError.at(self.source, f"the cell{where} is empty; give a number", row.line)
        mark, name = (".", "point") if self.decimal_comma else (",", "comma")
        if (grouped := _THOUSANDS.fullmatch(text)) and grouped[1] == mark:
            cause = f'"{cell}"{where} may be a decimal or thousands; write it without the {name}'
            raise InputError.at(self.source, cause, row.line)
        value = _as_number(text)
        if value is None:
            raise InputError.at(self.source, f'"{cell}"{where} is not a number', row.line)
        return value


def read_table(
    path: Path,
    headings: Collection[str] = (),
    encoding: str | None = None,
    *,
    columns: Collection[str] = (),
) -> Table:
    """Read a CSV with any usual separator, passing over title rows, empty rows and # comments.

    The header is the first row that has one of `headings`. If none are given the table is of
    numbers, and its header is above the first row of them: the row that names the most `columns`,
    or else the last.
    """
    decoded = read_text(path, encoding)
    text, separators = decoded.text, ";\t,|"
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text, separators = text[declared.end() - 1 :], declared[1]
    splits = {separator: _rows(text, separator, path) for separator in separators}
    separator = max(splits, key=lambda each: _regularity(splits[each]))
    rows = [_trimmed(row) for row in splits[separator]]
    if not rows:
        raise InputError.at(path, "the file has no rows")
    margin = min(next(k for k, cell in enumerate(row.cells) if cell) for row in rows)
    rows = [Row(row.line, row.cells[margin:]) for row in rows]
    if headings:
        named = {heading.casefold() for heading in headings}
        at = next((k for k, row in enumerate(rows) if _names(row, named)), None)
    else:
        rows = _without_units(rows)
        at = _header_above_numbers(rows, {column.casefold() for column in columns})
        if at is not None:
            rows[at + 1 :] = _within(rows[at], rows[at + 1 :], separator, path)
    header = () if at is None else rows[at].cells
    body = [
        Row(row.line, row.cells + ("",) * (len(header) - len(row.cells)))
        for row in rows[0 if at is None else at + 1 :]
    ]
    commas = any(_DECIMAL_COMMA.fullmatch(cell) for row in body for cell in row.cells)
    lone = not headings and len(header) == 1 and body
    gaps = _gap_notices(text, rows[at or 0].line, body[-1].line, path) if lone else ()
    return Table(path, header, tuple(body), commas, (*decoded.notices, *gaps))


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
            if any(cells) and not cells[0].startswith("# "):
                rows.append(Row(reader.line_num, tuple(cells)))
    except csv.Error as error:
        raise InputError.at(path, f"not a table: {error}", reader.line_num) from None
    return rows


def _gap_notices(text: str, heading: int, last: int, path: Path) -> list[Notice]:
    """In a lone column of numbers, an empty row may be a value that is missing."""
    lines = enumerate(text.split("\n")[heading:last], heading + 1)
    empty = [str(number) for number, line in lines if not line.strip(' \t",;')]
    message = f"{path.name}: these lines have no value, and are skipped: {listed(empty)}."
    return [Notice("left-out", message)] if empty else []


def _trimmed(row: Row) -> Row:
    return Row(row.line, row.cells[: max(k for k, cell in enumerate(row.cells, 1) if cell)])


def _regularity(rows: list[Row]) -> int:
    """How many rows share the commonest width above one, with or without the empty cells at
    their ends. Ties go to the semicolon."""
    widths = Counter(w for row in rows for w in {len(row.cells), len(_trimmed(row).cells)} if w > 1)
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


def _names(row: Row, names: set[str]) -> int:
    """How many of the names the row has, with or without a unit."""
    cells = [cell.casefold() for cell in row.cells]
    return len(names & {*cells, *(UNIT.sub("", cell) for cell in cells)})


def _header_above_numbers(rows: list[Row], columns: set[str]) -> int | None:
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    full = [k for k, row in enumerate(rows) if len(row.cells) >= width]
    numeric = (
        k for k in full if 2 * sum(_as_number(c) is not None for c in rows[k].cells) >= width
    )
    first = next(numeric, len(rows))
    # An axis may be called by a number, so the first row of numbers may be the header itself.
    above = range(first + (first < len(rows) and _names(rows[first], columns) == width))
    most, at = max(((_names(rows[k], columns), k) for k in above), default=(0, None))
    if most:
        return at
    return (first - 1 if first else None) if first < len(rows) else full[0]


def _within(header: Row, body: list[Row], separator: str, path: Path) -> list[Row]:
    """A number beyond the last heading shows that a row is not split as it was meant."""
    width = len(header.cells)
    if width == 1 and separator == ",":  # with one column, nothing forces quotes on "0,5"
        joined = [Row(row.line, (",".join(row.cells),)) for row in body]
        if all(re.fullmatch(r"[^,]*|[+-]?[\d.\s]+,\d+", row.cells[0]) for row in joined):
            return joined
    for row in body:
        if any(_as_number(cell) is not None for cell in row.cells[width:]):
            cause = (
                f"this row has {len(row.cells)} cells, but line {header.line} heads only {width}"
            )
            hint = "; a decimal comma needs quotes, or semicolons between cells" * (
                separator == ","
            )
            raise InputError.at(path, cause + hint, row.line)
    return body


def _as_number(text: str) -> float | None:
    text = _GROUP_SPACE.sub("", text)
    if "," in text and "." in text:  # the later one is the decimal mark
        text = text.replace("," if text.rfind(",") < text.rfind(".") else ".", "")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
