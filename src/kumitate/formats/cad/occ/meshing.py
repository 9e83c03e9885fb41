"""B-rep solids to Shapes: triangles, the face of each, and the exact surfaces."""

import struct

import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.GProp import GProp_GProps
from OCP.IMeshTools import IMeshTools_MeshAlgoType, IMeshTools_Parameters
from OCP.ShapeFix import ShapeFix_Shape
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideClosed
from OCP.TopAbs import TopAbs_FACE, TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Face, TopoDS_Shape

from kumitate.formats.cad.occ.healing import disguise_cone
from kumitate.formats.cad.occ.topology import explore, matrix_of, to_bytes
from kumitate.formats.common.shapes import brep_record
from kumitate.geometry.forks import is_fork
from kumitate.geometry.repair import repaired
from kumitate.model.arrays import Floats, Ints
from kumitate.model.shape import AnalyticFace, Mesh, Shape

# The linear deflection bounds the error. The angle only keeps the smallest holes round, and
# any finer would spend most triangles on fillets that are smaller than the tolerance.
ANGLE_RADIANS = 0.9
_COUNTS = struct.Struct("<ii?d")  # nodes, triangles, whether it has UV, deflection
_HEADING = b"Triangulations 1\n"


def _triangulate(shape: TopoDS_Shape, deflection: float, *, second_try: bool = False) -> None:
    parameters = IMeshTools_Parameters()
    parameters.Deflection = deflection
    parameters.Angle = ANGLE_RADIANS / 3 if second_try else ANGLE_RADIANS
    # A fork would wait for ever on a pool whose threads stayed with its parent.
    parameters.InParallel = not is_fork()
    if second_try:
        parameters.MeshAlgo = IMeshTools_MeshAlgoType.IMeshTools_MeshAlgoType_Delabella
    BRepMesh_IncrementalMesh(shape, parameters)


def shape_of(solid: TopoDS_Shape, deflection: float) -> tuple[Shape | None, int]:
    """The solid's Shape, and how many of its faces could not be meshed. The solid is changed."""
    brep = brep_record(to_bytes(solid), np.eye(4))
    faces = [TopoDS.Face(face) for face in explore(solid, TopAbs_FACE)]
    surfaces = [_analytic(face) for face in faces]
    for face, surface in zip(faces, surfaces, strict=True):
        if surface and surface.kind == "cone":
            disguise_cone(face)
    _triangulate(solid, deflection)
    points, corners, patches, exact = [], [], [], {}
    count = failed = 0
    for patch, (face, surface) in enumerate(zip(faces, surfaces, strict=True)):
        pieces = _triangles(face) or _healed_triangles(face, deflection)
        failed += not pieces and _area(face) > deflection**2
        for vertices, triangles in pieces:
            points.append(vertices)
            corners.append(triangles + count)
            patches.append(np.full(len(triangles), patch, dtype=np.int32))
            count += len(vertices)
        if pieces and surface:
            exact[patch] = surface
    if not points or not np.isfinite(vertices := np.vstack(points)).all():
        return None, failed
    mesh = repaired(Mesh(vertices, np.vstack(corners), np.concatenate(patches)))
    if not len(mesh.triangles):
        return None, failed
    bare = Mesh(mesh.vertices, mesh.triangles, mesh.patches)  # no cached arrays through the pipe
    return Shape(bare, exact, brep), failed


def _triangles(face: TopoDS_Face) -> list[tuple[Floats, Ints]]:
    """Read in bulk from OpenCascade's binary form: a call per node would cost more than meshing."""
    location = TopLoc_Location()
    triangulation = BRep_Tool.Triangulation_s(face, location)
    if triangulation is None or not triangulation.NbTriangles():
        return []
    holder = TopoDS_Face()
    BRep_Builder().MakeFace(holder, triangulation)
    data = to_bytes(holder, triangles=True)
    start = data.index(_HEADING) + len(_HEADING)
    nodes, count, has_uv, _ = _COUNTS.unpack_from(data, start)
    start += _COUNTS.size
    vertices = np.frombuffer(data, "<f8", 3 * nodes, start).reshape(-1, 3)
    start += nodes * (40 if has_uv else 24)
    triangles = (np.frombuffer(data, "<i4", 3 * count, start).reshape(-1, 3) - 1).astype(np.int32)
    backward = face.Orientation() == TopAbs_REVERSED
    if not location.IsIdentity():
        matrix = matrix_of(location)
        vertices = vertices @ matrix[:3, :3].T + matrix[:3, 3]
        backward ^= location.Transformation().IsNegative()
    return [(vertices, triangles[:, ::-1] if backward else triangles)]


def _healed_triangles(face: TopoDS_Face, deflection: float) -> list[tuple[Floats, Ints]]:
    """Mend a copy of the face, halve it if it is closed, and mesh it finer by either method."""
    if BRep_Tool.Surface_s(face) is None:
        return []
    fixer = ShapeFix_Shape(BRepBuilderAPI_Copy(face).Shape())
    fixer.SetMaxTolerance(deflection)
    fixer.Perform()
    divider = ShapeUpgrade_ShapeDivideClosed(fixer.Shape())
    shape = divider.Result() if divider.Perform() else fixer.Shape()
    for second_try in (False, True):
        _triangulate(shape, deflection / 4, second_try=second_try)
        pieces = [_triangles(TopoDS.Face(piece)) for piece in explore(shape, TopAbs_FACE)]
        if pieces and all(pieces):
            break
    return [piece for found in pieces for piece in found]


def _area(face: TopoDS_Face) -> float:
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(face, properties)
    return abs(float(properties.Mass()))


def _analytic(face: TopoDS_Face) -> AnalyticFace | None:
    if BRep_Tool.Surface_s(face) is None:
        return None
    surface = BRepAdaptor_Surface(face, False)
    kind = surface.GetType()
    if kind == GeomAbs_SurfaceType.GeomAbs_Plane:
        name, exact, radius = "plane", surface.Plane(), 0.0
    elif kind == GeomAbs_SurfaceType.GeomAbs_Cylinder:
        name, radius = "cylinder", (exact := surface.Cylinder()).Radius()
    elif kind == GeomAbs_SurfaceType.GeomAbs_Cone:
        name, radius = "cone", (exact := surface.Cone()).RefRadius()
    elif kind == GeomAbs_SurfaceType.GeomAbs_Sphere:
        name, radius = "sphere", (exact := surface.Sphere()).Radius()
    elif kind == GeomAbs_SurfaceType.GeomAbs_Torus:
        name, radius = "torus", (exact := surface.Torus()).MajorRadius()
    else:
        return None
    frame = exact.Position()
    return AnalyticFace(name, frame.Location().Coord(), frame.Direction().Coord(), radius)  # type: ignore[arg-type]
