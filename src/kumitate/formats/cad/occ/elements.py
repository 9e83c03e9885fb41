"""What kind of geometry a numbered face or edge of a shape is."""

from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE
from OCP.TopoDS import TopoDS

from kumitate.formats.cad.occ.containers import ShapeIndex
from kumitate.formats.cad.occ.topology import explore, from_brep_file

_SUPPORTS = {
    **dict.fromkeys(("GeomAbs_Plane", "GeomAbs_Torus"), "plane"),
    **dict.fromkeys(("GeomAbs_Cylinder", "GeomAbs_Cone", "GeomAbs_Line", "GeomAbs_Circle"), "line"),
    "GeomAbs_Sphere": "point",
}


def support_of(brep: bytes, element: str) -> str | None:
    """The support of an element such as Face3, counted from 1 as FreeCAD does."""
    is_face, number = element.startswith("Face"), int(element[4:])
    distinct = ShapeIndex()
    for shape in explore(from_brep_file(brep), TopAbs_FACE if is_face else TopAbs_EDGE):
        if distinct.Add(shape) == number:
            if is_face:
                return _SUPPORTS.get(BRepAdaptor_Surface(TopoDS.Face(shape)).GetType().name)
            return _SUPPORTS.get(BRepAdaptor_Curve(TopoDS.Edge(shape)).GetType().name)
    return None
