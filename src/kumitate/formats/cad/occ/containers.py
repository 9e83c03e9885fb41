"""OpenCascade's containers, which version 7 (CadQuery's) and 8 (build123d's) name differently."""

try:
    from OCP.collections import DataMap_TCollection_AsciiString_TCollection_AsciiString as Settings
    from OCP.collections import IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher as ShapeIndex
    from OCP.collections import List_TopoDS_Shape as ShapeList
    from OCP.collections import Sequence_TDF_Label as Labels
except ModuleNotFoundError:
    from OCP.Resource import Resource_DataMapOfAsciiStringAsciiString as Settings
    from OCP.TDF import TDF_LabelSequence as Labels
    from OCP.TopTools import TopTools_IndexedMapOfShape as ShapeIndex
    from OCP.TopTools import TopTools_ListOfShape as ShapeList

__all__ = ["Labels", "Settings", "ShapeIndex", "ShapeList"]
