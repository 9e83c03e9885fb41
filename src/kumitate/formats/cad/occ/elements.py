"""What kind of geometry a numbered face or edge of a shape is."""

import io

from OCP.BRep import BRep_Builder
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepTools import BRepTools
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE
from OCP.TopoDS import TopoDS, TopoDS_Shape

from kumitate.formats.cad.occ.topology import explore

_SUPPORTS = {
    **dict.fromkeys(("GeomAbs_Plane", "GeomAbs_Torus"), "plane"),
    **dict.fromkeys(("GeomAbs_Cylinder", "GeomAbs_Cone", "GeomAbs_Line", "GeomAbs_Circle"), "line"),
    "GeomAbs_Sphere": "point",
}


def support_of(brep: bytes, element: str) -> str | None:
    """The support of an element such as Face3, counted from 1 as FreeCAD does."""
    is_face, number = element.startswith("Face"), int(element[4:])
    whole = TopoDS_Shape()
    BRepTools.Read_s(whole, io.BytesIO(brep), BRep_Builder())
    distinct: list[TopoDS_Shape] = []
    for shape in explore(whole, TopAbs_FACE if is_face else TopAbs_EDGE):
        if not any(shape.IsSame(earlier) for earlier in distinct):
            distinct.append(shape)
        if len(distinct) == number:
            if is_face:
                return _SUPPORTS.get(BRepAdaptor_Surface(TopoDS.Face(shape)).GetType().name)
            return _SUPPORTS.get(BRepAdaptor_Curve(TopoDS.Edge(shape)).GetType().name)
    return None
