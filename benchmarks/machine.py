"""A machine of any size, composed of real assemblies and written as one STEP file.

python benchmarks/machine.py PARTS OUTPUT FILE...

Each assembly stands on a tray of its own. Trays stand in rows on shelves, and those on one bed.
"""

import sys
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import numpy as np
from products import box, solid

import kumitate
from kumitate import Part, Pose
from kumitate.formats.cad.occ.writing import write_step

IN_A_ROW = 6
THICK, MARGIN = 10.0, 20.0


def chosen(assemblies, count):
    """Each in turn and then again, passing over any that would make too many parts."""
    for assembly in islice(cycle(assemblies), count):
        if (more := len(assembly.parts) + 1) <= count:
            count -= more
            yield assembly


def plate(name, low, high, top, above):
    width, depth = (high - low)[:2]
    pose = Pose.of(position=(*(low + high)[:2] / 2, top))
    return Part("", name, solid(box(width, depth, -THICK, 0)), pose, (*above, name))


def parts_of(assemblies, count):
    modules, y, widest = list(chosen(assemblies, count)), 0.0, 0.0
    for first in range(0, len(modules), IN_A_ROW):
        row, x, deepest = f"row {first // IN_A_ROW + 1}", 0.0, 0.0
        for number, module in enumerate(modules[first : first + IN_A_ROW], first + 1):
            corners = np.vstack([part.bounds for part in module.parts])
            low, size = corners.min(axis=0), np.ptp(corners, axis=0) + 2 * MARGIN
            here, station = np.array([x, y, 0.0]), (row, f"station {number}")
            shift = Pose.of(position=here - low + np.array([MARGIN, MARGIN, 0]))
            for part in module.parts:
                path = (*station, f"{module.name}:{number}", *(part.path or (part.name,)))
                yield replace(part, pose=shift @ part.pose, path=path)
            yield plate(f"tray {number}", here, here + size, 0, station)
            x, deepest = x + size[0] + MARGIN, max(deepest, size[1])
        yield plate(f"shelf of {row}", np.array([0, y]), np.array([x, y + deepest]), -THICK, (row,))
        y, widest = y + deepest + MARGIN, max(widest, x)
    yield plate("bed", np.zeros(2), np.array([widest, y]), -2 * THICK, ())


def step_file(files, count):
    parts = parts_of([kumitate.load(file) for file in files], count)
    return write_step("machine", [replace(own, id=str(n)) for n, own in enumerate(parts)])


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(step_file(sys.argv[3:], int(sys.argv[1])))
