"""Writes an Assembly as STEP AP214, with its tree, names and colours."""

import re

from kumitate.formats.cad import worker
from kumitate.formats.robot.step_kinematics.exchange import escaped
from kumitate.model.assembly import Assembly, Part
from kumitate.model.errors import InputError


def step_bytes(assembly: Assembly) -> bytes:
    """A part with no B-rep gets a flat face for each triangle. One with no shape is left out."""
    parts = [
        Part(p.id, p.name, p.shape, p.pose, p.path, p.colour) for p in assembly.parts if p.shape
    ]
    if not parts:
        raise InputError.at(assembly.source, "no part has a shape, so there is no STEP to write")
    size = 500 * sum(len(shape.mesh.triangles) for shape in {p.shape for p in parts} if shape)
    data = worker.call(
        "writing:write_step", assembly.name, parts, source=assembly.source, size=size
    )
    # The exchange format is ASCII, and OpenCascade writes UTF-8.
    return re.sub(r"[^\x00-\x7f]+", escaped, data.decode(errors="replace")).encode()
