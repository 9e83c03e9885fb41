"""Parts to a STEP file, through an OpenCascade assembly document."""

import io
from collections.abc import Sequence

from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeShapeOnMesh
from OCP.gp import gp_Pnt
from OCP.Interface import Interface_Static
from OCP.Poly import Poly_Triangle, Poly_Triangulation
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.ShapeFix import ShapeFix_Solid
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TopAbs import TopAbs_FACE
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape, TopoDS_Shell, TopoDS_Solid
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool

from kumitate.formats.cad.occ.documents import new_document
from kumitate.formats.cad.occ.topology import compound, explore, from_records, transformation
from kumitate.formats.common.shapes import submesh
from kumitate.geometry.repair import shells
from kumitate.model.assembly import Part
from kumitate.model.shape import Mesh, Shape


def write_step(name: str, parts: Sequence[Part]) -> bytes:
    document = new_document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    groups: dict[tuple[str, ...], TDF_Label] = {(): _named(shapes.NewShape(), name)}
    products: dict[tuple[object, ...], TDF_Label] = {}

    def group(path: tuple[str, ...]) -> TDF_Label:
        if path not in groups:
            groups[path] = _named(shapes.NewShape(), path[-1])
            _named(shapes.AddComponent(group(path[:-1]), groups[path], TopLoc_Location()), path[-1])
        return groups[path]

    for part in parts:
        key = (part.shape, part.name, part.colour)
        if part.shape and key not in products:
            products[key] = shapes.NewShape()
            shapes.SetShape(products[key], _solid(part.shape))
            _named(products[key], part.name)
            if part.colour:
                colour = Quantity_Color(*part.colour, Quantity_TOC_sRGB)
                colours.SetColor(products[key], colour, XCAFDoc_ColorType.XCAFDoc_ColorSurf)
        location = TopLoc_Location(transformation(part.pose.matrix))
        instance = shapes.AddComponent(group(part.path[:-1]), products[key], location)
        _named(instance, part.path[-1] if part.path else part.name)
    shapes.UpdateAssemblies()
    writer, stream = STEPCAFControl_Writer(), io.BytesIO()
    # This halves the file, and readers rebuild the curves.
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)
    if not writer.Transfer(document):
        raise ValueError("the shapes cannot be expressed in STEP")
    writer.WriteStream(stream)
    return stream.getvalue()


def _named(label: TDF_Label, name: str) -> TDF_Label:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(" ".join(name.split()), True))
    return label


def _solid(shape: Shape) -> TopoDS_Shape:
    # Inside a compound, a solid's own placement cannot be mistaken for an instance's.
    solid = from_records(shape.brep) if shape.brep else _faceted(shape.mesh)
    return solid if solid.Location().IsIdentity() else compound([solid])


def _faceted(mesh: Mesh) -> TopoDS_Shape:
    builder, solid, numbers = BRep_Builder(), TopoDS_Solid(), shells(mesh)
    builder.MakeSolid(solid)
    for number in range(int(numbers.max()) + 1):
        own = submesh(mesh, mesh.triangles[numbers == number])
        triangulation = Poly_Triangulation(len(own.vertices), len(own.triangles), False)
        for index, point in enumerate(own.vertices.tolist(), 1):
            triangulation.SetNode(index, gp_Pnt(*point))
        for index, triangle in enumerate((own.triangles + 1).tolist(), 1):
            triangulation.SetTriangle(index, Poly_Triangle(*triangle))
        maker, shell = BRepBuilderAPI_MakeShapeOnMesh(triangulation), TopoDS_Shell()
        builder.MakeShell(shell)
        for face in explore(maker.Shape(), TopAbs_FACE):
            builder.Add(shell, face)
        shell.Closed(True)
        builder.Add(solid, shell)
    if not numbers.any():
        return solid
    sorter = ShapeFix_Solid(solid)  # sorts the shells into solids and their cavities
    sorter.Perform()
    return sorter.Shape()
