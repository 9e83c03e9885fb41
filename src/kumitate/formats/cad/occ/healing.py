"""Mending shapes as they come from a file, so that they can be meshed.

The STEP reader would heal every copy of every solid in full, on one core, and that is most of its
time. It is told not to, and each distinct solid is healed here as far as it needs.
"""

from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.Geom import Geom_OffsetSurface, Geom_Plane
from OCP.ShapeBuild import ShapeBuild_ReShape
from OCP.ShapeFix import ShapeFix_Face, ShapeFix_Root, ShapeFix_Shape, ShapeFix_Solid
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_AsciiString
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_FORWARD, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Face, TopoDS_Shape

from kumitate.formats.cad.occ.containers import Settings
from kumitate.formats.cad.occ.topology import compound, diagonal, explore

# The reader's own bounds, in mm, for a file that states no precision.
_PRECISION, _LEAST_TOLERANCE, _MOST_TOLERANCE = 1e-4, 1e-7, 1.0
_ROUGH_PRECISION = 1e-3  # at the finer one, projecting edges can take ten times as long
_READERS_FIXES = (
    "Solid", "FreeShell", "FreeFace", "FreeWire", "SameParameter", "VertexPosition",
    "VertexTolerance",
)  # fmt: skip


def leave_unhealed(reader: STEPCAFControl_Reader) -> None:
    settings = Settings()
    for fix in _READERS_FIXES:
        name = TCollection_AsciiString(f"FixShape.Fix{fix}Mode")
        settings.Bind(name, TCollection_AsciiString("0"))
    reader.SetShapeFixParameters(settings)


def healed(shape: TopoDS_Shape, *, thorough: bool) -> TopoDS_Shape:
    """Unless `thorough`, only what meshing mostly needs: curves on faces, seams and loops."""
    plain = not thorough and shape.ShapeType() == TopAbs_SOLID and shape.NbChildren() == 1
    try:
        return _curved_faces_healed(shape) if plain else _whole_healed(shape, thorough)
    except Exception:  # as in the reader; faces that then fail to mesh are named
        return shape


def _whole_healed(shape: TopoDS_Shape, thorough: bool) -> TopoDS_Shape:
    fixer = _bounded(ShapeFix_Shape(shape), _PRECISION if thorough else _ROUGH_PRECISION)
    if not thorough:
        _lighten(fixer.FixFaceTool())
        fixer.FixSameParameterMode = fixer.FixVertexTolMode = 0
    fixer.Perform()
    return fixer.Shape()


def _curved_faces_healed(solid: TopoDS_Shape) -> TopoDS_Shape:
    """A plane needs no curves on it, and the mesh is turned outward later. That saves half."""
    fixer, changes = ShapeFix_Face(), ShapeBuild_ReShape()
    fixer.SetContext(changes)
    _lighten(_bounded(fixer, _ROUGH_PRECISION))
    for face in map(TopoDS.Face, explore(solid, TopAbs_FACE)):
        if not isinstance(BRep_Tool.Surface_s(face), Geom_Plane):
            fixer.Init(face)
            fixer.Perform()
    return changes.Apply(solid)


def _bounded(fixer: ShapeFix_Root, precision: float) -> ShapeFix_Root:
    fixer.SetPrecision(precision)
    fixer.SetMinTolerance(_LEAST_TOLERANCE)
    fixer.SetMaxTolerance(_MOST_TOLERANCE)
    return fixer


def _lighten(faces: ShapeFix_Face) -> None:
    wires = faces.FixWireTool()
    faces.FixIntersectingWiresMode = wires.FixSelfIntersectionMode = wires.FixNotchedEdgesMode = 0
    wires.FixSameParameterMode = wires.FixVertexToleranceMode = 0  # these only widen tolerances


def sewn(shape: TopoDS_Shape, deflection: float) -> tuple[list[TopoDS_Shape], list[TopoDS_Shape]]:
    """The solids that faces outside any solid close up into, and the sheets that remain."""
    given = list(explore(shape, TopAbs_SHELL, TopAbs_SOLID))
    closed = [shell for shell in given if BRep_Tool.IsClosed_s(shell)]
    loose = [shell for shell in given if not BRep_Tool.IsClosed_s(shell)]
    loose += explore(shape, TopAbs_FACE, TopAbs_SHELL)
    rest = compound(loose)
    if is_tessellated(rest):
        return closed + loose, []  # welding closes these instead
    sheets: list[TopoDS_Shape] = []
    if loose:
        sewing = BRepBuilderAPI_Sewing(min(deflection / 3, diagonal(rest) * 1e-3))
        sewing.Add(rest)
        sewing.Perform()
        for shell in explore(sewing.SewedShape(), TopAbs_SHELL):
            (closed if BRep_Tool.IsClosed_s(shell) else sheets).append(shell)
        if faces := list(explore(sewing.SewedShape(), TopAbs_FACE, TopAbs_SHELL)):
            sheets.append(compound(faces))
    return [ShapeFix_Solid().SolidFromShell(TopoDS.Shell(shell)) for shell in closed], sheets


def is_tessellated(shape: TopoDS_Shape) -> bool:
    """Whether some face is only triangles, with no surface under it."""
    return any(BRep_Tool.Surface_s(TopoDS.Face(f)) is None for f in explore(shape, TopAbs_FACE))


def disguise_cone(face: TopoDS_Face) -> None:
    """Put a full cone's face on the cone's offset by nothing: the same surface, of another type.

    The mesher treats the seam of a cone specially and often gets it wrong. It then leaves the
    face out, or spends many seconds on a mesh that covers part of it.
    """
    face = TopoDS.Face(face.Oriented(TopAbs_FORWARD))
    edges = [TopoDS.Edge(edge.Oriented(TopAbs_FORWARD)) for edge in explore(face, TopAbs_EDGE)]
    seams = [BRep_Tool.IsClosed_s(edge, face) for edge in edges]
    sides = [
        [edge, TopoDS.Edge(edge.Reversed())][: 1 + s] for edge, s in zip(edges, seams, strict=True)
    ]
    curves = [[BRep_Tool.CurveOnSurface_s(side, face, 0.0, 0.0) for side in row] for row in sides]
    if not any(seams) or any(curve is None for row in curves for curve in row):
        return
    builder, location = BRep_Builder(), TopLoc_Location()
    surface = Geom_OffsetSurface(BRep_Tool.Surface_s(face, location), 0.0, True)
    for edge, row in zip(edges, curves, strict=True):
        builder.UpdateEdge(edge, *row, surface, location, 0.0)
        builder.Range(edge, surface, location, *BRep_Tool.Range_s(edge, face))
    builder.UpdateFace(face, surface, location, BRep_Tool.Tolerance_s(face))
