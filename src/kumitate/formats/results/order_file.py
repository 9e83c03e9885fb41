"""A user's order of work: a name on each line of a text file, or in one column of a CSV file."""

import re
from pathlib import Path

from kumitate.formats.common.csv_table import Row, read_table
from kumitate.formats.common.text import read_text
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError

HEADINGS = ("id", "part", "parts", "name", "part name", "component", "item", "部品", "部品名")
_NUMBERING = re.compile(r"(\d+[.)、]|#\d+\s|[-*•])\s*")
_JOINT = re.compile(r"\s+\+\s+")

Entry = list[tuple[str, ...]]


def entry_for(assembly: Assembly, words: str) -> Entry | None:
    """The groups that the words mean: every part of that name, or one group joined by " + "."""
    words = " ".join(words.split())
    for text in (words, _unnumbered(words)):
        if found := assembly.matches(text) if text else []:
            return [(part.id,) for part in found]
        members = [assembly.matches(name) for name in _JOINT.split(text)]
        if text and all(members):
            return [tuple(dict.fromkeys(part.id for found in members for part in found))]
    return None


def _unnumbered(words: str) -> str:
    return words[found.end() :] if (found := _NUMBERING.match(words)) else words


def unknown(assembly: Assembly, words: str) -> str:
    """Why the words mean nothing, with the near matches."""
    names = _JOINT.split(_unnumbered(words))
    missing = next((name for name in names if not assembly.matches(name)), words)
    return assembly.not_found(missing)


def read_order(path: Path, assembly: Assembly, encoding: str | None = None) -> list[Entry]:
    lines = read_text(path, encoding).text.split("\n")
    rows = [Row(n, (line.strip(),)) for n, line in enumerate(lines, 1) if line.strip()]
    rows = [row for row in rows if not _is_comment(assembly, row.cells[0])]
    if not rows:
        raise InputError.at(path, "the file names no part")
    # Names may hold commas, so the file is a table only if its lines do not do as they are.
    if not all(_known(assembly, row.cells[0]) for row in rows):
        rows = _column(path, assembly, encoding, rows)
    entries = []
    for row in rows:
        if (entry := entry_for(assembly, row.cells[0])) is None:
            raise InputError.at(path, unknown(assembly, row.cells[0]), row.line)
        entries.append(entry)
    return entries


def _known(assembly: Assembly, words: str) -> bool:
    return entry_for(assembly, words) is not None


def _is_comment(assembly: Assembly, line: str) -> bool:
    """A step number such as #1, or a spreadsheet's error, may begin a row of a table."""
    if not line.startswith("#") or _known(assembly, line):
        return False
    return line.startswith("# ") or not re.search(r"[,;\t|]", line)


def _column(path: Path, assembly: Assembly, encoding: str | None, lines: list[Row]) -> list[Row]:
    """The column that names the most parts, or the only row; without its heading and title."""
    headings = [heading for heading in HEADINGS if not assembly.matches(heading)]
    table = read_table(path, headings or HEADINGS[-1:], encoding)
    rows = [row for row in table.rows if not _is_comment(assembly, ",".join(row.cells))]
    if len(rows) == 1 and not table.header:
        return [Row(rows[0].line, (cell,)) for cell in rows[0].cells if cell]
    columns = [
        [Row(row.line, (row.cells[k],)) for row in rows if k < len(row.cells) and row.cells[k]]
        for k in range(max((len(row.cells) for row in rows), default=0))
    ]
    if not columns:
        raise InputError.at(path, "the file names no part")
    best = max([*columns, *([] if table.header else [lines])], key=lambda c: _count(assembly, c))
    named = table.column(*headings)
    if named is not None and _count(assembly, columns[named]) >= _count(assembly, best):
        return columns[named]
    return best


def _count(assembly: Assembly, rows: list[Row]) -> int:
    return sum(_known(assembly, row.cells[0]) for row in rows)
