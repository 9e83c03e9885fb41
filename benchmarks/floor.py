"""The floor: a process that only reads a CAD file with OpenCascade and meshes it, on all cores."""

import sys
from pathlib import Path

from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IGESControl import IGESControl_Reader
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPControl import STEPControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.XCAFDoc import XCAFDoc_DocumentTool

if b"DOCUMENT_FILE" in Path(sys.argv[1]).read_bytes():
    # Only the slower reader follows references to part files.
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    # From a path that climbs with "..", it would find none of them.
    STEPCAFControl_Reader().Perform(str(Path(sys.argv[1]).resolve()), document)
    shape = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetOneShape()
else:
    iges = Path(sys.argv[1]).suffix.lower() in (".igs", ".iges")
    reader = IGESControl_Reader() if iges else STEPControl_Reader()
    reader.ReadFile(sys.argv[1])
    reader.TransferRoots()
    shape = reader.OneShape()
if not TopExp_Explorer(shape, TopAbs_FACE).More():
    sys.exit(f"{sys.argv[1]}: no face was read, so this is no floor")
BRepMesh_IncrementalMesh(shape, 0.03, False, 0.5, True)
