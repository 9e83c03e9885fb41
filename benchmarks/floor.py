"""The floor: a process that only reads a CAD file with OpenCascade and meshes it, on all cores."""

import sys
from pathlib import Path

from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IGESControl import IGESControl_Reader
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPControl import STEPControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_DocumentTool

if b"DOCUMENT_FILE" in Path(sys.argv[1]).read_bytes():
    # Only the slower reader follows references to part files.
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    STEPCAFControl_Reader().Perform(sys.argv[1], document)
    shape = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetOneShape()
else:
    iges = Path(sys.argv[1]).suffix.lower() in (".igs", ".iges")
    reader = IGESControl_Reader() if iges else STEPControl_Reader()
    reader.ReadFile(sys.argv[1])
    reader.TransferRoots()
    shape = reader.OneShape()
BRepMesh_IncrementalMesh(shape, 0.03, False, 0.5, True)
