"""A bill of materials, as CAD systems export it and as people keep it in a spreadsheet."""

import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from kumitate.formats.common.csv_table import Row, read_table
from kumitate.formats.common.limits import MAX_PARTS, check_limit, read_bytes
from kumitate.model.assembly import Assembly, BomLine
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice

# For each column, the headings that mean it, the likeliest first.
_HEADINGS = {
    "quantity": "qty, quantity, total qty, total quantity, count, amount, pcs, anzahl, menge, "
    "stück, qté, quantité, cantidad, 数量, 個数, 員数",
    "number": "item no, item number, item #, #, no, pos, position, find no, ref, level, nr, item, "
    "番号, 序号",
    "name": "name, part name, item name, component name, component, part, description, "
    "designation, title, item, benennung, bezeichnung, désignation, nombre, 品名, 名称, 部品名",
    "code": "part number, part no, part #, p/n, pn, mpn, sku, order number, order no, teilenummer, "
    "artikelnummer, sachnummer, référence, 型番, 品番, 图号",
    "file": "cad name, file name, filename, file, stl, model, datei",
    "detail": "size, spec, specification, dimensions, description, größe, サイズ, 規格, 规格",
    "source": "make/buy, make or buy, bought, buy, purchased, bom structure, procurement, "
    "source, type, category, process, kaufteil, 区分",
    "supplier": "supplier, vendor, manufacturer, link, url, lieferant, hersteller, "
    "メーカー, 購入先",
}
_COLUMNS = {column: words.split(", ") for column, words in _HEADINGS.items()}
_BUY = re.compile(
    r"\b(buy|bought|purchas\w*|cots|off.the.shelf|hardware|electronics|fasteners?|kauf\w*)"
    r"|購入|外购"
)
_MAKE = re.compile(
    r"\b(make|made|(3d.?)?print\w*|machin\w*|laser\w*|custom|fabricat\w*|eigen\w*|gedruckt)"
    r"|製作|自制"
)
_YES, _NO = (
    ("yes", "y", "true", "x", "1", "ja", "wahr"),
    ("no", "n", "false", "0", "nein", "falsch"),
)
_COUNT = re.compile(
    r"[x×]?\s*(\d[\d.,'’ ]*?)\s*(x|×|pcs?\.?|pieces?|ea\.?|each|off|stk?\.?|個|本|枚|件)?"
)
_WHOLE = re.compile(r"(\d+)([.,]0+)?")
# One point alone, as in 1.000, is a decimal point.
_GROUPED = re.compile(r"(?!\d+\.\d+$)([1-9]\d{0,2}([.,'’ ])\d{3}(?:\2\d{3})*)((?!\2)[.,]0+)?")
_TOTAL = re.compile(r"(sub ?|grand )?totals?|summe|gesamt|合計|合计|[-: ]+")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
HEADER_WITHIN = 30  # rows of title and remarks at most


def with_bom(assembly: Assembly, path: Path, encoding: str | None = None) -> Assembly:
    lines: list[BomLine] = []
    sheets, notices = _sheets(path, encoding)
    for rows in sheets:
        check_limit(path, len(rows), 10 * MAX_PARTS, "rows")
        lines += _lines(rows)
    if not lines:
        cause = 'no parts are listed; it needs a row of headings such as "Name" and "Quantity"'
        raise InputError.at(path, cause)
    files, notices = (*assembly.files, str(path)), (*assembly.notices, *notices)
    return replace(assembly, bom=tuple(lines), files=files, notices=notices)


def _sheets(path: Path, encoding: str | None) -> tuple[list[list[Row]], tuple[Notice, ...]]:
    if read_bytes(path, first=4) not in _WORKBOOKS:
        table = read_table(path, [w for words in _COLUMNS.values() for w in words], encoding)
        return [[Row(0, table.header), *table.rows]], table.notices
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
        shown = [
            own.name for own in book.sheets_metadata if own.visible == SheetVisibleEnum.Visible
        ]
        sheets = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in shown]
    except CalamineError as error:
        raise InputError.at(path, f"not a workbook that can be read: {error}") from None
    return [
        [Row(number, tuple(map(_text, cells))) for number, cells in enumerate(sheet, 1)]
        for sheet in sheets
    ], ()


def _text(cell: object) -> str:
    """A spreadsheet keeps 12 as 12.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())


def _folded(cell: str) -> str:
    text = re.sub(r"\(.*\)|[*:]", "", unicodedata.normalize("NFKC", cell).casefold())
    return " ".join(text.replace("_", " ").replace(".", " ").split())


def _columns(row: Row) -> dict[str, int]:
    """Empty unless the row is one of headings."""
    cells, found = [_folded(cell) for cell in row.cells], dict[str, int]()
    for column, words in _COLUMNS.items():
        free = (
            cells.index(w) for w in words if w in cells and cells.index(w) not in found.values()
        )
        if (place := next(free, None)) is not None:
            found[column] = place
    if (
        "number" in found
        and cells[found["number"]] == "item"
        and not {"name", "code"} & found.keys()
    ):
        found["name"] = found.pop("number")
    named = {"name", "code", "file"} & found.keys()
    return found if named and (len(found) > 1 or sum(map(bool, cells)) == 1) else {}


def _lines(rows: Sequence[Row]) -> list[BomLine]:
    """Rows numbered 2.1 and 2.2 are the parts of row 2, and are counted for each one of it."""
    found = list(_rows_below_headings(rows))
    counts = _counts([cell for _, cell in found])
    lines = [replace(line, quantity=n) for (line, _), n in zip(found, counts, strict=True)]
    numbers = {line.number: line for line in lines}
    parents = {line.number.rpartition(".")[0] for line in lines} & numbers.keys() - {""}

    def total(line: BomLine) -> float | None:
        parent = numbers.get(line.number.rpartition(".")[0]) if "." in line.number else None
        return line.quantity and line.quantity * ((parent and total(parent)) or 1)

    return [replace(own, quantity=total(own), has_parts=own.number in parents) for own in lines]


def _counts(cells: Sequence[str]) -> Iterator[float | None]:
    """1,000 is a thousand, unless the whole column has three decimals. A fraction is no count."""
    found = (_COUNT.fullmatch(unicodedata.normalize("NFKC", cell).casefold()) for cell in cells)
    figures = [own[1] if own else "" for own in found]
    given = list(filter(None, figures))
    padded = len(given) > 1 and all(re.fullmatch(r"[\d.]+,\d{3}", own) for own in given)
    for figure in figures:
        grouped, whole = _GROUPED.fullmatch(figure), _WHOLE.fullmatch(figure)
        if grouped and not (padded and grouped[2] == ","):
            yield float(grouped[1].replace(grouped[2], ""))
        else:
            yield float(whole[1]) if whole else None


def _rows_below_headings(rows: Sequence[Row]) -> Iterator[tuple[BomLine, str]]:
    """A row with one cell heads a section, such as "Printed parts"; headings may come again."""
    columns: dict[str, int] = {}
    section = None
    for place, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        if (found := _columns(row)) and (len(found) > 1 or not columns):
            columns = found
            continue
        if len(filled) == 1 and (not columns or "quantity" in columns):
            section = _is_bought(filled[0])
            continue
        if not columns and place > HEADER_WITHIN:
            return
        cells = {k: row.cells[at] if at < len(row.cells) else "" for k, at in columns.items()}
        if line := _line(cells, row.line):
            line = line if line.bought is not None else replace(line, bought=section)
            yield line, cells.get("quantity", "")


def _line(cells: dict[str, str], row: int) -> BomLine | None:
    name, code, number = (cells.get(column, "") for column in ("name", "code", "number"))
    name = re.sub(r"\[([^\]]+)\]\([^)]*\)", r"\1", name)  # a link in a Markdown table
    number = re.sub(r"^(\d+)[.,]0+$", r"\1", number)  # a spreadsheet keeps 12 as 12.0
    if not re.fullmatch(r"[A-Z]{0,2}-?\d+(\.\d+)*[a-z]?", number):
        name, number = name or number, ""
    detail = cells.get("detail", "")
    texts = name, code, cells.get("file", ""), f"{name} {detail}" if detail else ""
    shown = name or code or texts[2]
    if _TOTAL.fullmatch(_folded(shown) or "-"):
        return None
    source = _folded(cells.get("source", ""))
    bought = True if source in _YES else False if source in _NO else _is_bought(source)
    if bought is None and (supplier := cells.get("supplier", "").strip("- ")):
        bought = _is_bought(supplier) is not False
    return BomLine(shown, tuple(filter(None, texts)), row, None, number, code, bought)


def _is_bought(text: str) -> bool | None:
    text = _folded(text)
    return False if _MAKE.search(text) else True if _BUY.search(text) else None
