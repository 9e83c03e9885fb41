"""STEP, IGES and BREP files to product trees, through OpenCascade's assembly documents."""

import contextlib
import io
from itertools import islice
from pathlib import Path

from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESCAFControl import IGESCAFControl_Reader
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_AsciiString, TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_Tool
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID, TopAbs_VERTEX
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_ColorTool, XCAFDoc_ColorType, XCAFDoc_DocumentTool
from OCP.XCAFDoc import XCAFDoc_ShapeTool as Shapes

from kumitate.formats.cad import worker
from kumitate.formats.cad.occ.bodies import OpenSheetError, Workshop
from kumitate.formats.cad.occ.containers import Labels, ShapeIndex
from kumitate.formats.cad.occ.healing import healed, is_tessellated, leave_unhealed
from kumitate.formats.cad.occ.properties import Properties, properties_of
from kumitate.formats.cad.occ.topology import (
    compound,
    diagonal,
    explore,
    from_brep_file,
    from_bytes,
    matrix_of,
    to_bytes,
)
from kumitate.formats.common.limits import MAX_NESTING, check_limit
from kumitate.formats.common.names import is_generic
from kumitate.formats.common.nodes import HIDDEN, Instance, Product
from kumitate.formats.common.reading import ReadOptions
from kumitate.geometry.forks import in_case
from kumitate.model.arrays import Vector
from kumitate.model.errors import InputError

_TRIM_AS_MARKED, _TRIM_IN_SPACE = 0, 3
_SMALL = 15.0  # mm; only below this does the deflection follow from the size
_TELLING_VERTICES = 500
_UNREAD = ("left-out", "Damage in the file may have cost the density or the visibility of")
# For each hidden instance, the placed shapes that are still to be passed on the way down to it.
_Ways = frozenset[frozenset[int]]


def new_document() -> TDocStd_Document:
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    return document


def read_step(path: Path, source: Path, recoded: bytes | None, options: ReadOptions) -> Product:
    """`recoded` is the file's text as UTF-8, where the file itself is in something else."""
    reader, document = STEPCAFControl_Reader(), new_document()
    for unused in ("GDT", "Layer", "Mat", "Meta", "ProductMeta", "Props", "SHUO", "View"):
        getattr(reader, f"Set{unused}Mode")(False)
    if recoded is None:
        status = reader.ReadFile(str(path))
    else:
        status = reader.ReadStream(str(path), io.BytesIO(recoded))
    if status != IFSelect_RetDone:
        raise InputError.at(source, "the STEP data is damaged and cannot be parsed")
    leave_unhealed(reader)
    reader.Transfer(document)
    tree = _Tree(document, source, options, raw=True)
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    try:
        for properties in properties_of(reader, shapes, recoded or path):
            tree.take(properties)
    except (AttributeError, TypeError, ValueError, ArithmeticError):  # the shapes may be sound
        tree.workshop.flaws = (_UNREAD,)
    root = tree.root()
    tree.workshop.finish()
    worker.free_later(reader, tree)
    return root


def read_iges(path: Path, source: Path, options: ReadOptions) -> Product:
    """Faces are trimmed twice over, in space and on the surface, and exporters get either wrong."""

    def whole(trimming: int) -> Product:
        root = (own := _iges(path, source, options, trimming)).root()
        own.workshop.finish()
        return root

    with in_case(whole, [_TRIM_IN_SPACE]) as other:
        tree = _iges(path, source, options, _TRIM_AS_MARKED)
        as_marked, finished = tree.root(), False
        with contextlib.suppress(OpenSheetError):  # the other way may close what this leaves open
            tree.workshop.finish(closed=True)
            finished = True
            if not _flaws(as_marked):
                return as_marked
        [in_space] = other
    if not _flaws(in_space):
        return in_space
    if not finished:
        tree.workshop.finish()
    return min(as_marked, in_space, key=_flaws)


def _flaws(product: Product) -> int:
    below = sum(_flaws(child.product) for child in product.children)
    return below + sum(len(body.flaws) for body in product.bodies)


def _iges(path: Path, source: Path, options: ReadOptions, trimming: int) -> "_Tree":
    reader, document = IGESCAFControl_Reader(), new_document()
    reader.SetLayerMode(False)
    reader.SetReadVisible(True)
    if reader.ReadFile(str(path)) != IFSelect_RetDone:
        raise InputError.at(source, "the IGES data is damaged and cannot be parsed")
    Interface_Static.SetIVal_s("read.surfacecurve.mode", trimming)
    try:
        reader.Transfer(document)
    finally:  # the setting is process-wide
        Interface_Static.SetIVal_s("read.surfacecurve.mode", _TRIM_AS_MARKED)
    return _Tree(document, source, options)


def read_breps(breps: list[bytes], options: ReadOptions) -> list[Product]:
    return products_of([from_brep_file(data) for data in breps], options)


def products_of(shapes: list[TopoDS_Shape], options: ReadOptions) -> list[Product]:
    workshop = Workshop(options.deflection(diagonal(compound(shapes)) or 1.0))
    products = [Product("") for _ in shapes]
    for product, shape in zip(products, shapes, strict=True):
        workshop.add(product, shape)
    workshop.finish()
    return products


class _Tree:
    def __init__(
        self, document: TDocStd_Document, source: Path, options: ReadOptions, *, raw: bool = False
    ) -> None:
        self._source = source
        self._products: dict[tuple[str, _Ways], Product] = {}
        self._placed = ShapeIndex()
        self._ways: dict[int, set[frozenset[int]]] = {}  # by each placed shape on them
        self._roots = Labels()
        XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(self._roots)
        self._document = document  # labels die with it
        whole = compound(Shapes.GetShape_s(label) for label in self._roots)
        size = _size_of_raw(whole) if raw else diagonal(whole)
        self.workshop = Workshop(options.deflection(min(size, 1e5) or 1.0), raw)

    def take(self, properties: Properties) -> None:
        workshop = self.workshop
        for shape, name in properties.names():
            workshop.names |= dict.fromkeys(workshop.numbers(shape), name)
        for shape, density in properties.densities():
            workshop.densities |= dict.fromkeys(workshop.numbers(shape), density)
        for hidden in properties.hidden():
            if isinstance(hidden, list):
                for step in (way := frozenset(map(self._placed.Add, hidden))):
                    self._ways.setdefault(step, set()).add(way)
            else:
                workshop.hidden.update(workshop.numbers(hidden))

    def root(self) -> Product:
        """Its products get their bodies when the workshop finishes."""
        root = Product("")
        self._fill(root, list(self._roots), 0, frozenset())
        return root

    def _fill(self, parent: Product, labels: list[TDF_Label], depth: int, begun: _Ways) -> None:
        check_limit(self._source, depth, MAX_NESTING, "levels of nesting")
        loose = []
        for label in labels:
            target = TDF_Label()
            is_reference = Shapes.GetReferredShape_s(label, target)
            target = target if is_reference else label
            shape = Shapes.GetShape_s(label)
            if shape.IsNull():
                continue
            if _is_loose(shape, _name(target)):
                loose.append(shape)
                parent.colour = parent.colour or _colour(label) or _colour(target)
            elif not is_generic(_name(target)) or any(True for _ in explore(shape, TopAbs_FACE)):
                step = self._placed.FindIndex(shape)
                ways = frozenset(w - {step} for w in {*begun, *self._ways.get(step, ())})
                instance = Instance(self._product(target, depth, ways - {frozenset()}))
                if frozenset() in ways or not XCAFDoc_ColorTool.IsVisible_s(target):
                    instance.hidden = HIDDEN
                if is_reference:
                    instance.matrix = matrix_of(Shapes.GetLocation_s(label))
                    instance.name, instance.colour = _name(label), _colour(label)
                parent.children.append(instance)
        if loose:
            self.workshop.add(parent, compound(loose))

    def _product(self, label: TDF_Label, depth: int, ways: _Ways) -> Product:
        entry = TCollection_AsciiString()
        TDF_Tool.Entry_s(label, entry)
        if (key := (entry.ToCString(), ways)) not in self._products:
            product = self._products[key] = Product(_name(label), colour=_colour(label))
            below = Labels()
            is_whole_file = not depth and self._roots.Length() == 1
            if Shapes.IsAssembly_s(label) and (is_whole_file or not _only_groups_faces(label)):
                Shapes.GetComponents_s(label, below)
                self._fill(product, list(below), depth + 1, ways)
            else:
                Shapes.GetSubShapes_s(label, below)
                self._note_styles(product, below)
                self.workshop.add(product, Shapes.GetShape_s(label))
        return self._products[key]

    def _note_styles(self, product: Product, labels: Labels) -> None:
        for label in labels:
            shape = Shapes.GetShape_s(label)
            if not XCAFDoc_ColorTool.IsVisible_s(label):
                self.workshop.hidden.update(self.workshop.numbers(shape))
            if shape.ShapeType() == TopAbs_SOLID:
                if colour := _colour(label):
                    self.workshop.colours[self.workshop.number(shape)] = colour
            elif product.colour is None and shape.ShapeType() in (TopAbs_FACE, TopAbs_SHELL):
                product.colour = _colour(label)


def _size_of_raw(whole: TopoDS_Shape) -> float:
    """Unhealed faces have no bounds. Some vertices show that most assemblies are not small."""
    at_least = diagonal(compound(islice(explore(whole, TopAbs_VERTEX), _TELLING_VERTICES)))
    if at_least >= _SMALL:
        return at_least
    corners = diagonal(compound(explore(whole, TopAbs_VERTEX)))
    if corners >= _SMALL or is_tessellated(whole):
        return corners or diagonal(whole)
    return diagonal(healed(from_bytes(to_bytes(whole)), thorough=False))


def _is_loose(shape: TopoDS_Shape, name: str) -> bool:
    """A face or unnamed shell is not a part: it is sewn to its siblings."""
    kind = shape.ShapeType()
    return bool(kind in (TopAbs_FACE, TopAbs_SHELL) and is_generic(name))


def _only_groups_faces(label: TDF_Label) -> bool:
    """Whether all below an assembly is unnamed surfaces, which may need each other to close."""
    if any(True for _ in explore(Shapes.GetShape_s(label), TopAbs_SOLID)):
        return False
    below, target = Labels(), TDF_Label()
    Shapes.GetComponents_s(label, below, True)
    return all(
        Shapes.GetReferredShape_s(each, target) and is_generic(_name(target)) for each in below
    )


def _name(label: TDF_Label) -> str:
    attribute = TDataStd_Name()
    if label.IsAttribute(TDataStd_Name.GetID_s()):
        label.FindAttribute(TDataStd_Name.GetID_s(), attribute)
        return str(attribute.Get().ToExtString())
    return ""


def _colour(label: TDF_Label) -> Vector | None:
    colour = Quantity_Color()
    for kind in (XCAFDoc_ColorType.XCAFDoc_ColorSurf, XCAFDoc_ColorType.XCAFDoc_ColorGen):
        if XCAFDoc_ColorTool.GetColor_s(label, kind, colour):
            red, green, blue = (round(value, 4) for value in colour.Values(Quantity_TOC_sRGB))
            return red, green, blue
    return None
