"""Tables of joint values and tool paths, in millimetres and degrees."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from kumitate.formats.common.csv_table import UNIT, Table, csv_bytes, read_table
from kumitate.formats.common.names import listed
from kumitate.formats.common.shapes import check_coordinates
from kumitate.model.arrays import Floats
from kumitate.model.errors import InputError
from kumitate.model.mechanism import Mechanism, Simulation
from kumitate.model.notice import Notice

_NOT_AXES = ("row", "time", "t", "step", "frame", "line", "n", "")
_PATH_COLUMNS = ("x", "y", "z", "i", "j", "k")


def read_joint_values(
    path: Path, mechanism: Mechanism, encoding: str | None = None
) -> tuple[dict[str, Floats], list[Notice]]:
    """Columns are headed by axis names; with no heading, they are all the axes in order."""
    names = [axis.name for axis in mechanism.axes]
    table = _read(path, names, encoding)
    folded = {name.casefold(): name for name in names} | {name: name for name in names}
    titles = [title if title in folded else UNIT.sub("", title) for title in table.header]
    titles = titles or names * (len(table.rows[0].cells) == len(names))
    meant = [folded.get(title) or folded.get(title.casefold()) for title in titles]
    if not any(meant):
        cause = (
            f"no column is headed by an axis ({_found(table)}); the axes are: {', '.join(names)}"
        )
        raise InputError.at(path, cause)
    if twice := [name for name in meant if name and meant.count(name) > 1]:
        raise InputError.at(path, f"two columns are headed {twice[0]}")
    notices = list(table.notices)
    if spare := [
        t for t, m in zip(titles, meant, strict=True) if not m and t.casefold() not in _NOT_AXES
    ]:
        message = (
            f"{path.name}: ignored for naming no axis: {listed(spare)}. The axes: {listed(names)}."
        )
        notices.append(Notice("column", message))
    return {name: _column(table, number) for number, name in enumerate(meant) if name}, notices


def read_tool_path(path: Path, encoding: str | None = None) -> tuple[Floats, list[Notice]]:
    """Rows x, y, z and perhaps i, j, k: the tip, and the direction from it up the tool."""
    table = _read(path, _PATH_COLUMNS, encoding)
    titles = [UNIT.sub("", title).casefold() for title in table.header]
    width = len(table.rows[0].cells)
    titles = titles or list(_PATH_COLUMNS[:width] if width in (3, 6) else ())
    present = [name for name in _PATH_COLUMNS if name in titles]
    if present not in (list(_PATH_COLUMNS), list(_PATH_COLUMNS[:3])):
        cause = (
            f"a tool path needs the columns x, y, z, and i, j, k or none of those ({_found(table)})"
        )
        raise InputError.at(path, cause)
    if twice := [name for name in present if titles.count(name) > 1]:
        raise InputError.at(path, f"two columns are headed {twice[0]}")
    rows = np.column_stack([_column(table, titles.index(name)) for name in present])
    for flat in np.flatnonzero(~rows[:, 3:].any(axis=1))[:1] if len(present) == 6 else ():
        raise InputError.at(path, "the tool axis has no length", table.rows[flat].line)
    ignored = [title for title in titles if title not in (*_PATH_COLUMNS, *_NOT_AXES)]
    said = [Notice("column", f"{path.name}: these columns are ignored: {listed(ignored)}.")]
    return rows, [*table.notices, *(said if ignored else ())]


def _found(table: Table) -> str:
    if table.header:
        return "the headings are " + listed(f'"{title[:40]}"' for title in table.header)
    return (
        f"there are no headings, and line {table.rows[0].line} has {len(table.rows[0].cells)} cells"
    )


def _read(path: Path, columns: Collection[str], encoding: str | None) -> Table:
    if not (table := read_table(path, encoding=encoding, columns=columns)).rows:
        raise InputError.at(path, "the table has no rows of numbers")
    return table


def _column(table: Table, number: int) -> Floats:
    values = np.array([table.number(row, number) for row in table.rows])
    check_coordinates(values, table.source)
    return values


def axis_table(simulation: Simulation) -> bytes:
    """A row for each of the input's. One that could not be reached is left empty."""
    values = simulation.values
    rows: list[list[object]] = (simulation.frames[list(simulation.rows)].round(10) + 0.0).tolist()
    for incident in (own for own in simulation.incidents if own.kind == "unreachable"):
        for number in range(incident.first - 1, incident.last):
            rows[number] = [""] * len(values)
    table: list[list[object]] = [
        ["row", *values],
        *([number, *row] for number, row in enumerate(rows, 1)),
    ]
    if simulation.lines:
        table = [[*row, line] for row, line in zip(table, ("line", *simulation.lines), strict=True)]
    return csv_bytes(table)
