"""Tanaka and Iwama's examples. Their figures are lost, so the shapes are of our own design."""

import shapely
from manifold3d import Manifold
from support.blocks import assembly, box

from kumitate.formats.drawing.outlines import slab
from kumitate.model.assembly import Assembly, Part

# B's tongue lies in A, and C has a peg in each from below.
EXAMPLE_1 = {
    "A": [(0, 0), (4, 0), (4, 5), (8, 5), (8, 0), (20, 0), (20, 8), (12, 8), (12, 12), (20, 12),
          (20, 20), (0, 20)],
    "B": [(20, 0), (30, 0), (30, 5), (34, 5), (34, 0), (40, 0), (40, 20), (20, 20), (20, 12),
          (12, 12), (12, 8), (20, 8)],
    "C": [(0, -8), (40, -8), (40, 0), (34, 0), (34, 5), (30, 5), (30, 0), (8, 0), (8, 5), (4, 5),
          (4, 0), (0, 0)],
}  # fmt: skip


def drawing(outlines):
    """A 2D assembly of named polygons: lists of corners, or shapely regions."""
    regions = {
        name: shapely.Polygon(outline) if isinstance(outline, list) else outline
        for name, outline in outlines.items()
    }
    parts = (Part(name, name, slab(region, 10.0), path=(name,)) for name, region in regions.items())
    return Assembly("drawing", tuple(parts), planar=True)


def example_1():
    return drawing(EXAMPLE_1)


def example_3():
    """B has a skew peg in A, and C an upright peg in each. D has rods through both, and in C."""
    skew = Manifold.cube((40, 4, 4)).translate((0, -2, 8)).rotate((0, 0, 135)).translate((40, 0, 0))
    c = (
        box((0, -10, -10), (50, 40, 0))
        + box((3, 33, -1), (7, 37, 5))
        + box((43, -7, -1), (47, -3, 5))
    )
    d = box((0, -30, -10), (50, -25, 30)) + box((23, -26, -7), (27, 0, -3))
    d += box((3, -26, 20), (7, 45, 24)) + box((43, -26, 20), (47, 45, 24))
    a = box((0, 20, 0), (20, 40, 30)) - skew - c - d
    b = box((30, -10, 0), (50, 10, 30)) + skew - c - d
    return assembly({"A": a, "B": b, "C": c - d, "D": d})
