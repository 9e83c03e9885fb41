"""The parts list as JSON and as CSV."""

from collections.abc import Sequence

from kumitate.formats.common.csv_table import csv_bytes
from kumitate.formats.results.records import Json, record_data
from kumitate.model.reports import Item, PartsList

FORMAT = "kumitate-parts/1"
COLUMNS = (
    "name", "count", "role", "size", "ids", "item", "length", "drawn", "bought", "spare",
    "part_number", "dimensions",
)  # fmt: skip


def list_data(found: PartsList) -> Json:
    return {"format": FORMAT, **record_data(found)}


def material_rows(items: Sequence[Item]) -> list[Json]:
    """As materials.csv and service.json have them."""
    renamed = {"count": "quantity", "ids": "parts", "item": "number"}
    return [{key: getattr(item, renamed.get(key, key)) for key in COLUMNS} for item in items]


def rows_csv(rows: Sequence[Json]) -> bytes:
    def cell(value: object) -> object:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return "; ".join(value) if isinstance(value, list | tuple) else value

    return csv_bytes([list(rows[0]) if rows else [], *([*map(cell, row.values())] for row in rows)])
