"""What a STEP file says of its solids besides their shape: names, densities, and which are hidden.

OpenCascade's document loses a density's unit and most kinds of invisibility, and names solids only
by labelling every face and edge too. So the file's own entities are asked.
"""

import contextlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from OCP import StepBasic, StepRepr, StepShape, StepVisual
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPConstruct import STEPConstruct, STEPConstruct_Tool, STEPConstruct_UnitContext
from OCP.TCollection import TCollection_ExtendedString
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_ShapeTool

from kumitate.formats.common.limits import read_bytes
from kumitate.formats.robot.step_kinematics.exchange import Exchange, Reference

# In kg/m³, from the lightest foam to osmium. Beyond these, the file's unit is not its number's.
_LIGHTEST, _HEAVIEST = 5.0, 25_000.0
_LISTS = (
    "INVISIBILITY",
    "PRESENTATION_LAYER_ASSIGNMENT",
    "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM",
)
_USAGE = StepRepr.StepRepr_NextAssemblyUsageOccurrence


def properties_of(
    reader: STEPCAFControl_Reader, shapes: XCAFDoc_ShapeTool, text: bytes | Path
) -> list["Properties"]:
    """Of the file that was transferred, which is `text`, and of the part files that it names."""
    sessions = [(reader.Reader().WS(), text)]
    with contextlib.suppress(TypeError):  # the bindings of version 7 cannot list part files
        parts = (file.GetWS() for file in reader.ExternFiles() if file.GetTransferStatus())
        sessions += [(session, Path(session.LoadedFile())) for session in parts]
    return [Properties(session, own, reader, shapes) for session, own in sessions]


class Properties:
    def __init__(
        self,
        session: Any,
        text: bytes | Path,
        reader: STEPCAFControl_Reader,
        shapes: XCAFDoc_ShapeTool,
    ) -> None:
        self._session, self._text, self._reader, self._shapes = session, text, reader, shapes
        self._process = session.TransferReader().TransientProcess()
        # The representations of each product definition, usage or shape aspect, and the reverse.
        self._shown_by: dict[Any, list[Any]] = defaultdict(list)
        self._subject: dict[Any, Any] = {}
        for tie in self._all(StepShape.StepShape_ShapeDefinitionRepresentation):
            self._subject[tie.UsedRepresentation()] = subject = _subject(tie.Definition().Value())
            self._shown_by[subject].append(tie.UsedRepresentation())
        for tie in self._all(StepShape.StepShape_ContextDependentShapeRepresentation):
            self._subject[tie.RepresentationRelation()] = _subject(tie.RepresentedProductRelation())
        self._linked: dict[Any, list[Any]] = defaultdict(list)
        for link in self._all(StepRepr.StepRepr_ShapeRepresentationRelationship):
            if link not in self._subject:  # the others place one product in another
                self._linked[link.Rep1()].append(link.Rep2())
                self._linked[link.Rep2()].append(link.Rep1())

    def names(self) -> Iterator[tuple[TopoDS_Shape, str]]:
        for solid in self._all(StepShape.StepShape_ManifoldSolidBrep):
            if name := _text(solid.Name()):
                yield from ((shape, name) for shape in self._shape(solid))

    def densities(self) -> Iterator[tuple[TopoDS_Shape, float | None]]:
        """In kg/m³, or None where one is given but cannot be believed. A later one overrides."""
        found = []
        for tie in self._all(StepRepr.StepRepr_PropertyDefinitionRepresentation):
            values = tie.UsedRepresentation()
            if values in self._subject:  # a shape
                continue
            for item in _items(values):
                named = "density" in f"{_text(values.Name())} {_text(item.Name())}".casefold()
                if named and (measure := _measure(item)) and measure.ValueComponent():
                    found.append((_subject(tie.Definition().Value()), _density(measure)))
        found.sort(key=lambda entry: isinstance(entry[0], StepRepr.StepRepr_ShapeAspect))
        # The material may be a product of its own, from which the part is made.
        stock = dict(found)
        for made in self._all(StepRepr.StepRepr_MakeFromUsageOption):
            if (material := made.RelatedProductDefinition()) in stock:
                found.insert(0, (made.RelatingProductDefinition(), stock[material]))
        for subject, density in found:
            for shown in self._shown_by[subject]:
                is_aspect = isinstance(subject, StepRepr.StepRepr_ShapeAspect)
                for item in _items(shown) if is_aspect else self._contents(shown):
                    if not isinstance(item, StepRepr.StepRepr_MappedItem):  # another product
                        yield from ((shape, density) for shape in self._shape(item))

    def hidden(self) -> Iterator[TopoDS_Shape | list[TopoDS_Shape]]:
        """Shapes that are hidden wherever they stand, and lists of the placed shapes that lead
        down the tree to a hidden instance (ISO 10303-46, `invisibility`)."""
        if not (waiting := list(self._all(StepVisual.StepVisual_Invisibility))):
            return
        members, seen = self._members(), {None}
        while waiting:
            if (thing := waiting.pop()) in seen:
                continue
            seen.add(thing)
            if isinstance(thing, StepVisual.StepVisual_StyledItem):
                if not (contexts := members.get(thing) or _contexts(thing)):
                    waiting.append(thing.ItemAP242().Value())
                elif way := [shape for each in contexts for shape in self._placed(each)]:
                    yield way
            elif thing in members:
                waiting += members[thing]
            elif isinstance(thing, StepRepr.StepRepr_Representation):
                waiting += self._contents(thing)
                for usage in self._all(_USAGE) if thing in self._subject else ():
                    if self._subject[thing] in (usage, usage.RelatedProductDefinition()):
                        yield self._placed(usage)
            elif isinstance(thing, StepRepr.StepRepr_MappedItem):
                yield self._placed(thing)
            else:
                yield from self._shape(thing)

    def _members(self) -> dict[Any, list[Any]]:
        """What each invisibility and layer lists, and the context of each overriding style.

        From the text, since OpenCascade drops some kinds of member that the standard allows.
        """
        data = self._text if isinstance(self._text, bytes) else read_bytes(self._text)
        file, model = Exchange(data.decode(errors="replace")), self._session.Model()
        places = {number: place for place, number in enumerate(file, 1)}
        if len(places) != model.NbEntities():  # damaged, so the two readings do not match up
            return {}
        return {
            model.Value(places[number]): [
                model.Value(places[member])
                for member in values[-1]
                if isinstance(member, Reference) and member in places
            ]
            for number, values in file.of_type(*_LISTS)
            if values and isinstance(values[-1], list)
        }

    def _all(self, kind: Any) -> Iterator[Any]:
        entities = self._session.Model().Entities()
        entities.SelectType(kind.get_type_descriptor_s(), True)
        entities.Start()
        while entities.More():
            if isinstance(entity := entities.Value(), kind):  # the bindings lack some subtypes
                yield entity
            entities.Next()

    def _contents(self, representation: Any) -> list[Any]:
        """Most exporters keep a product's solids in a second representation, linked to its own."""
        others = [each for each in self._linked[representation] if each not in self._subject]
        return [item for each in (representation, *others) for item in _items(each)]

    def _shape(self, item: Any) -> list[TopoDS_Shape]:
        if not isinstance(item, StepRepr.StepRepr_RepresentationItem):
            return []
        shape = STEPConstruct.FindShape_s(self._process, item)
        return [] if shape.IsNull() else [shape]

    def _placed(self, context: Any) -> list[TopoDS_Shape]:
        """The instance that a style's context stands for, if it stands for one."""
        if isinstance(context, StepRepr.StepRepr_MappedItem):
            return self._shape(context)
        if not isinstance(usage := self._subject.get(context, context), _USAGE):
            return []
        label = STEPCAFControl_Reader.FindInstance_s(
            usage, self._shapes, STEPConstruct_Tool(self._session), self._reader.GetShapeLabelMap()
        )
        return [] if label.IsNull() else [XCAFDoc_ShapeTool.GetShape_s(label)]


def _numbers(array: Any) -> range:
    """The bindings give None for whatever a damaged file leaves out."""
    return range(1, 1 if array is None else array.Length() + 1)


def _items(representation: Any) -> list[Any]:
    if not isinstance(representation, StepRepr.StepRepr_Representation):
        return []
    items = map(representation.ItemsValue, _numbers(representation.Items()))
    return [item for item in items if isinstance(item, StepRepr.StepRepr_RepresentationItem)]


def _text(text: Any) -> str:
    return str(TCollection_ExtendedString(text.String(), True).ToExtString()) if text else ""


def _subject(definition: Any) -> Any:
    """What a property or a shape is said of."""
    for _ in range(2):  # a property may be said of a product's shape, itself a property
        if isinstance(definition, StepRepr.StepRepr_PropertyDefinition):
            definition = definition.Definition().Value()
    return definition


def _contexts(styled: Any) -> list[Any]:
    """Where a style applies, if not everywhere."""
    styles = (styled.StylesValue(number) for number in _numbers(styled.Styles()))
    by_context = StepVisual.StepVisual_PresentationStyleByContext
    return [style.StyleContext().Value() for style in styles if isinstance(style, by_context)]


def _measure(item: Any) -> Any:
    for getter in ("Measure", "GetMeasureWithUnit"):  # a simple entity, or a complex one
        if hasattr(item, getter):
            return getattr(item, getter)()
    return item if isinstance(item, StepBasic.StepBasic_MeasureWithUnit) else None


def _density(measure: Any) -> float | None:
    """The exponents are not asked: Fusion has written kg·m³, and OpenCascade g³·cm²."""
    unit = measure.UnitComponent().Value()
    if not isinstance(unit, StepBasic.StepBasic_DerivedUnit):
        return None
    elements = (unit.ElementsValue(number) for number in _numbers(unit.Elements()))
    sizes = dict(_in_si(element.Unit()) for element in elements if element)
    if not (sizes.get("Gram") and sizes.get("Metre")):
        return None
    density = float(measure.ValueComponent() * sizes["Gram"] / 1000 / sizes["Metre"] ** 3)
    return density if _LIGHTEST <= density <= _HEAVIEST else None


def _in_si(unit: Any) -> tuple[str, float]:
    """The SI unit that a unit is defined by, and how many of it make one."""
    size = 1.0
    for _ in range(8):  # a foot may be defined in inches, or in feet
        if isinstance(unit, StepBasic.StepBasic_SiUnit):
            if unit.HasPrefix():
                size *= STEPConstruct_UnitContext.ConvertSiPrefix_s(unit.Prefix())
            return unit.Name().name.removeprefix("StepBasic_sun"), size
        if not isinstance(unit, StepBasic.StepBasic_ConversionBasedUnit):
            break
        if not (factor := _measure(unit.ConversionFactor())):
            break
        size, unit = size * factor.ValueComponent(), factor.UnitComponent().Value()
    return "", 0.0
