"""Products of any size, written as STEP files.

python benchmarks/products.py KIND PARTS FILE
"""

import math
import sys
from functools import cache

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakePrism
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Vec

from kumitate import Part, Pose
from kumitate.formats.cad.occ.topology import to_bytes
from kumitate.formats.cad.occ.writing import write_step
from kumitate.formats.common.shapes import brep_record
from kumitate.model.shape import Shape

CORNERS = [(x, y) for x in (-24, 24) for y in (-24, 24)]
FEET = [(0, -38), (0, 38)]
PITCH = 100  # between gearboxes
IN_A_ROW = 8


def box(width, depth, low, high):
    return BRepPrimAPI_MakeBox(
        gp_Pnt(-width / 2, -depth / 2, low), width, depth, high - low
    ).Shape()


def rod(diameter, low, high, x=0, y=0):
    axis = gp_Ax2(gp_Pnt(x, y, low), gp_Dir(0, 0, 1))
    return BRepPrimAPI_MakeCylinder(axis, diameter / 2, high - low).Shape()


def hexagon(flats, low, high):
    outline, radius = BRepBuilderAPI_MakePolygon(), flats / math.sqrt(3)
    for angle in (k * math.pi / 3 for k in range(6)):
        outline.Add(gp_Pnt(radius * math.cos(angle), radius * math.sin(angle), low))
    outline.Close()
    face = BRepBuilderAPI_MakeFace(outline.Wire()).Face()
    return BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, high - low)).Shape()


def solid(*added, less=()):
    whole = added[0]
    for more in added[1:]:
        whole = BRepAlgoAPI_Fuse(whole, more).Shape()
    for hole in less:
        whole = BRepAlgoAPI_Cut(whole, hole).Shape()
    return Shape(None, brep=brep_record(to_bytes(whole), Pose().matrix))


@cache
def stock():
    """Screws are drawn at full diameter in tap-drill holes, as in most real files."""
    bolts = [rod(5.5, -1, 60, x, y) for x, y in CORNERS]
    feet = [rod(6.6, -1, 20, x, y) for x, y in FEET]
    seats = [(k * PITCH + x, y) for k in range(IN_A_ROW) for x, y in FEET]
    middle = (IN_A_ROW - 1) * PITCH / 2
    reliefs = [rod(14, -1, 6, x, y) for x, y in CORNERS]
    return {
        "housing": solid(
            box(64, 64, 0, 30),
            box(24, 90, 0, 6),
            less=[rod(40, 8, 31), rod(16, 2, 9), *bolts, *reliefs, *feet],
        ),
        "cover": solid(box(64, 64, 30, 38), less=[rod(16, 29, 36), rod(11, 29, 39), *bolts]),
        "bush": solid(rod(16, 0, 6), less=[rod(10, -1, 7)]),
        "shaft": solid(rod(10, 2, 50), rod(14, 8, 12)),
        "gear": solid(rod(36, 12, 24), less=[rod(10, 0, 30)]),
        "spacer": solid(rod(14, 24, 30), less=[rod(10, 0, 40)]),
        "M5 bolt": solid(rod(5, 1, 39), hexagon(8, 39, 42.5)),
        "M5 washer": solid(rod(10, 38, 39), less=[rod(5.3, 0, 50)]),
        "M5 nut": solid(hexagon(8, 2, 6), less=[rod(4.2, 0, 9)]),
        "M6 screw": solid(rod(6, -8, 6), rod(10, 6, 12), less=[hexagon(5, 8.5, 13)]),
        "rail": solid(
            box(IN_A_ROW * PITCH, 96, -10, 0),
            less=[rod(5, -11, 1, x - middle, y) for x, y in seats],
        ),
    }


def gearboxes(count):
    """Rows of gearboxes of 19 parts, each screwed to a rail, and all the rails on a bed."""
    inner = [(name, 0, 0, 0) for name in ("housing", "cover", "shaft", "gear", "spacer")]
    inner += [("bush", 0, 0, 2), ("bush", 0, 0, 30)]
    inner += [(name, x, y, 0) for x, y in CORNERS for name in ("M5 bolt", "M5 washer", "M5 nut")]
    boxes = round(count / (len(inner) + len(FEET) + 1 / IN_A_ROW))
    rows, middle = math.ceil(boxes / IN_A_ROW), (IN_A_ROW - 1) * PITCH / 2
    bed = solid(box(IN_A_ROW * PITCH, rows * PITCH, -30, -10))
    yield "bed", bed, (middle, (rows - 1) * PITCH / 2, 0), ()
    for number in range(boxes):
        row, place = divmod(number, IN_A_ROW)
        x, y, line = place * PITCH, row * PITCH, f"row:{row + 1}"
        if not place:
            yield "rail", stock()["rail"], (middle, y, 0), (line,)
        for name, dx, dy, z in inner:
            yield name, stock()[name], (x + dx, y + dy, z), (line, f"gearbox:{place + 1}")
        for dx, dy in FEET:
            yield "M6 screw", stock()["M6 screw"], (x + dx, y + dy, 0), (line,)


def flat(count):
    """The same gearboxes with no tree, so that nothing tells what belongs together."""
    for name, shape, position, _ in gearboxes(count):
        yield name, shape, position, ()


def stack(count):
    """Discs on a post: only the top one is ever free, so the plan is as deep as it is long."""
    yield "post", solid(rod(10, 0, 2 * count), rod(40, -5, 0)), (0, 0, 0), ()
    disc = solid(rod(30, 0, 2), less=[rod(10, -1, 3)])
    for number in range(count - 1):
        yield "disc", disc, (0, 0, 2 * number), ()


def wall(count):
    """A solid block of bricks, each touching up to 26 others."""
    brick, side = solid(box(20, 10, 0, 6)), round(count ** (1 / 3))
    for number in range(count):
        z, rest = divmod(number, side * side)
        yield "brick", brick, (20 * (rest % side), 10 * (rest // side), 6 * z), ()


KINDS = {kind.__name__: kind for kind in (gearboxes, flat, stack, wall)}


def step_file(kind, count):
    parts = [
        Part(str(number), name, shape, Pose.of(position=position), (*above, f"{name}:{number}"))
        for number, (name, shape, position, above) in enumerate(KINDS[kind](count), 1)
    ]
    return write_step(kind, parts)


if __name__ == "__main__":
    from pathlib import Path

    Path(sys.argv[3]).write_bytes(step_file(sys.argv[1], int(sys.argv[2])))
