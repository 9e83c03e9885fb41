"""Builds the solids that recipes describe."""

import math
from collections.abc import Mapping, Sequence

from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
)
from OCP.BRepLib import BRepLib
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipeShell
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
)
from OCP.Geom import Geom_CylindricalSurface
from OCP.Geom2d import Geom2d_Line
from OCP.gp import gp, gp_Ax2, gp_Ax3, gp_Circ, gp_Dir, gp_Dir2d, gp_Pnt, gp_Pnt2d, gp_Vec
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopoDS import TopoDS_Face, TopoDS_Shape

from kumitate.formats.assembly_file.recipes import Recipe, kind_of, pose_of
from kumitate.formats.cad.occ.containers import ShapeList
from kumitate.formats.cad.occ.documents import products_of
from kumitate.formats.cad.occ.healing import healed
from kumitate.formats.cad.occ.topology import from_records, moved
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.shapes import joined
from kumitate.model.shape import Shape

_BOOLEANS = {
    "sum": BRepAlgoAPI_Fuse,
    "difference": BRepAlgoAPI_Cut,
    "intersection": BRepAlgoAPI_Common,
}


def build(
    recipes: Sequence[Recipe], breps: Mapping[str, bytes], options: ReadOptions
) -> list[Shape | str]:
    """For each recipe its Shape, or why there is none. `breps` holds the files that they name."""
    solids: dict[int, TopoDS_Shape] = {}
    made: dict[str, TopoDS_Shape] = {}
    results: list[Shape | str] = ["leaves no material"] * len(recipes)
    for number, recipe in enumerate(recipes):
        try:
            solids[number] = _solid(recipe, breps, made)
        except Exception as error:  # OpenCascade's exceptions share no narrower base in Python
            results[number] = f"cannot be built ({type(error).__name__})"
    for number, product in zip(solids, products_of(list(solids.values()), options), strict=True):
        if product.bodies:
            results[number] = joined([body.shape for body in product.bodies])
    return results


def _solid(
    recipe: Recipe, breps: Mapping[str, bytes], made: dict[str, TopoDS_Shape]
) -> TopoDS_Shape:
    """`made` keeps each shape before its pose, since files place one screw many times."""
    kind = kind_of(recipe)
    key = f"{kind}{recipe[kind]}"
    if key not in made:
        if kind in _BOOLEANS:
            made[key] = _combined(kind, [_solid(member, breps, made) for member in recipe[kind]])
        elif kind == "file":
            made[key] = healed(from_records(breps[recipe[kind]]), thorough=True)  # fit to cut
        else:
            made[key] = _primitive(kind, recipe)
    return moved(made[key], pose_of(recipe.get("pose")).matrix)


def _combined(kind: str, members: list[TopoDS_Shape]) -> TopoDS_Shape:
    shape, *others = members
    # One operation with all the tools is quicker, but would intersect with their union.
    for batch in (
        [[other] for other in others] if kind == "intersection" else [others] * bool(others)
    ):
        operation, arguments, tools = _BOOLEANS[kind](), ShapeList(), ShapeList()
        arguments.Append(shape)
        for other in batch:
            tools.Append(other)
        operation.SetArguments(arguments)
        operation.SetTools(tools)
        operation.SetNonDestructive(True)
        operation.SetToFillHistory(False)
        operation.Build()
        unifier = ShapeUpgrade_UnifySameDomain(operation.Shape())
        unifier.Build()
        shape = unifier.Shape()
    return shape


def _primitive(kind: str, recipe: Recipe) -> TopoDS_Shape:
    size = recipe[kind]
    if kind == "box":
        return BRepPrimAPI_MakeBox(gp_Pnt(), gp_Pnt(*size)).Shape()
    if kind == "sphere":
        return BRepPrimAPI_MakeSphere(size["radius"]).Shape()
    if kind == "revolve":
        return BRepPrimAPI_MakeRevol(_face([(r, 0, z) for r, z in size]), gp.OZ_s()).Shape()
    if kind == "coil":
        return _coil(**size)
    if kind == "prism":
        shape, *holes = (
            BRepPrimAPI_MakePrism(
                _face([(x, y, 0) for x, y in ring]), gp_Vec(0, 0, size["height"])
            ).Shape()
            for ring in (size["polygon"], *size.get("holes", ()))
        )
        for hole in holes:
            shape = BRepAlgoAPI_Cut(shape, hole).Shape()
        return shape
    if size.get("top_radius", size["radius"]) == size["radius"]:
        return BRepPrimAPI_MakeCylinder(size["radius"], size["height"]).Shape()
    return BRepPrimAPI_MakeCone(size["radius"], size["top_radius"], size["height"]).Shape()


def _face(corners: Sequence[tuple[float, float, float]]) -> TopoDS_Face:
    polygon = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        polygon.Add(gp_Pnt(*corner))
    polygon.Close()
    return BRepBuilderAPI_MakeFace(polygon.Wire(), True).Face()


def _coil(radius: float, wire: float, turns: float, height: float) -> TopoDS_Shape:
    """Round wire wound from z = 0 to `height`, in half turns, which mesh better than one face."""
    pitch = (height - wire) / turns
    drum = Geom_CylindricalSurface(gp_Ax3(), radius)
    line = Geom2d_Line(gp_Pnt2d(0, wire / 2), gp_Dir2d(2 * math.pi, pitch))
    count = math.ceil(2 * turns)
    step = turns * math.hypot(2 * math.pi, pitch) / count
    path = BRepBuilderAPI_MakeWire()
    for k in range(count):
        path.Add(BRepBuilderAPI_MakeEdge(line, drum, k * step, (k + 1) * step).Edge())
    BRepLib.BuildCurves3d_s(path.Wire())
    start = gp_Ax2(gp_Pnt(radius, 0, wire / 2), gp_Dir(0, 2 * math.pi * radius, pitch))
    section = BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(gp_Circ(start, wire / 2)).Edge())
    pipe = BRepOffsetAPI_MakePipeShell(path.Wire())
    pipe.SetMode(gp.DZ_s())
    pipe.Add(section.Wire())
    pipe.Build()
    pipe.MakeSolid()
    return pipe.Shape()
