"""Small input files, made with other libraries than the readers under test."""

import zipfile
from pathlib import Path

import numpy as np
import trimesh
from OCP.BRep import BRep_Builder
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox
from OCP.gp import gp_Pnt, gp_Trsf, gp_Vec
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Compound
from OCP.XCAFDoc import XCAFDoc_DocumentTool

CASES = Path(__file__).parents[1] / "formats/reading/cases"


def block(size=(10, 10, 10), corner=(0, 0, 0)):
    return BRepPrimAPI_MakeBox(gp_Pnt(*corner), *size).Shape()


def together(*shapes):
    builder, whole = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def shift(x=0, y=0, z=0):
    move = gp_Trsf()
    move.SetTranslation(gp_Vec(x, y, z))
    return TopLoc_Location(move)


def write_step(path, members, unit="MM", separate=False, prepare=None):
    """`members` lists (name, shape or list of members, offset). One object is one product.

    `prepare` is given the document and the products' labels by name, before they are written.
    """
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    tool, labels, named = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()), {}, {}

    def product(name, content):
        if id(content) not in labels:
            label = labels[id(content)] = tool.NewShape()
            if isinstance(content, list):
                for own, inner, offset in content:
                    instance = tool.AddComponent(label, product(own, inner), shift(*offset))
                    TDataStd_Name.Set_s(instance, TCollection_ExtendedString("NAUO1"))
            else:
                tool.SetShape(label, content)
            named[name] = label
            TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
        return labels[id(content)]

    product("top", members)
    tool.UpdateAssemblies()
    if prepare:
        prepare(document, named)
    STEPCAFControl_Writer()  # registers the settings
    Interface_Static.SetCVal_s("write.step.unit", unit)
    try:
        writer = STEPCAFControl_Writer()
        writer.Transfer(document, **({"theIsMulti": ""} if separate else {}))
        writer.Write(str(path))
    finally:
        Interface_Static.SetCVal_s("write.step.unit", "MM")
    return path


def stacked_step(path, names=("base", "lid"), **options):
    """A 20 x 10 x 5 block under a 10 x 10 x 5 one."""
    members = [(names[0], block((20, 10, 5)), (0, 0, 0)), (names[1], block((10, 10, 5)), (0, 0, 5))]
    return write_step(path, members, **options)


def box_mesh(low, high):
    return trimesh.creation.box(bounds=np.array([low, high], dtype=float))


def write_3mf(path: Path, model: str, others=None) -> Path:
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {"3D/3dmodel.model": model, **(others or {})}.items():
            archive.writestr(name, content)
    return path


def mesh_3mf(*meshes):
    mesh = trimesh.util.concatenate(meshes)
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.vertices)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.faces)
    return f"<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>"


def model_3mf(unit="inch"):
    """A red unit cube, placed twice by components, once mirrored."""
    return f"""<model unit="{unit}" xmlns="urn:core"><resources>
    <basematerials id="9"><base displaycolor="#FF0000"/></basematerials>
    <object id="1" name="cube" pid="9" pindex="0">{mesh_3mf(box_mesh((0, 0, 0), (1, 1, 1)))}
    </object>
    <object id="2" name="pair"><components><component objectid="1"/>
    <component objectid="1" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/></components></object>
    </resources><build><item objectid="2" transform="1 0 0 0 1 0 0 0 1 0 0 2"/></build></model>"""


def volumes(assembly):
    return [part.shape.mesh.volume for part in assembly.parts]


def names(assembly):
    return [part.name for part in assembly.parts]


def bounds(assembly):
    return np.array([part.bounds for part in assembly.parts])


def notices(assembly, kind):
    return " ".join(notice.message for notice in assembly.notices if notice.kind == kind)
