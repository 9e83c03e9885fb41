"""Reads a stored plan.json, with the geometry beside it."""

import json
import re
from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.text import read_text
from kumitate.formats.readers import read
from kumitate.formats.results.plan_json import FORMAT, PlanFile, shared_fields
from kumitate.model.assembly import Assembly, Part
from kumitate.model.errors import InputError
from kumitate.model.hardware import Hardware
from kumitate.model.plan import Plan


def read_assembly(path: Path, options: ReadOptions) -> Assembly:
    return read_plan(path).assembly


def read_plan(path: Path) -> Plan:
    data = _checked(path)
    hardware = {p.id: Hardware(**shared_fields(Hardware, p)) for p in data.parts if p.role}
    return Plan(_assembly(path, data), hardware=hardware, **shared_fields(Plan, data))


def _checked(path: Path) -> PlanFile:
    try:
        raw = json.loads(read_text(path).text)
    except json.JSONDecodeError as error:
        raise InputError.at(path, f"not JSON: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError.at(
            path, "not a plan: its JSON is too deep or its numbers too long"
        ) from None
    version = raw.get("format") if isinstance(raw, dict) else None
    if version != FORMAT:
        newer = re.fullmatch(r"kumitate-plan/\d+", str(version))
        cause = (
            f"is in the format {version}; upgrade Kumitate to read it" if newer else "is not a plan"
        )
        raise InputError.at(path, f"the file {cause} (this version reads {FORMAT})")
    try:
        data = TypeAdapter(PlanFile).validate_python(raw)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError.at(path, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    ids = {part.id for part in data.parts}
    for number, step in enumerate(data.steps, 1):
        moved = (name for move in step.moves for name in move.parts)
        if strangers := {*step.remove, *step.rest, *moved} - ids:
            raise InputError.at(
                path, f'step {number} names "{min(strangers)}", which is not a part'
            )
    return data


def _assembly(path: Path, data: PlanFile) -> Assembly:
    if not re.fullmatch(r"[\w .-]+\.glb", data.geometry):
        raise InputError.at(path, "its geometry must be a .glb file in the same folder")
    geometry = read(path.with_name(data.geometry), ReadOptions(split_solids=False))
    by_node = {(part.path or (part.name,))[-1]: part for part in geometry.parts} | dict(
        geometry.by_id
    )
    parts = []
    for entry in data.parts:
        if entry.id not in by_node:
            raise InputError.at(
                path, f'{data.geometry} has no part "{entry.id}"; it is another plan\'s'
            )
        below_root = tuple(entry.path.removeprefix(f"{data.name}/").split("/"))
        own = shared_fields(Part, entry)
        own["path"] = below_root
        parts.append(replace(by_node[entry.id], **own))
    files = (str(path), *geometry.files)
    kept = shared_fields(Assembly, data)
    kept.update(parts=tuple(parts), notices=())
    return Assembly(**kept, source=str(path), files=files)
