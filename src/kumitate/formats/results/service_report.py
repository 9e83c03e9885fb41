"""The service report as JSON and CSV, and the table of times that its estimates come from."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from kumitate.formats.common.csv_table import read_table
from kumitate.formats.results.parts_list import material_rows, rows_csv
from kumitate.formats.results.records import record_data, rows_text
from kumitate.model.errors import InputError
from kumitate.model.hardware import Tool
from kumitate.model.plan import Plan
from kumitate.model.reports import BuildReport, Item, Service
from kumitate.planning.costs import TIMES

FORMAT = "kumitate-service/1"


def service_files(
    plan: Plan,
    services: Sequence[Service],
    bill: Sequence[Item],
    times: Mapping[str, float],
    building: BuildReport | None,
) -> dict[str, bytes | str]:
    parts = [
        {
            "id": service.part,
            "name": plan.assembly.by_id[service.part].name,
            "reachable": service.reachable,
            "steps": service.steps,
            "cost": service.cost,
            "cheapest": service.cheapest,
            "seconds": service.seconds,
            "tools": [_words(tool) for tool in service.tools],
            "first": [_group(parts) for parts in service.first],
        }
        for service in services
    ]
    items = material_rows(bill)
    data = {"format": FORMAT, "times": dict(times), "parts": parts, "materials": items}
    data |= {"building": record_data(building)} if building else {}
    return {
        "service.json": rows_text(data),
        "service.csv": rows_csv(parts),
        "materials.csv": rows_csv(items),
    }


def read_times(path: Path) -> dict[str, float]:
    """Rows of an action and its seconds."""
    table = read_table(path, ("action", "seconds"))
    action, seconds = table.column("action") or 0, table.column("seconds")
    times = {}
    for row in table.rows:
        name = " ".join(row.cells[action].casefold().split())
        if name not in TIMES:
            cause = f'"{row.cells[action]}" is not an action; these are: {", ".join(TIMES)}'
            raise InputError.at(path, cause, row.line)
        times[name] = table.number(row, 1 if seconds is None else seconds)
        if times[name] < 0:
            raise InputError.at(path, f'the time for "{name}" is below zero', row.line)
    return times


def _group(parts: tuple[str, ...]) -> str:
    return parts[0] + f" + {len(parts) - 1} more" * (len(parts) > 1)


def _words(tool: Tool) -> str:
    return tool.text or " ".join([*([f"{tool.size:g} mm"] if tool.size else []), tool.kind])
