"""The reader of STEP files: the shapes, and the kinematics where there are any."""

import re
from dataclasses import replace
from pathlib import Path

from kumitate.formats.cad import files
from kumitate.formats.common.limits import read_bytes
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.text import decode
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice


def read_step(path: Path, options: ReadOptions) -> Assembly:
    data = read_bytes(path)
    if not re.search(rb"KINEMATIC_JOINT\s*\(", data) or b"END-ISO-10303-21" not in data[-4096:]:
        return files.read_step(path, options)
    from kumitate.formats.robot.step_kinematics.reading import with_kinematics

    text = decode(data, path, options.encoding).text
    if not re.search(r"(_FACE|FACE_SURFACE|DOCUMENT_FILE)\s*\(", text):
        return with_kinematics(text, path, None)
    # A link is a whole product, however many solids it has.
    shapes = files.read_step(path, replace(options, split_solids=bool(options.split_solids)))
    if options.split_solids:
        return shapes
    try:
        return with_kinematics(text, path, shapes)
    except InputError as error:
        notice = Notice("mate-left-out", f"The kinematics are left out, since {error}.")
        return replace(shapes, notices=(*shapes.notices, notice))
