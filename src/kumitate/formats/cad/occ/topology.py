"""Walking, placing and storing OpenCascade shapes."""

import io
from collections.abc import Iterable, Iterator

import numpy as np
from OCP.BinTools import BinTools, BinTools_FormatVersion
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Trsf
from OCP.TopAbs import TopAbs_SHAPE, TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Compound, TopoDS_Shape

from kumitate.formats.common.shapes import brep_records
from kumitate.model.arrays import Floats


def explore(
    shape: TopoDS_Shape, kind: TopAbs_ShapeEnum, outside: TopAbs_ShapeEnum = TopAbs_SHAPE
) -> Iterator[TopoDS_Shape]:
    explorer = TopExp_Explorer(shape, kind, outside)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def compound(shapes: Iterable[TopoDS_Shape]) -> TopoDS_Compound:
    builder, whole = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def unplaced(shape: TopoDS_Shape) -> TopoDS_Shape:
    return shape.Located(TopLoc_Location())


def diagonal(shape: TopoDS_Shape) -> float:
    box = Bnd_Box()
    BRepBndLib.Add_s(shape, box, True)
    return 0.0 if box.IsVoid() else float(box.SquareExtent() ** 0.5)


def matrix_of(location: TopLoc_Location) -> Floats:
    matrix = np.eye(4)
    if not location.IsIdentity():
        value = location.Transformation().Value
        matrix[:3] = [[value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
    return matrix


def transformation(matrix: Floats) -> gp_Trsf:
    result = gp_Trsf()
    result.SetValues(*matrix[:3].ravel().tolist())
    return result


def moved(shape: TopoDS_Shape, matrix: Floats) -> TopoDS_Shape:
    if np.array_equal(matrix, np.eye(4)):
        return shape
    return BRepBuilderAPI_Transform(shape, transformation(matrix), True).Shape()


def to_bytes(shape: TopoDS_Shape, *, triangles: bool = False) -> bytes:
    stream = io.BytesIO()
    version = BinTools_FormatVersion.BinTools_FormatVersion_VERSION_3
    BinTools.Write_s(shape, stream, triangles, False, version)
    return stream.getvalue()


def from_bytes(data: bytes) -> TopoDS_Shape:
    shape = TopoDS_Shape()
    BinTools.Read_s(shape, io.BytesIO(data))
    return shape


def from_brep_file(data: bytes) -> TopoDS_Shape:
    """From OpenCascade's own text or binary form."""
    shape = TopoDS_Shape()
    if b"Open CASCADE Topology" in data[:100]:
        shape = from_bytes(data)
    elif b"CASCADE Topology" in data[:100]:
        BRepTools.Read_s(shape, io.BytesIO(data), BRep_Builder())
    elif data.strip():
        raise ValueError("not a BREP shape")
    return compound([]) if shape.IsNull() else shape


def from_records(brep: bytes) -> TopoDS_Shape:
    """The shape that a `Shape.brep` holds."""
    pieces = [moved(from_bytes(data), matrix) for data, matrix in brep_records(brep)]
    return pieces[0] if len(pieces) == 1 else compound(pieces)
